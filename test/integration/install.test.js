import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { blocks, root } from '../support/manual.js';

const INSTALL_MS = 600_000;
const scratch = mkdtempSync(join(tmpdir(), 'nadir-install-'));
const run = (cwd, command, ...words) => execFileSync(command, words, { cwd, encoding: 'utf8', stdio: 'pipe' });
const repository = join(scratch, 'repository');
let tarball;

// The repository holds what git would, with uncommitted work: an install from it must build.
beforeAll(() => {
  const files = run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files) if (file && existsSync(join(root, file))) cpSync(join(root, file), join(repository, file));
  run(repository, 'git', 'init');
  run(repository, 'git', 'add', '.');
  run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-m', 'Snapshot');
  run(root, 'npm', 'pack', '--pack-destination', scratch);
  tarball = join(
    scratch,
    readdirSync(scratch).find((file) => file.endsWith('.tgz')),
  );
}, INSTALL_MS);

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

function expectInstall(source) {
  const folder = join(scratch, source.replaceAll(' ', '-'));
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  run(
    folder,
    'npm',
    'install',
    '--prefer-offline',
    '--no-audit',
    source === 'a tarball' ? tarball : `git+${pathToFileURL(repository)}`,
  );

  const entries = Object.keys(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).exports).filter(
    (path) => !path.endsWith('.json'),
  );
  const program = `
      ${entries.map((path) => `import 'nadir${path.slice(1)}';`).join('\n')}
      import { brentq } from 'nadir';
      import { linprog } from 'nadir/lp';
      console.log(brentq((x) => x * x - 2, 0, 2).x.toFixed(6), (await linprog([1], { bounds: [[2, 3]] })).value);`;
  expect(run(folder, process.execPath, '--input-type=module', '-e', program)).toBe('1.414214 2\n');
  const example = blocks.find(({ place, language }) => place.startsWith('README.md') && language === 'ts');
  expect(run(folder, process.execPath, '--input-type=module', '-e', example.code)).toMatch(/^true 0\.65/);
  const table = 'node_modules/nadir/examples/data/cooling.csv';
  const model = 'temperature = room + drop*exp(-minutes/tau)';
  expect(run(folder, 'npx', '--no', 'nadir', 'fit', table, model)).toMatch(/Converged/);
  writeFileSync(join(folder, 'line.csv'), 'x,y\n0,1\n1,3\n2,5\n3,8\n');
  expect(run(folder, 'npx', '--no', 'nadir', 'fit', 'line.csv', 'y = a*x + b')).toMatch(/a = 2\.300 ± 0\.173/);

  const modules = join(folder, 'node_modules');
  const bytes = readdirSync(modules, { recursive: true }).reduce(
    (sum, file) => sum + statSync(join(modules, file)).size,
    0,
  );
  expect(run(folder, 'npm', 'ls', '--all', '--parseable').trim().split('\n').length - 1).toBeLessThanOrEqual(15);
  expect(bytes).toBeLessThanOrEqual(20e6);
  expect(readFileSync(join(modules, 'nadir/dist/THIRD-PARTY-NOTICES.txt'), 'utf8')).toMatch(/@stdlib/);
}

describe('the library and the command work, in at most 15 packages and 20 MB', { timeout: INSTALL_MS }, () => {
  test('installed from a tarball', () => expectInstall('a tarball'));
  test('installed from a git URL', { tags: 'long' }, () => expectInstall('a git URL'));
});

test('publint and are-the-types-wrong find nothing', () => {
  expect(run(root, 'npx', '--no', '--', 'publint', 'run', '--strict', tarball)).toMatch(/All good/);
  expect(() => run(root, 'npx', '--no', '--', 'attw', '--profile', 'esm-only', tarball)).not.toThrow();
});

// Programs written against a release keep working: its manual, examples and type tests, taken from git's history, are
// compiled and run against today's build.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { root } from '../support/manual.js';
import { compilers, typeErrors } from '../support/type-check.js';

const RELEASES = ['0b3ee81'];
const FILES = ['README.md', 'CONTRIBUTING.md', 'public-api.txt', 'docs', 'examples', 'test/package', 'test/support'];

/** Such as `nadir/lp: type Sense`. */
function namesIn(file) {
  const entries = readFileSync(file, 'utf8').match(/^nadir(\/\w+)?\r?\n( {2}.*\r?\n)+/gm);
  return entries.flatMap((text) => {
    const [entry, ...names] = text.trim().split(/\r?\n +/);
    return names.map((name) => `${entry}: ${name}`);
  });
}

describe.each(RELEASES)('release %s', (commit) => {
  const folder = join(root, '.cache', `release-${commit}`);
  const archive = spawnSync('git', ['archive', commit, ...FILES], { cwd: root, maxBuffer: 1e8 });
  const isAtHand = archive.status === 0;
  if (!isAtHand) console.warn(`WARNING: release ${commit} is not in git's history here, so its tests are SKIPPED.`);
  let blocks, written, scratch;

  beforeAll(async () => {
    if (!isAtHand) return;
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    execFileSync('tar', ['-x'], { cwd: folder, input: archive.stdout });
    const manual = await import(pathToFileURL(join(folder, 'test/support/manual.js')));
    blocks = manual.blocks;
    ({ written, folder: scratch } = manual.writeBlocks('manual'));
    cpSync(join(folder, 'examples/data'), scratch, { recursive: true });
  });

  const pathsIn = (path, ending) =>
    readdirSync(join(folder, path))
      .filter((file) => file.endsWith(ending))
      .map((file) => join(folder, path, file));
  const runNode = (...words) => spawnSync(process.execPath, words, { cwd: scratch, encoding: 'utf8' });

  test.runIf(isAtHand)('every name is still exported', () => {
    const [then, now] = [folder, root].map((base) => namesIn(join(base, 'public-api.txt')));
    expect(then.length).toBeGreaterThan(400);
    expect(then.filter((name) => !now.includes(name))).toEqual([]);
  });

  for (const { name, compiler, tags } of compilers) {
    test.runIf(isAtHand)(`its programs compile under ${name}`, { tags }, () => {
      const files = [...written.map(({ source }) => source), ...pathsIn('test/package', '.ts')];
      expect(typeErrors(files, { compiler })).toEqual([]);
    });
  }

  test.runIf(isAtHand)('its programs and commands run', { tags: 'long', timeout: 900_000 }, () => {
    const scripts = written.filter(({ tag }) => tag === '').map(({ script }) => script);
    for (const script of [...scripts, ...pathsIn('examples', '.js')]) {
      const { status, stdout, stderr } = runNode(script);
      expect({ status, stderr }, script).toEqual({ status: 0, stderr: '' });
      expect(stdout, script).not.toMatch(/NOT CONVERGED/);
    }
    const commands = blocks
      .filter(({ language }) => language === 'sh')
      .flatMap(({ code }) => code.match(/(?<=^(npx )?nadir ).*/gm) ?? []);
    for (const command of new Set(commands)) {
      const words = command.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'(.*)'$/, '$1'));
      expect(runNode(join(root, 'dist/cli.js'), ...words).stdout, command).toMatch(/Converged/);
    }
  });
});

import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { blocks, pages, root, writeBlocks } from '../support/manual.js';
import { typeErrors } from '../support/type-check.js';

const { folder, written } = writeBlocks('manual');
cpSync(join(root, 'examples/data'), folder, { recursive: true });

const runNode = (...words) => promisify(execFile)(process.execPath, words, { cwd: folder });

describe('the manual', () => {
  test('type-checks', () => {
    expect(typeErrors(written.map(({ source }) => source))).toEqual([]);
  });

  test('has no block that escapes the tests', () => {
    expect(written.filter(({ tag }) => !/^(|browser|redis|\w+\.js)$/.test(tag)).map(({ place }) => place)).toEqual([]);
  });

  test.for(written.filter(({ tag }) => tag === ''))('runs at $place', async ({ script }) => {
    expect((await runNode(script)).stderr).toBe('');
  });

  const commands = blocks
    .filter(({ language }) => language === 'sh')
    .flatMap(({ code }) => code.match(/(?<=^(npx )?nadir ).*/gm) ?? []);
  test.each([...new Set(commands)])('runs nadir %s', async (command) => {
    const words = command.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'(.*)'$/, '$1'));
    expect((await runNode(join(root, 'dist/cli.js'), ...words)).stdout).toMatch(/Converged/);
  });

  test.each(pages)('links from %s only to what exists', (page) => {
    const targets =
      readFileSync(join(root, page), 'utf8')
        .replace(/```[^]*?```|`.*?`/g, '')
        .match(/(?<=\]\()(?!https?:|#)[^)#]+/g) ?? [];
    expect(targets.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
  });
});

test.each(readdirSync(join(root, 'examples')).filter((file) => file.endsWith('.js')))(
  'the example %s runs',
  async (file) => {
    const { stdout, stderr } = await runNode(join(root, 'examples', file));
    expect(stderr).toBe('');
    expect(stdout).toMatch(/\d/);
    expect(stdout).not.toMatch(/NaN|undefined|NOT CONVERGED/);
  },
);

import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { renderPages } from '../../scripts/figures/pages.js';
import { blocks, pages, root, writeBlocks } from '../support/manual.js';
import { typeErrors } from '../support/type-check.js';
import { agrees, markResults } from '../support/shown-results.js';

const read = (file) => readFileSync(join(root, file), 'utf8');
const shipped = ['README.md', ...JSON.parse(read('package.json')).files];
const isShipped = (file) => shipped.some((each) => `${file}/`.startsWith(`${each}/`));

const { folder, written } = writeBlocks('manual');
cpSync(join(root, 'examples/data'), folder, { recursive: true });
cpSync(join(root, 'examples/data'), join(folder, 'node_modules/nadir/examples/data'), { recursive: true });

const examples = written
  .filter(({ tag }) => tag === '')
  .map((block) => ({ ...block, ...markResults(block.code), key: block.place }));
const commands = blocks
  .filter(({ language }) => language === 'sh')
  .flatMap(({ code }) => code.match(/(?<=^(npx )?nadir ).*/gm) ?? [])
  .map((command) => ({
    key: command,
    script: join(root, 'dist/cli.js'),
    words: command.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'(.*)'$/, '$1')),
  }));
const programs = readdirSync(join(root, 'examples'))
  .filter((file) => file.endsWith('.js'))
  .map((file) => ({ key: file, script: join(root, 'examples', file) }));

describe('the code of the manual', () => {
  let outcomes;
  beforeAll(async () => {
    for (const { script, marked } of examples) writeFileSync(script, transformSync(marked, { loader: 'ts' }).code);
    const jobs = [...examples, ...commands, ...programs].map(({ key, script, words }) => ({ key, script, words }));
    const runner = join(root, 'test/support/run-scripts.js');
    const { stdout } = await promisify(execFile)(process.execPath, [runner, JSON.stringify(jobs)], { cwd: folder });
    outcomes = JSON.parse(stdout);
  });

  test('type-checks', () => {
    expect(typeErrors(written.map(({ source }) => source))).toEqual([]);
  });

  test('has no block, and shows no result, that escapes the tests', () => {
    expect(written.filter(({ tag }) => !/^(|browser|redis|\w+\.js)$/.test(tag)).map(({ place }) => place)).toEqual([]);
    const unchecked = written.flatMap(({ code, tag }) => (tag === '' ? markResults(code).marked : code).split('\n'));
    expect(unchecked.filter((line) => /; \/\/ ([-\d[{']|true|false)/.test(line))).toEqual([]);
  });

  test.for(examples)('prints what it shows at $place', ({ key, shown }) => {
    const { error, stderr, results } = outcomes[key];
    expect([error, stderr]).toEqual([undefined, '']);
    const pairs = shown.map((text, k) => ({ shown: text, printed: results[k] }));
    expect(pairs.filter((pair) => !agrees(pair.shown, pair.printed))).toEqual([]);
  });

  test.for(commands)('runs nadir $key', ({ key }) => {
    expect(outcomes[key]).toMatchObject({ exitCode: 0, stdout: expect.stringMatching(/Converged/) });
  });

  test.for(programs)('runs the example $key', ({ key }) => {
    const { error, stdout, stderr } = outcomes[key];
    expect([error, stderr]).toEqual([undefined, '']);
    expect(stdout).toMatch(/\d/);
    expect(stdout).not.toMatch(/NaN|undefined|NOT CONVERGED/);
  });
});

test.each([
  ['0.655 ± 0.016', '0.65549 ± 0.0158', true],
  ['0.655', '0.6556', false],
  ['[1, 0]', 'Float64Array(2) [ 0.9999999, -3e-9 ]', true],
  ['[1, 0]', '[ 1.2, 0 ]', false],
  ['[1]', '[ 1, 1 ]', false],
  ['true { x: -2.5 }', 'true { x: 2.5 }', false],
  ['converged', 'stalled', false],
  ['2', undefined, false],
])('a result shown as %s and printed as %s agrees: %s', (shown, printed, expected) => {
  expect(agrees(shown, printed)).toBe(expected);
});

describe('the text of the manual', () => {
  const prose = (page) => read(page).replace(/^```[^]*?^```$/gm, '');
  const anchorsOf = (page) =>
    prose(page)
      .match(/(?<=^#+ ).*/gm)
      .map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\p{L}\d -]/gu, '')
          .replaceAll(' ', '-'),
      );
  const linksOf = (page) =>
    (prose(page).match(/(?<=\]\()(?!https?:)[^)\s]+(?=\))/g) ?? []).map((link) => {
      const [path, anchor] = link.split('#');
      return { link, anchor, file: path ? posix.join(dirname(page), path) : page };
    });

  test.each(pages)('links from %s only to files and headings that the package ships', (page) => {
    const resolves = ({ file, anchor }) =>
      existsSync(join(root, file)) && isShipped(file) && (!anchor || anchorsOf(file).includes(anchor));
    expect(linksOf(page).filter((link) => !resolves(link))).toEqual([]);
  });

  test('lists every page in the README', () => {
    const listed = ['README.md', ...linksOf('README.md').map(({ file }) => file)];
    expect(pages.filter((page) => !listed.includes(page))).toEqual([]);
  });

  test('has every page that the source names', () => {
    const named = readdirSync(join(root, 'src'), { recursive: true })
      .filter((file) => file.endsWith('.ts'))
      .flatMap((file) => read(`src/${file}`).match(/docs\/[\w-]+\.md/g) ?? []);
    expect(named.filter((page) => !pages.includes(page))).toEqual([]);
  });

  test('has at most 30,000 words', () => {
    expect(pages.map(read).join('\n').match(/\S+/g).length).toBeLessThanOrEqual(30_000);
  });

  test.each([
    ['initial guess', 'fitting'],
    ['function evaluations', 'getting-started'],
    ['Lagrange multiplier', 'constraints'],
    ['shadow price', 'linear-programs'],
    ['KKT', 'evidence'],
    ['nonsmooth', 'minimize'],
  ])('can be searched for "%s"', (term, page) => {
    expect(read(`docs/${page}.md`).replaceAll('\n', ' ')).toContain(term);
  });

  test('shows the figures that were recorded', () => {
    const unformatted = (text) => text.replace(/[\s\\-]/g, '');
    for (const [page, text] of renderPages()) expect(unformatted(read(page)), page).toBe(unformatted(text));
  });
});

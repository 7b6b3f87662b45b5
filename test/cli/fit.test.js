import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { hasProblems, problemsFolder } from '../../conformance/problems.js';
import { nadir, nadirJson, program } from '../support/command.js';
import { expectNear } from '../support/near.js';

const folder = mkdtempSync(join(tmpdir(), 'nadir-fit-'));
afterAll(() => rmSync(folder, { recursive: true }));

// By least squares, the groups are 1 + 2x and 11 + 4x, each with residuals of 1, −2, 1.
const groups = 'drug,t/s,y\n=A,0,2\n=A,1,1\n=A,2,6\n"b, c",0,12\n"b, c",1,13\n"b, c",2,20\n';

test('a named model takes its axes from --x and --y', async () => {
  const table = `id,Rate (1/s),S in mM\n${[1, 2, 4, 8, 16].map((s) => `a,${(10 * s) / (4 + s)},${s}`).join('\n')}`;
  const fit = await nadirJson(['fit', '-', '--model', 'michaelis-menten', '--x', 'S', '--y', 'Rate (1/s)'], table);
  expectNear(fit.params, { vmax: 10, km: 4 }, 1e-7);
  expect(fit.table).toMatchObject({ x: ['S in mM'], y: 'Rate (1/s)' });
});

test('groups are fitted each on its own, written out as text and numbers, and drawn with a legend', async () => {
  const [rows, picture] = ['rows.csv', 'groups.svg'].map((name) => join(folder, name));
  const words = ['y = a + b*t', '--by', 'drug', '--derive', 'zero=-a/b', '--output', rows, '--plot', picture];
  const { fits, derived } = await nadirJson(['fit', '-', ...words], groups);
  expectNear(fits['b, c'].params, { a: 11, b: 4 }, 1e-9);
  expect(derived['zero[=A]'].value).toBeCloseTo(-0.5, 9);

  const [header, ...lines] = readFileSync(rows, 'utf8').trim().split('\n');
  expect([header, lines.length]).toEqual(['drug,t/s,y,fitted,residual,lower 95%,upper 95%', 6]);
  const [label, ...numbers] = lines[1].split(',');
  // At the mean of x, the band is t(0.975, 1)·√(6/3) wide on each side.
  const reach = Math.tan(0.475 * Math.PI) * Math.SQRT2;
  expectNear(numbers.map(Number), [1, 1, 3, -2, 3 - reach, 3 + reach], 1e-7);
  expect([label, lines[3].slice(0, 7)]).toEqual(["'=A", '"b, c",']);
  expect(readFileSync(picture, 'utf8')).toMatch(/>t\/s</);
  expect(readFileSync(picture, 'utf8')).toMatch(/>b, c</);
});

test('groups share parameters', async () => {
  const { params } = await nadirJson(['fit', '-', 'y = a + b*t', '--by', 'drug', '--shared', 'b'], groups);
  expectNear([params.b, params['a[=A]'], params['a[b, c]']], [3, 0, 12], 1e-8);
});

test('counts and errors in x have their own estimates', async () => {
  const table = 'x,y\n1,2\n2,0\n3,10\n';
  // A Poisson rate is the sum of the counts over that of the exposures.
  expect((await nadirJson(['fit', '-', 'y = a*x', '--poisson'], table)).params.a).toBeCloseTo(2, 6);
  // Equal errors give the principal axis, from Σx² = 14, Σy² = 104 and Σxy = 32.
  const { a } = (await nadirJson(['fit', '-', 'y = a*x', '--sigma', '1', '--sigma-x', '1'], table)).params;
  expect(a).toBeCloseTo((90 + Math.hypot(90, 64)) / 64, 5);
});

test("the report says how the table was read, and its doubts are among the result's warnings", async () => {
  const table = 'date;y\n2024-03-01;1,5\n2024-03-03;2,5\n#2024-03-04;9\n2024-03-05;3,5\n';
  const words = ['fit', '-', 'y = a*date + b'];
  expect((await nadir(words, table)).stdout).toMatch(/semicolons.*decimal comma.*\n.*days since 2024-03-01[^]*line 4/);
  expect((await nadirJson(words, table)).warnings.join()).toContain('line 4');
});

test.skipIf(!hasProblems)('with no model, it ranks the named ones and prints the command for the best', async () => {
  const file = `${problemsFolder}/fits/data/puromycin.csv`;
  const { status, stdout } = await nadir(['fit', file]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/AICc[^]*michaelis-menten[^]*cannot tell/);
  expect(stdout).toMatch(/nadir fit \S+ --model \S+ --x conc --y rate\n$/);
});

test('nadir models lists each with its formula', async () => {
  expect((await nadir(['models'])).stdout).toMatch(/^michaelis-menten .*\n +vmax\*x\/\(km \+ x\)$/m);
});

test('--output does not overwrite the table', async () => {
  const file = join(folder, 'data.csv');
  writeFileSync(file, groups);
  expect((await nadir(['fit', file, 'y = a*t', '--output', `${folder}/./data.csv`])).status).toBe(2);
  expect(readFileSync(file, 'utf8')).toBe(groups);
});

test.each([
  [['--model', 'gausian'], /gaussian/],
  [['y = a*t', '--shared', 'a'], /--by/],
  [['y = a*t', '--by', 'drugs'], /no column "drugs"/],
  [['y - 5 = a*t', '--poisson'], /Line 2.*negative/],
])('%j is refused by its cause', async (words, message) => {
  expect(await nadir(['fit', '-', ...words], groups)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

test.skipIf(process.platform === 'win32')('a long run shows progress, and Ctrl-C prints its best point', async () => {
  const asTerminal = ['--import', 'data:text/javascript,process.stderr.isTTY=true'];
  // So many that the search cannot settle before the signal arrives.
  const names = Array.from({ length: 100 }, (_, j) => `v${j}`);
  const ripples = names.map((name) => `${name}^2 + sin(1e5*${name})`).join(' + ');
  const box = names.map((name) => `${name}=-9:9`).join();
  const words = ['minimize', ripples, '--global', '--bounds', box, '--method', 'dual-annealing', '--json'];
  const child = spawn(process.execPath, [...asTerminal, program, ...words, '--max-iterations', '1e9']);
  let printed = '';
  child.stdout.on('data', (text) => (printed += text));
  expect(String(await once(child.stderr, 'data'))).toMatch(/\d s {2}\S/);
  child.kill('SIGINT');
  expect((await once(child, 'close'))[0]).toBe(130);
  expect(JSON.parse(printed)).toMatchObject({ status: 'stopped', value: expect.any(Number) });
});

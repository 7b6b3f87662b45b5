import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { nadir, nadirJson } from '../support/command.js';
import { expectNear } from '../support/near.js';

// The point of the simplex that is nearest to c is (0.75, 0.25, 0).
const simplex = {
  constants: { c: [1, 0.5, -1] },
  start: { x: [0, 0, 0], t: 0 },
  bounds: { x: [0, null] },
  objective: 'sum((x[i] - c[i])^2 for i in range(3))',
  constraints: [{ formula: 'sum(x[i] for i in range(3))', lower: 1, upper: 1 }, 't = 2*x[0]'],
};

test('nadir model solves a file, and writes the solution as CSV', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'nadir-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'solution.csv');
  const { x } = await nadirJson(['model', '-', '--output', path], gzipSync(JSON.stringify(simplex)));
  expectNear([...x.x, x.t], [0.75, 0.25, 0, 1.5], 1e-7);
  expect(readFileSync(path, 'utf8')).toBe(
    `variable,index,value\n${x.x.map((value, i) => `x,${i},${value}\n`).join('')}t,,${x.t}\n`,
  );
});

test('nadir model takes residuals', async () => {
  const model = { start: { x: [0, 0] }, residuals: ['x[i] - i - 1 for i in range(2)'] };
  expect(await nadir(['model', '-'], JSON.stringify(model))).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/x\[0\] += 1\n.*x\[1\] += 2\n/),
  });
});

test.each([
  [{ ...simplex, constrains: [] }, 'Did you mean "constraints"?'],
  [{ ...simplex, objective: 'sum(x[i + 1] for i in range(3))' }, 'no index 3 at i = 2. At character 5'],
])('nadir model says what is wrong with a file (%#)', async (model, message) => {
  expect(await nadir(['model', '-'], JSON.stringify(model))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

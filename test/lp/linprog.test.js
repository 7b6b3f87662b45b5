import { linprog, locateHighs } from 'nadir/lp';
import { createRequire } from 'node:module';
import { describe, expect, test } from 'vitest';
import { withModel } from '../../src/lp/runtime.ts';
import { expectNear } from '../support/near.js';
import { dot, list, randomProgram, rescale } from './programs.js';

const hours = [
  [1, 2],
  [2, 1],
];
const workshop = { constraints: [{ matrix: hours, upper: [40, 50] }], maximize: true };
const solve = ({ cost, matrix, lower, upper }, options) =>
  linprog(cost, { constraints: [{ matrix, lower, upper }], ...options });

describe.each(['simplex', 'interior-point'])('%s', (method) => {
  test('gives the vertex, its duals and its slacks', async () => {
    const constraints = [{ matrix: [...hours.map((row) => [...row, 1]), [1, 0, 0]], upper: [40, 50, 25] }];
    const result = await linprog([30, 50, 1], { constraints, maximize: true, method });
    expect(result).toMatchObject({ success: true, method, violation: 0 });
    expectNear([...result.x, result.value], [20, 10, 0, 1100], 1e-12);
    expectNear(result.duals, [70 / 3, 10 / 3, 0], 1e-12);
    expectNear(result.reducedCosts, [0, 0, 1 - 80 / 3], 1e-12);
    expectNear([...result.activities, result.slacks[2]], [40, 50, 20, 5], 1e-12);
  });

  test('satisfies strong duality on random programs', async () => {
    for (let seed = 0; seed < 60; seed++) {
      const program = randomProgram(seed);
      const { success, x, value, duals } = await solve(program, { method, presolve: seed % 2 === 0 });
      expect(success).toBe(true);
      expect(Math.min(...x)).toBeGreaterThanOrEqual(0);
      program.matrix.forEach((row, i) => {
        expect(Math.min(dot(row, x) - program.lower[i], program.upper[i] - dot(row, x))).toBeGreaterThan(-1e-9);
      });
      program.cost.forEach((cost, j) => expect(cost - dot(program.column(j), duals)).toBeGreaterThan(-1e-9));
      const terms = duals.map((dual, i) =>
        Math.abs(dual) < 1e-12 ? 0 : dual * (dual > 0 ? program.lower : program.upper)[i],
      );
      expect(terms.reduce((sum, term) => sum + term)).toBeCloseTo(value, 8);
    }
  });

  test('tells infeasible from unbounded', async () => {
    const clash = [
      { matrix: [[1, -1]], lower: 1, name: 'lead' },
      { matrix: [[2, -2]], upper: -2 },
    ];
    const infeasible = await linprog([-1, -1], { constraints: clash, method });
    expect(infeasible).toMatchObject({ success: false, status: 'infeasible', violation: 2 });
    expect(infeasible.message).toContain('"lead" is violated by 2');
    expect(infeasible).not.toHaveProperty('duals');
    const unbounded = await linprog([-1, -1], { constraints: clash.slice(0, 1), method });
    expect(unbounded).toMatchObject({ success: false, status: 'unbounded', violation: 0 });
    expect((await linprog([-1], { method })).status).toBe('unbounded');
  });
});

describe('the statement of a program', () => {
  test('has variables ≥ 0 unless the bounds say otherwise', async () => {
    const floor = [{ matrix: hours.map((row) => row.map((entry) => entry - 1)), lower: -7 }];
    const solveWith = async (bounds) => (await linprog({ a: 1, b: 1 }, { constraints: floor, bounds })).x;
    expect(await solveWith(undefined)).toEqual({ a: 0, b: 0 });
    expect(await solveWith([-2, 3])).toEqual({ a: -2, b: -2 });
    expect(await solveWith([null, null])).toEqual({ a: -7, b: -7 });
    expect(await solveWith([null, [1, 1]])).toEqual({ a: -7, b: 1 });
    expect(await solveWith({ b: [null, 4] })).toEqual({ a: 0, b: -7 });
  });

  test('takes sparse matrices, and adds up repeated entries', async () => {
    const entries = [0, 1, 1, 0, 0].map((row, k) => [row, [1, 0, 1, 0, 1][k], [1, 2, 1, 1, 1][k]]);
    const compressed = { starts: new Int32Array([0, 2, 5]), indices: [1, 0, 0, 1, 0], values: [2, 1, 1, 1, 1] };
    for (const matrix of [{ rows: 2, entries }, compressed]) {
      const { x } = await linprog(Float64Array.of(30, 50), { ...workshop, constraints: [{ matrix, upper: [40, 50] }] });
      expect(x).toBeInstanceOf(Float64Array);
      expectNear(x, [20, 10], 1e-12);
    }
  });

  test.each([
    [[NaN], {}, /cost\[0\] must be finite/],
    [[1], { constraints: [{ matrix: [[1, 2]], upper: 1 }] }, /a column for each of the 1 variables, but has 2/],
    [[1], { constraints: [{ matrix: [[NaN]], upper: 1 }] }, /matrix\[0\]\[0\] must be finite/],
    [[1], { constraints: [{ matrix: [[1]] }] }, /needs lower, upper or both/],
    [[1], { constraints: [{ matrix: [[1]], uper: 1 }] }, /"upper"/],
    [[1], { constraints: [{ matrix: [[1]], upper: [1, 2] }] }, /upper must have length 1/],
    [[1], { constraints: [{ matrix: [[1]], lower: 2, upper: 1 }] }, /row 0 of constraints\[0\] is \[2, 1\]/],
    [[1], { constraints: [{ matrix: { rows: 1, entries: [[0, 1, 1]] }, upper: 1 }] }, /from 0 to 0, but is 1/],
    [[1], { constraints: [{ matrix: { starts: [0, 2], indices: [0], values: [1] }, upper: 1 }] }, /starts must rise/],
    [[1], { bounds: [[1, 0]] }, /bounds\[0\]/],
    [[1], { method: 'simplx' }, /"simplex"/],
    [[1], { integer: true }, /call milp/],
  ])('is refused when it is wrong: %j, %j', (cost, options, message) =>
    expect(linprog(cost, options)).rejects.toThrow(message),
  );
});

describe('units', () => {
  test('of rows, variables and cost do not change the optimum', async () => {
    for (let seed = 0; seed < 60; seed++) {
      const program = randomProgram(seed);
      const unit = () => 10 ** (9 * (program.random.integer(3) - 1));
      const objective = unit();
      const scaled = rescale(program, program.lower.map(unit), program.cost.map(unit), objective);
      const [plain, result] = [await solve(program), await solve(scaled)];
      expect(result.success).toBe(true);
      expect(result.value / objective).toBeCloseTo(plain.value, 7);
    }
  });

  test('are not read into zeros that carry a rounding error', async () => {
    for (let seed = 0; seed < 30; seed++) {
      const program = randomProgram(seed);
      const matrix = program.matrix.map((row) =>
        row.map((entry) => entry || row.some(Boolean) * Math.cos(Math.PI / 2)),
      );
      expect((await solve({ ...program, matrix })).value).toBeCloseTo((await solve(program)).value, 7);
    }
  });

  test('do not hide a small conflict, or make a large bound infinite', async () => {
    const conflict = { constraints: [{ matrix: [[1]], lower: 2e-12 }], bounds: [0, 1e-12] };
    expect((await linprog([1], conflict)).status).toBe('infeasible');
    const far = await linprog([-1, -1], { constraints: [{ matrix: [[1, 1]], lower: 1 }], bounds: [0, 1e25] });
    expect(far).toMatchObject({ success: true, x: [1e25, 1e25] });
    const high = await linprog([1, 1], {
      constraints: [{ matrix: [[1, 1]], lower: 1 }],
      bounds: [
        [1e25, null],
        [0, 1],
      ],
    });
    expect(high).toMatchObject({ success: true, x: [1e25, 0] });
    expectNear((await linprog([30, 50], { ...workshop, bounds: [0, 1e30] })).x, [20, 10], 1e-12);
  });
});

describe('a run', () => {
  const program = { cost: list(40, (j) => -2 - Math.sin(j)), lower: null, upper: 1 };
  program.matrix = list(40, (i) => list(40, (j) => Math.sin(i * j + i * i + j) ** 2));

  test('ends at its limits', async () => {
    expect(await solve(program, { maxIterations: 3 })).toMatchObject({ status: 'max-iterations', iterations: 3 });
    expect((await solve(program, { maxTimeMs: 0 })).status).toBe('max-time');
    expect((await solve(program, { signal: AbortSignal.abort() })).status).toBe('stopped');
  });

  test.each(['simplex', 'interior-point'])('of %s can be watched and stopped', async (method) => {
    const [seen, lines] = [[], []];
    const callback = ({ iteration }) => seen.push(iteration) === 2;
    const result = await solve(program, { method, callback, log: (line) => lines.push(line) });
    expect(result).toMatchObject({ status: 'stopped', message: expect.stringContaining('callback') });
    expect(seen).toEqual([1, 2]);
    expect(lines.join('\n')).toContain('40 rows');
  });

  test('that fails does not spoil the next', async () => {
    const error = new Error('mine');
    const callback = () => {
      throw error;
    };
    await expect(solve(program, { callback })).rejects.toBe(error);
    locateHighs('missing.wasm');
    await expect(solve(program)).rejects.toThrow(/Cannot load HiGHS from "missing.wasm"/);
    locateHighs(createRequire(import.meta.url).resolve('highs/runtime'));
    expect((await solve(program)).success).toBe(true);
  });

  test('leaves nothing behind, 10,000 times in a row', { tags: 'long' }, async () => {
    const memory = () => withModel((_, highs) => highs.memoryBytes);
    await linprog([30, 50], workshop);
    const before = await memory();
    let sum = 0;
    for (let k = 0; k < 10_000; k++) sum += (await linprog([k], { bounds: [1, 2] })).value;
    expect(sum).toBe(49_995_000);
    expect(await memory()).toBe(before);
  });
});

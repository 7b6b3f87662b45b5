import { milp } from 'nadir/lp';
import { expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';
import { dot, list } from './programs.js';

/** Several knapsacks at once, which takes a search tree. */
function knapsacks(size) {
  const random = new Random(1);
  const matrix = list(5, () => list(size, () => 100 + random.integer(900)));
  const cost = list(size, (j) => matrix.reduce((sum, row) => sum + row[j], 0) + random.integer(500));
  return [cost, { constraints: [{ matrix, upper: 200 * size }], bounds: [0, 1], integer: true, maximize: true }];
}

test('small programs agree with enumeration, in any units', async () => {
  const points = list(4 ** 4, (code) => list(4, (j) => ((code >> (2 * j)) & 3) - 1));
  for (let seed = 0; seed < 60; seed++) {
    const random = new Random(seed);
    const whole = () => random.integer(19) - 9;
    const [cost, matrix, lower] = [list(4, whole), list(3, () => list(4, whole)), list(3, whole)];
    const fits = (x) => matrix.every((row, i) => dot(row, x) >= lower[i] && dot(row, x) <= lower[i] + 6);
    const best = Math.min(...points.filter(fits).map((x) => dot(cost, x)));

    const [unit, price] = list(2, () => 10 ** (9 * (random.integer(3) - 1)));
    const constraints = matrix.map((row, i) => ({
      matrix: [row.map((entry) => entry * unit)],
      lower: lower[i] * unit,
      upper: (lower[i] + 6) * unit,
    }));
    const prices = cost.map((entry) => entry * price);
    const { status, x } = await milp(prices, { constraints, bounds: [-1, 2], integer: true });
    expect(status).toBe(best === Infinity ? 'infeasible' : 'converged');
    expect(x.every(Number.isInteger)).toBe(true);
    if (best < Infinity) expect([fits(x), dot(cost, x)]).toEqual([true, best]);
  }
});

test('integer variables are given by name, by index or by a mask', async () => {
  for (const integer of [['b'], [1], [false, true]]) {
    const result = await milp({ a: 1, b: 1 }, { bounds: [0, 2.5], integer, maximize: true });
    expect(result).toMatchObject({ x: { a: 2.5, b: 2 }, value: 4.5, bound: 4.5, gap: 0, method: 'branch-and-cut' });
  }
  await expect(milp([1, 1, 1], { integer: [1, 1, 0] })).rejects.toThrow(/true and false/);
  await expect(milp([1, 1, 1], { integer: [true] })).rejects.toThrow(/length 3/);
});

test('a semicontinuous variable is 0 or within its bounds', async () => {
  const options = { bounds: [3, 9], semicontinuous: true };
  const { x } = await milp([1, 2], { ...options, constraints: [{ matrix: [[1, 1]], lower: 1 }] });
  expect(x).toEqual([3, 0]);
});

test('a switch that is off lets nothing through, however large its coefficient', async () => {
  const constraints = [
    { matrix: [[1, -1e9, 0]], upper: 0 },
    { matrix: [[1, 0, 1]], lower: 5 },
  ];
  const result = await milp([1, 100, 50], { constraints, integer: [1] });
  expect(result).toMatchObject({ success: true, x: [5, 1, 0] });
});

test('infeasible is told from unbounded', async () => {
  const solveWith = (side) =>
    milp([0, 0, -1], { constraints: [{ matrix: [[2, -2, 0]], lower: side, upper: side }], integer: true });
  expect((await solveWith(1)).status).toBe('infeasible');
  expect(await solveWith(2)).toMatchObject({ status: 'unbounded', violation: 0, bound: -Infinity });
  expect((await milp([1], { bounds: [0.2, 0.8], integer: true })).status).toBe('infeasible');
});

test('a gap, a limit or the callback ends the search early, with a true bound', async () => {
  const [cost, options] = knapsacks(60);
  const loose = await milp(cost, { ...options, gap: 0.05 });
  expect(loose.success).toBe(true);
  expect(loose.gap).toBeLessThanOrEqual(0.05);

  const states = [];
  const callback = (state) => states.push(state) && state.value > 0;
  const limits = { 'max-iterations': { maxNodes: 1 }, 'max-time': { maxTimeMs: 20 }, stopped: { callback } };
  for (const [status, limit] of Object.entries(limits)) {
    const result = await milp(cost, { ...options, ...limit });
    expect(result).toMatchObject({ success: false, status, violation: 0, value: dot(cost, result.x) });
    expect(result.bound).toBeGreaterThanOrEqual(loose.value);
  }
  expect(states.at(-1).bound).toBeGreaterThanOrEqual(loose.value);
});

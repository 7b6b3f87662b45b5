import { linprog, milp } from 'nadir/lp';
import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';
import { readMps } from '../../src/lp/read-mps.ts';
import { solveStatement } from '../../src/lp/solve.ts';
import { expectNear } from '../support/near.js';
import { dot, list, randomProgram } from './programs.js';

const netlib = new URL('../../../shared/problems/lp/', import.meta.url);
if (!existsSync(netlib)) console.warn(`Skipping the Netlib programs: there is no ${netlib}.`);

describe.skipIf(!existsSync(netlib))('Netlib', () => {
  const read = (name) => readMps(gunzipSync(readFileSync(new URL(`${name}.mps.gz`, netlib))).toString(), name);

  test.each(['klein1', 'pang', 'refinery'])('%s is infeasible, and names some of its rows', async (name) => {
    const { result } = await solveStatement(read(name), {});
    expect(result.status).toBe('infeasible');
    expect(result.conflict.length).toBeLessThan(result.slacks.length);
  });

  test('modszk1 has its published optimum', async () => {
    const { result } = await solveStatement(read('modszk1'), {});
    expect(result.success).toBe(true);
    expect(result.value).toBeCloseTo(320.6197291, 6);
  });
});

test.each([1e-12, 1e-6, 1, 1e6])('no loose bound hides a shortage, in units of %d', async (unit) => {
  const solve = (supply, big) => {
    const limits = { matrix: list(2, (i) => [1 - i, i]), upper: [0.5 * unit, supply * unit] };
    return linprog([1, 2], { constraints: [{ matrix: [[1, 1]], lower: unit }, limits], bounds: [0, big] });
  };
  for (const big of [1e9, 1e15, 1e20, 1e30]) {
    expect((await solve(0.499995, big)).status).toBe('infeasible');
    const { success, value } = await solve(0.6, big);
    expect([success, value / unit]).toEqual([true, expect.closeTo(1.5, 9)]);
  }
});

test('an infeasible program names the rows that conflict, and no others', async () => {
  const chain = list(3, (i) => list(5, (j) => (j === i) - (j === (i + 1) % 3)));
  const idle = { matrix: [[1, 1, 1, 1, 1]], upper: 100 };
  const constraints = [idle, { matrix: chain, lower: 1, name: 'order' }, idle];
  const result = await linprog([1, 1, 1, 1, 1], { constraints });
  expect(result.conflict).toEqual([1, 2, 3]);
  expect(result.message).toContain('These 3 rows conflict: row 0 of "order", row 1 of "order", row 2 of "order".');
  const odd = [idle, { matrix: [[2, 2, 0, 0, 0]], lower: 3, upper: 3 }];
  expect((await milp([1, 1, 1, 1, 1], { constraints: odd, integer: true })).conflict).toEqual([1]);
});

test('the rows of a conflict are infeasible by themselves', async () => {
  for (let seed = 0; seed < 30; seed++) {
    const { cost, matrix, lower, upper } = randomProgram(seed);
    const rows = matrix.map((row, i) => ({ matrix: [row], lower: lower[i], upper: upper[i] }));
    const { value } = await linprog(cost, { constraints: rows });
    rows.push({ matrix: [cost], upper: value - 0.01 });
    const { conflict } = await linprog(cost, { constraints: rows });
    expect((await linprog(cost, { constraints: conflict.map((i) => rows[i]) })).status).toBe('infeasible');
  }
});

test('a semicontinuous variable may pass 1e5', async () => {
  const constraints = [{ matrix: [[1, 3e5]], lower: 3e5 }];
  for (const most of [1e6, 1e15, null]) {
    const bounds = list(2, (j) => (j ? [0, 1] : [2, most]));
    const result = await milp([1, 5e5], { constraints, bounds, semicontinuous: [0], integer: [1] });
    expect(result).toMatchObject({ success: true, value: 3e5 });
  }
});

test('semicontinuous variables agree with enumeration, in any units and of either sign', async () => {
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const unit = 10 ** (6 * (random.integer(3) - 1)) * (seed % 2 ? -1 : 1);
    const [cost, least] = list(2, () => list(3, () => 1 + random.integer(9)));
    const demand = 1 + random.integer(12);
    // With no upper bounds, the best plan runs some variables at their least, and tops up the cheapest of them.
    const plans = list(7, (code) => list(3, (j) => ((code + 1) >> j) & 1)).map(
      (on) =>
        dot(
          on,
          list(3, (j) => cost[j] * least[j]),
        ) +
        Math.max(demand - dot(on, least), 0) * Math.min(...cost.filter((_, j) => on[j])),
    );
    const { success, value } = await milp(
      cost.map((entry) => entry / unit),
      {
        constraints: [{ matrix: [list(3, () => 1 / unit)], lower: demand }],
        bounds: least.map((low) => (unit > 0 ? [low * unit, null] : [null, low * unit])),
        semicontinuous: true,
      },
    );
    expect([success, value]).toEqual([true, expect.closeTo(Math.min(...plans), 5)]);
  }
});

test.each([1e3, 1e6, 1e12])('small profits count beside a penalty of %d', async (penalty) => {
  const cost = [10e-9, 13e-9, 7e-9, 8e-9, -penalty];
  const options = { constraints: [{ matrix: [[5, 7, 4, 3, 0]], upper: 10 }], bounds: [0, 1], maximize: true };
  expect(await milp(cost, { ...options, integer: true })).toMatchObject({ success: true, x: [0, 1, 0, 1, 0] });
  const relaxed = await linprog(cost, options);
  expectNear([...relaxed.x, relaxed.duals[0] * 1e9], [1, 2 / 7, 0, 1, 0, 13 / 7], 1e-9);
});

test("HiGHS's warnings are passed on", async () => {
  const constraints = [{ matrix: [[1, 1e-14]], lower: 1 }];
  expect((await milp([1, 1], { constraints, integer: true })).warnings.join()).toMatch(/ignored/);
  expect(await linprog([1], { bounds: [1, 2] })).not.toHaveProperty('warnings');
});

test('programs built around a feasible point converge where HiGHS first fails or calls them infeasible', async () => {
  let state = 7;
  const uniform = () => (state = (state * 16807) % 2147483647) / 2147483647;
  const whole = (count) => Math.floor(uniform() * count);
  for (let k = 0; k <= 848; k++) {
    const [size, rows] = [5 + whole(20), 3 + whole(15)];
    const magnitude = () => 10 ** ((uniform() - 0.5) * (k % 3) * 3);
    const matrix = list(rows, () => list(size, () => (uniform() < 0.6 ? 0 : (uniform() - 0.4) * magnitude())));
    const point = list(size, () => (uniform() < 0.4 ? 0 : whole(5)));
    const lower = matrix.map((row) => (uniform() < 0.3 ? dot(row, point) : null));
    const upper = matrix.map((row, i) => lower[i] ?? dot(row, point) + uniform());
    const cost = list(size, () => (uniform() - 0.3) * magnitude());
    if (![100, 320, 848].includes(k)) continue;
    const bounds = [0, k % 5 ? 10 : 1e9];
    const { status, value } = await milp(cost, { constraints: [{ matrix, lower, upper }], bounds, integer: [0, 1, 2] });
    expect([status, value <= dot(cost, point) + 1e-6]).toEqual(['converged', true]);
  }
});

import { dogbox, formula, leastSquares, levenbergMarquardt, trf } from 'nadir';
import { leastSquares as leastSquaresAsync } from 'nadir/async';
import { leastSquares as leastSquaresSteps } from 'nadir/steps';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';
import { expectNear } from '../support/near.js';

const rosenbrock = ([x, y]) => [10 * (y - x * x), 1 - x];
const times = Array.from({ length: 12 }, (_, i) => i / 2);
const decay = ([a, b]) => times.map((t) => a * Math.exp(-b * t) - 3 * Math.exp(-0.7 * t));

describe.each([undefined, 'lm', 'trf', 'dogbox'])('leastSquares with method %s', (method) => {
  const solve = (residuals, x0, options) => leastSquares(residuals, x0, { method, ...options });
  const expectSolution = (result, x, tolerance = 1e-6) => {
    expect(result.status, result.message).toBe('converged');
    expectNear(result.x, x, tolerance);
  };

  test('solves Rosenbrock by differences, by a Jacobian and by formula', () => {
    const jacobian = ([x]) => [
      [-20 * x, 10],
      [-1, 0],
    ];
    expectSolution(solve(rosenbrock, [-1.2, 1]), [1, 1]);
    expectSolution(solve(rosenbrock, [-1.2, 1], { jacobian }), [1, 1]);
    expectSolution(solve({ value: rosenbrock, jacobian }, [-1.2, 1]), [1, 1]);
    expectSolution(solve(formula(['10*(y - x^2)', '1 - x']), { x: -1.2, y: 1 }), { x: 1, y: 1 });
  });

  test('ends exactly on a bound that binds, and never crosses it', () => {
    const guarded = (x) => (x[1] < 1.5 ? expect.unreachable() : rosenbrock(x));
    const result = solve(guarded, [2, 2], { bounds: [null, [1.5, null]] });
    // The root of 400x³ − 598x − 2 near √1.5.
    expectSolution(result, [1.2243707487363524, 1.5]);
    expect(result.x[1]).toBe(1.5);
  });

  test('meets the optimality conditions of random bounded linear problems', () => {
    const random = new Random(1);
    for (let round = 0; round < 100; round++) {
      const size = 2 + random.integer(5);
      const rows = Array.from({ length: 1 + random.integer(10) }, () =>
        Array.from({ length: size + 1 }, () => random.normal()),
      );
      const residuals = (x) => rows.map((row) => x.reduce((sum, value, j) => sum + value * row[j], 2 * row[size]));
      const start = Array.from({ length: size }, () => [0, 1, random.uniform()][random.integer(3)]);
      const result = solve(residuals, start, { bounds: start.map(() => [0, 1]) });
      expect(result.status, `${round}: ${result.message}`).toBe('converged');
      result.x.forEach((value, j) => {
        const slope = rows.reduce((sum, row, i) => sum + row[j] * result.residuals[i], 0);
        expect(Math.abs(Math.min(1, Math.max(0, value - slope)) - value)).toBeLessThan(1e-3);
      });
    }
  });

  test.each([1e-14, 1e9])('gives the same answer with residuals or a variable in units of %d', (unit) => {
    expectSolution(
      solve((x) => decay(x).map((value) => value * unit), [1, 1]),
      [3, 0.7],
    );
    expectSolution(
      solve(([a, b]) => decay([a, b / unit]), [1, unit]),
      [3, 0.7 * unit],
    );
    expectSolution(
      solve(([a, b]) => decay([a, b / unit]), [1, 0]),
      [3, 0.7 * unit],
    );
  });

  test('leaves a tiny start as it would a start of zero', () => {
    expectSolution(solve(decay, [1e-13, 1e-13]), [3, 0.7]);
  });

  test('holds fixed variables, even all of them', () => {
    expectSolution(
      solve(({ a, b }) => decay([a, b]), { a: 1, b: 0.7 }, { fixed: ['b'] }),
      { a: 3, b: 0.7 },
    );
    expect(solve(rosenbrock, [2, 4], { fixed: [0, 1] })).toMatchObject({
      success: true,
      x: [2, 4],
      value: 1,
      evaluations: 1,
    });
  });

  test('takes more unknowns than residuals', () => {
    const result = solve(([x, y, z]) => [x * x + y * y + z * z - 9, x - y], [3, 1, 2]);
    expect(result.success).toBe(true);
    expect(result.value).toBeLessThan(1e-16);
  });

  test('steps back from NaN, and reports it at the start', () => {
    expectSolution(
      solve(([x]) => [Math.log(x) + 5], [10]),
      [Math.exp(-5)],
    );
    expect(solve(([x]) => [1, Math.log(x)], [-1])).toMatchObject({ status: 'not-finite', evaluations: 1 });
  });

  test('leaves a saddle and a point of infinite slope', () => {
    expect(solve(([a, b]) => [a * b - 2], [0, 0]).value).toBeLessThan(1e-16);
    expectSolution(solve(formula(['sqrt(a) - 2']), { a: 0 }, { bounds: { a: [0, null] } }), { a: 4 });
  });

  test('succeeds where the Jacobian is singular at the solution', () => {
    expect(solve(([x]) => [x * x + 1], [1])).toMatchObject({ success: true, value: expect.closeTo(1, 8) });
    expect(solve(([x, y]) => [x * x, y - x], [1, 2])).toMatchObject({ success: true, value: expect.closeTo(0, 20) });
    expect(solve(() => [1, 2], [1, 2])).toMatchObject({ success: true, x: [1, 2] });
  });

  test('does not take a far start for convergence', () => {
    expect(Math.abs(solve(([x]) => [x * x - 1e-6], [1e10]).x[0])).toBeCloseTo(1e-3, 10);
  });

  test('fails honestly with a wrong Jacobian', () => {
    const result = solve(([x]) => [x - 1, x - 2], [5], { jacobian: () => [[-1], [-1]] });
    expect(result.success).toBe(false);
    expect(result.message).toMatch(/Jacobian/);
  });

  test('evaluates the same points under all three drivers', async () => {
    const logs = [[], [], []];
    const logged = (index) => (x) => (logs[index].push(x), rosenbrock(x));
    const direct = solve(logged(0), [-1.2, 1]);
    const awaited = await leastSquaresAsync(async (x) => logged(1)(x), [-1.2, 1], { method, concurrency: 2 });
    const states = [...leastSquaresSteps(logged(2), [-1.2, 1], { method })];
    expect(logs[1]).toEqual(logs[0]);
    expect(logs[2]).toEqual(logs[0]);
    expect(awaited).toEqual(direct);
    expect(states).toHaveLength(direct.iterations);
    expect(direct.evaluations).toBe(logs[0].length);
  });
});

describe('a robust loss', () => {
  const sample = [0.1, -0.3, 0.25, 0.4, -0.15, 30];
  const influence = {
    huber: (r) => Math.max(-1, Math.min(1, r)),
    'soft-l1': (r) => r / Math.sqrt(1 + r * r),
    cauchy: (r) => r / (1 + r * r),
    arctan: (r) => r / (1 + r ** 4),
    'geman-mcclure': (r) => r / (1 + r * r) ** 2,
  };

  test.each(Object.keys(influence))('%s solves its estimating equation', (loss) => {
    const { x, success } = leastSquares(([m]) => sample.map((value) => m - value), [1], { loss, lossScale: 2 });
    expect(success).toBe(true);
    expect(Math.abs(x[0])).toBeLessThan(0.6);
    expect(sample.reduce((sum, value) => sum + influence[loss]((x[0] - value) / 2), 0)).toBeCloseTo(0, 3);
  });

  test("may be the caller's own", () => {
    const residuals = ([m]) => sample.map((value) => m - value);
    const loss = (z) => [Math.log1p(z), 1 / (1 + z), -1 / (1 + z) ** 2];
    expectNear(leastSquares(residuals, [1], { loss }).x, leastSquares(residuals, [1], { loss: 'cauchy' }).x, 1e-9);
  });
});

test('each method is a function of its own', () => {
  const results = [levenbergMarquardt, trf, dogbox].map((solve) => solve(rosenbrock, [-1.2, 1]));
  expect(results.map((result) => result.method)).toEqual(['lm', 'trf', 'dogbox']);
  for (const result of results) expectNear(result.x, [1, 1], 1e-8);
});

test('misuse is refused by name', () => {
  expect(() => leastSquares(rosenbrock, [1, 1], { method: 'tfr' })).toThrow(/trf/);
  expect(() => leastSquares(rosenbrock, [1, 1], { loss: 'soft_l1' })).toThrow(/soft-l1/);
  expect(() => leastSquares(() => undefined, [1])).toThrow(TypeError);
  expect(() => leastSquares(([x]) => (x === 1 ? [1, 2] : [1]), [1])).toThrow(/length 2/);
  expect(() => leastSquares(async () => [1], [1])).toThrow(/nadir\/async/);
});

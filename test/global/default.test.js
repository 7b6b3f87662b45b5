import { formula, minimizeGlobal } from 'nadir';
import { describe, expect, test } from 'vitest';
import { box, cube, disguised, gap, rastrigin, recorded, sum, wavy } from './functions.js';

describe('the default', () => {
  test('solves a Rastrigin function that is moved and rotated', () => {
    expect(minimizeGlobal(disguised(rastrigin), cube(4, -5, 5)).value).toBeLessThan(1e-8);
  });

  test("solves Schwefel's function, whose minimum lies far from the next best", () => {
    const schwefel = (x) => -sum(x.map((value) => value * Math.sin(Math.sqrt(Math.abs(value)))));
    const { x } = minimizeGlobal(schwefel, cube(6, -500, 500), { maxEvaluations: 5000 });
    expect(gap(x, new Array(6).fill(420.9687))).toBeLessThan(1e-2);
  });

  test('descends a staircase and finds a hole in a plateau', () => {
    const stairs = disguised((x) => sum(x.map((value) => Math.round(value) ** 2)));
    expect(minimizeGlobal(stairs, cube(3, -50, 50)).value).toBe(0);
    const hole = ([x, y]) => Math.min(0, Math.hypot(x - 3, y - 7) - 0.15);
    expect(minimizeGlobal(hole, box).value).toBeCloseTo(-0.15, 5);
  });

  test('fits its plan to a budget, and still polishes', () => {
    const result = minimizeGlobal(wavy, box, { maxEvaluations: 800 });
    expect(result.success).toBe(true);
    expect(result.evaluations).toBeLessThanOrEqual(800);
    expect(gap(result.x, [0.7, 1.3])).toBeLessThan(1e-6);
  });

  test('repeats for one seed, and differs for another', () => {
    const pointsFor = (seed) => {
      const { f, points } = recorded(wavy);
      minimizeGlobal(f, box, { seed, maxEvaluations: 100 });
      return points;
    };
    expect(pointsFor(1)).toEqual(pointsFor(1));
    expect(pointsFor(1)).not.toEqual(pointsFor(2));
  });

  test('takes a record of bounds, and a formula with its exact gradient', () => {
    const result = minimizeGlobal(formula('(a - 1)^2 - cos(7*(a - 1)) + b'), { a: [-4, 3], b: [2, 5] });
    expect(result.x).toEqual({ a: expect.closeTo(1, 6), b: 2 });
    expect(result.gradientEvaluations).toBeGreaterThan(0);
  });

  test('reports an objective that falls without end', () => {
    expect(minimizeGlobal(([x]) => Math.log(x), [[0, 1]], { maxEvaluations: 3000 }).status).toBe('unbounded');
  });
});

describe.each(['portfolio', 'brute', 'differential-evolution', 'basinhopping', 'shgo', 'cma-es'])('%s', (method) => {
  const options = { method, ...{ 'cma-es': { restarts: 1 }, basinhopping: { hops: 10 } }[method] };
  const plane = ([x, y]) => x + y;

  test.each([0, 2])('finds the lowest point of a plane where %d ≤ x² + y² ≤ 2', (lower) => {
    const constraints = [{ fun: ([x, y]) => x * x + y * y, lower, upper: 2 }];
    const { x, violation, success } = minimizeGlobal(plane, box, { ...options, constraints });
    expect(success).toBe(true);
    expect(gap(x, [-1, -1])).toBeLessThan(1e-3);
    expect(violation).toBeLessThan(1e-7);
  });

  test('says when no point is feasible', () => {
    const result = minimizeGlobal(plane, box, { ...options, constraints: [{ matrix: [[1, 1]], lower: 20 }] });
    expect(result).toMatchObject({ status: 'infeasible', violation: expect.closeTo(7, 3) });
  });
});

describe.each(['portfolio', 'differential-evolution', 'cma-es'])('%s with integers', (method) => {
  test('calls the function only at whole values within the bounds, and polishes the other variables', () => {
    const { f, points } = recorded(([x, n]) => (x - n / 3) ** 2 + (n - 9.7) ** 2);
    const { x } = minimizeGlobal(f, [box[0], [0.5, 8.9]], { method, integer: [1] });
    expect(x).toEqual([expect.closeTo(8 / 3, 5), 8]);
    expect(points.every(([, n]) => Number.isInteger(n) && n >= 1 && n <= 8)).toBe(true);
  });

  test('solves a small integer program', () => {
    const constraints = [{ fun: ({ a, b }) => [a + b, 5 * a + 9 * b], upper: [6, 45] }];
    const options = { method, integer: ['a', 'b'], constraints };
    expect(minimizeGlobal(({ a, b }) => -5 * a - 8 * b, { a: [0, 6], b: [0, 6] }, options).x).toEqual({ a: 0, b: 5 });
  });
});

test.each([
  [[[0, Infinity]], {}, /bounds\[0\].*finite box/],
  [{ a: [null, 1] }, {}, /bounds\.a.*finite box/],
  [[[2, 1]], {}, /low ≤ high/],
  [[0, 1], {}, /bounds\[0\] must be a pair/],
  [[], {}, /at least one variable/],
  [undefined, {}, /bounds must be an array or a record/],
  [box, { start: [1] }, /start must have length 2/],
  [box, { fixed: [0] }, /give start/],
  [[[0.2, 0.8]], { integer: [0] }, /no whole number/],
  [box, { method: 'anneal' }, /Unknown method/],
  [box, { method: 'direct', integer: [0] }, /Unknown option "integer"/],
  [box, { polish: 'bgfs' }, /Did you mean "bfgs"/],
  [box, { polish: { method: 'bfgs', memory: 3 } }, /Unknown option "memory"/],
  [box, { polish: 'bfgs', constraints: [{ matrix: [[1, 1]], lower: 0 }] }, /cannot honour constraints/],
])('refuses the bounds %j with the options %j', (bounds, options, message) => {
  expect(() => minimizeGlobal(wavy, bounds, options)).toThrow(message);
});

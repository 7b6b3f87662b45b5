import * as nadir from 'nadir';
import { root as rootAsync } from 'nadir/async';
import { root as rootInSteps } from 'nadir/steps';
import { describe, expect, test } from 'vitest';
import { ALL, circle, DENSE, expectRoot, gentle, recorded, rod, ROD_PEAK, SECANT } from './problems.js';

const { root, formula } = nadir;

describe.each(ALL)('root with method %s', (method) => {
  test('solves a system, counts every call and leaves the start alone', () => {
    const { f, points } = recorded(gentle);
    const result = root(f, Object.freeze([0.5, 1]), { method });
    expectRoot(result, [1, 2]);
    expect(result.evaluations).toBe(points.length);
    expect(result.residuals).toEqual(gentle(result.x));
    expect(result.value).toBe(Math.max(...result.residuals.map(Math.abs)));
  });

  test('makes the same run under all three drivers', async () => {
    const expected = root(gentle, [0.5, 1], { method });
    expect(await rootAsync(async (x) => gentle(x), [0.5, 1], { method, concurrency: 2 })).toEqual(expected);
    const steps = rootInSteps(gentle, [0.5, 1], { method });
    for (let k = 1; k <= expected.iterations; k++) expect(steps.next().value.iteration).toBe(k);
    expect(steps.next()).toEqual({ done: true, value: expected });
  });

  test('stays within bounds, and finds a root that lies on them', () => {
    const { f, points } = recorded(gentle);
    const bounds = [
      [0, 1],
      [1, 3],
    ];
    expectRoot(root(f, [0, 3], { method, bounds }), [1, 2]);
    expect(points.every(([x, y]) => x >= 0 && x <= 1 && y >= 1 && y <= 3)).toBe(true);
  });

  test('holds a fixed variable', () => {
    const f = ({ x, k, y }) => gentle([x, y * k]);
    expectRoot(root(f, { x: 0.5, k: 1, y: 1 }, { method, fixed: ['k'] }), [1, 1, 2]);
  });

  test('stops at a limit with the best point', () => {
    const { f, points } = recorded(gentle);
    const result = root(f, [0.5, 1], { method, maxEvaluations: 5 });
    expect([result.status, points.length]).toEqual(['max-evaluations', 5]);
    expect(Math.hypot(...result.residuals)).toBeCloseTo(Math.min(...points.map((x) => Math.hypot(...gentle(x)))), 12);
  });

  test('gives no false success when any one call returns NaN', () => {
    let successes = 0;
    for (let bad = 2; bad < 25; bad++) {
      let calls = 0;
      const result = root((x) => (++calls === bad ? [NaN, 0] : gentle(x)), [0.5, 1], { method });
      if (result.success || method === undefined) expectRoot(result, [1, 2]);
      successes += result.success;
    }
    expect(successes).toBeGreaterThanOrEqual(20);
  });

  test('accepts a start that is a root but for rounding', () => {
    expectRoot(
      root(([x, y]) => [2 - x * x, 3 - y * y], [Math.SQRT2, Math.sqrt(3)], { method }),
      [2 ** 0.5, 3 ** 0.5],
    );
  });

  test('takes ftol as a bound on the largest residual', () => {
    const loose = root(gentle, [0.5, 1], { method, ftol: 1e-2 });
    expect([loose.success, loose.value <= 1e-2]).toEqual([true, true]);
    expect(loose.evaluations).toBeLessThan(root(gentle, [0.5, 1], { method }).evaluations);
    expect(root(([x]) => [2 - x * x], [1], { method, ftol: 1e-20 }).success).toBe(false);
  });
});

test.each(['diagbroyden', 'df-sane', ...DENSE, ...SECANT])('%s solves the example in the manual of SciPy', (method) => {
  const f = ([x, y]) => [x + (x - y) ** 3 / 2 - 1, (y - x) ** 3 / 2 + y];
  expectRoot(root(f, [0, 0], { method }), [0.841164, 0.158836], 1e-5);
});

test.each(
  Object.entries({
    hybr: 'hybr',
    dampedNewton: 'newton',
    levenbergMarquardtRoot: 'lm',
    newtonKrylov: 'krylov',
    broyden1: 'broyden1',
    broyden2: 'broyden2',
    anderson: 'anderson',
    diagBroyden: 'diagbroyden',
    linearMixing: 'linearmixing',
    excitingMixing: 'excitingmixing',
    dfSane: 'df-sane',
  }),
)('the function %s is root with method %s', (name, method) => {
  expect(nadir[name](gentle, [0.5, 1])).toEqual(root(gentle, [0.5, 1], { method }));
});

describe('the default', () => {
  test('leaves a local minimum of the residuals behind', () => {
    const f = ([x, y]) => [x - 13 + ((5 - y) * y - 2) * y, x - 29 + ((y + 1) * y - 14) * y];
    expect(root(f, [0.5, -2], { method: 'hybr' }).status).toBe('stalled');
    expectRoot(root(f, [0.5, -2]), [5, 4]);
  });

  test('leaves a start where the Jacobian vanishes', () => {
    expectRoot(
      root(([x, y]) => [x ** 3 - 8, y ** 3 + 1], [0, 0]),
      [2, -1],
    );
  });

  test('shortens steps that leave the domain', () => {
    expectRoot(
      root(([x, y]) => [Math.sqrt(x) - 0.1, Math.log(y) + 3], [9, 9]),
      [0.01, Math.exp(-3)],
    );
  });

  test('finds the root that bounds allow', () => {
    expectRoot(
      root(circle, [-0.1, -0.1], {
        bounds: [
          [null, 0],
          [null, 0],
        ],
      }),
      [-3, -4],
    );
  });

  test('sends a system that is not square to lm', () => {
    const over = root((x) => [...circle(x), x[0] * x[1] - 12], [5, 2]);
    expectRoot(over, [4, 3]);
    expect(over.method).toBe('lm');
    expect(Math.hypot(...root(([x, y, z]) => [x * x + y * y + z * z - 4], [1, 2, 3]).x)).toBeCloseTo(2, 9);
  });

  test('gives the least-squares point of inconsistent equations, as a failure', () => {
    const { success, x } = root(([x]) => [x - 1, 2 * x - 7], [0]);
    expect(success).toBe(false);
    expect(x[0]).toBeCloseTo(3, 6);
  });

  test('solves a large system without a matrix, whatever the units of one equation', () => {
    const tridiagonal = (x) => x.map((v, i) => (3 - 2 * v) * v - (x[i - 1] ?? 0) - 2 * (x[i + 1] ?? 0) + 1);
    for (const unit of [1, 1e-14, 1e9]) {
      const f = (x) => tridiagonal(x).map((value, i) => (i === 7 ? unit * value : value));
      const result = root(f, new Float64Array(2000).fill(-1));
      expect([result.success, result.method, result.evaluations < 200]).toEqual([true, 'krylov', true]);
      expect(Math.max(...tridiagonal(result.x).map(Math.abs))).toBeLessThan(1e-6);
    }
  });
});

describe('Jacobians', () => {
  test.each([undefined, ...DENSE])('%s uses one that is given, or that of a formula', (method) => {
    const given = root(circle, [5, 2], {
      method,
      jacobian: ([x, y]) => [
        [2 * x, 2 * y],
        [1, -1],
      ],
    });
    const exact = root(formula(['x^2 + y^2 = 25', 'x - y = 1']), { x: 5, y: 2 }, { method });
    for (const result of [given, exact]) {
      expectRoot(result, [4, 3]);
      expect(result.gradientEvaluations).toBeGreaterThan(0);
    }
  });

  test.each(DENSE)('%s differences a band or a pattern in fewer calls than there are unknowns', (method) => {
    const size = 61;
    const sparsity = Array.from({ length: size }, (_, i) => [i - 1, i, i + 1].filter((j) => j >= 0 && j < size));
    const mask = sparsity.map((row) => sparsity.map((_, j) => Number(row.includes(j))));
    for (const options of [{ band: [1, 1] }, { sparsity }, { sparsity: mask }]) {
      const { x, success, evaluations } = root(rod, new Float64Array(size).fill(0.1), { method, ...options });
      expect([success, evaluations < size]).toEqual([true, true]);
      expect(x[30]).toBeCloseTo(ROD_PEAK, 4);
    }
  });

  test('a long band is factored as a band, with pivoting', () => {
    expect(root(rod, new Float64Array(5001), { band: [1, 1] }).x[2500]).toBeCloseTo(ROD_PEAK, 7);
    const swapped = (x) => x.map((_, i) => x[i ^ 1] + (x[i - 2] ?? 0) / 4 - (i ^ 1) - Math.max(0, i - 2) / 4);
    const expected = Array.from({ length: 20 }, (_, i) => i);
    expectRoot(root(swapped, new Array(20).fill(1), { method: 'newton', band: [2, 1] }), expected);
  });

  test('hybr honours scale and firstStepBound', () => {
    const seen = [];
    const options = { method: 'hybr', scale: [1, 1], firstStepBound: 0.01, callback: ({ x }) => void seen.push(x) };
    expectRoot(root(circle, [8, 6], options), [4, 3]);
    expect(Math.hypot(seen[0][0] - 8, seen[0][1] - 6)).toBeCloseTo(0.1, 9);
  });
});

test('a result is ready for JSON', () => {
  const result = root(circle, Float64Array.of(5, 2));
  expect(result.residuals).toBeInstanceOf(Float64Array);
  expect(JSON.parse(JSON.stringify(result)).residuals).toHaveLength(2);
});

test('a start that is not finite, or wholly fixed, is judged as it is', () => {
  expect(root(([x]) => [Math.log(x)], [-1]).status).toBe('not-finite');
  expect(root(circle, [4, 3], { fixed: [0, 1] }).success).toBe(true);
  expect(root(circle, [4, 4], { fixed: [0, 1] }).success).toBe(false);
});

test.each([
  [{ method: 'hybrid' }, /Did you mean "hybr"/],
  [{ method: 'hybr', alpha: 1 }, /Unknown option "alpha"/],
  [{ method: 'krylov', jacobian: () => [] }, /Unknown option "jacobian"/],
  [{ method: 'hybr', fixed: [0] }, /as many equations as free unknowns/],
  [{ method: 'hybr', scale: [1, 0] }, /scale of x\[1\] must be positive/],
  [{ method: 'anderson', alpha: 0 }, /alpha must not be zero/],
  [{ method: 'krylov', preconditioner: 3 }, /preconditioner must be a function/],
  [{ band: [1] }, /band must have length 2/],
  [{ sparsity: [[0], [5]] }, /sparsity\[1\] names "5"/],
])('the options %j are refused', (options, message) => {
  expect(() => root(circle, [5, 2], options)).toThrow(message);
});

// Each method against its own mathematics, with the check of success off.
import { leastSquares } from 'nadir';
import { describe, expect, test } from 'vitest';
import { cosine, distance, expectBareSuccess, minus, times, trace } from './support.js';

// The normal equations are 2x + y = 5 and x + 2y = 6.
const linear = ([x, y]) => [x - 1, y - 2, x + y - 4];
const jacobian = () => [
  [1, 0],
  [0, 1],
  [1, 1],
];
const SOLUTION = [4 / 3, 7 / 3];

describe.each(['lm', 'trf', 'dogbox'])('%s, bare,', (method) => {
  test('solves a linear problem by one Gauss-Newton step', () => {
    const result = trace(leastSquares, linear, [2, 2], { method, jacobian });
    expect(distance(result.points[1], SOLUTION)).toBeLessThan(1e-12);
    expectBareSuccess(result, SOLUTION, 1e-12);
  });

  test('follows a curved valley downhill', () => {
    const result = trace(leastSquares, ([x, y]) => [10 * (y - x * x), 1 - x], [-1.2, 1], { method });
    expectBareSuccess(result, [1, 1], 1e-7);
    result.states.slice(1).forEach(({ value }, k) => expect(value).toBeLessThanOrEqual(result.states[k].value));
  });

  test('minimizes over the face of a bound that binds', () => {
    const bounds = [2, -9].map((lower) => [lower, 9]);
    expectBareSuccess(trace(leastSquares, linear, [5, 5], { method, jacobian, bounds }), [2, 2], 1e-6);
  });
});

describe('within a small region', () => {
  // At (5, 1) the gradient Jᵀr is (6, 1).
  const firstStep = (method) =>
    minus(trace(leastSquares, linear, [5, 1], { method, jacobian, scale: [1, 1], stepBound: 0.05 }).points[1], [5, 1]);

  test.each(['lm', 'trf'])('the step of %s solves (JᵀJ + λI)·p = −Jᵀr for some λ > 0', (method) => {
    const [p, q] = firstStep(method);
    expect(cosine([-6 - 2 * p - q, -1 - p - 2 * q], [p, q])).toBeCloseTo(1, 12);
  });

  test('dogbox goes down the gradient to the side of its box', () => {
    expect(cosine(firstStep('dogbox'), [-6, -1])).toBeGreaterThan(0.98);
  });
});

test('trf reflects a step off the bound that it meets', () => {
  // The gradient leads x away from its bound, so the step is Gauss-Newton's, (−1, 1, 0.1). A tenth of it meets the bound.
  const matrix = [
    [0.01, 0, 0],
    [0.01, 1, 0],
    [0, 0, 10],
  ];
  const residuals = (x) => times(matrix, minus(x, [9, 11, 10.1]));
  const bounds = [9.9, null, null].map((lower) => [lower, null]);
  const { points } = trace(leastSquares, residuals, [10, 10, 10], { method: 'trf', jacobian: () => matrix, bounds });
  expect(cosine(minus(points[1], [9.9, 10.1, 10.01]), [1, 1, 0.1])).toBeCloseTo(1, 10);
});

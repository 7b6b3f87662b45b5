import * as nadir from 'nadir';
import { describe, expect, test } from 'vitest';

const { curveFit, leastSquares, minimize, minimizeGlobal, minimizeScalar, root, rootScalar, brentq } = nadir;

// Its minimum is 3, at (1, 2), and its Hessian there is [[3, 1], [1, 4]].
const bowl = ([x, y]) => 2 + Math.cosh(x - 1) + (x - 1) ** 2 + (x - 1) * (y - 2) + 2 * (y - 2) ** 2;
const gradient = ([x, y]) => [Math.sinh(x - 1) + 2 * (x - 1) + y - 2, x - 1 + 4 * (y - 2)];

describe.each(['bfgs', 'l-bfgs-b', 'trust-exact', 'nelder-mead', 'powell', 'bobyqa', 'slsqp', 'cobyla'])(
  '%s',
  (method) => {
    test('gives numbers that meet the contract, and that bound what is truly left', () => {
      const { x, value, evidence, evaluations } = minimize(bowl, [3, -1], { method });
      expect(evidence.kind).toBe('second-order');
      expect(evidence.step <= 1e-6 || evidence.gain <= Math.max(1e-10 * value, evidence.noise)).toBe(true);
      expect(value - 3).toBeLessThanOrEqual(10 * (evidence.gain + evidence.noise));
      expect(Math.hypot(x[0] - 1, x[1] - 2)).toBeLessThan(1e-5);
      expect(evidence.evaluations).toBeGreaterThan(0);
      expect(evidence.evaluations).toBeLessThan(evaluations);
    });

    test('makes no call for a check when it runs bare', () => {
      expect(minimize(bowl, [3, -1], { method, verify: false }).evidence).toEqual({
        kind: 'unverified',
        evaluations: 0,
      });
    });
  },
);

test('a bare method stops on a saddle point that the check leaves', () => {
  const saddle = ([x, y]) => (x - 1) ** 2 + y ** 4 - y * y;
  const options = { method: 'bfgs', gradient: ([x, y]) => [2 * (x - 1), 4 * y ** 3 - 2 * y] };
  expect(minimize(saddle, [3, 0], { ...options, verify: false }).value).toBeCloseTo(0, 10);
  expect(minimize(saddle, [3, 0], options).value).toBeCloseTo(-1 / 4, 10);
});

test('the noise is reported as four standard deviations, to within a factor of four', () => {
  let state = 1;
  const uniform = () => (state = (16807 * state) % 2147483647) / 2147483647 - 0.5;
  const { evidence } = minimize((x) => bowl(x) + 1e-5 * Math.sqrt(12) * uniform(), [3, -1]);
  expect(evidence.kind).toBe('noise-limited');
  expect(Math.abs(Math.log(evidence.noise / 4e-5))).toBeLessThan(Math.log(4));
});

test.each([
  ['a gtol', 'user-tolerance', () => minimize(bowl, [3, -1], { gradient, gtol: 1e-3 })],
  ['a fit', 'first-order', () => curveFit((t, [a]) => a * t, [1, 2, 3], [2, 4.1, 5.9], { start: [1] })],
  ['zero residuals', 'residual', () => leastSquares(([x]) => [x * x - 4], [1])],
  ['a system', 'residual', () => root(gradient, [3, -1])],
  ['a bound on residuals', 'user-tolerance', () => root(gradient, [3, -1], { ftol: 1e-3 })],
  ['a scalar root', 'residual', () => rootScalar((x) => x * x - 2, { x0: 1 })],
  ['a bracket', 'residual', () => brentq((x) => x * x - 2, 0, 2)],
  ['a scalar minimum', 'first-order', () => minimizeScalar(Math.cosh, { bounds: [-1, 2] })],
  [
    'a global search',
    'settled',
    () =>
      minimizeGlobal(bowl, [
        [-3, 3],
        [-3, 3],
      ]),
  ],
])('%s has evidence of the kind %s', (_, kind, solve) => {
  expect(solve()).toMatchObject({ success: true, evidence: { kind, evaluations: expect.any(Number) } });
});

test('a failure has no evidence', () => {
  expect(minimize(([x]) => x, [1])).not.toHaveProperty('evidence');
});

import { describe, expect, test } from 'vitest';
import { curve_fit, isotonic_regression, least_squares, leastsq, lsq_linear, nnls, RuntimeError } from 'nadir/scipy';
import { expectClose, listen, recorded } from './support.js';

// The line through these is 1.4·x + 0.9, with a sum of squares of 0.2 and (JᵀJ)⁻¹ as below.
const xs = [0, 1, 2, 3];
const ys = [1, 2, 4, 5];
const best = [1.4, 0.9];
const unscaled = [
  [0.2, -0.3],
  [-0.3, 0.7],
];
const line = (x, a, b) => a * x + b;
const valley = ([x, y]) => [10 * (y - x * x), 1 - x];

describe('curve_fit', () => {
  test('counts the parameters of the model, and scales the covariance by the scatter', () => {
    expectClose(curve_fit(line, xs, ys), [best, unscaled.map((row) => row.map((entry) => entry * 0.1))]);
    expectClose(curve_fit(line, xs, ys, { sigma: 1, absolute_sigma: true, jac: (x) => [x, 1] })[1], unscaled);
    expect(() => curve_fit((x, ...p) => p[0] * x, xs, ys)).toThrow(/Give p0/);
  });

  test('gives the weighted residuals, model less data, in its full output', () => {
    const [, , { fvec }, , ier] = curve_fit(line, xs, ys, { sigma: [2, 2, 2, 2], full_output: true });
    expectClose([fvec, ier], [[-0.05, 0.15, -0.15, 0.05], 1]);
  });

  test('takes a row of xdata for each predictor', () => {
    expectClose(curve_fit(([u, v], a, b) => a * u + b * v, [xs, [1, 1, 1, 1]], ys)[0], best);
  });

  test('starts inside its bounds, and refuses a start outside', () => {
    expectClose(
      curve_fit(line, xs, ys, {
        bounds: [
          [-3, 2],
          [0.5, Infinity],
        ],
      })[0],
      [0.5, 2.25],
    );
    expect(() => curve_fit(line, xs, ys, { p0: [5, 5], bounds: [0, 1] })).toThrow(/outside the bounds/);
  });

  test('throws at NaN, unless told to omit it', () => {
    expect(() => curve_fit(line, [...xs, 4], [...ys, NaN])).toThrow(/nan_policy/);
    expectClose(curve_fit(line, [...xs, 4], [...ys, NaN], { nan_policy: 'omit' })[0], best);
  });

  test('throws at maxfev, and warns of a covariance that the data do not give', () => {
    expect(() => curve_fit(line, xs, ys, { maxfev: 2 })).toThrow(RuntimeError);
    const warnings = listen('warn');
    expect(curve_fit((x, a, b) => a * b * x, xs, ys)[1].flat()).toEqual(Array(4).fill(Infinity));
    expect(warnings).toEqual([expect.stringContaining('OptimizeWarning: The covariance')]);
  });
});

test("leastsq's pivoted triangle and covariance belong to its Jacobian", () => {
  const residuals = ([b, a], data) => xs.map((x, i) => a * x + b - data[i]);
  const [x, cov_x, { fjac, ipvt, qtf }] = leastsq(residuals, [0, 0], { args: [ys], full_output: true });
  const [[first], [corner, last]] = fjac;
  expectClose(
    [x, cov_x, ipvt, qtf],
    [
      [0.9, 1.4],
      [
        [0.7, -0.3],
        [-0.3, 0.2],
      ],
      [1, 0],
      [0, 0],
    ],
  );
  expectClose([first ** 2, first * corner, corner ** 2 + last ** 2], [14, 6, 4]);
});

test('with one variable, a flat Jacobian is its column', () => {
  expectClose(
    leastsq((x) => [x - 1, x - 2], 0, { Dfun: () => [1, 1] }),
    [[1.5], 1],
  );
});

describe('least_squares', () => {
  test.each(['trf', 'dogbox'])('%s marks the bound that binds', (method) => {
    const res = least_squares(valley, [2, 2], { method, bounds: [[-Infinity, 1.5], Infinity] });
    expectClose(
      [res.x, res.cost, res.active_mask, res.optimality],
      [[1.22437075, 1.5], 0.0252130939, [0, -1], 0],
      1e-5,
    );
  });

  test('max_nfev and nfev leave out the calls for differences', () => {
    expect(least_squares(valley, [-1.2, 1], { max_nfev: 3 })).toMatchObject({ status: 0, success: false, nfev: 3 });
  });

  test('gtol is absolute', () => {
    const run = (scale) => least_squares((x) => valley(x).map((r) => r * scale), [-1.2, 1], { gtol: 1e-3 });
    expect(run(1).optimality).toBeLessThan(1e-3);
    expect(run(1e-3)).toMatchObject({ status: 1, nfev: 1 });
  });

  test('a loss may be a function of all the squares', () => {
    const residuals = ([c]) => [0, 0.1, -0.1, 50].map((y) => c - y);
    const loss = (z) => [z.map(Math.log1p), z.map((v) => 1 / (1 + v)), z.map((v) => -1 / (1 + v) ** 2)];
    for (const given of [loss, 'cauchy']) {
      const { x, cost } = least_squares(residuals, 1, { loss: given });
      expectClose([x, cost], [[0], Math.log(2501 * 1.01 ** 2) / 2], 0.01);
    }
  });

  test('jac_sparsity differences many variables in one call', () => {
    const f = recorded((x) => x.map((v, i) => (3 - v) * v + 1 - (x[i - 1] ?? 0) - 2 * (x[i + 1] ?? 0)));
    const start = Array(60).fill(-1);
    const jac_sparsity = start.map((_, i) => start.map((_, j) => Number(Math.abs(i - j) < 2)));
    const { cost, jac } = least_squares(f, start, { jac_sparsity });
    expectClose([cost, jac[5][4], jac[5][6], jac[5][8]], [0, -1, -2, 0]);
    expect(f.points.length).toBeLessThan(60);
  });

  test('kwargs follow args, and the callback can stop the run', () => {
    expectClose(least_squares(([x], a, { b }) => x - a * b, 0, { args: [2], kwargs: { b: 3 } }).x, [6]);
    expect(least_squares(valley, [-1.2, 1], { callback: ({ cost }) => cost < 10 }).status).toBe(-2);
  });
});

test("the linear fits give SciPy's figures", () => {
  expectClose(
    nnls(
      [
        [1, 0],
        [1, 0],
        [0, 1],
      ],
      [2, 1, 1],
    ),
    [[1.5, 1], Math.SQRT1_2],
  );
  const res = lsq_linear(
    xs.map((x) => [x, 1]),
    ys,
    { bounds: [0, [0.5, 9]] },
  );
  expectClose([res.x, res.active_mask, res.status], [[0.5, 2.25], [1, 0], 1]);
  expectClose(res.unbounded_sol.slice(0, 3), [best, [0.2], 2]);
  expect(isotonic_regression([1, 3, 2, 4])).toEqual({ x: [1, 2.5, 2.5, 4], weights: [1, 2, 1], blocks: [0, 1, 3, 4] });
});

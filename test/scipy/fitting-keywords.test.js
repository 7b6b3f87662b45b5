// Figures that are not worked out here are SciPy 1.17's.
import { describe, expect, test } from 'vitest';
import { formula } from 'nadir';
import { curve_fit, isotonic_regression, least_squares, leastsq, lsq_linear, nnls, StopIteration } from 'nadir/scipy';
import { expectClose, listen, recorded } from './support.js';

const range = (length, make = (i) => i) => Array.from({ length }, (_, i) => make(i));
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const sparse = (rows) => ({
  rows: rows.length,
  entries: rows.flatMap((row, i) => row.map((value, j) => [i, j, value])).filter(([, , value]) => value),
});
function operator(rows) {
  const self = {
    products: 0,
    shape: [rows.length, rows[0].length],
    matvec: (v) => (self.products++, rows.map((row) => dot(row, v))),
    rmatvec: (u) => rows[0].map((_, j) => rows.reduce((sum, row, i) => sum + row[j] * u[i], 0)),
  };
  return self;
}

const f = ([x, y]) => [10 * (y - x * x), 1 - x, 0.3 * x * y];
const jac = ([x, y]) => [
  [-20 * x, 10],
  [-1, 0],
  [0.3 * y, 0.3 * x],
];
const LEAST = 0.027944;

describe('least_squares', () => {
  const firstStep = (keywords) => least_squares(f, [2, 2], { method: 'trf', jac, callback: () => true, ...keywords }).x;

  test.each([null, 'lsmr'])('takes an operator, and gives one back, with tr_solver %s', (tr_solver) => {
    const res = least_squares(f, [2, 2], { jac: (x) => operator(jac(x)), tr_solver });
    expectClose([res.cost, res.jac.shape, res.jac.matvec([0, 1])], [LEAST, [3, 2], [10, 0, 0.3 * res.x[0]]]);
    expectClose(res.jac.rmatvec(res.fun), res.grad);
  });

  test.each([{ maxiter: 1 }, { atol: 0.9 }, { btol: 0.9 }, { damp: 3 }])(
    'tr_options %o change the steps, and not the solution',
    (tr_options) => {
      const [plain, tuned] = [{}, tr_options].map((each) => firstStep({ tr_solver: 'lsmr', tr_options: each }));
      expect(Math.hypot(plain[0] - tuned[0], plain[1] - tuned[1])).toBeGreaterThan(1e-3);
      expectClose(firstStep({ tr_solver: 'exact', tr_options }), firstStep({ tr_solver: 'exact' }), 0);
      expectClose(firstStep({ jac: (x) => sparse(jac(x)), tr_options }), tuned, 1e-9);
      const res = least_squares(f, [2, 2], { tr_solver: 'lsmr', tr_options });
      expectClose([+res.success, res.cost], [1, LEAST]);
    },
  );

  test('conlim ends LSMR early, and show prints its iterations', () => {
    const lines = listen('log');
    const chain = (x) => x.map((v, i) => 2 * v - (x[i - 1] ?? 0) - (x[i + 1] ?? 0) - 1);
    const iterations = (conlim) => {
      least_squares(chain, Array(12).fill(20), { tr_solver: 'lsmr', tr_options: { conlim, show: true }, max_nfev: 2 });
      return Math.max(...lines.splice(0).map((line) => Number(/LSMR (\d+)/.exec(line)[1])));
    };
    expect(iterations(1.01)).toBeLessThan(iterations(1e8));
  });

  test('without regularize, a long step keeps the direction of Gauss and Newton', () => {
    const linear = ([a, b]) => [a + b - 100, 0.1 * b - 5];
    const step = (regularize) => {
      const keywords = { method: 'trf', tr_solver: 'lsmr', tr_options: { regularize }, callback: () => true };
      const [a, b] = least_squares(linear, [1, 2], keywords).x;
      return (a - 1) / (b - 2);
    };
    expectClose(step(false), 49 / 48, 1e-4);
    expect(step(true)).toBeLessThan(0.5);
  });

  test('x_scale "jac" makes the steps of trf those of that scale', () => {
    const linear = ([a, b]) => [a + b - 100, 30 * b - 5000];
    const first = (x_scale) => least_squares(linear, [1, 2], { method: 'trf', x_scale, callback: () => true }).x;
    expectClose(first('jac'), first([1, 1 / Math.hypot(1, 30)]), 1e-5);
    expect(Math.abs(first('jac')[0] - first(null)[0])).toBeGreaterThan(0.1);
  });

  test('the status names a test that is on', () => {
    const off = { ftol: null, xtol: null, gtol: null };
    const statuses = ['gtol', 'ftol', 'xtol'].map((name) => least_squares(f, [2, 2], { ...off, [name]: 1e-8 }).status);
    expect(statuses).toEqual([1, 2, 3]);
    expect(least_squares(f, [2, 2], { ftol: 1, xtol: 1e9, gtol: null })).toMatchObject({
      status: 4,
      message: 'Both `ftol` and `xtol` termination conditions are satisfied.',
    });
  });

  test('a loose ftol ends a slow run with success', () => {
    const at = (u, i, j) => (Math.min(i, j) < 0 || Math.max(i, j) > 7 ? 0 : u[8 * i + j]);
    const sides = (u, i, j) => at(u, i - 1, j) + at(u, i + 1, j) + at(u, i, j - 1) + at(u, i, j + 1);
    const membrane = (u) => u.map((v, k) => sides(u, k >> 3, k % 8) - 4 * v + v ** 3);
    const res = least_squares(membrane, Array(64).fill(1), { method: 'dogbox', ftol: 1e-2, max_nfev: 300 });
    expect(res).toMatchObject({ success: true, status: 2 });
  });

  test('under a loss, JᵀJ is the Gauss-Newton Hessian', () => {
    const res = least_squares(([t]) => t * t + 3, [2], { loss: 'soft_l1', max_nfev: 1, jac: ([t]) => [[2 * t]] });
    expectClose([res.jac, res.grad], [[[4 * 50 ** -0.75]], [28 / Math.sqrt(50)]], 1e-12);
  });

  test('the optimality of trf is scaled by the distance to the bound', () => {
    const run = (method) => least_squares(([x]) => x - 5, [1], { method, bounds: [0, 3], max_nfev: 1 }).optimality;
    expectClose([run('trf'), run('dogbox')], [8, 4]);
  });

  test('a callback sees the residuals, and may throw StopIteration', () => {
    const callback = ({ x, fun, cost, nit }) => {
      expectClose([fun, cost, nit], [f(x), dot(fun, fun) / 2, 1]);
      throw new StopIteration();
    };
    expect(least_squares(f, [2, 2], { callback })).toMatchObject({ status: -2, success: false });
  });

  test('verbose prints a table and a report', () => {
    const lines = listen('log');
    least_squares(f, [2, 2], { verbose: 2 });
    expect(lines[0]).toMatch(/Iteration +Total nfev +Cost +Cost reduction +Step norm +Optimality/);
    expect(lines[1]).toMatch(/^ +0 +1 +2.0122e\+02 +8.02e\+02/);
    expect(lines.at(-1)).toMatch(
      /satisfied.\nFunction evaluations \d+, initial cost 2.0122e\+02, final cost 2.7944e-02/,
    );
  });

  test('workers receives the points of a Jacobian together', () => {
    const sizes = [];
    const workers = (g, points) => (sizes.push(points.length), points.map((x) => g(x)));
    expect(least_squares(f, [2, 2], { workers }).x).toEqual(least_squares(f, [2, 2]).x);
    expect(sizes).toContain(2);
  });

  test('the complex step differentiates a formula to rounding', () => {
    const res = least_squares(formula(['exp(x) - 2', 'x - 1']), [0], { jac: 'cs' });
    expectClose(res.jac, [[Math.exp(res.x[0])], [1]], 1e-14);
    expect(() => least_squares(f, [2, 2], { jac: 'cs' })).toThrow(/needs a formula/);
  });

  test.each([
    [null],
    [
      [
        [1, 0],
        [0, 1],
      ],
    ],
  ])('diff_step may differ by variable, with the pattern %j', (jac_sparsity) => {
    // A forward difference of x² at 2 over the step 2·h is 4 + 2·h.
    const { jac } = least_squares((x) => x.map((v) => v * v - 4), [2, 2], { diff_step: [0.1, 0.01], jac_sparsity });
    expectClose(jac, [
      [4.2, 0],
      [0, 4.02],
    ]);
  });

  test('lm counts no Jacobians by differences', () => {
    expect(least_squares(f, [2, 2], { method: 'lm' }).njev).toBeNull();
  });

  test.each([
    [{ method: 'lm', jac: (x) => sparse(jac(x)) }, /only with dense/],
    [{ method: 'lm', ftol: null }, /All tolerances/],
    [{ x_scale: [1, -1] }, /`x_scale` must be/],
    [{ max_nfev: 0 }, /positive integer/],
    [{ bounds: [1, 2, 3] }, /bounds/],
    [{ loss: (z) => z }, /wrong shape/],
    [{ jac_sparsity: [[1, 1]] }, /wrong shape/],
  ])('%o is a wrong value', (keywords, message) => {
    expect(() => least_squares(f, [2, 2], keywords)).toThrow(RangeError);
    expect(() => least_squares(f, [2, 2], keywords)).toThrow(message);
  });

  test('names other wrong input', () => {
    expect(() => least_squares(f, [[2, 2]])).toThrow(/at most 1 dimension/);
    expect(() => least_squares(() => [[1], [2]], [2])).toThrow(/at most 1-d/);
    expect(() => least_squares(() => [NaN], [2])).toThrow(/not finite in the initial point/);
    expect(() => least_squares(f, [2, 2], { tr_solver: 'lsmr', tr_options: { tol: 1 } })).toThrow(/Unknown keyword/);
  });
});

test("leastsq says which of the caller's tests ended it", () => {
  const warnings = listen('warn');
  const flags = [{}, { gtol: 0.5 }, { xtol: 0.5 }, { maxfev: 2 }].map((keywords) => leastsq(f, [2, 2], keywords)[1]);
  expect(flags).toEqual([1, 4, 2, 5]);
  expect(warnings).toEqual([
    expect.stringContaining('RuntimeWarning: Number of calls to function has reached maxfev = 2.'),
  ]);
});

describe('curve_fit', () => {
  const [xs, ys] = [
    [0, 1, 2, 3],
    [1, 2, 4, 5],
  ];
  const line = (x, a, b) => a * x + b;

  test("has SciPy's covariance under a loss", () => {
    expectClose(
      curve_fit(line, xs, ys, { method: 'trf', loss: 'soft_l1', f_scale: 0.2 }),
      [
        [1.37238757, 0.94141864],
        [
          [0.01780779, -0.02671169],
          [-0.02671169, 0.07481376],
        ],
      ],
      1e-4,
    );
  });

  test.each([{ method: 'trf' }, { bounds: [0, 9] }])('with %o, a lost rank gives the pseudoinverse', (keywords) => {
    const warnings = listen('warn');
    expectClose(curve_fit((x, a, b) => (a + b) * x, xs, ys, keywords)[1].flat(), Array(4).fill(0.01211735));
    expect(warnings).toEqual([expect.stringContaining('pseudoinverse')]);
  });

  test('weights, omits and differentiates alike with every method', () => {
    const common = { sigma: [1, 2, 1, 2, 1], nan_policy: 'omit', jac: (x) => [x, 1] };
    const [lm, dogbox] = ['lm', 'dogbox'].map((method) =>
      curve_fit(line, [...xs, 4], [...ys, NaN], { ...common, method }),
    );
    expectClose(dogbox, lm);
  });

  test('jac_sparsity saves calls, and tr_options reach LSMR', () => {
    const lines = listen('log');
    const points = range(40);
    const jac_sparsity = sparse(points.map((x) => range(20, (j) => Number(j === x >> 1))));
    const calls = (keywords) => {
      const steps = recorded((x, ...levels) => levels[x >> 1]);
      const [popt] = curve_fit(steps, points, points, { p0: Array(20).fill(1), method: 'trf', ...keywords });
      expectClose(
        popt,
        range(20, (j) => 2 * j + 0.5),
      );
      return steps.points.length;
    };
    expect(calls({ jac_sparsity, tr_solver: 'lsmr', tr_options: { show: true } })).toBeLessThan(calls({}) / 3);
    expect(lines[0]).toMatch(/^LSMR 1/);
  });

  test('with trf, nfev and maxfev leave out the differences', () => {
    const [, , { nfev }, mesg, ier] = curve_fit(line, xs, ys, { method: 'trf', maxfev: 5, full_output: true });
    expect([nfev < 5, ier > 0, mesg]).toEqual([true, true, expect.stringContaining('termination condition')]);
    expect(() => curve_fit(line, xs, ys, { method: 'trf', maxfev: 1 })).toThrow(/not found: The maximum number/);
  });

  test('names wrong input', () => {
    expect(() => curve_fit(line, xs, ys, { args: [1] })).toThrow(/'args' is not a supported/);
    expect(() => curve_fit(line, [], [])).toThrow(/must not be empty/);
    expect(() => curve_fit(line, xs, [1, 2, Infinity, 5])).toThrow(RangeError);
  });
});

describe('lsq_linear', () => {
  const [A, b] = [
    [
      [1, 0],
      [1, 1],
      [1, 2],
    ],
    [1, 3, 6],
  ];
  // A smoothing problem, in which many bounds bind.
  const size = 30;
  const smoothing = [
    ...range(size, (i) => range(size, (j) => +(i === j))),
    ...range(size - 1, (i) => range(size, (j) => 4 * ((j === i) - (j === i + 1)))),
  ];
  const signal = range(2 * size - 1, (i) => (i < size ? 3 * Math.sin(i / 3) : 0));
  const bounds = [-0.5, 1];

  test.each([
    [A, { method: 'trf' }],
    [A, { method: 'bvls' }],
    [A, { lsq_solver: 'lsmr' }],
    [sparse(A), {}],
    [operator(A), {}],
    [operator(A), { lsmr_tol: 'auto' }],
  ])('form %# finds the corner, and the solution without bounds', (matrix, keywords) => {
    const res = lsq_linear(matrix, b, { ...keywords, bounds: [0, 1.5] });
    expectClose([res.x, res.cost, res.fun, res.optimality, res.status], [[1.5, 1.5], 1.25, [0.5, 0, -1.5], 0, 1], 1e-9);
    const free = lsq_linear(matrix, b, keywords);
    expectClose([free.x, free.nit, free.status, free.active_mask], [[5 / 6, 2.5], 0, 3, [0, 0]], 1e-9);
  });

  test("unbounded_sol holds LSMR's figures", () => {
    const { unbounded_sol } = lsq_linear(A, b, { lsq_solver: 'lsmr' });
    expectClose(unbounded_sol, [[5 / 6, 2.5], 2, 2, 0.4082483, 0, 2.8284271, 2.9235845, 2.6352314]);
    expect(lsq_linear(A, b, { lsq_solver: 'lsmr', lsmr_maxiter: 1 }).unbounded_sol.slice(1, 3)).toEqual([7, 1]);
  });

  test('trf needs fewer iterations than bvls, to the same point', () => {
    const [trf, bvls] = ['trf', 'bvls'].map((method) => lsq_linear(smoothing, signal, { bounds, method }));
    expectClose([trf.x, trf.active_mask], [bvls.x, bvls.active_mask], 1e-9);
    expect(trf.nit).toBeLessThan(bvls.nit / 2);
  });

  test('lsmr_tol and lsmr_maxiter limit the products of an iteration', () => {
    const products = (keywords) => {
      const matrix = operator(smoothing);
      expect(lsq_linear(matrix, signal, { bounds, max_iter: 1, ...keywords }).status).toBe(0);
      return matrix.products;
    };
    expect(products({ lsmr_tol: 0.01 })).toBeLessThan(products({ lsmr_tol: 1e-12 }) - 10);
    expect(products({ lsmr_maxiter: 2 })).toBeLessThan(products({}) - 10);
  });

  test.each(['trf', 'bvls'])('a loose tol ends %s sooner', (method) => {
    const [loose, tight] = [0.1, null].map((tol) => lsq_linear(smoothing, signal, { bounds, method, tol }));
    expect([loose.success, loose.nit < tight.nit]).toEqual([true, true]);
  });

  test('verbose prints each iteration and a report', () => {
    const lines = listen('log');
    const { nit } = lsq_linear(smoothing, signal, { bounds, verbose: 2 });
    expect(lines).toHaveLength(nit + 2);
    expect(lines.at(-1)).toMatch(/less than `tol`.\nNumber of iterations \d+, initial cost/);
  });

  test.each([
    [A, { method: 'bvls', lsq_solver: 'lsmr' }],
    [sparse(A), { method: 'bvls' }],
    [operator(A), { lsq_solver: 'exact' }],
    [A, { lsmr_tol: -1 }],
    [A, { lsmr_maxiter: 0 }],
    [A, { max_iter: 0 }],
    [A.slice(1), {}],
  ])('wrong input %# is a wrong value', (matrix, keywords) => {
    expect(() => lsq_linear(matrix, b, keywords)).toThrow(RangeError);
  });

  test('nnls and isotonic_regression name wrong input', () => {
    expect(() => nnls(A, b, { maxiter: 1 })).toThrow(/Maximum number of iterations reached/);
    expect(() => nnls([1, 2, 3], b)).toThrow(RangeError);
    expect(() => isotonic_regression([1, 2], { weights: [0, 1] })).toThrow(/strictly positive/);
    expect(() => isotonic_regression([[1, 2]])).toThrow(RangeError);
    expect(isotonic_regression(3)).toEqual({ x: [3], weights: [1], blocks: [0, 1] });
  });
});

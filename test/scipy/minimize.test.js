import { describe, expect, test } from 'vitest';
import * as optimize from 'nadir/scipy';
import { expectClose, listen, recorded } from './support.js';

const { minimize, rosen, rosen_der, rosen_hess, Bounds, LinearConstraint, NonlinearConstraint } = optimize;
const x0 = [1.3, 0.7, 0.8];
const newton = { jac: rosen_der, hess: rosen_hess };
/** Each method, its derivatives, and SciPy's status at maxiter. */
const methods = [
  ['Nelder-Mead', {}, 2],
  ['Powell', {}, 2],
  ['CG', {}, 1],
  ['BFGS', {}, 1],
  ['L-BFGS-B', {}, 1],
  ['TNC', {}, 3],
  ['COBYLA', {}, 3],
  ['SLSQP', {}, 9],
  ['trust-constr', {}, 0],
  ['Newton-CG', newton, 1],
  ['dogleg', newton, 1],
  ['trust-ncg', newton, 1],
  ['trust-krylov', newton, 1],
  ['trust-exact', newton, 1],
];

describe.each(methods)('%s', (method, derivatives, limitStatus) => {
  const run = (more, f = rosen) => minimize(f, x0, { method, ...derivatives, ...more });

  test('converges, and counts its calls', () => {
    const f = recorded(rosen);
    const res = run({}, f);
    expect(res).toMatchObject({ success: true, status: method === 'trust-constr' ? 1 : 0, nfev: f.points.length });
    expectClose(res.x, [1, 1, 1], 1e-4);
  });

  test('succeeds with a tolerance that is out of reach', () => {
    expect(run({ tol: 1e-15 }).success).toBe(true);
  });

  test("has SciPy's status at maxiter", () => {
    const res = run({ options: { maxiter: 2 } });
    expect(res).toMatchObject({ success: false, status: limitStatus, message: expect.stringContaining('maxiter') });
  });

  test('stops when the callback throws StopIteration', () => {
    const callback = (xk) => {
      expect([xk.x, xk.fun]).toEqual([[...xk], rosen(xk)]);
      throw new optimize.StopIteration();
    };
    expect(run({ callback })).toMatchObject({ success: false, nit: 1 });
  });
});

describe('keywords', () => {
  test('gtol bounds the gradient in the norm that is asked for, and a loose one ends sooner', () => {
    const run = (gtol) => minimize(rosen, x0, { jac: rosen_der, options: { gtol, norm: 1 } });
    const [loose, tight] = [run(0.5), run(1e-9)];
    expect(loose.nit).toBeLessThan(tight.nit);
    expect(tight.jac.reduce((sum, slope) => sum + Math.abs(slope), 0)).toBeLessThanOrEqual(1e-9);
  });

  test("Nelder-Mead's tolerances are absolute", () => {
    const run = (tol) => minimize(rosen, x0, { method: 'Nelder-Mead', options: { xatol: tol, fatol: tol } });
    expect(run(1e-2).nfev).toBeLessThan(run(1e-8).nfev);
    expectClose(run(1e-8).final_simplex[0], Array(4).fill([1, 1, 1]), 1e-7);
  });

  test('eps is the absolute step of each difference', () => {
    const f = recorded(rosen);
    minimize(f, [100, 2], { options: { eps: [0.25, 0.5], maxiter: 1 } });
    expect(f.points.slice(1, 3)).toEqual([
      [100.25, 2],
      [100, 2.5],
    ]);
  });

  test('maxls limits the trials of a line search', () => {
    // From so far off, the first trial step is much too short.
    const [far, jac] = [([x]) => 1e9 + (x - 1e4) ** 2, ([x]) => 2 * (x - 1e4)];
    const firstCalls = (maxls) => minimize(far, [1], { method: 'L-BFGS-B', jac, options: { maxls, maxiter: 1 } }).nfev;
    expect([firstCalls(1), firstCalls(2), firstCalls(20) > 3]).toEqual([2, 3, true]);
    expect(minimize(rosen, x0, { method: 'L-BFGS-B', jac: rosen_der, options: { maxls: 1 } }).success).toBe(true);
  });

  test('with jac: true, the function brings its gradient', () => {
    expectClose(
      minimize((x, c) => [c * rosen(x), rosen_der(x).map((g) => c * g)], x0, { jac: true, args: 2 }).x,
      [1, 1, 1],
    );
  });

  test('retall lists the start and every iterate', () => {
    const [x, , nit, , , allvecs] = optimize.fmin(rosen, x0, { full_output: true, retall: true, disp: false });
    expect([allvecs.length, allvecs[0], allvecs.at(-1)]).toEqual([nit + 1, x0, x]);
  });

  test.each([[undefined], [true]])('a run that is cut short still has its gradient and inverse Hessian', (jac) => {
    const f = recorded(jac ? (x) => [rosen(x), rosen_der(x)] : rosen);
    const res = minimize(f, x0, { jac, options: { maxiter: 5 } });
    expect(res.nfev).toBe(f.points.length);
    expectClose(res.jac, rosen_der(res.x), 1e-3);
    expect(minimize(rosen, res.x, { options: { hess_inv0: res.hess_inv } }).success).toBe(true);
  });

  test('f_target is a success', () => {
    const res = minimize(rosen, x0, { method: 'COBYLA', options: { f_target: 1 } });
    expect([res.success, res.status, res.fun <= 1]).toEqual([true, 1, true]);
  });

  test('a method of your own receives the keywords and options', () => {
    const method = (fun, x, { args, step }) => optimize.OptimizeResult({ x, fun: fun(x, ...args) + step });
    expect(minimize((x, c) => x[0] * c, 2, { method, args: [3], options: { step: 1 } })).toEqual({ x: [2], fun: 7 });
  });

  test('what cannot be honoured is refused, with advice', () => {
    expect(() => minimize(rosen, x0, { jacobian: rosen_der })).toThrow(/Unknown keyword "jacobian"/);
    expect(() => minimize(rosen, x0, { options: { maxiter: -1 } })).toThrow(/^maxiter must be/);
    expect(() => minimize(rosen, x0, { jac: 'cs' })).toThrow(/3-point/);
    const warnings = listen('warn');
    minimize(rosen, x0, { options: { workers: 4 } });
    minimize(rosen, x0, { options: { maxitr: 3 } });
    expect(warnings[0]).toMatch(/nadir\/async/);
    expect(warnings[1]).toMatch(/Unknown solver options: maxitr.*Did you mean "maxiter"/);
    expect(() => minimize(rosen, x0, { method: 'BFGS', bounds: [[0, 1]] })).toThrow(/l-bfgs-b/);
    expect(() => minimize(rosen, x0, { method: 'dogleg', jac: rosen_der })).toThrow(/needs hess/);
    expect(() => minimize(rosen, x0, [2, 3])).toThrow(/args/);
    const constraints = new LinearConstraint([1, 1, 1], 0, 9, { keep_feasible: true });
    minimize(rosen, x0, { constraints });
    expect(warnings[2]).toMatch(/keep_feasible.*trust-constr/);
  });

  test('what has no effect warns', () => {
    const warnings = listen('warn');
    minimize(rosen, x0, { method: 'Powell', jac: rosen_der });
    minimize(rosen, x0, { method: 'TNC', options: { rescale: 2, minfev: 0 } });
    expect(warnings).toEqual([
      expect.stringContaining('does not use gradient information (jac)'),
      expect.stringContaining('rescale has no'),
    ]);
  });

  test('show_options lists what becomes of each option', () => {
    expect(optimize.show_options('minimize', 'L-BFGS-B', { disp: false })).toContain("maxcor : nadir's memory");
    expect(() => optimize.show_options('minimise')).toThrow(/Did you mean "minimize"/);
  });
});

describe('constraints', () => {
  const bounds = new Bounds([0, -0.5], [1, 2]);
  const linear = new LinearConstraint(
    [
      [1, 2],
      [2, 1],
    ],
    [-Infinity, 1],
    [1, 1],
  );
  const curved = new NonlinearConstraint(([x, y]) => [x * x + y, x * x - y], -Infinity, 1, {
    jac: ([x]) => [
      [2 * x, 1],
      [2 * x, -1],
    ],
    hess: (x, v) => [
      [2 * (v[0] + v[1]), 0],
      [0, 0],
    ],
  });

  test.each([
    ['trust-constr', newton],
    ['trust-constr', { jac: '2-point', hess: new optimize.SR1() }],
    ['SLSQP', {}],
    ['COBYLA', {}],
  ])("%s solves the tutorial's problem", (method, derivatives) => {
    const res = minimize(rosen, [0.5, 0], { method, ...derivatives, constraints: [linear, curved], bounds });
    expectClose(res.x, [0.41494531, 0.17010937], 1e-5);
  });

  test("multipliers have each method's order and sign", () => {
    // At (1, 2, 3) the gradient is (2, 4, 6), and one limit holds each variable.
    const f = (x) => x.reduce((sum, entry) => sum + entry * entry, 0);
    const constraints = [
      { type: 'ineq', fun: (x, c) => x[0] - c, args: [1] },
      { type: 'eq', fun: (x) => x[1] - 2 },
    ];
    const keywords = {
      constraints,
      bounds: [
        [null, null],
        [null, null],
        [3, null],
      ],
    };
    expectClose(minimize(f, [5, 5, 5], keywords).multipliers, [4, 2], 1e-5);
    const res = minimize(f, [5, 5, 5], { ...keywords, method: 'trust-constr' });
    expectClose([res.v, res.optimality], [[[-2], [-4], [0, 0, -6]], 0], 1e-5);
  });

  test('limits that conflict have status 4', () => {
    const constraints = [new LinearConstraint([1, 0], { lb: 2 }), new LinearConstraint([1, 0], { ub: 1 })];
    expect(minimize(rosen, [0, 0], { constraints })).toMatchObject({ success: false, status: 4 });
  });

  test('the fmin functions take bounds and constraints in their own forms', () => {
    const pair = (x) => [rosen(x), rosen_der(x)];
    const box = [
      [null, 0.5],
      [null, null],
    ];
    expectClose(optimize.fmin_l_bfgs_b(pair, [0, 0], { bounds: box })[0], [0.5, 0.25]);
    expectClose(optimize.fmin_tnc(rosen, [0, 0], { bounds: box, approx_grad: true, messages: 0 })[0], [0.5, 0.25]);
    expectClose(
      optimize.fmin_cobyla(rosen, [0, 0], ([x], top) => top - x, { consargs: [0.5] }),
      [0.5, 0.25],
      1e-4,
    );
    expectClose(optimize.fmin_slsqp(rosen, [0, 0], { f_ieqcons: ([x]) => [0.5 - x], iprint: 0 }), [0.5, 0.25], 1e-5);
  });

  test('residuals are the distances to each side', () => {
    expect(bounds.residual([0.25, 0])).toEqual([
      [0.25, 0.5],
      [0.75, 2],
    ]);
    expect(linear.residual([1, 1])).toEqual([
      [Infinity, 2],
      [-2, -2],
    ]);
  });
});

describe('parts', () => {
  test.each([
    [
      new optimize.BFGS(),
      'inv_hess',
      [
        [0.3, 0.1],
        [0.1, 1.7],
      ],
    ],
    [
      new optimize.BFGS({ init_scale: 2 }),
      'hess',
      [
        [3.4, -0.2],
        [-0.2, 0.6],
      ],
    ],
    [
      new optimize.SR1({ init_scale: 2 }),
      'hess',
      [
        [1.8, 0.6],
        [0.6, 0.2],
      ],
    ],
    [
      new optimize.BFGS({ init_scale: 2, min_curvature: 0.9 }),
      'hess',
      [
        [2, 0],
        [0, 2],
      ],
    ],
  ])("an update gives SciPy's matrix", (strategy, type, matrix) => {
    strategy.initialize(2, type);
    strategy.update([1, 2], [3, 1]);
    expectClose([strategy.get_matrix(), strategy.dot([1, 0])], [matrix, matrix[0]], 1e-12);
  });

  test("L-BFGS-B's hess_inv is near the true inverse", () => {
    expectClose(
      new optimize.LbfgsInvHessProduct([[1, 2]], [[3, 1]]).todense(),
      [
        [0.4, -0.2],
        [-0.2, 2.6],
      ],
      1e-12,
    );
    expectClose(
      minimize(rosen, [-1.2, 1], { method: 'L-BFGS-B' }).hess_inv.todense(),
      [
        [0.5, 1],
        [1, 2.005],
      ],
      0.05,
    );
  });

  test('line_search finds a Wolfe step that passes extra_condition, and none uphill', () => {
    const search = (pk, keywords) =>
      optimize.line_search(
        ([x, y]) => x * x + y * y,
        ([x, y]) => [2 * x, 2 * y],
        [1.8, 1.7],
        pk,
        keywords,
      );
    expectClose(search([-1, -1]), [1, 2, 1, 1.13, 6.13, [1.6, 1.4]]);
    expect(search([-1, -1], { extra_condition: (alpha) => alpha > 1.5 })[0]).toBeGreaterThan(1.5);
    const warnings = listen('warn');
    expect([search([1, 1])[0], search([-1e-9, -1e-9], { maxiter: 1 })[0], warnings.length]).toEqual([null, null, 2]);
  });

  test('check_grad measures the error of a gradient', () => {
    const wrong = (x) => rosen_der(x).map((slope, i) => slope + [3, 4, 0][i]);
    expectClose(optimize.check_grad(rosen, wrong, x0), 5, 1e-3);
    expectClose(optimize.check_grad(rosen, rosen_der, x0, { direction: 'random', rng: 1 }), 0, 1e-3);
  });

  test('bracket holds a minimum, or throws', () => {
    const [xa, xb, xc, fa, fb, fc] = optimize.bracket((x) => (x - 10) ** 2);
    expect([xa < 10 && 10 < xc, xa < xb && xb < xc, fb < Math.min(fa, fc)]).toEqual([true, true, true]);
    expect(() => optimize.bracket((x) => x)).toThrow(optimize.RuntimeError);
  });
});

// Compiled, never run: see scipy-types.test.js.
import * as optimize from 'nadir/scipy';
const { minimize, rosen, rosen_der, rosen_hess, rosen_hess_prod } = optimize;
const x0 = [1.3, 0.7];
declare function isNumber(value: number): void;
declare function isVector(value: number[]): void;
declare function isMatrix(value: number[][]): void;
declare function exists(value: NonNullable<unknown> | null): void;

isMatrix(minimize(rosen, x0).hess_inv);
isMatrix(minimize(rosen, x0, { method: 'L-BFGS-B', jac: rosen_der, options: { maxiter: 200 } }).hess_inv.todense());
minimize(rosen, x0, {
  bounds: [
    [0, null],
    [0, 1],
  ],
  options: { maxcor: 3 },
}).hess_inv.todense();
isVector(
  minimize(rosen, x0, { constraints: [{ type: 'ineq', fun: (x) => x[0] - 1 }], options: { ftol: 1e-9 } }).multipliers,
);
isVector(
  minimize(rosen, x0, { constraints: { type: 'eq', fun: ([x, y], c: number) => x - y - c, args: [1] } }).multipliers,
);
const cons = [{ type: 'ineq', fun: (x: number[]) => x[0] }];
minimize(rosen, x0, {
  method: 'SLSQP',
  constraints: cons,
  bounds: new optimize.Bounds([0, 0], [1, 1], { keep_feasible: true }),
});
exists(
  minimize((x, p, q) => x[0] * p + q.length, x0, {
    args: [2, 'a'],
    method: 'Nelder-Mead',
    options: { xatol: 1e-8, disp: true },
  }).final_simplex,
);
minimize((x) => (x - 3) ** 2 + x[0], 0);
minimize((x: number[], c: number) => (x[0] - c) ** 2, [0], { args: 2 });
minimize((x) => [rosen(x), rosen_der(x)], x0, { jac: true, callback: ({ x, fun }) => console.log(x, fun) });
minimize(rosen, x0, { method: 'trust-ncg', jac: rosen_der, hessp: rosen_hess_prod });
exists(
  minimize(rosen, x0, {
    method: 'trust-constr',
    jac: '2-point',
    hess: new optimize.SR1(),
    constraints: [
      new optimize.NonlinearConstraint((x) => [x[0]], -Infinity, 1, { jac: '2-point', hess: new optimize.BFGS() }),
      new optimize.LinearConstraint([[1, 2]], { ub: 1 }),
    ],
    options: { verbose: 1 },
  }).v,
);
for (const method of ['BFGS', 'CG']) isNumber(minimize(rosen, x0, { method, options: { maxiter: 3 } }).nit);
// @ts-expect-error wrong option
minimize(rosen, x0, { method: 'BFGS', options: { xatol: 1 } });
isNumber(
  minimize(rosen, x0, {
    method: (fun: (x: number[]) => number, x: number[], { step }: { step: number }) => ({ x, fun: fun(x) + step }),
    options: { step: 1 },
  }).fun,
);
isVector(
  optimize.fmin_cg((x, p, q) => x[0] * p + q, [0, 0], { fprime: (x, p) => [p, x[1]], args: [2, 3], disp: false }),
);
isNumber(optimize.fmin(rosen, x0, { full_output: 1 })[1]);
isMatrix(optimize.fmin(rosen, x0, { retall: true })[1]);
isMatrix(optimize.fmin_bfgs(rosen, x0, { retall: true, full_output: true })[7]);
optimize.fmin_ncg(rosen, x0, rosen_der, { fhess: rosen_hess });
optimize.fmin_cobyla(rosen, x0, [(x) => x[0]], { rhoend: 1e-7 });
exists(optimize.fmin_slsqp(rosen, x0, { eqcons: [(x) => x[0]], full_output: true })[4].length);
exists(
  optimize.fmin_l_bfgs_b(rosen, x0, {
    approx_grad: true,
    bounds: [
      [0, 1],
      [0, 1],
    ],
  })[2].warnflag,
);
const [r0, info] = optimize.brenth((x) => x * x - 1, 0, 2, { full_output: true });
isNumber(r0);
isNumber(info.function_calls);
isNumber(optimize.brentq((x, c) => x - c, 0, 2, { args: [1] }));
isNumber(optimize.newton((x) => x, 1, { fprime: () => 1 }));
isVector(optimize.newton((x, c) => x - c, [1, 2], { args: [[1, 2]] }));
isNumber(optimize.root_scalar((x) => [x, 1], { x0: 1, fprime: true }).root);
isNumber(optimize.minimize_scalar((x) => x * x, { bounds: [0, 1], method: 'bounded', options: { xatol: 1e-8 } }).x);
isNumber(optimize.minimize_scalar((x) => x * x).x);
const [popt, pcov] = optimize.curve_fit((x, p, q) => p * x + q, [1, 2], new Float64Array(2), {
  bounds: [0, [3, 1]],
  maxfev: 1000,
});
isVector(popt);
isMatrix(pcov);
optimize.curve_fit(
  ([u, v], p) => p * u + v,
  [
    [1, 2],
    [2, 3],
  ],
  [1, 2],
);
isVector(optimize.fsolve(([x, y]) => [x, y], [1, 1]));
isVector(optimize.fsolve((x) => x * x - 2, 1, { full_output: true })[1].fvec);
isVector(optimize.root(([x, y]) => [x, y], [1, 1]).qtf);
isMatrix(
  optimize.root(
    (P) => P.map((row) => row.map((v) => v)),
    [
      [0, 0],
      [0, 0],
    ],
    {
      method: 'krylov',
      options: { disp: true, jac_options: { inner_M: new optimize.InverseJacobian(new optimize.BroydenFirst()) } },
    },
  ).x,
);
exists(optimize.root((x) => [x, [[1]]], [1], { jac: true, method: 'lm' }).cov_x);
isVector(optimize.broyden1((x) => x.map(Math.cos), [1, 1], { f_tol: 1e-14, line_search: null }));
isNumber(optimize.fixed_point(Math.cos, 1));
exists(
  optimize.least_squares((p, t) => t.map((v) => v - p[0]), [1], { args: [[1, 2]], loss: 'soft_l1', bounds: [0, 100] })
    .cost,
);
exists(optimize.leastsq((p) => p, x0, { full_output: true })[2].ipvt);
isVector(optimize.approx_fprime(x0, rosen, 1e-8));
isMatrix(optimize.approx_fprime(x0, (x) => x));
optimize.brute(
  (z, c) => z[0] * c,
  [
    [-4, 4, 0.25],
    [-4, 4, 0.25],
  ],
  { args: [2], full_output: true, finish: optimize.fmin },
);
optimize.differential_evolution(rosen, [[0, 2]], {
  rng: 1,
  callback: (xk, convergence) => convergence > xk[0],
  polish: minimize,
});
optimize.basinhopping((x) => x[0] ** 2, [1], {
  minimizer_kwargs: { method: 'BFGS', jac: (x) => [2 * x[0]] },
  accept_test: ({ x_new }) => x_new[0] > 0,
});
optimize.basinhopping((x, c: number) => x[0] * c, [1], { minimizer_kwargs: { args: [2] } });
optimize.dual_annealing(rosen, [[0, 2]], { minimizer_kwargs: { method: 'Nelder-Mead' } });
exists(optimize.shgo(rosen, [[0, 2]], { options: { f_min: 0 } }).xl);
optimize.direct(rosen, new optimize.Bounds([0], [1]));
const lp = await optimize.linprog([1], { A_ub: [[1]], b_ub: [1], bounds: [0, null] });
if (lp.success) isVector(lp.x);
await optimize.milp([1], { constraints: [[[1]], 0, 1], integrality: 1 });
exists(optimize.show_options('minimize', 'BFGS', { disp: false }).length);
optimize.show_options();
exists(optimize.show_options({ solver: 'root', disp: false }).length);
optimize.cython_optimize.brentq((x, { c }) => x - c, 0, 1, { c: 1 }, 1e-3, 1e-3, 10, {});
// @ts-expect-error unknown keyword
minimize(rosen, x0, { jacobian: rosen_der });
// @ts-expect-error unknown keyword
optimize.brentq(Math.sin, 1, 4, { tol: 1 });

const cubic = (x: number, c: number): number => x ** 3 - c;
const { bracket: ends } = optimize.elementwise.bracket_root(cubic, 0, { args: [[1, 8]] });
export const cubeRoots: number[] = optimize.elementwise.find_root(cubic, ends, { args: [[1, 8]] }).x;
export const fromNumbers: number[] = optimize.elementwise.find_root(cubic, [0, 9], { args: [[1, 8]] }).x;
export const trough: number = optimize.elementwise.find_minimum(Math.cos, [2, 3, 5], { callback: ({ nit }) => nit }).x;

// For effects.js: sample calls of each function, and values other than the default for each keyword.
import * as scipy from 'nadir/scipy';
import { watched } from './effects.js';

const { elementwise, Bounds, LinearConstraint, NonlinearConstraint } = scipy;
const words = (text) => text.split(' ');
const each = (names, value) => Object.fromEntries(words(names).map((name) => [name, value(name)]));
const matrix = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));

const x0 = [-1.2, 1];
const box = matrix(2, 2, (_, j) => 4 * j - 2);
const valley = watched(([x, y], a = 1) => (a - x) ** 2 + 10 * (y - x * x) ** 2 + 1);
const slope = watched(([x, y], a = 1) => [2 * (x - a) - 40 * x * (y - x * x), 20 * (y - x * x)]);
const bend = watched(([x, y]) => matrix(2, 2, (i, j) => [2 - 40 * y + 120 * x * x, -40 * x, 20][i + j]));
const bendAlong = watched((x, p) => bend(x).map((row) => row[0] * p[0] + row[1] * p[1]));
const hills = watched(([x, y], a = 1) => Math.sin(5 * x + a) + Math.cos(4 * y) + 0.2 * (x * x + y * y));
const disc = watched(([x, y], r = 1) => r - x * x - y * y);
const rim = watched(([x, y]) => [-2 * x, -2 * y]);
const curve = watched((x, c = 2) => Math.cosh(x - c) + 0.3 * Math.sin(x));
const cubic = watched((x, c = 5) => x ** 3 - 2 * x - c);
const system = watched(([x, y], c = 1) => [c - x - 0.3 * Math.sin(y) - 0.1 * x ** 3, 0.5 * x - 2 * y - 0.1 * y ** 3]);
const systemJacobian = watched(([x, y]) => [
  [-1 - 0.3 * x * x, -0.3 * Math.cos(y)],
  [0.5, -2 - 0.3 * y * y],
]);
const chain = watched((x) => x.map((v, i) => 1 - 3 * v + (x[i - 1] ?? 0) + 1.5 * (x[i + 1] ?? 0) - v ** 3));
const times = [0, 1, 2, 3, 4, 5];
const data = [3.02, 1.79, 1.21, 0.83, 0.9, 0.58];
const decay = watched((t, a, b) => a * Math.exp(-b * t));
const misfit = watched((p, shift = 0) => times.map((t, i) => decay(t, ...p) - data[i] + (shift.shift ?? shift)));
const misfitJacobian = watched(([a, b]) => times.map((t) => [Math.exp(-b * t), -a * t * Math.exp(-b * t)]));
const design = matrix(12, 6, (i, j) => Math.sin((i + 1) * (j + 2) ** 1.5));
const target = design.map((_, i) => Math.cos(i * i));
const rows = matrix(14, 20, (i, j) => 1 + Math.floor(40 * Math.sin((i + 2) * (j + 1) ** 1.3) ** 2));
const cost = rows[0].map((_, j) => -10 - Math.floor(30 * Math.cos(j * j) ** 2));
const few = rows.slice(0, 4);
const limits = rows.map((_, i) => 150 + 7 * i);
const [flows, distances] = [1, 2].map((k) => matrix(8, 8, (i, j) => (i * 5 + j * j * k + i * j * (k + 2)) % 11));
const inside = { type: 'ineq', fun: disc };

/** Calls of `name` with these arguments, one for each set of keywords. */
const calls = (name, values, ...bases) =>
  (bases.length > 0 ? bases : [{}]).map(
    (base) => (more) => (scipy[name] ?? elementwise[name])(...values, { ...base, ...more }),
  );
const learn = (strategy) => {
  strategy.initialize(2, 'hess');
  for (const change of [
    [2, 1],
    [-1, 0.1],
    [0.5, 3],
  ])
    strategy.update([1, change[1] / 4], change);
  return strategy.get_matrix();
};
const follow = (jacobian) => {
  const points = matrix(6, 8, (i, j) => Math.sin(i + j * j) / (i + 1));
  jacobian.setup(points[0], chain(points[0]), chain);
  return points.slice(1).map((x) => (jacobian.update(x, chain(x)), jacobian.solve(chain(x))));
};
const constrained = (constraints) =>
  scipy.minimize(valley, [0.1, 0.1], { method: 'trust-constr', constraints, options: { maxiter: 9 } });
const linear = (k) =>
  scipy.minimize(([x, y]) => x + y, [0.9, 0.1], {
    method: 'trust-constr',
    callback: watched(() => {}),
    constraints: k,
  });
const many = new Array(210).fill(0.5);

export const samples = {
  minimize: calls('minimize', [valley, x0], {}, { method: 'Newton-CG', jac: slope }),
  minimize_scalar: calls('minimize_scalar', [curve]),
  ...each('fmin fmin_powell fmin_cg fmin_bfgs', (name) =>
    calls(name, [valley, x0], {}, { gtol: 0.1 }, { gtol: 2 }, { c2: 0.9 }),
  ),
  fmin_ncg: calls('fmin_ncg', [valley, x0, slope]),
  ...each('fmin_l_bfgs_b fmin_tnc', (name) =>
    calls(name, [valley, x0], { approx_grad: true }, { fprime: slope }, { fprime: slope, pgtol: 0.1 }),
  ),
  fmin_cobyla: calls('fmin_cobyla', [valley, x0, [disc]]),
  fmin_slsqp: calls('fmin_slsqp', [valley, x0], {}, { f_eqcons: disc }, { f_ieqcons: disc }),
  ...each('brent golden bracket', (name) => [
    ...calls(name, [curve]),
    ...calls(name, [watched((x) => (x - 900) ** 2)]),
  ]),
  fminbound: calls('fminbound', [curve, 0, 5]),
  line_search: [-1, -0.001].flatMap((size) =>
    calls('line_search', [valley, slope, x0, slope(x0).map((g) => (size * g) / 30)], {}, { c2: 0.01 }),
  ),
  ...each('bisect ridder brentq brenth toms748', (name) => calls(name, [cubic, 0, 9], {}, { maxiter: 2 })),
  newton: calls('newton', [cubic, 9], {}, { fprime: (x) => 3 * x * x - 2 }, { maxiter: 2 }),
  root_scalar: calls('root_scalar', [cubic], { bracket: [0, 9] }, { x0: 9 }, { x0: 9, fprime: (x) => 3 * x * x - 2 }),
  fixed_point: calls('fixed_point', [watched((x, c = 1) => Math.cos(c * x)), 1]),
  root: calls('root', [system, [9, 9]], {}, { method: 'broyden1' }),
  fsolve: [
    ...calls('fsolve', [system, [9, 9]], {}, { fprime: systemJacobian }, { factor: 0.1 }),
    ...calls('fsolve', [chain, times]),
  ],
  ...each('broyden1 broyden2 anderson diagbroyden linearmixing excitingmixing newton_krylov', (name) => [
    ...calls(name, [system, [3, -2]], {}, { f_tol: 0.1 }),
    ...calls(
      name,
      [chain, design.map(() => 0)],
      { maxiter: 30 },
      { maxiter: 30, ...(name === 'newton_krylov' ? { inner_maxiter: 2 } : { max_rank: 3 }) },
    ),
  ]),
  BroydenFirst: [{}, { max_rank: 3 }].map((base) => (more) => follow(new scipy.BroydenFirst({ ...base, ...more }))),
  KrylovJacobian: [(more) => follow(new scipy.KrylovJacobian({ inner_maxiter: 2, ...more }))],
  ...each('BFGS SR1', (name) => [(more) => learn(new scipy[name](more))]),
  Bounds: [(more) => scipy.minimize(valley, x0, { bounds: new Bounds({ lb: -3, ub: 3, ...more }) })],
  LinearConstraint: [
    (more) => linear([new LinearConstraint([1, 2], { lb: 0, ub: 3, ...more }), new NonlinearConstraint(disc, 0, 9)]),
  ],
  NonlinearConstraint: [
    (more) => constrained(new NonlinearConstraint(disc, 0, 9, more)),
    (more) => linear(new NonlinearConstraint(disc, 0, 9, more)),
    (more) => {
      if (more.finite_diff_jac_sparsity) more = { finite_diff_jac_sparsity: [many.map((_, j) => Number(j < 2))] };
      const constraints = new NonlinearConstraint(disc, 0, 9, more);
      const jac = (x) => x.map((entry) => 2 * entry);
      return scipy.minimize((x) => Math.hypot(...x) ** 2, many, {
        method: 'trust-constr',
        jac,
        constraints,
        options: { maxiter: 1 },
      }).x;
    },
  ],
  least_squares: calls('least_squares', [misfit, [1, 3]], {}, { loss: 'huber' }, { tr_solver: 'lsmr' }),
  leastsq: calls('leastsq', [misfit, [1, 3]], {}, { Dfun: () => [times, data] }, { factor: 0.1 }),
  curve_fit: [
    ...calls('curve_fit', [decay, times, data], { p0: [1, 3] }),
    ...calls('curve_fit', [decay, times, data.with(2, NaN)], { p0: [1, 3] }),
  ],
  nnls: calls('nnls', [design, target]),
  lsq_linear: calls('lsq_linear', [design, target], { bounds: [0, 0.1] }, { bounds: [0, 0.1], lsq_solver: 'lsmr' }),
  isotonic_regression: calls('isotonic_regression', [data]),
  approx_fprime: calls('approx_fprime', [x0, valley]),
  check_grad: calls('check_grad', [valley, slope, x0], {}, { direction: 'random' }),
  brute: calls('brute', [hills, box], { Ns: 4 }),
  differential_evolution: calls('differential_evolution', [hills, box], { maxiter: 12, popsize: 4 }),
  dual_annealing: calls('dual_annealing', [hills, box], { maxiter: 12 }),
  basinhopping: calls('basinhopping', [hills, x0], { niter: 8 }, { niter: 8, interval: 2, stepsize: 2, T: 0 }),
  direct: calls('direct', [hills, box], { maxfun: 300 }, { maxfun: 300, f_min: -1.9 }),
  shgo: calls('shgo', [hills, box], { n: 16 }),
  linprog: calls('linprog', [cost], { A_ub: rows, b_ub: limits }, { A_eq: few, b_eq: [90, 99, 95, 92] }),
  milp: calls('milp', [cost], { constraints: [few, null, 150], bounds: [0, 2] }),
  linear_sum_assignment: calls('linear_sum_assignment', [flows]),
  quadratic_assignment: calls('quadratic_assignment', [flows, distances]),
  show_options: calls('show_options', [], {}, { solver: 'root' }),
  find_root: calls('find_root', [cubic, [0, 9]]),
  find_minimum: calls('find_minimum', [curve, [0, 2, 5]]),
  bracket_root: calls('bracket_root', [cubic, -20]),
  bracket_minimum: calls('bracket_minimum', [curve, -20]),
};

/** Sample calls whose further keywords are entries of `options`. */
export function optionSamples(solver, method) {
  const using = (values, ...bases) =>
    bases.map(
      ({ options, ...base }) =>
        (more) =>
          scipy[solver](...values, { method, ...base, options: { ...options, ...more } }),
    );
  const isNewton = /^(newton|dogleg|trust-[nke])/.test(method);
  const derivatives = isNewton
    ? [
        { jac: slope, hess: bend },
        { jac: slope, hess: '2-point' },
        { jac: '2-point', hess: '2-point' },
      ]
    : [{}];
  const program = { A_ub: rows, b_ub: limits };
  const knapsack = { bounds: [0, 1], integrality: 1 };
  const barely = { A_ub: [...rows, cost.map((_, j) => Number(j === 0))], b_ub: [...limits, -1e-5] };
  return {
    minimize: [
      ...using(
        [valley, x0],
        ...derivatives,
        ...(isNewton ? [] : [{ options: { gtol: 0.1 } }, { options: { c2: 0.9 } }, { constraints: inside }]),
      ),
      ...using(
        [valley, x0],
        { bounds: matrix(2, 2, (i, j) => (i ? 30 : 2) * (2 * j - 1)) },
        { constraints: [inside, { type: 'ineq', fun: ([x]) => x - 1.001 }] },
      ),
      ...using([watched(scipy.rosen), times], isNewton ? { jac: scipy.rosen_der, hess: scipy.rosen_hess } : {}),
    ],
    minimize_scalar: using([curve], method === 'bounded' ? { bounds: [0, 5] } : {}),
    root: [
      ...using(
        [system, [3, -2]],
        {},
        { options: { fatol: 0.1 } },
        { jac: systemJacobian },
        { options: { factor: 0.1 } },
      ),
      ...using([chain, times.map((t) => 3 * t)], {}, { options: { sigma_0: -5 } }),
      ...using([slope, x0], { options: { eta_strategy: () => 0, maxfev: 99 } }),
    ],
    root_scalar: using([cubic], { bracket: [0, 9], x0: 9, fprime: (x) => 3 * x * x - 2, fprime2: (x) => 6 * x }),
    linprog: [
      ...using(
        [cost],
        program,
        barely,
        { ...knapsack, A_ub: rows.slice(0, 8), b_ub: new Array(8).fill(150) },
        { ...program, options: { presolve: false } },
        { bounds: [0, 1], A_ub: [cost], b_ub: [-1] },
      ),
      ...using([cost.map((entry) => entry * 1e-2 + 0.3)], program),
    ],
    milp: [(more) => scipy.milp(cost, { ...knapsack, constraints: [rows.slice(0, 8), null, 150], options: more })],
    quadratic_assignment: using([flows, distances], {}, { options: { P0: 'randomized' } }),
  }[solver];
}

const stop = watched(() => {});
const LOOSE = [0.3, 1e-3, 1e-12];

/** Any keyword that is not listed here is tried with each of `others`. */
const values = {
  ...each('callback workers', (name) => [name === 'callback' ? stop : watched((f, points) => points.map((x) => f(x)))]),
  ...each('jac fprime Dfun', () => [
    slope,
    systemJacobian,
    misfitJacobian,
    rim,
    watched((x) => 3 * x * x - 2),
    '3-point',
  ]),
  ...each('hess fhess', () => [bend]),
  ...each('hessp fhess_p', () => [bendAlong]),
  ...each('fprime_eqcons fprime_ieqcons', () => [rim]),
  ...each('f_eqcons f_ieqcons', () => [disc]),
  ...each('eqcons ieqcons', () => [[disc]]),
  ...each('args consargs', () => [[0.7]]),
  ...each('bracket brack', () => [[1, 5]]),
  ...each('x0 p0 gfk diag x_scale scale offset', () => [[0.5, 1.5], [100, 0.01], 4, true]),
  ...each('A_ub A_eq', () => [rows.toReversed(), rows.slice(4, 8)]),
  ...each('tol_norm fnorm', () => [watched((v) => 100 * Math.hypot(...v))]),
  ...each('partial_match partial_guess', () => [
    [
      [0, 3],
      [1, 1],
    ],
  ]),
  ...each('direc hess_inv0', () => [
    [
      [2, 1],
      [1, 3],
    ],
  ]),
  ...each('sigma weights', () => [data]),
  ...each('jac_sparsity finite_diff_jac_sparsity', () => [times.map((_, i) => [1 - (i % 2), i % 2])]),
  b_ub: [limits.toReversed()],
  b_eq: [[80, 85, 83, 88]],
  bounds: [matrix(2, 2, (_, j) => j - 0.5), [0, 1], [0.5, 3.1]],
  constraints: [new NonlinearConstraint(disc, 0.5, 9), [rows[1], 0, 50]],
  method: words('Powell golden lm trf dogbox iteration bisect bvls highs-ipm 2opt cgs'),
  options: [{ maxiter: 1 }, { disp: true }, { maximize: true }],
  jac_options: [{ alpha: 0.2 }, { rdiff: 0.01 }],
  fprime2: [watched((x) => 6 * x)],
  extra_condition: [watched(() => true)],
  eta_strategy: [watched(() => 1)],
  take_step: [watched((x) => x.map((entry) => entry + 0.3))],
  accept_test: [watched(() => false)],
  inner_M: [watched((v) => v.map((entry, i) => entry / (i + 1)))],
  finish: [null],
  minimizer_kwargs: [{ method: 'Nelder-Mead' }],
  kwargs: [{ shift: 0.3 }],
  tolerances: [{ xatol: 0.1 }],
  tr_options: [{ maxiter: 1 }],
  initial_simplex: [
    [
      [0, 0],
      [1, 0],
      [0, 1],
    ],
  ],
  band: [[1, 1]],
  line_search: [null, 'wolfe', 'cheng'],
  reduction_method: ['simple', ['svd', 1]],
  exception_strategy: ['damp_update'],
  simplex_dual_edge_weight_strategy: ['dantzig', 'devex'],
  factorization_method: ['SVDFactorization'],
  sampling_method: ['sobol'],
  strategy: ['rand2exp'],
  updating: ['deferred'],
  init: ['random'],
  integrality: [[true, false], 1],
  loss: ['cauchy'],
  nan_policy: ['omit'],
  direction: ['random'],
  P0: ['randomized'],
  solver: ['linprog'],
  tr_solver: ['lsmr'],
  lsq_solver: ['lsmr'],
  ...each('xr0 xmax xl0 xmin', () => [-17, -23, 4]),
  f_min: [-1.5],
  c1: [0.35, 0.8],
  old_old_fval: [7.8],
};
const others = [1, 2, ...LOOSE, true, false, 0, 3, 40, 0.95, -1, 1e12];

export const valuesFor = (name) => values[name] ?? others;

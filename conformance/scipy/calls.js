// Calls that are made in both languages. reference.py defines the same names in Python.
import * as scipy from 'nadir/scipy';

const { rosen, rosen_der, rosen_hess, rosen_hess_prod } = scipy;
const t = [0, 1, 2, 3, 4, 5, 6, 7];
const y = [3.02, 1.79, 1.21, 0.83, 0.7, 0.58, 0.56, 0.49];
const decay = (t, a, b, c) => a * Math.exp(-b * t) + c;

/** What a string that begins with `$` stands for. In Python it is the name that follows. */
const names = {
  x0: [-1.2, 1],
  box: JSON.parse('[[-2, 2], [-2, 2]]'),
  t,
  y,
  A: [0, 1, 2].map((slope) => [1, slope]),
  bowl: (x, a = 1) => (x[0] - a) ** 2 + 2 * (x[1] + 0.5) ** 2 + x[0] * x[1],
  quartic: (x) => x ** 4 + 4 * x ** 3 + (x - 2) ** 2,
  cubic: (x) => x ** 3 - 2 * x - 5,
  system: (x) => [x[0] + 0.5 * (x[0] - x[1]) ** 3 - 1, 0.5 * (x[1] - x[0]) ** 3 + x[1]],
  decay,
  misfit: (p) => t.map((ti, i) => decay(ti, ...p) - y[i]),
  disc: { type: 'ineq', fun: (x) => 1 - x[0] ** 2 - x[1] ** 2 },
  line: { type: 'eq', fun: (x) => x[0] - x[1] - 0.1 },
  'disc["fun"]': (x) => 1 - x[0] ** 2 - x[1] ** 2,
  'np.cos': Math.cos,
  'np.array(x0)': [-1.2, 1],
  'np.array([1, 0.4])': [1, 0.4],
  'Bounds(0, 0.5)': new scipy.Bounds(0, 0.5),
  'LinearConstraint([[1, 2]], 1.5, 3)': new scipy.LinearConstraint([[1, 2]], 1.5, 3),
  'SR1()': new scipy.SR1(),
  rosen,
  rosen_der,
  rosen_hess,
  rosen_hess_prod,
};

const isRecord = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const mapValues = (record, change) => Object.entries(record).map(([key, value]) => [key, change(value)]);

function inPython(value) {
  if (Array.isArray(value)) return `[${value.map(inPython).join(', ')}]`;
  if (isRecord(value)) return `dict(${keywordsInPython(value)})`;
  if (typeof value === 'string') return value.startsWith('$') ? value.slice(1) : `'${value}'`;
  return { true: 'True', false: 'False', null: 'None' }[value] ?? String(value);
}

const keywordsInPython = (keywords) =>
  mapValues(keywords, inPython)
    .map((pair) => pair.join('='))
    .join(', ');

function inJavaScript(value) {
  if (Array.isArray(value)) return value.map(inJavaScript);
  if (isRecord(value)) return Object.fromEntries(mapValues(value, inJavaScript));
  return typeof value === 'string' && value.startsWith('$') ? names[value.slice(1)] : value;
}

/** `run` makes the call here, with other keywords if it is given some. */
function call(name, values, keywords = {}) {
  const python = `${name}(${[...values.map(inPython), keywordsInPython(keywords)].filter(Boolean).join(', ')})`;
  const run = (more) => {
    const all = [...inJavaScript(values), { ...more, ...inJavaScript(keywords) }];
    return /^[A-Z]/.test(name) ? new scipy[name](...all) : scipy[name](...all);
  };
  return { name, python, run };
}

const words = (text) => text.split(' ');
const full = { full_output: true };
const rosenbrock = ['$rosen', '$x0'];
const fit = ['$decay', '$t', '$y'];
const slab = '$LinearConstraint([[1, 2]], 1.5, 3)';
const program = { A_ub: '$A', b_ub: [4, 5, 7], A_eq: [[1, -1]], b_eq: [1] };
const flows = JSON.parse('[[0, 5, 2], [5, 0, 3], [2, 3, 0]]');
const distances = JSON.parse('[[0, 8, 15], [8, 0, 13], [15, 13, 0]]');

/** Calls whose answers must agree. The first of each function also serves to try its keywords. */
export const calls = [
  call('minimize', rosenbrock),
  ...words('Nelder-Mead Powell CG L-BFGS-B TNC COBYLA COBYQA SLSQP trust-constr').map((method) =>
    call('minimize', ['$bowl', '$x0'], { method, args: 2 }),
  ),
  ...words('Newton-CG dogleg trust-ncg trust-krylov trust-exact').map((method) =>
    call('minimize', rosenbrock, { method, jac: '$rosen_der', hess: '$rosen_hess', tol: 1e-8 }),
  ),
  ...words('SLSQP COBYLA COBYQA trust-constr').flatMap((method) => [
    call('minimize', ['$bowl', '$x0'], { method, constraints: ['$disc', '$line'], bounds: '$box' }),
    call('minimize', ['$bowl', '$x0'], { method, constraints: slab }),
  ]),
  call('minimize', rosenbrock, { method: 'trust-ncg', jac: '$rosen_der', hessp: '$rosen_hess_prod' }),
  call('minimize', rosenbrock, { method: 'trust-constr', jac: '3-point', hess: '$SR1()' }),
  call('minimize', rosenbrock, { bounds: '$Bounds(0, 0.5)' }),
  call('minimize_scalar', ['$quartic']),
  call('minimize_scalar', ['$quartic'], { bounds: [-4, -2] }),
  call('minimize_scalar', ['$quartic'], { method: 'Golden', bracket: [-4, -3, -2] }),
  ...words('fmin fmin_powell fmin_cg fmin_bfgs fmin_slsqp').flatMap((name) => [
    call(name, rosenbrock),
    call(name, ['$bowl', '$x0'], full),
  ]),
  call('fmin_ncg', [...rosenbrock, '$rosen_der'], { fhess: '$rosen_hess', ...full }),
  call('fmin_l_bfgs_b', ['$bowl', '$x0'], { approx_grad: true }),
  call('fmin_tnc', ['$bowl', '$x0'], { approx_grad: true, disp: 0 }),
  call('fmin_cobyla', ['$bowl', '$x0', ['$disc["fun"]']]),
  call('fminbound', ['$quartic', 0, 2], full),
  ...words('brent golden').map((name) => call(name, ['$quartic'], full)),
  ...words('bisect ridder brentq brenth toms748').map((name) => call(name, ['$cubic', 2, 3], full)),
  call('newton', ['$cubic', 2], full),
  call('newton', ['$cubic', [2, 3]], full),
  call('newton', [
    '$cubic',
    [
      [2, 3],
      [4, 5],
    ],
  ]),
  call('root_scalar', ['$cubic'], { bracket: [2, 3] }),
  call('root_scalar', ['$cubic'], { x0: 2, x1: 3 }),
  call('fixed_point', ['$np.cos', 1]),
  call('fsolve', ['$system', [0, 0]], full),
  call('root', ['$system', [0, 0]]),
  ...words('broyden1 broyden2 anderson diagbroyden df-sane').map((method) =>
    call('root', ['$system', [0, 0]], { method }),
  ),
  ...words('lm krylov').map((method) => call('root', ['$system', [1, 0]], { method })),
  ...words('broyden1 broyden2 anderson diagbroyden newton_krylov').map((name) => call(name, ['$system', [1, 0]])),
  ...words('linearmixing excitingmixing').map((name) => call(name, ['$np.cos', 1], { alpha: 0.3 })),
  call('leastsq', ['$misfit', [1, 1, 0]], full),
  call('least_squares', ['$misfit', [1, 1, 0]]),
  call('least_squares', ['$misfit', [1, 1, 0]], { loss: 'soft_l1', f_scale: 0.02 }),
  call('least_squares', ['$misfit', [1, 1, 0]], { bounds: [-1, 2], method: 'dogbox' }),
  call('curve_fit', fit),
  call('curve_fit', fit, { sigma: [1, 2, 1, 2, 1, 2, 1, 2], absolute_sigma: true, ...full }),
  call('curve_fit', fit, { bounds: [0, [2.4, 1, 1]] }),
  call('nnls', ['$A', [2, 1, -1]]),
  call('lsq_linear', ['$A', [1, 3, 6]], { bounds: [0, 1.5] }),
  call('isotonic_regression', [[1, 3, 2, 4]]),
  call('approx_fprime', [[1, 1, 0], '$misfit']),
  call('check_grad', ['$rosen', '$rosen_der', '$x0']),
  call('brute', ['$bowl', '$box'], full),
  call('brute', ['$quartic', [[-4, 4, 0.25]]], { finish: null, ...full }),
  call('differential_evolution', ['$bowl', '$box'], { rng: 1 }),
  call('differential_evolution', ['$bowl', '$box'], { rng: 1, constraints: slab }),
  call('dual_annealing', ['$bowl', '$box'], { rng: 1, maxiter: 100 }),
  call('basinhopping', ['$bowl', '$x0'], { rng: 1, niter: 5 }),
  call('direct', ['$bowl', '$box'], { f_min: -11 / 14, f_min_rtol: 1e-7 }),
  call('shgo', ['$bowl', '$box'], { sampling_method: 'sobol' }),
  call('linprog', [[-1, -2]], program),
  call('linprog', [[1, -2]], { A_ub: '$A', b_ub: [4, 5, 7], bounds: [0.5, 2], method: 'highs-ipm' }),
  call('linprog', [[-1, 1]]),
  call('linprog', [[[-1, -3]]], { A_ub: '$A', b_ub: [[4], [5], [7]] }),
  call('milp', [[1, 1.5]], { constraints: slab, integrality: 1 }),
  call('linear_sum_assignment', ['$A'], { maximize: true }),
  call('quadratic_assignment', [flows, distances], { options: { partial_match: [[0, 0]] } }),
];

/** Calls that may have many right answers, so that only their shapes must agree. */
export const looseCalls = [
  call('bracket', ['$quartic']),
  call('line_search', ['$rosen', '$rosen_der', '$np.array(x0)', '$np.array([1, 0.4])']),
  ...words('Nelder-Mead BFGS SLSQP').map((method) => call('minimize', rosenbrock, { method, options: { maxiter: 3 } })),
];

/** Calls that only serve to try keywords. */
export const constructions = [
  ...words('Bounds BFGS SR1 BroydenFirst KrylovJacobian show_options').map((name) => call(name, [])),
  call('LinearConstraint', ['$A']),
  call('NonlinearConstraint', ['$bowl', 0, 1]),
];

/** Calls that SciPy refuses. */
export const badCalls = [
  call('minimize', rosenbrock, { method: 'newton' }),
  call('minimize', ['$rosen', '$box']),
  call('minimize', rosenbrock, { bounds: [[1, 0]] }),
  call('minimize', rosenbrock, { constraints: { type: 'less', fun: '$bowl' } }),
  call('minimize', rosenbrock, { method: 'Newton-CG' }),
  call('minimize', rosenbrock, { method: 'dogleg', jac: '$rosen_der' }),
  call('minimize', ['$system', '$x0']),
  call('minimize_scalar', ['$quartic'], { method: 'bounded' }),
  call('minimize_scalar', ['$quartic'], { method: 'brent', bounds: [0, 1] }),
  call('minimize_scalar', ['$quartic'], { bracket: [1, 2, 3] }),
  call('fminbound', ['$quartic', 2, 0]),
  call('brentq', ['$cubic', 0, 1]),
  call('brentq', ['$cubic', 2, 3], { xtol: 0 }),
  call('brentq', ['$cubic', 2, 3], { rtol: 5e-16 }),
  call('bisect', ['$cubic', 2, 3], { maxiter: 2 }),
  call('newton', ['$cubic', 50], { maxiter: 2 }),
  call('root_scalar', ['$cubic']),
  call('root_scalar', ['$cubic'], { method: 'halley', x0: 1 }),
  call('fsolve', ['$misfit', [1, 1, 0]]),
  call('broyden1', ['$system', [0, 0]], { maxiter: 1 }),
  call('fixed_point', ['$np.cos', 1], { method: 'iteration', maxiter: 3 }),
  call('least_squares', ['$misfit', [1, 1, 0]], { bounds: [2, 3] }),
  call('least_squares', ['$misfit', [1, 1, 0]], { bounds: [-5, 5], method: 'lm' }),
  call('least_squares', ['$misfit', [1, 1, 0]], { loss: 'square' }),
  call('leastsq', ['$system', [1, 1, 0]]),
  call('curve_fit', ['$decay', [1, 2], [1, 2]]),
  call('curve_fit', fit, { maxfev: 5 }),
  call('curve_fit', fit, { sigma: [1, 2] }),
  call('curve_fit', fit, { p0: [1, 1] }),
  call('least_squares', ['$misfit', [1, 1, 0]], {
    bounds: [
      [0, 1, 0],
      [5, 1, 5],
    ],
  }),
  call('least_squares', ['$misfit', [1, 1, 0]], { ftol: null, xtol: null, gtol: null }),
  call('least_squares', ['$misfit', [1, 1, 0]], { verbose: 3 }),
  call('toms748', ['$cubic', 3, 2]),
  call('nnls', ['$A', [1, 2]]),
  call('differential_evolution', ['$bowl', '$box'], { x0: [3, 3] }),
  call('differential_evolution', ['$bowl', '$box'], { strategy: 'best' }),
  call('linprog', [[1, 1]], { A_ub: '$A', b_ub: [1, 2] }),
  call('milp', [[1, 1]], { integrality: 5 }),
];

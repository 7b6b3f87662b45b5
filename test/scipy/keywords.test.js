// Keywords whose meaning in SciPy differs from that of nadir's option of the same kind, or that nadir has no option for.
import { describe, expect, test } from 'vitest';
import * as optimize from 'nadir/scipy';
import { expectClose, listen, recorded } from './support.js';

const { minimize, rosen, rosen_der, BFGS, LinearConstraint, NonlinearConstraint } = optimize;
const x0 = [1.3, 0.7, 0.8, 1.9];
const box = [
  [-2, 2],
  [-2, 2],
];
const bowl = ([x, y]) => (x - 1) ** 2 + (y - 1) ** 2;
const squares = ([x, y]) => x * x + y * y;

describe('tolerances', () => {
  test.each([
    ['SLSQP', 'ftol'],
    ['L-BFGS-B', 'ftol'],
    ['TNC', 'ftol'],
    ['trust-constr', 'gtol'],
    ['trust-constr', 'xtol'],
  ])('a loose tolerance ends %s sooner: %s', (method, name) => {
    const run = (tolerance) => minimize(rosen, x0, { method, jac: rosen_der, options: { [name]: tolerance } });
    const [loose, tight] = [run(0.05), run(1e-14)];
    expect([loose.success, tight.success]).toEqual([true, true]);
    expect(loose.nit).toBeLessThan(tight.nit);
    expect(loose.fun).toBeLessThan(0.1);
    expect(tight.fun).toBeLessThan(1e-13);
  });

  test("SLSQP's ftol is in the units of the objective", () => {
    const run = (factor) => minimize((x) => factor * rosen(x), x0, { method: 'SLSQP', options: { ftol: 1e-3 } });
    const [small, large] = [run(1e-4), run(1e4)];
    expect(small.nit).toBeLessThan(large.nit);
    expect(Math.max(small.fun, large.fun)).toBeLessThan(2e-3);
  });

  test("trust-constr's gtol bounds its optimality", () => {
    const constraints = new LinearConstraint([1, 1, 1, 1], 3, 3);
    for (const gtol of [1, 1e-3, 1e-8]) {
      const res = minimize(rosen, x0, { method: 'trust-constr', jac: rosen_der, constraints, options: { gtol } });
      expect(res).toMatchObject({ success: true, method: 'equality_constrained_sqp' });
      expect(res.optimality).toBeLessThanOrEqual(gtol);
    }
  });

  test("TNC's gtol is in the units of scale", () => {
    const options = { gtol: 1, scale: [1e6, 1e6, 1e6, 1e6] };
    expectClose(minimize(rosen, x0, { method: 'TNC', jac: rosen_der, options }).jac, [0, 0, 0, 0], 1e-6);
    expect(() => minimize(rosen, x0, { method: 'TNC', options: { scale: [0, 0, 0, 0] } })).toThrow(RangeError);
  });
});

describe('constraints', () => {
  const run = (keep_feasible, start = [0.9, 0.1]) => {
    const states = [];
    const constraints = new NonlinearConstraint(squares, -Infinity, 1, { keep_feasible });
    const callback = (_, state) => void states.push(state);
    return { states, ...minimize(([x, y]) => x + y, start, { method: 'trust-constr', constraints, callback }) };
  };

  test('keep_feasible holds every iterate inside, and needs a start there', () => {
    const furthest = ({ states }) => Math.max(...states.map(squares));
    expect(furthest(run(false))).toBeGreaterThan(1.01);
    expect(furthest(run(true))).toBeLessThanOrEqual(1 + 1e-8);
    expectClose(run(true).x, [-Math.SQRT1_2, -Math.SQRT1_2]);
    expect(() => run(true, [1, 1])).toThrow(RangeError);
  });

  test('trust-constr shows its barrier falling', () => {
    const { states, barrier_parameter, tr_radius, constr_penalty } = run(false);
    expect(barrier_parameter).toBeLessThan(states[0].barrier_parameter / 1000);
    expect(Math.min(tr_radius, constr_penalty)).toBeGreaterThan(0);
  });

  test('their own scheme and step of differences are used', () => {
    const fun = recorded(squares);
    const constraints = new NonlinearConstraint(fun, 0, 9, { jac: '3-point', finite_diff_rel_step: 0.01 });
    minimize(bowl, [2, 2], { constraints, options: { maxiter: 1 } });
    expectClose(
      fun.points.slice(1, 3),
      [
        [2.02, 2],
        [1.98, 2],
      ],
      1e-12,
    );
  });
});

test('njev counts gradients by differences', () => {
  const { njev, nit, nfev } = minimize(rosen, x0);
  expect(njev).toBeGreaterThan(nit);
  expect(njev * x0.length).toBeLessThan(nfev);
});

test.each(['trust-constr', 'trust-ncg'])('%s skips the updates that min_curvature rules out', (method) => {
  const run = (min_curvature) =>
    minimize(rosen, x0, { method, jac: rosen_der, hess: new BFGS({ min_curvature }), options: { maxiter: 80 } });
  expect([run(1e-8).success, run(1e9).success]).toEqual([true, false]);
});

test.each([
  ['minimize', (f, workers) => minimize(f, [0, 0], { options: { workers } })],
  ['differential_evolution', (f, workers) => optimize.differential_evolution(f, box, { workers, maxiter: 5 })],
  ['brute', (f, workers) => optimize.brute(f, box, { workers, Ns: 3, finish: null })],
  ['shgo', (f, workers) => optimize.shgo(f, box, { workers })],
  ['least_squares', (f, workers) => optimize.least_squares(f, [0, 0], { workers, max_nfev: 5 })],
])('every call of %s goes through a map given as workers', (_, run) => {
  const f = recorded(bowl);
  let mapped = 0;
  run(f, (g, points) => points.map((x) => (mapped++, g(x))));
  expect(mapped).toBe(f.points.length);
});

describe.each([
  ['basinhopping', (f, keywords) => optimize.basinhopping(f, [0, 0], { niter: 3, ...keywords })],
  ['dual_annealing', (f, keywords) => optimize.dual_annealing(f, box, { maxiter: 5, ...keywords })],
  ['shgo', (f, keywords) => optimize.shgo(f, box, keywords)],
])('minimizer_kwargs of %s', (name, run) => {
  test('may hold a method of your own', () => {
    const f = recorded(bowl);
    const method = (fun, x, { target }) => ({ x: target, fun: fun(target), nfev: 1 });
    const res = run(f, { minimizer_kwargs: { method, options: { target: [1, 1] } } });
    expect(res).toMatchObject({ x: [1, 1], fun: 0, success: true, nfev: f.points.length });
  });

  test('may hold a callback and disp, beside constraints', () => {
    const printed = listen('log');
    const callback = recorded(() => {});
    const constraints = { type: 'ineq', fun: ([x, y]) => 1 - x - y };
    const minimizer_kwargs = { method: 'SLSQP', callback, options: { disp: true } };
    expectClose(run(bowl, { minimizer_kwargs }).x, [1, 1], 1e-5);
    const constrained = () => run(bowl, { minimizer_kwargs: { ...minimizer_kwargs, constraints } });
    if (name === 'dual_annealing') expect(constrained).toThrow(/Use differential_evolution/);
    else expectClose(constrained().x, [0.5, 0.5], 1e-5);
    expect(Math.min(printed.length, callback.points.length)).toBeGreaterThan(0);
  });
});

test('maxfun holds inside a local method of your own', () => {
  const f = recorded(bowl);
  const method = (fun, x) => {
    for (;;) fun(x);
  };
  const res = optimize.dual_annealing(f, box, { maxfun: 200, minimizer_kwargs: { method } });
  expect([res.success, res.nfev, f.points.length]).toEqual([false, 200, 200]);
});

test("the old tol of linprog is HiGHS's tolerance of feasibility", async () => {
  const run = (tol) =>
    optimize.linprog([1], { A_ub: [[1], [-1]], b_ub: [1, -1.00001], method: 'simplex', options: { tol } });
  expect([(await run(1e-3)).status, (await run(1e-12)).status]).toEqual([0, 2]);
});

test('an array of starts keeps its shape, and so do its args', () => {
  const roots = optimize.newton(
    (x, a) => x ** 3 - a,
    [
      [2, 3],
      [4, 5],
    ],
    {
      args: [
        [
          [1, 8],
          [27, 64],
        ],
      ],
    },
  );
  expectClose(roots, [
    [1, 2],
    [3, 4],
  ]);
});

test.each([
  ['a start of two dimensions', () => minimize(rosen, box), RangeError],
  ['an objective of several values', () => minimize((x) => x, x0), RangeError],
  ['a system that is not square', () => optimize.fsolve(([x]) => [x, x], [1]), TypeError],
  ['a p0 that is too short', () => optimize.curve_fit((x, a, b) => a * x + b, [1, 2], [1, 2], { p0: [1] }), TypeError],
  ['equal bounds of a fit', () => optimize.least_squares((x) => x, 1, { bounds: [1, 1] }), RangeError],
  ['a reversed interval of toms748', () => optimize.toms748(Math.sin, 1, -1), RangeError],
])("%s throws SciPy's kind of error", (_, call, kind) => expect(call).toThrow(kind));

test('a loose ftol also saves calls where a curved constraint binds', () => {
  const constraints = new NonlinearConstraint(squares, -Infinity, 1);
  const calls = (tol) =>
    [0.1, 0.3, -0.2, -0.6].reduce(
      (sum, x) => sum + minimize(([u, v]) => (u - 2) ** 2 + 5 * (v - 1) ** 2, [x, 0], { constraints, tol }).nfev,
      0,
    );
  expect(calls(1e-2)).toBeLessThanOrEqual(calls(1e-12));
});

// What SciPy's reference says of its root finders, scalar minimizers and linear programs.
import { describe, expect, test } from 'vitest';
import * as optimize from 'nadir/scipy';
import { expectClose, listen, recorded } from './support.js';

const { newton, root, root_scalar, linprog, milp, minimize_scalar, quadratic_assignment } = optimize;
const parabola = (x) => x * x - 2;
const system = ([x, y, z]) => [x * x - 2 + z, y - 1 + x, z + y ** 3];

describe('roots of one variable', () => {
  test.each(['toms748', 'ridder'])('an iteration of %s is a whole round', (name) => {
    const run = (maxiter) =>
      optimize[name]((x) => (x - 0.6) ** 5, -3, 4, { maxiter, full_output: true, disp: false })[1];
    const { root: x, iterations, converged } = run(null);
    expect([converged, run(iterations).converged]).toEqual([true, true]);
    expectClose(x, 0.6, 1e-11);
    expect(run(3)).toMatchObject({ iterations: 3, flag: 'convergence error' });
    expect(run(3).function_calls).toBeGreaterThanOrEqual(8);
  });

  test('a zero derivative is named, and leaves the point where it was', () => {
    const fprime = (x) => 2 * x;
    expect(() => newton(parabola, 0, { fprime })).toThrow(/^Derivative was zero\. Failed to converge/);
    const warnings = listen('warn');
    expect(root_scalar(parabola, { x0: 0, fprime })).toMatchObject({ root: 0, flag: 'convergence error' });
    const [roots, ...flags] = newton(parabola, [0, 3], { fprime, full_output: true });
    expect([roots[0], ...flags.flat()]).toEqual([0, false, true, true, false]);
    expect(warnings).toEqual(
      [/^RuntimeWarning: Derivative was zero/, /some derivatives were zero/].map((text) => expect.stringMatching(text)),
    );
  });

  test("one start is Newton's method by differences, two are the secant method, and every call counts once", () => {
    for (const [keywords, reply, method] of [
      [{}, parabola, 'newton'],
      [{ x1: 4 }, parabola, 'secant'],
      [{ fprime: true, fprime2: true }, (x) => [parabola(x), 2 * x, 2], 'halley'],
    ]) {
      const f = recorded(reply);
      const res = root_scalar(f, { x0: 3, ...keywords });
      expect(res).toMatchObject({ method, converged: true, function_calls: f.points.length });
      expectClose(res.root, Math.SQRT2, 1e-8);
    }
  });
});

describe('systems', () => {
  test.each([
    ['hybr', {}],
    ['lm', {}],
    ['df-sane', { fatol: 1e-9 }],
    ['krylov', {}],
  ])('nfev of %s is every call', (method, options) => {
    const f = recorded(([x]) => [x * x - 7]);
    expect(root(f, [3], { method, options })).toMatchObject({ success: true, nfev: f.points.length });
  });

  test.each(['lgmres', 'gmres', 'bicgstab', 'cgs', 'tfqmr'])(
    '%s solves a linear system that is not symmetric',
    (method) => {
      const F = (x) => x.map((entry, i) => 3 * entry - 2 * (x[i - 1] ?? 0) + 0.5 * (x[i + 1] ?? 0));
      const x = Array.from({ length: 12 }, (_, i) => Math.cos(i));
      const jacobian = new optimize.KrylovJacobian({
        method,
        inner_maxiter: 30,
        inner_M: (v) => v.map((entry) => entry / 3),
      });
      jacobian.setup(x, F(x), F);
      expectClose(jacobian.solve(F(x), { tol: 1e-8 }), x, 1e-6);
      expectClose(system(optimize.newton_krylov(system, [1, 0, 0], { method })), [0, 0, 0], 1e-5);
    },
  );

  test("Broyden's approximation has transposed products", () => {
    const jacobian = new optimize.BroydenFirst({ alpha: 0.5 });
    jacobian.setup([0, 0], [1, 2]);
    jacobian.update([1, 0], [4, 3]);
    expectClose(jacobian.rmatvec([1, 1]), [4, -2], 1e-12);
    expectClose(jacobian.rsolve([4, -2]), [1, 1], 1e-12);
  });

  test('a Jacobian of the wrong shape is a TypeError', () => {
    expect(() => root(system, [1, 0, 0], { jac: () => [[1, 2, 3]] })).toThrow(TypeError);
  });
});

test.each([
  ['root', () => root(system, [1, 0, 0], { options: { colour: 1 } })],
  [
    'the inner solver',
    () => root(system, [1, 0, 0], { method: 'krylov', options: { jac_options: { inner_colour: 1 } } }),
  ],
  ['minimize_scalar', () => minimize_scalar(parabola, { options: { colour: 1 } })],
  ['linprog', () => linprog([1], { options: { colour: 1 } })],
  ['milp', () => milp([1], { options: { colour: 1 } })],
  [
    'quadratic_assignment',
    async () => ({ success: quadratic_assignment([[3]], [[2]], { options: { colour: 1 } }).fun === 6 }),
  ],
])('an unknown option of %s warns', async (_, run) => {
  const warnings = listen('warn');
  expect((await run()).success).toBe(true);
  expect(warnings).toEqual([expect.stringContaining('colour')]);
});

describe('linear programs', () => {
  test('bounds come in every form', async () => {
    for (const bounds of [[[]], [[0], [1]], [[0, NaN]]]) expect((await linprog([1, 2], { bounds })).x).toEqual([0, 0]);
    expect((await linprog([1, 2], { bounds: [Infinity, Infinity] })).status).toBe(2);
  });

  test('an invalid value of an option warns, and so does integrality for a method without it', async () => {
    const warnings = listen('warn');
    const res = await linprog([1], {
      bounds: [0.5, 3],
      integrality: 1,
      method: 'highs-ds',
      options: { time_limit: -1 },
    });
    expect([res.x, warnings.length]).toEqual([[0.5], 2]);
  });

  test('only the interior-point method crosses over', async () => {
    const A_eq = [Array(4).fill(1), [1, 2, 3, 4]];
    const run = (method) => linprog([0, 0, 0, 0], { A_eq, b_eq: [1, 2.5], method, options: { presolve: false } });
    expect((await run('highs-ds')).crossover_nit).toBe(0);
    expect((await run('highs-ipm')).crossover_nit).toBeGreaterThan(0);
  });

  test('a LinearConstraint may be sparse', async () => {
    const constraints = new optimize.LinearConstraint({ rows: 1, entries: [[0, 0, 2]] }, 3);
    expect((await milp([1, 1], { constraints, integrality: true })).x).toEqual([2, 0]);
  });
});

test.each([
  ['`constraints` (or each element', () => milp([1], { constraints: 10 })],
  ['The shape of `A` must be', () => milp([1], { constraints: [[[1, 1]], 1, 3] })],
  ['`c` must be a one-dimensional array', () => milp([[1, 2]])],
  ['A_ub must not contain values inf, nan', () => linprog([1], { A_ub: [[NaN]], b_ub: [1] })],
  ['b_eq must be a 1-D array', () => linprog([1], { A_eq: [[1]] })],
  ['expected a matrix', () => optimize.linear_sum_assignment([1, 2])],
  ['`B` must be square', () => quadratic_assignment([[1]], [[1, 2]])],
  ['The lower bound exceeds the upper bound', () => optimize.fminbound(parabola, 5, 1)],
  ['Optimization bounds must be finite scalars', () => optimize.fminbound(parabola, [0, 1], 4)],
  ['(xa < xb) and (xb < xc)', () => minimize_scalar(parabola, { bracket: [0, 5, 1] })],
  ['xtol too small', () => optimize.brentq(parabola, 0, 2, { xtol: 0 })],
  ['must be broadcastable', () => new optimize.Bounds([0, 0], 1, { keep_feasible: [true, false, true] })],
])('%s is a RangeError', async (sentence, call) => {
  const error = await Promise.resolve()
    .then(call)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RangeError);
  expect(error.message).toContain(sentence);
});

test('rosen takes a point in each column', () => {
  expect(
    optimize.rosen([
      [1, 2],
      [3, 4],
    ]),
  ).toEqual([400, 1]);
});

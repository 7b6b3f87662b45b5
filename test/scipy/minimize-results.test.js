// What SciPy's reference says of the result of `minimize`, for every method and form of derivative.
import { describe, expect, test } from 'vitest';
import { formula } from 'nadir';
import * as optimize from 'nadir/scipy';
import { expectClose, listen, recorded } from './support.js';

const { minimize, rosen, rosen_der, rosen_hess, Bounds, LinearConstraint, NonlinearConstraint, SR1 } = optimize;
const x0 = [-1.2, 1];
const both = (x) => [rosen(x), rosen_der(x)];
const FIRST_ORDER = ['CG', 'BFGS', 'L-BFGS-B', 'TNC', 'SLSQP', 'trust-constr'];
const SECOND_ORDER = ['Newton-CG', 'dogleg', 'trust-ncg', 'trust-krylov', 'trust-exact', 'trust-constr'];
const sparse = (rows) => ({
  rows: rows.length,
  entries: rows.flatMap((row, i) => row.flatMap((entry, j) => (entry ? [[i, j, entry]] : []))),
});
const operator = (rows) => ({
  shape: [rows.length, rows[0].length],
  matvec: (v) => rows.map((row) => row.reduce((sum, entry, j) => sum + entry * v[j], 0)),
});

describe('a variable that its bounds fix', () => {
  const f = ([x, y]) => (x - 1) ** 2 + 3 * y;
  const jac = ([x]) => [2 * (x - 1), 3];
  const bounds = new Bounds([-5, 2], [5, 2]);

  test.each(['L-BFGS-B', 'TNC', 'SLSQP'])('has the slope NaN under differences: %s', (method) => {
    for (const scheme of [null, false, '2-point', '3-point']) {
      const counted = recorded(f);
      const res = minimize(counted, [0, 2], { method, bounds, jac: scheme });
      expect([res.jac[1], res.nfev]).toEqual([NaN, counted.points.length]);
      expect(counted.points.every(([, y]) => y === 2)).toBe(true);
    }
  });

  test.each([
    ['L-BFGS-B', 3],
    ['SLSQP', 3],
    ['TNC', NaN],
  ])("has SciPy's slope under a supplied gradient: %s", (method, slope) => {
    expect(minimize(f, [0, 2], { method, bounds, jac }).jac[1]).toBe(slope);
    expect(minimize((x) => [f(x), jac(x)], [0, 2], { method, bounds, jac: true }).jac[1]).toBe(slope);
  });

  test('has a multiplier under trust-constr', () => {
    const res = minimize(f, [0, 2], { method: 'trust-constr', bounds, jac });
    expectClose([res.grad, res.v[0], res.lagrangian_grad].flat(), [0, 3, 0, -3, 0, 0], 1e-8);
  });

  test.each(['L-BFGS-B', 'TNC', 'SLSQP'])('leaves one evaluation if all are: %s', (method) => {
    expect(minimize(rosen, [0, 0], { method, jac: rosen_der, bounds: new Bounds([1, 2], [1, 2]) })).toMatchObject({
      ...{ x: [1, 2], fun: 100, success: true, nfev: 1, njev: 0, nhev: 0 },
      message: 'All independent variables were fixed by bounds.',
    });
  });
});

describe('trust-constr', () => {
  const circle = (x) => x[0] ** 2 + x[1] ** 2;
  const maratos = (x) => 3 * (circle(x) - 1) - x[0];
  const slopes = [undefined, '3-point', ([x, y]) => [6 * x - 1, 6 * y]];

  test.each(slopes.flatMap((jac) => [undefined, new SR1(), '2-point'].map((hess) => ({ jac, hess }))))(
    'meets gtol where its status says so, with $jac and $hess',
    ({ jac, hess }) => {
      const [f, fun] = [recorded(maratos), recorded(circle)];
      const constraints = new NonlinearConstraint(fun, 1, 1);
      const res = minimize(f, [0.4, 0.9], { method: 'trust-constr', jac, hess, constraints });
      expect(res).toMatchObject({ status: 1, nfev: f.points.length, constr_nfev: [fun.points.length], nhev: 0 });
      expect(Math.max(res.optimality, res.constr_violation)).toBeLessThan(1e-8);
      expectClose([res.x, res.grad, res.jac[0][0], res.v[0]].flat(), [1, 0, 5, 0, 2, 0, -2.5], 1e-7);
    },
  );

  test('has status 2 where gtol is beyond what differences resolve', () => {
    const res = minimize((x) => 1e9 + rosen(x), x0, { method: 'trust-constr', options: { gtol: 0 } });
    expect(res).toMatchObject({ success: true, status: 2 });
  });

  test('takes sparse matrices, and gives them on request', () => {
    const constraints = new LinearConstraint(sparse([[1, 0, 0]]), 2, 5);
    const run = (options) => minimize(circle, [3, 1, 0], { method: 'trust-constr', constraints, options });
    expectClose(run({}).v, [[-4]]);
    expect(run({}).jac[0].toJSON()).toMatchObject({ columns: 3, indices: [0], values: [1] });
    expect(run({ sparse_jacobian: false }).jac).toEqual([[[1, 0, 0]]]);
    expect(constraints.residual([3, 1, 0])).toEqual([[1], [2]]);
  });

  test("shows its callback the gradient and the constraints' values", () => {
    const states = [];
    const callback = (x, { grad, constr, optimality }) => void states.push({ x, grad, constr, optimality });
    const constraints = new NonlinearConstraint(circle, -Infinity, 1);
    minimize(rosen, [0, 0], { method: 'trust-constr', jac: rosen_der, constraints, callback });
    for (const { x, grad, constr } of states) expect([grad, constr]).toEqual([rosen_der(x), [[circle(x)]]]);
    expect(states.at(-1).optimality).toBeLessThan(1e-4 * states[0].optimality);
  });
});

test("SLSQP's jac is the gradient at its x", () => {
  const res = minimize(rosen, x0, { method: 'SLSQP', jac: rosen_der });
  expect(res.jac).toEqual(rosen_der(res.x));
});

describe.each([...new Set(['Nelder-Mead', 'Powell', ...FIRST_ORDER, ...SECOND_ORDER])])('%s', (method) => {
  const run = (more, f = rosen, jac = rosen_der, hess = rosen_hess) =>
    minimize(f, x0, {
      method,
      ...([...FIRST_ORDER, ...SECOND_ORDER].includes(method) && { jac }),
      ...(SECOND_ORDER.includes(method) && { hess }),
      ...more,
    });

  test('counts every call', () => {
    const [f, jac, hess] = [rosen, rosen_der, rosen_hess].map(recorded);
    const { nfev, njev = 0, nhev = 0 } = run({}, f, jac, hess);
    expect([nfev, njev, nhev]).toEqual([f, jac, hess].map(({ points }) => points.length));
  });

  test('stops by its callback where it would at a fractional maxiter', () => {
    const seen = [];
    const stopped = run({ callback: (state) => seen.push(state) === 3 });
    const limited = run({ options: { maxiter: 2.5 } });
    expect([stopped.x, stopped.fun, stopped.nit]).toEqual([limited.x, limited.fun, 3]);
    expect([stopped.x, stopped.fun]).toEqual([seen[2].x, seen[2].fun]);
    if (method !== 'TNC') expect(stopped.message).toBe('`callback` raised `StopIteration`.');
  });
});

test.each(SECOND_ORDER)('%s takes a sparse Hessian or an operator', (method) => {
  for (const form of [sparse, operator]) {
    expectClose(minimize(rosen, x0, { method, jac: rosen_der, hess: (x) => form(rosen_hess(x)) }).x, [1, 1]);
  }
});

test('"cs" differentiates formulas: fun for jac, jac for hess, and constraints', () => {
  const variables = ['x', 'y'];
  const f = formula('(x - 2)^2 + exp(y) - y', { variables });
  const constraints = new NonlinearConstraint(formula('x^2', { variables }), 0, 1, { jac: 'cs' });
  const res = minimize(f, [0.5, 1], { jac: 'cs', constraints });
  expectClose(res.x, [1, 0]);
  expectClose(res.jac, [2 * (res.x[0] - 2), Math.expm1(res.x[1])], 1e-15);
  const jac = formula(['2*(x - 2)', 'exp(y) - 1'], { variables });
  expectClose(minimize(f, [0, 1], { method: 'trust-exact', jac, hess: 'cs' }).hess.flat(), [2, 0, 0, 1]);
  expect(() => minimize(rosen, x0, { method: 'trust-ncg', jac: rosen_der, hess: 'cs' })).toThrow(/needs a formula/);
  expect(() => new NonlinearConstraint(rosen, 0, 1, { jac: 'cs' })).toThrow(/needs a formula/);
});

test.each(FIRST_ORDER)('%s hands workers a whole stencil at once, and ends where it would without', (method) => {
  const sizes = [];
  const workers = (f, points) => (sizes.push(points.length), points.map((x) => f(x)));
  const [mapped, plain] = [workers, undefined].map((map) =>
    minimize(rosen, [0, 0, 0], { method, options: { workers: map } }),
  );
  expect([mapped.x, mapped.nfev]).toEqual([plain.x, plain.nfev]);
  expect(sizes).toContain(3);
});

test('finite_diff_rel_step may differ by variable', () => {
  const f = recorded(rosen);
  minimize(f, [2, 0.5], { jac: '2-point', options: { finite_diff_rel_step: [1e-3, 1e-2], maxiter: 1 } });
  expectClose(f.points.slice(1, 3).flat(), [2.002, 0.5, 2, 0.51], 1e-12);
});

test("a method of one's own receives tol, and the gradient as a function", () => {
  const method = (f, x, { jac, tol, args }) => ({ fun: f(x, ...args), jac: jac(x, ...args), tol });
  expect(minimize(both, [0, 0], { method, jac: true, tol: 0.1 })).toEqual({ fun: 1, jac: [-2, 0], tol: 0.1 });
});

test("messages and warnings begin with SciPy's sentences", () => {
  const [warnings] = [listen('warn'), listen('log')];
  expect(minimize(rosen, x0).message).toBe('Optimization terminated successfully.');
  const { message } = minimize(rosen, x0, { options: { maxiter: 1, disp: true } });
  expect(message).toMatch(/^Maximum number of iterations has been exceeded\. .*Raise maxiter/);
  minimize(rosen, x0, { method: 'Powell', bounds: new Bounds(0, 2) });
  expect(warnings).toEqual([`OptimizeWarning: ${message}`, expect.stringContaining('Initial guess is not within')]);
});

test.each([
  [{ bounds: [[1, 0]] }, 'An upper bound is less than the corresponding lower bound'],
  [{ bounds: new Bounds([0, 0, 0], 1) }, 'The number of bounds is not compatible with the length of `x0`'],
  [{ constraints: { type: 'eq' } }, 'Constraint 0 has no function defined'],
  [{ options: { c1: 0.95 } }, "'c1' and 'c2' do not satisfy"],
  [
    {
      options: {
        hess_inv0: [
          [1, 0],
          [0, -1],
        ],
      },
    },
    "'hess_inv0' matrix isn't positive definite",
  ],
  [{ method: 'Nelder-Mead', options: { initial_simplex: [x0, x0] } }, 'should be an array of shape (N+1,N)'],
  [{ method: 'steepest' }, 'Unknown solver steepest'],
])('%j is a RangeError', (keywords, sentence) => {
  expect(() => minimize(rosen, x0, keywords)).toThrow(RangeError);
  expect(() => minimize(rosen, x0, keywords)).toThrow(sentence);
});

test("a constraint's values may come as a column", () => {
  const constraints = { type: 'eq', fun: ([x, y]) => [[x], [y - 2]] };
  expectClose(minimize(rosen, x0, { constraints }).x, [0, 2]);
});

import { describe, expect, test } from 'vitest';
import * as optimize from 'nadir/scipy';
import { expectClose, listen } from './support.js';

const { brentq, fsolve, newton, root, root_scalar, RuntimeError } = optimize;
const system = ([x, y]) => [x * Math.cos(y) - 4, x * y - y - 5];
const jacobian = ([x, y]) => [
  [Math.cos(y), -x * Math.sin(y)],
  [y, x - 1],
];
const solution = [6.50409711, 0.90841421];

describe('one variable', () => {
  test.each(['bisect', 'ridder', 'brentq', 'brenth', 'toms748'])("%s has SciPy's exceptions", (name) => {
    const f = (x, c) => x ** 3 - c;
    expectClose(optimize[name](f, 0, 3, { args: [2] }), Math.cbrt(2), 1e-11);
    expect(() => optimize[name](f, 2, 3, { args: [2] })).toThrow(/different signs/);
    expect(() => optimize[name](f, 0, 3, { args: [2], maxiter: 2 })).toThrow(RuntimeError);
    const [, info] = optimize[name](f, 0, 3, { args: [2], maxiter: 2, disp: false, full_output: true });
    expect(info).toMatchObject({ converged: false, flag: 'convergence error', iterations: 2 });
  });

  test('a pole is no root', () => {
    expect(() => brentq(Math.tan, 1, 2)).toThrow(/pole/);
    expect(root_scalar(Math.tan, { bracket: [1, 2] }).converged).toBe(false);
  });

  test('root_scalar picks its method from the keywords', () => {
    const [f, fprime, fprime2] = [(x) => x ** 3 - 1, (x) => 3 * x * x, (x) => 6 * x];
    const runs = [
      root_scalar(f, { bracket: [0, 3] }),
      root_scalar(f, { x0: 0.2, x1: 2 }),
      root_scalar(f, { x0: 0.2, fprime }),
      root_scalar((x) => [f(x), fprime(x), fprime2(x)], { x0: 0.2, fprime: true, fprime2: true }),
    ];
    expect(runs.map(({ method }) => method)).toEqual(['brentq', 'secant', 'newton', 'halley']);
    expectClose(
      runs.map((run) => run.root),
      [1, 1, 1, 1],
      1e-8,
    );
  });

  test('newton solves for an array of starts, with args entry by entry', () => {
    const warnings = listen('warn');
    const keywords = { fprime: (x) => 2 * x, args: [[4, 9, -1]], full_output: true };
    const [roots, converged] = newton((x, c) => x * x - c, [1, 1, 1], keywords);
    expectClose(roots.slice(0, 2), [2, 3]);
    expect([converged, warnings.length]).toEqual([[true, true, false], 1]);
  });

  test('fixed_point keeps the shape of its start', () => {
    const f = (x, c1, c2) => x.map((entry, i) => Math.sqrt(c1[i] / (entry + c2[i])));
    expectClose(
      optimize.fixed_point(f, [1.2, 1.3], {
        args: [
          [10, 12],
          [3, 5],
        ],
      }),
      [1.4920333, 1.37228132],
    );
    expectClose(optimize.fixed_point(Math.cos, 1, { method: 'iteration' }), 0.7390851);
    expect(() => optimize.fixed_point((x) => x + 1, 1)).toThrow(RuntimeError);
  });
});

describe('systems', () => {
  test("fsolve's factors multiply to the Jacobian", () => {
    const linear = ([x, y]) => [2 * x + y - 3, x - 3 * y + 2];
    const [x, { fjac, r }, ier] = fsolve(linear, [5, 5], {
      fprime: () => [
        [2, 1],
        [1, -3],
      ],
      full_output: true,
    });
    const product = [0, 1].map((i) => [fjac[0][i] * r[0], fjac[0][i] * r[1] + fjac[1][i] * r[2]]);
    expectClose(
      [x, product, ier],
      [
        [1, 1],
        [
          [2, 1],
          [1, -3],
        ],
        1,
      ],
    );
  });

  test('col_deriv takes the transpose of the Jacobian', () => {
    const fprime = (x) => [0, 1].map((j) => jacobian(x).map((row) => row[j]));
    expectClose(fsolve(system, [1, 1], { fprime, col_deriv: 1 }), solution);
  });

  test('a failure warns, or is told by ier', () => {
    const warnings = listen('warn');
    fsolve((x) => x * x + 1, 1);
    expect(fsolve((x) => x * x + 1, 1, { full_output: true })[2]).toBe(5);
    expect(fsolve(system, [1, 1], { maxfev: 3, full_output: true })[2]).toBe(2);
    expect(warnings).toHaveLength(1);
  });

  test.each(['hybr', 'lm'])('root takes the Jacobian beside the residuals, with %s', (method) => {
    const res = root((x) => [system(x), jacobian(x)], [1, 1], { jac: true, method });
    expect(res).toMatchObject({ success: true, status: 1, method });
    expectClose(res.x, solution);
  });

  test('a least sum of squares that is not zero is no root', () => {
    expect(root((x) => x * x + 1, 1, { method: 'lm' }).success).toBe(false);
  });

  test('a grid stays a grid', () => {
    // The discrete Laplace equation, with the value i + j all around, has that value everywhere.
    const at = (P, i, j) => P[i]?.[j] ?? i + j;
    const residual = (P) =>
      P.map((row, i) =>
        row.map((p, j) => at(P, i - 1, j) + at(P, i + 1, j) + at(P, i, j - 1) + at(P, i, j + 1) - 4 * p),
      );
    const guess = [0, 1, 2].map(() => [0, 0, 0, 0]);
    const exact = guess.map((row, i) => row.map((_, j) => i + j));
    expectClose(optimize.newton_krylov(residual, guess, { method: 'gmres' }), exact, 1e-4);
    const jac_options = { inner_M: (v) => v.map((entry) => -entry / 4) };
    expectClose(root(residual, guess, { method: 'krylov', options: { jac_options } }).x, exact, 1e-4);
  });

  const F = (x) => x.map((entry, i) => Math.cos(entry) + x[3 - i] - (i + 1));
  const ones = [1, 1, 1, 1];

  test('f_tol bounds the largest residual', () => {
    expectClose(F(optimize.broyden1(F, ones, { f_tol: 1e-14 })), [0, 0, 0, 0], 1e-14);
    expectClose(root(F, ones, { method: 'df-sane', options: { ftol: 0, fatol: 1e3 } }).x, ones);
  });

  test('NoConvergence holds the best point, unless iter asked for so many steps', () => {
    expect(() => optimize.broyden2(F, ones, { maxiter: 1 })).toThrow(
      expect.objectContaining({ name: 'NoConvergence', args: [expect.objectContaining({ length: 4 })] }),
    );
    // With alpha given and no line search, the first step is x + alpha·F(x).
    const step = optimize.linearmixing(F, ones, { iter: 1, alpha: 0.1, line_search: null });
    expectClose(
      step,
      F(ones).map((residual) => 1 + 0.1 * residual),
    );
  });

  test.each(['BroydenFirst', 'KrylovJacobian'])('the inverse of a %s preconditions', (name) => {
    const inner_M = new optimize.InverseJacobian(new optimize[name]());
    expectClose(optimize.newton_krylov(system, [6, 1], { inner_M }), solution, 1e-5);
  });

  test('approximations can be driven by hand', () => {
    const [x, next] = [
      [1, 1],
      [2, 0.5],
    ];
    const krylov = new optimize.KrylovJacobian();
    krylov.setup(x, system(x), system);
    expectClose(
      [krylov.matvec([1, 0]), krylov.solve([Math.cos(1), 1])],
      [
        [Math.cos(1), 1],
        [1, 0],
      ],
      1e-5,
    );
    const broyden = new optimize.BroydenFirst({ alpha: 1 });
    broyden.setup(x, system(x));
    broyden.update(next, system(next));
    expectClose(
      broyden.matvec([1, -0.5]),
      system(next).map((value, i) => value - system(x)[i]),
    );
  });
});

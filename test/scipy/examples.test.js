// Results that SciPy's manual and well-known tutorials print, from the same calls.
import { describe, expect, test } from 'vitest';
import * as optimize from 'nadir/scipy';
import { hasProblems, readJson } from '../../conformance/problems.js';
import { expectClose, listen } from './support.js';

const { minimize, minimize_scalar, rosen, rosen_der } = optimize;
const range = (count, step) => Array.from({ length: count }, (_, i) => i * step);

describe('one variable', () => {
  const q = (x) => x ** 4 + 4 * x ** 3 + (x - 2) ** 2;
  const area = (r) => 2 * Math.PI * r * r + 2 / r;

  test('a quartic has two minima and a maximum, where its derivative is zero', () => {
    const slope = (x) => 4 * x ** 3 + 12 * x * x + 2 * (x - 2);
    for (const [f, low, high, x] of [
      [q, -4, -2, -2.67298165],
      [q, 0, 2, 0.46961743],
      [(x) => -q(x), -2, 0, -0.79663579],
    ]) {
      expectClose(minimize_scalar(f, { method: 'bounded', bounds: [low, high] }).x, x);
      expectClose(optimize.brentq(slope, low, high), x, 1e-8);
    }
    expectClose(minimize_scalar(q).fun, 2.80498764);
    const bends = [-2.67298165, -0.79663579, 0.46961743].map((x) => optimize.approx_fprime(x, slope)[0]);
    expectClose(bends, [23.5864111, -9.503716, 15.9173048], 2e-6);
  });

  test('the best can is found from a bracket, and without one', () => {
    for (const search of [optimize.brent, optimize.golden]) {
      expectClose(search(area, { brack: [0.1, 4], full_output: true }).slice(0, 2), [0.54192607, 5.53581045]);
    }
    expectClose(minimize_scalar(area).x, 0.54192607);
  });

  test('a bounded search returns an end exactly', () => {
    expect(optimize.fminbound((x) => (x - 1) ** 2, 3, 4)).toBe(3);
  });

  test('a slope is learnt from its mean squared error', () => {
    const error = (w, xs, ys) => xs.reduce((sum, x, i) => sum + (50 + w * x - ys[i]) ** 2, 0) / 3;
    expectClose(
      minimize_scalar(error, {
        bounds: [-5, 5],
        args: [
          [1, 2, 3],
          [52, 54, 56],
        ],
      }).x,
      2,
    );
  });

  test('brenth finds both roots of x² − 1', () => {
    expectClose(
      optimize.brenth((x) => x * x - 1, -2, 0),
      -1,
      1e-11,
    );
    const [x0, info] = optimize.brenth((x) => x * x - 1, 0, 2, { full_output: true });
    expectClose(x0, 1, 1e-11);
    expect(info).toMatchObject({ root: x0, converged: true, flag: 'converged', method: 'brenth' });
  });

  test.each(Object.keys(optimize.cython_optimize))(
    'the Cython form of %s reports through its last argument',
    (name) => {
      const f = (x, { C0, C1 }) => C0 - Math.exp(-(x - C1));
      const run = (a, b, iterations, xtol = 1e-3) => {
        const report = {};
        const root = optimize.cython_optimize[name](f, a, b, { C0: 1, C1: 0.7 }, xtol, xtol, iterations, report);
        expect(report.root).toBe(root);
        return report;
      };
      expect(run(0.5, 1, 20)).toMatchObject({ error_num: 0, root: expect.closeTo(0.7, 2) });
      if (name === 'brentq') expect(run(0.5, 1, 10)).toMatchObject({ funcalls: 6, root: expect.closeTo(0.69999, 4) });
      expect(run(0.8, 1, 10)).toMatchObject({ error_num: -1, funcalls: 2 });
      expect(run(0.5, 1, 1, 1e-12)).toMatchObject({ error_num: -2, iterations: 1 });
      expect(run(0.5, 1, 10, -1).error_num).toBe(-3);
    },
  );
});

describe('several variables', () => {
  test('four methods agree on a quartic', () => {
    const f = ([x, y]) => (x - 1) ** 4 + 5 * (y - 1) ** 2 - 2 * x * y;
    const fprime = ([x, y]) => [4 * (x - 1) ** 3 - 2 * y, 10 * (y - 1) - 2 * x];
    const fhess = ([x]) => [
      [12 * (x - 1) ** 2, -2],
      [-2, 10],
    ];
    const quiet = { disp: false };
    const answers = [
      optimize.fmin(f, [0, 0], quiet),
      optimize.fmin_bfgs(f, [0, 0], { fprime, ...quiet }),
      optimize.fmin_cg(f, [0, 0], { fprime, ...quiet }),
      optimize.fmin_ncg(f, [0, 0], fprime, { fhess, ...quiet }),
    ];
    for (const x of answers) expectClose(x, [1.88292613, 1.37658523], 1e-5);
    const { fun, hess } = minimize(f, [0, 0], { method: 'trust-exact', jac: fprime, hess: fhess });
    const [mean, gap] = [(hess[0][0] + hess[1][1]) / 2, Math.hypot((hess[0][0] - hess[1][1]) / 2, hess[0][1])];
    expectClose([fun, mean - gap, mean + gap], [-3.867223, 7.65149292, 11.70320968], 1e-5);
  });

  test.each([['Nelder-Mead'], ['BFGS', rosen_der], ['L-BFGS-B', rosen_der], ['Newton-CG', rosen_der]])(
    "%s follows Rosenbrock's valley",
    (method, jac) => expectClose(minimize(rosen, [-1.2, 1], { method, jac }).x, [1, 1], 1e-5),
  );

  test('a scalar start gives an array, and a point that is both a number and an array', () => {
    for (const f of [(x) => (x - 3) ** 2 + 1, (x) => (x + -3) ** 2 + 1, ([x]) => [(x - 3) ** 2 + 1]]) {
      const { x, fun } = minimize(f, 0);
      expectClose([x, fun], [[3], 1]);
    }
  });

  test('a bowl has its minimum at the origin', () => {
    const bowl = ([x, y]) => x * x + 2 * y * y - x * y;
    for (const method of ['BFGS', 'Nelder-Mead']) expectClose(minimize(bowl, [5, 5], { method }).x, [0, 0]);
  });

  test('coefficients reach a function and its gradient through args', () => {
    const f = ([u, v], a, b, c, d, e, g) => a * u * u + b * u * v + c * v * v + d * u + e * v + g;
    const fprime = ([u, v], a, b, c, d, e) => [2 * a * u + b * v + d, b * u + 2 * c * v + e];
    const printed = listen('log');
    expectClose(optimize.fmin_cg(f, [0, 0], { fprime, args: [2, 3, 7, 8, 9, 10] }), [-1.80851064, -0.25531915]);
    expect(printed[0]).toContain('Current function value: 1.617021');
  });

  test('a grid finds the basin, and BFGS its bottom', () => {
    const f = ([x, y]) => 4 * Math.sin(Math.PI * x) + 6 * Math.sin(Math.PI * y) + (x - 1) ** 2 + (y - 1) ** 2;
    const start = optimize.brute(
      f,
      [
        [-3, 5, 0.5],
        [-3, 5, 0.5],
      ],
      { finish: null },
    );
    expect(start).toEqual([1.5, 1.5]);
    expectClose(optimize.fmin_bfgs(f, start, { disp: 0, full_output: 1 }).slice(0, 2), [
      [1.47586906, 1.48365787],
      -9.520229,
    ]);
  });

  test('brute polishes its best point, and returns its grid', () => {
    const well = (x, y, depth) => depth * Math.exp(-2 * (x * x + y * y));
    const f = ([x, y]) =>
      2 * x * x + 3 * x * y + 7 * y * y + 8 * x + 9 * y + 10 - well(x + 1, y - 2, 44) - well(x - 1, y + 2, 26);
    const ranges = [
      [-4, 4, 0.25],
      [-4, 4, 0.25],
    ];
    const [x, value, grid, values] = optimize.brute(f, ranges, { full_output: true, finish: null });
    expectClose([x, value], [[-1, 1.75], -2.892], 1e-3);
    expect([grid[0][31][0], grid[1][0][31], values[12][23]]).toEqual([3.75, 3.75, value]);
    for (const finish of [undefined, optimize.fmin, minimize]) {
      expectClose(
        optimize.brute(f, ranges, { full_output: true, finish }).slice(0, 2),
        [[-1.05665, 1.80835], -3.4085819],
        1e-4,
      );
    }
  });

  const system = ([x, y]) => [x + (x - y) ** 3 / 2 - 1, (y - x) ** 3 / 2 + y];
  test.each(['fsolve', 'diagbroyden', 'broyden1', 'broyden2', 'anderson', 'linearmixing', 'newton_krylov'])(
    '%s solves a cubic system',
    (name) => expectClose(optimize[name](system, [0, 0]), [0.841164, 0.158836], 1e-5),
  );

  test('excitingmixing solves it from a step of the right sign', () => {
    expectClose(optimize.excitingmixing(system, [0, 0], { alpha: -0.3, alphamax: 0.4 }), [0.841164, 0.158836], 1e-5);
  });

  test("Rosenbrock's function and its derivatives have their published values", () => {
    expectClose(rosen(range(10, 0.1)), 76.56);
    expectClose(rosen_der(range(9, 0.1)), [-2, 10.6, 15.6, 13.4, 6.4, -3, -12.4, -19.4, 62]);
    expectClose(
      optimize.rosen_hess_prod(range(9, 0.1), range(9, 0.5)),
      [0, 27, -10, -95, -192, -265, -278, -195, -180],
    );
  });

  test('approx_fprime takes exactly the steps that it is given', () => {
    const f = ([x, y], c0, c1) => c0 * x * x + c1 * y * y;
    const epsilon = [2 ** -26, Math.sqrt(200) * 2 ** -26];
    const slopes = optimize.approx_fprime([1, 1], f, { epsilon, args: [1, 200] });
    // SciPy 1.17 divides by the step as it is after rounding. Its manual's figure was divided by the step as given.
    expectClose(slopes, [2, 400.00004208], 5e-9);
    expectClose(
      slopes.map((slope, i) => (slope * (1 + epsilon[i] - 1)) / epsilon[i]),
      [2, 400.00004198],
      2e-8,
    );
    expectClose(
      optimize.approx_fprime([1, 1], ([x, y]) => [x * x, x * y], 0.5),
      [
        [2.5, 0],
        [1, 1],
      ],
    );
  });

  test('a difference sees through a condition', () => {
    const f = (c, x) => 2 + 4 * c + c * (-0.004 * x * x + 0.25 * x + 4 <= 5);
    expectClose(
      [1, 30].map((x) => optimize.approx_fprime(1, f, { args: [x] })),
      [[5], [4]],
    );
  });
});

describe.skipIf(!hasProblems)('fits', () => {
  test.each([
    ['decay', (x, a, b, c) => a * Math.exp(-b * x) + c, [1, 1, 0], [2.4051, 1.34, 0.5501], [0.0924, 0.1101, 0.0394]],
    [
      'peak',
      (x, a, b, c) => a * Math.exp(-((x - b) ** 2) / (2 * c * c)),
      [1, 0, 1],
      [2.9109, 1.9901, 0.8054],
      [0.0959, 0.0306, 0.0306],
    ],
  ])('curve_fit gives the parameters and errors of the %s', (name, model, p0, params, errors) => {
    const { x, y } = readJson('textbook.json')[name];
    const [popt, pcov] = optimize.curve_fit(model, x, y, { p0 });
    expectClose([popt, pcov.map((row, i) => Math.sqrt(row[i]))], [params, errors], 1e-4);
  });
});

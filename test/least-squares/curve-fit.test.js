import { curveFit, formula } from 'nadir';
import { curveFit as curveFitAsync } from 'nadir/async';
import { curveFit as curveFitSteps } from 'nadir/steps';
import { describe, expect, test } from 'vitest';
import { hasProblems, readJson } from '../../conformance/problems.js';
import { Random } from '../../src/core/random.ts';
import { expectNear } from '../support/near.js';

const x = [0, 1, 2, 3, 4, 5];
const y = [1.1, 2.9, 5.2, 6.8, 9.1, 11.2];
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** The weighted straight line in closed form, with its errors for unit variance. */
function line(weights = x.map(() => 1)) {
  const moment = (f) => sum(x.map((t, i) => weights[i] * f(t, y[i])));
  const [s, sx, sy, sxx, sxy] = [() => 1, (t) => t, (_, v) => v, (t) => t * t, (t, v) => t * v].map(moment);
  const determinant = s * sxx - sx * sx;
  const params = [(s * sxy - sx * sy) / determinant, (sxx * sy - sx * sxy) / determinant];
  const chiSquare = moment((t, v) => (v - params[0] * t - params[1]) ** 2);
  const total = moment((_, v) => (v - sy / s) ** 2);
  return {
    params,
    chiSquare,
    total,
    errors: [Math.sqrt(s / determinant), Math.sqrt(sxx / determinant)],
    correlation: -sx / Math.sqrt(s * sxx),
  };
}

describe.each([
  ['a formula', formula('a*x + b', { variables: ['a', 'b'] })],
  ['a function', (t, [a, b]) => a * t + b],
])('a straight line as %s', (_, model) => {
  const start = [1, 0];
  const sigma = [0.1, 0.2, 0.1, 0.4, 0.3, 0.2];

  test('has the estimates, errors and quality of the closed form', () => {
    const { params, errors, chiSquare, total, correlation } = line();
    const fit = curveFit(model, x, y, { start });
    expect(fit).toMatchObject({ success: true, dof: 4, rank: 2, warnings: [] });
    expectNear(fit.params, params, 1e-6);
    expectNear(
      fit.stderr,
      errors.map((error) => error * Math.sqrt(chiSquare / 4)),
      1e-6,
    );
    expectNear(
      fit.residuals,
      x.map((t, i) => y[i] - params[0] * t - params[1]),
      1e-4,
    );
    const deviance = 6 * (Math.log((2 * Math.PI * chiSquare) / 6) + 1);
    expectNear(
      [
        fit.chiSquare,
        fit.reducedChiSquare,
        fit.rSquared,
        fit.aic,
        fit.bic,
        fit.correlation[0][1],
        fit.covariance[1][0],
      ],
      [
        chiSquare,
        chiSquare / 4,
        1 - chiSquare / total,
        deviance + 4,
        deviance + 2 * Math.log(6),
        correlation,
        (correlation * errors[0] * errors[1] * chiSquare) / 4,
      ],
      1e-6,
    );
  });

  test('takes sigma as a vector or a matrix, at face value if asked', () => {
    const { params, errors, chiSquare } = line(sigma.map((value) => value ** -2));
    for (const given of [sigma, sigma.map((value, i) => sigma.map((_, j) => (i === j ? value ** 2 : 0)))]) {
      const fit = curveFit(model, x, y, { start, sigma: given, absoluteSigma: true });
      expectNear([...fit.params, ...fit.stderr, fit.chiSquare], [...params, ...errors, chiSquare], 1e-6);
      expect(fit.residuals[3]).toBeCloseTo(y[3] - fit.predict(3), 10);
    }
  });

  test('puts an error that all rows share into the intercept alone', () => {
    const { params, errors } = line();
    const shared = x.map((_, i) => x.map((_, j) => (i === j ? 1 : 0) + 4));
    const fit = curveFit(model, x, y, { start, sigma: shared, absoluteSigma: true });
    expectNear([...fit.params, ...fit.stderr], [...params, errors[0], Math.hypot(errors[1], 2)], 1e-6);
  });

  test('names a row with NaN, or leaves it out', () => {
    const [longerX, longerY] = [
      [...x, 6, null],
      [...y, NaN, 3],
    ];
    expect(() => curveFit(model, [...x, 6], [...y, NaN], { start })).toThrow(/y is NaN in row 6/);
    const fit = curveFit(model, longerX, longerY, { start, nanPolicy: 'omit' });
    expectNear(fit.params, line().params, 1e-6);
    expect(fit.warnings).toEqual(['Left out 2 rows with a missing value.']);
  });

  test('gives a fixed parameter no error, and warns of one on a bound', () => {
    const fit = curveFit(model, x, y, { start: [1, 1], fixed: [1] });
    expectNear(fit.params, [sum(x.map((t, i) => t * (y[i] - 1))) / 55, 1], 1e-6);
    expect(fit).toMatchObject({ dof: 5, stderr: [expect.any(Number), 0] });
    expect(curveFit(model, x, y, { start, bounds: [[0, 1.5], null] }).warnings[0]).toMatch(
      /params\[0\] is on its upper bound/,
    );
  });

  test('shrugs off an outlier under a robust loss, in its errors too', () => {
    const fit = curveFit(model, x, y.with(2, 500), { start, loss: 'cauchy' });
    expect(fit.success).toBe(true);
    expectNear(fit.params, line().params, 0.1);
    expect(fit.stderr[0]).toBeLessThan(0.1);
  });

  test('is plain data with a hidden predict', () => {
    const fit = curveFit(model, x, y, { start });
    expect(JSON.parse(JSON.stringify(fit)).residuals).toEqual([...fit.residuals]);
    expect(structuredClone(fit).params).toEqual(fit.params);
    expect(fit.predict([0, 1])).toEqual([fit.params[1], fit.params[0] + fit.params[1]]);
    expect(fit.predict(Float64Array.of(0))).toEqual(Float64Array.of(fit.params[1]));
  });

  test('is the same under all three drivers', async () => {
    const fit = curveFit(model, x, y, { start });
    const slow = typeof model === 'function' ? async (t, params) => model(t, params) : model;
    expect(await curveFitAsync(slow, x, y, { start, concurrency: 2 })).toEqual(fit);
    expect([...curveFitSteps(model, x, y, { start })].at(-1).x).toEqual(fit.params);
  });

  test('returns its best point at a limit', () => {
    const fit = curveFit(model, x, y, { start, maxEvaluations: 1 });
    expect(fit).toMatchObject({ status: 'max-evaluations', params: start, evaluations: 1 });
    expect(fit.residuals[1]).toBeCloseTo(1.9, 12);
  });
});

test('several predictors come as a record of columns or a list of rows', () => {
  const u = [1, 0, 2, 5, 3, 1];
  const z = x.map((t, i) => 2 * t - 3 * u[i]);
  const byName = curveFit(formula('a*t + b*u'), { t: x, u, note: ['unused'] }, z, { start: { a: 1, b: 1 } });
  const byRecord = curveFit((row, { a, b }) => a * row.t + b * row.u, { t: x, u }, z, { start: { a: 1, b: 1 } });
  const byRow = curveFit(
    ([t, v], { a, b }) => a * t + b * v,
    x.map((t, i) => [t, u[i]]),
    z,
    { start: { a: 1, b: 1 }, jacobian: ([a, b]) => ({ a, b }) },
  );
  for (const fit of [byName, byRecord, byRow]) expectNear(fit.params, { a: 2, b: -3 }, 1e-8);
  expectNear(
    [byName.predict({ t: 1, u: 1 }), ...byRecord.predict({ t: [1], u: [2] }), byRow.predict([4, 1])],
    [-1, -4, 5],
    1e-7,
  );
});

test.each([
  ['a formula', formula('a*b*x + c')],
  ['a function', (t, { a, b, c }) => a * b * t + c],
])('parameters that the data cannot tell apart are named, for %s', (_, model) => {
  const fit = curveFit(model, x, y, { start: { a: 1, b: 3, c: 0 } });
  const { params, errors, chiSquare } = line();
  expect(fit).toMatchObject({ success: true, rank: 2, stderr: { a: Infinity, b: Infinity } });
  expect(fit.warnings).toEqual([expect.stringContaining('cannot tell a, b apart')]);
  expectNear([fit.params.a * fit.params.b, fit.stderr.c], [params[0], errors[1] * Math.sqrt(chiSquare / 4)], 1e-5);
});

test('a model may change the parameters that it is handed', () => {
  const fit = curveFit((t, params) => params.shift() * t + params.pop(), x, y, { start: [1, 0] });
  expectNear(fit.params, line().params, 1e-6);
});

describe('with no start', () => {
  const families = [
    ['a*exp(-b*x) + c', (X, Y) => ({ a: 2.5 * Y, b: 0.6 / X, c: 0.5 * Y }), 0],
    ['a*exp(-(x - b)^2/(2*c^2)) + d', (X, Y) => ({ a: 3 * Y, b: 1007 * X, c: 0.3 * X, d: Y }), 1000],
    ['a/(1 + exp(-b*(x - c)))', (X, Y) => ({ a: 4 * Y, b: 1.5 / X, c: 2004 * X }), 2000],
    ['a*x^b', (X, Y) => ({ a: Y / X ** 1.7, b: 1.7 }), 0.5],
    ['d + (a - d)/(1 + (x/c)^b)', (X, Y) => ({ d: Y, a: 9 * Y, c: 3 * X, b: 2.5 }), 0.1],
  ];
  const units = [
    [1, 1],
    [1e-9, 1e6],
    [1e7, -1e-12],
  ];

  test.each(families.flatMap((family) => units.map((unit) => [family[0], ...unit, ...family.slice(1)])))(
    '%s fits with x in units of %d and y of %d',
    (text, X, Y, truthFor, offset) => {
      const random = new Random(3);
      const model = formula(text);
      const truth = truthFor(X, Y);
      const xs = Array.from({ length: X === 1 ? 2000 : 60 }, () => (offset + 10 * random.uniform()) * X);
      const noise = xs.map(() => 0.02 * Y * random.normal());
      const fit = curveFit(
        model,
        xs,
        xs.map((t, i) => model.value({ ...truth, x: t }) + noise[i]),
      );
      expect(fit.success, fit.message).toBe(true);
      expect(fit.chiSquare).toBeLessThanOrEqual(sum(noise.map((error) => error ** 2)));
    },
  );

  test('a function is asked which parameters it reads', () => {
    const values = x.map((t) => 3 * Math.exp(-0.4 * t));
    expectNear(curveFit((t, [a, b]) => a * Math.exp(-b * t), x, values).params, [3, 0.4], 1e-6);
    expectNear(curveFit((t, p) => p.a * Math.exp(-p.b * t), x, values).params, { a: 3, b: 0.4 }, 1e-6);
    expect(() => curveFit((t, p) => p.reduce((total, c) => total * t + c), x, values)).toThrow(/Give start/);
  });

  test('null asks for the search of one parameter', () => {
    const values = x.map((t) => 3e8 * Math.sin(2.5 * t));
    expectNear(
      curveFit(formula('a*sin(w*x)'), x, values, { start: { a: null, w: 2.4 } }).params,
      { a: 3e8, w: 2.5 },
      1e-8,
    );
  });
});

test('misuse is refused by name', () => {
  const model = formula('a*x + b');
  const start = { a: 1, b: 1 };
  expect(() => curveFit(model, x, y.slice(1), { start })).toThrow(/same length/);
  expect(() => curveFit(model, [], [], { start })).toThrow(/no rows/);
  expect(() => curveFit(model, x, y.with(1, '2'), { start })).toThrow(/y\[1\] must be a number/);
  expect(() => curveFit(model, x, y, { start: { a: 1 } })).toThrow(/x, b are not parameters/);
  expect(() => curveFit(model, x, y, { start: { ...start, c: 1 } })).toThrow(/no parameter "c"/);
  expect(() => curveFit(model, x, y, { start, sigma: x })).toThrow(/sigma must be positive, but is 0 in row 0/);
  expect(() => curveFit(model, x, y, { start, sigma: x.map(() => x.map(() => 1)) })).toThrow(/positive definite/);
  expect(() => curveFit(model, x, y, { start, sigmas: x })).toThrow(/Did you mean "sigma"/);
  expect(() => curveFit(async () => 1, x, y, { start })).toThrow(/nadir\/async/);
});

test.skipIf(!hasProblems).each([
  ['decay', 'a*exp(-b*x) + c'],
  ['peak', 'a*exp(-(x - b)^2/(2*c^2))'],
])('the published %s example is reproduced, from its start and from none', (name, text) => {
  const example = readJson('textbook.json')[name];
  for (const start of [example.start, [null, null, null]]) {
    const fit = curveFit(formula(text, { variables: ['a', 'b', 'c'] }), example.x, example.y, { start });
    expectNear([...fit.params, ...fit.stderr], [...example.params, ...example.stderr], 1e-4);
  }
});

describe('a large table', () => {
  const random = new Random(5);
  const xs = Float64Array.from({ length: 30_000 }, (_, i) => i / 3000);
  const noise = xs.map(() => 0.01 * random.normal());

  test.each([
    ['a broad peak, which a sample finds', 1],
    ['a peak too narrow for a sample', 0.002],
  ])('fits %s as all the rows alone do', (_, width) => {
    const model = formula('a*exp(-((x - b)/c)^2) + d*x');
    const ys = xs.map((t, i) => 2 * Math.exp(-(((t - 4) / width) ** 2)) + 0.3 * t + noise[i]);
    const start = { a: 1, b: 4 + width / 4, c: 1.5 * width, d: 1 };
    const [fit, plain] = [undefined, 'lm'].map((method) => curveFit(model, xs, ys, { start, method }));
    expectNear(fit.params, { a: 2, b: 4, c: width, d: 0.3 }, 0.01);
    expectNear(fit.params, plain.params, 1e-7);
    expectNear(fit.stderr, plain.stderr, 1e-6);
  });

  const ys = xs.map((t, i) => 2 * Math.exp(-0.4 * t) + 0.3 + noise[i]);
  const decay = (t, [a, b, c]) => a * Math.exp(-b * t) + c;
  const shuffled = (column) => column.map((_, i) => column[(i * 7919) % column.length]);
  test.each([
    ['in order', decay, xs, ys, undefined],
    ['out of order, with weights', decay, shuffled(xs), shuffled(ys), xs.map((t) => 1 + t)],
    ['given by their indices', (i, params) => decay(xs[i].valueOf(), params), xs.map((_, i) => i), ys, undefined],
  ])('fits a function to rows %s in fewer passes than all the rows alone take', (_, model, x, y, sigma) => {
    const [fit, plain] = [undefined, 'lm'].map((method) => {
      let calls = 0;
      const result = curveFit((t, params) => (calls++, model(t, params)), x, y, { start: [1, 1, 0], sigma, method });
      return { ...result, calls };
    });
    expectNear(fit.params, plain.params, 1e-7);
    expectNear(fit.stderr, plain.stderr, 1e-4);
    expect(fit.calls).toBeLessThan(plain.calls / 2);
  });
});

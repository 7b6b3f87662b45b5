import { curveFit, formula } from 'nadir';
import { curveFit as curveFitAsync } from 'nadir/async';
import { confidenceBand, confidenceIntervals, fitReport, predictionBand, profileIntervals } from 'nadir/stats';
import { describe, expect, it } from 'vitest';
import { expectNear } from '../support/near.js';

// Quantiles at 0.975, from mpmath.
const T = { 4: 2.776445105197794, 5: 2.5705818356363155 };
const Z = 1.959963984540054;

const x = [1, 2, 3, 4, 5, 6];
const y = [2.1, 3.9, 6.3, 7.8, 10.4, 11.7];
const sum = (values) => values.reduce((total, value) => total + value);
const around = (centre, width) => [centre - width, centre + width];
const widths = ({ fitted, upper }) => upper.map((value, i) => value - fitted[i]);

/** The textbook's weighted straight line a + b·x. */
function line(sigma = x.map(() => 1), absoluteSigma = false) {
  const weigh = (f) => sum(x.map((_, i) => f(x[i], y[i]) / sigma[i] ** 2));
  const total = weigh(() => 1);
  const centre = weigh((u) => u) / total;
  const spread = weigh((u) => (u - centre) ** 2);
  const b = weigh((u, v) => (u - centre) * v) / spread;
  const a = weigh((u, v) => v - b * u) / total;
  const reach = absoluteSigma ? Z : T[4] * Math.sqrt(weigh((u, v) => (v - a - b * u) ** 2) / 4);
  const widthAt = (u, noise = 0) => reach * Math.sqrt(1 / total + (u - centre) ** 2 / spread + noise ** 2);
  return { a: around(a, widthAt(0)), b: around(b, reach / Math.sqrt(spread)), widthAt };
}

const sigma = [0.1, 0.1, 0.2, 0.2, 0.4, 0.3];
const asMatrix = sigma.map((value, i) => sigma.map((_, j) => (i === j ? value ** 2 : 0)));

describe.each([
  ['a formula', formula('a + b*x')],
  ['a plain function', (u, { a, b }) => a + b * u],
])('a straight line as %s', (_, model) => {
  it.each([
    ['no sigma', {}, line(), 1],
    ['one sigma', { sigma: 3 }, line(x.map(() => 3)), 3],
    ['a sigma for each row', { sigma }, line(sigma)],
    ['absolute sigma', { sigma, absoluteSigma: true }, line(sigma, true)],
    ['a covariance matrix', { sigma: asMatrix }, line(sigma)],
  ])("has the textbook's intervals and bands with %s", (_, options, expected, noise) => {
    const fit = curveFit(model, x, y, { start: { a: 1, b: 1 }, ...options });
    for (const { a, b } of [confidenceIntervals(fit), profileIntervals(fit)]) {
      expectNear([...a, ...b], [...expected.a, ...expected.b], 1e-5);
    }
    const at = [-3, 2.5, 40];
    expectNear(confidenceBand(fit, at).fitted, fit.predict(at), 1e-15);
    expectNear(
      widths(confidenceBand(fit, at)),
      at.map((u) => expected.widthAt(u)),
      1e-6,
    );
    expectNear(
      widths(predictionBand(fit, x)),
      x.map((u, i) => expected.widthAt(u, noise ?? sigma[i])),
      1e-6,
    );
    expectNear(
      widths(predictionBand(fit, at, { sigma: 0.5 })),
      at.map((u) => expected.widthAt(u, 0.5)),
      1e-6,
    );
    if (!noise) expect(() => predictionBand(fit, at)).toThrow(/needs the option sigma/);
  });

  it('gives a fixed parameter no width, and the other one more degree of freedom', () => {
    const fit = curveFit(model, x, y, { start: { a: 0, b: 1 }, fixed: ['a'] });
    const b = sum(x.map((u, i) => u * y[i])) / 91;
    const width = T[5] * Math.sqrt(sum(x.map((u, i) => (y[i] - b * u) ** 2)) / 5 / 91);
    for (const intervals of [confidenceIntervals(fit), profileIntervals(fit)]) {
      expectNear([...intervals.a, ...intervals.b], [0, 0, ...around(b, width)], 1e-7);
    }
    expectNear(widths(confidenceBand(fit, [0, 2])), [0, 2 * width], 1e-6);
    const rigid = curveFit(model, x, y, { start: { a: 0, b: 2 }, fixed: ['a', 'b'] });
    expect(confidenceBand(rigid, [1])).toEqual({ fitted: [2], lower: [2], upper: [2] });
  });

  it('ends an interval at a bound', () => {
    const fit = curveFit(model, x, y, { start: { a: 1, b: 1 }, bounds: { a: [0, null] } });
    for (const { a } of [confidenceIntervals(fit), profileIntervals(fit)]) expectNear(a, [0, line().a[1]], 1e-5);
  });
});

describe('bands', () => {
  it.each([formula('a + b*c*x'), (u, { a, b, c }) => a + b * c * u])(
    'stay finite where only the parameters are undetermined',
    (model) => {
      const fit = curveFit(model, x, y, { start: { a: 1, b: 1, c: 2 } });
      expectNear(widths(confidenceBand(fit, [9])), [line().widthAt(9)], 1e-6);
      for (const { a, b } of [confidenceIntervals(fit), profileIntervals(fit)]) {
        expectNear(a, line().a, 1e-5);
        expect(b).toEqual([-Infinity, Infinity]);
      }
    },
  );

  it('take several predictors, and are infinite in a direction that the data never took', () => {
    const fit = curveFit(formula('a + b*u + c*v'), { u: x, v: x }, y);
    const band = confidenceBand(fit, { u: [9, 9], v: [9, 1] });
    expect(widths(band)).toEqual([expect.closeTo(line().widthAt(9), 9), Infinity]);
    const byRows = curveFit(
      ([u, v], [a, b]) => a * u + b * v,
      x.map((u) => [1, u]),
      y,
      { start: [1, 1] },
    );
    expectNear(widths(confidenceBand(byRows, [[1, 9]])), [line().widthAt(9)], 1e-6);
  });

  it('are NaN only where the model is, and never cross a bound', () => {
    const model = (u, [a, b]) => (a > 0 ? expect.unreachable() : a + b * Math.sqrt(u) ** 2);
    const fit = curveFit(model, x, y, { start: [-1, 1], bounds: [[null, 0], null] });
    expect(widths(confidenceBand(fit, [-1, 2])).map(Number.isFinite)).toEqual([false, true]);
  });
});

describe('profiles', () => {
  it.each([1e-9, 1, 1e9])('follow a change of variable exactly, in units of %d', (unit) => {
    const fit = curveFit((u, [a, k]) => a + (u * unit) / k, x, y, { start: Float64Array.of(1, unit) });
    expectNear(
      profileIntervals(fit)[1],
      line()
        .b.map((b) => unit / b)
        .reverse(),
      1e-7,
    );
  });

  it('stay open on the side where the data allow anything', () => {
    const fit = curveFit(formula('exp(k) + b*x'), x, y, { start: { k: -2, b: 2 } });
    expect(profileIntervals(fit).k).toEqual([-Infinity, expect.closeTo(Math.log(line().a[1]), 7)]);
  });

  it("end at the edge of the model's domain", () => {
    const fit = curveFit(formula('sqrt(k) + b*x'), x, y, { start: { k: 0.1, b: 2 } });
    expect(profileIntervals(fit).k).toEqual([expect.closeTo(0, 9), expect.closeTo(line().a[1] ** 2, 7)]);
  });

  it('match the linear intervals of a robust fit to many rows', () => {
    const many = Array.from({ length: 2000 }, (_, i) => i / 2000);
    const noisy = many.map((u, i) => 2 * u + Math.tan(1.4 * Math.sin(i * i)));
    const fit = curveFit(formula('a + b*x'), many, noisy, { loss: 'soft-l1' });
    const length = ({ b }) => [b[1] - b[0]];
    expectNear(length(profileIntervals(fit)), length(confidenceIntervals(fit)), 0.03);
  });

  it('are points for exact data, and everything with no degree of freedom', () => {
    expectNear(
      profileIntervals(
        curveFit(
          formula('a + b*x'),
          x,
          x.map((u) => 0.1 + 0.3 * u),
        ),
      ).b,
      [0.3, 0.3],
      1e-12,
    );
    const fit = curveFit(formula('a + b*x'), [1, 2], [3, 5]);
    for (const intervals of [confidenceIntervals, profileIntervals])
      expect(intervals(fit).a).toEqual([-Infinity, Infinity]);
    expect(confidenceBand(fit, [1]).upper).toEqual([Infinity]);
  });
});

it('what cannot be answered is refused with the reason', async () => {
  const fit = curveFit(formula('a + b*x'), x, y);
  expect(() => confidenceIntervals(fit, { level: 95 })).toThrow(/such as 0.95/);
  expect(() => confidenceBand(structuredClone(fit), x)).toThrow(/a copy has lost/);
  expect(() => profileIntervals(curveFit(formula('a*exp(b*x)'), x, y, { maxEvaluations: 2 }))).toThrow(/converged/);
  const waiting = await curveFitAsync(async (u, [a, b]) => a + b * u, x, y, { start: [1, 1] });
  expectNear(confidenceIntervals(waiting)[1], line().b, 1e-6);
  expect(() => confidenceBand(waiting, x)).toThrow(/promises/);
  expect(() => profileIntervals(waiting)).toThrow(/promises/);
});

it('fitReport prints each parameter with its error', () => {
  expect(fitReport(curveFit(formula('a + b*x'), [0, 1, 2], [0, 2, 1]))).toMatch(/b = 0\.500 ± 0\.866/);
});

import { describe, expect, test } from 'vitest';
import { curveFit, formula } from '../../src/index.ts';
import * as stats from '../../src/stats.ts';
import { runsTest, shapiroWilk } from '../../src/stats/uncertainty/residual-tests.ts';
import { columnsOf, gap, hasReferences, noise, range, reference, total } from '../least-squares/laboratory.js';

const { bootstrapIntervals, compareFits, confidenceIntervals, derived, diagnostics, inversePrediction } = stats;
const flat = ({ value, stderr, interval: [low, high] }) => ({ value, stderr, low, high });

describe.skipIf(!hasReferences)('beside R', () => {
  const ryegrass = () => {
    const { file, input } = reference('Derived');
    const { conc, rootl } = columnsOf(file);
    return curveFit(formula(input.formula), { conc }, rootl, { start: { bottom: 0, top: 8, ec50: 3, hill: 3 } });
  };

  test('effective doses and calibration', () => {
    const { input, reference: expected } = reference('Derived');
    const fit = ryegrass();
    for (const name of ['ed10', 'ed90'])
      expect(gap(flat(derived(fit, input.derived[name])), expected[name])).toBeLessThan(1e-5);
    expect(gap(flat(inversePrediction(fit, 4)), expected.xOfTheCurve)).toBeLessThan(1e-5);
    expect(gap(flat(inversePrediction(fit, 4, { measurements: 1 })), expected.xOfOneNewMeasurement)).toBeLessThan(1e-5);
  });

  test('anova, lack of fit and normality', () => {
    const { file, input, reference: expected, also } = reference('Model comparison');
    const { conc, treated, rate } = columnsOf(file);
    const test = compareFits(
      ...[input.simple, input.full].map((text) => curveFit(formula(text), { conc, treated }, rate)),
    );
    expect(gap([test.fStatistic, test.pValue, ...test.dof], [expected.F, expected.p, 1, 19])).toBeLessThan(1e-7);
    expect(test.aicDifference).toBeCloseTo(expected.aicSimple - expected.aicFull, 6);
    const { lackOfFit, normality } = diagnostics(ryegrass());
    const { F, p, df1, df2 } = also.reference.lackOfFit;
    expect(gap([lackOfFit.fStatistic, lackOfFit.pValue, ...lackOfFit.dof], [F, p, df1, df2])).toBeLessThan(1e-6);
    expect(gap([normality.statistic, normality.pValue], Object.values(also.reference.shapiroWilk))).toBeLessThan(1e-5);
  });
});

test.each([
  [3, 0.9269209, 0.4772003],
  [4, 0.9006491, 0.4342906],
  [6, 0.7941306, 0.0520111],
  [11, 0.8911228, 0.1436279],
  [12, 0.8995162, 0.1563549],
  [60, 0.9833973, 0.5875212],
])('Shapiro-Wilk agrees with SciPy on %d values', (n, statistic, pValue) => {
  const found = shapiroWilk(Float64Array.from(range(n, (i) => Math.sin(i * i) * Math.exp(Math.cos(i)))));
  expect(found.statistic).toBeCloseTo(statistic, 5);
  expect(found.pValue).toBeCloseTo(pValue, 5);
});

test('the runs test counts the orders that have as few runs', () => {
  const orders = range(256, (bits) => range(8, (k) => ((bits >> k) & 1 ? 1 : -1))).filter(
    (signs) => total(signs) === -2,
  );
  const counts = orders.map((signs) => signs.filter((sign, i) => sign !== signs[i - 1]).length);
  orders.forEach((signs, k) =>
    expect(runsTest(signs).pValue).toBeCloseTo(counts.filter((count) => count <= counts[k]).length / 56, 12),
  );
});

test('leverage, studentized residuals and distances are those of leaving each row out of a line', () => {
  const { normal } = noise(1);
  const x = range(12, (i) => i * i);
  const y = x.map((t, i) => 1 + 0.1 * t + 0.1 * normal() + (i === 4 ? 2 : 0));
  const line = formula('a + b*x');
  const fit = curveFit(line, x, y);
  const found = diagnostics(fit);
  const mean = total(x) / 12;
  x.forEach((t, i) => {
    const leverage = 1 / 12 + (t - mean) ** 2 / total(x.map((u) => (u - mean) ** 2));
    const without = curveFit(line, x.toSpliced(i, 1), y.toSpliced(i, 1));
    expect(found.leverage[i]).toBeCloseTo(leverage, 10);
    expect(found.studentized[i]).toBeCloseTo(
      fit.residuals[i] / Math.sqrt(without.reducedChiSquare * (1 - leverage)),
      7,
    );
    expect(found.cooksDistance[i]).toBeCloseTo(
      total(x.map((u) => (fit.predict(u) - without.predict(u)) ** 2)) / 2 / fit.reducedChiSquare,
      7,
    );
  });
  expect([found.outliers, found.lackOfFit]).toEqual([[4], undefined]);
});

test('inversePrediction goes beyond the data, and names what it cannot do', () => {
  const x = range(9, (i) => i - 4);
  const fit = curveFit(
    formula('a*x^2 + c'),
    x,
    x.map((t, i) => t * t + 0.01 * (-1) ** i),
  );
  expect(() => inversePrediction(fit, 4)).toThrow(/more than once.*within/);
  expect(inversePrediction(fit, 4, { within: [0, 4] }).value).toBeCloseTo(2, 2);
  expect(Math.abs(inversePrediction(fit, 100).value)).toBeCloseTo(10, 1);
  expect(() => inversePrediction(fit, -1)).toThrow(/does not reach -1/);
  expect(() => derived(fit, 'a/cc')).toThrow(/no parameter "cc"/);
  expect(() => compareFits(fit, curveFit(formula('a*x'), x, x))).toThrow(/same y/);
});

test('counts are compared by their likelihood ratio', () => {
  const [groups, y] = [
    [0, 0, 1, 1],
    [3, 5, 10, 14],
  ];
  const [one, two] = [['m'], []].map((shared) =>
    curveFit(formula('m + 0*x'), y, y, { likelihood: 'poisson', groups, shared }),
  );
  const ratio = 2 * (8 * Math.log(4 / 8) + 24 * Math.log(12 / 8));
  expect(compareFits(one, two).pValue).toBeCloseTo(stats.chiSquare(1).sf(ratio), 9);
});

describe('95% intervals cover the truth', { tags: 'long' }, () => {
  const model = formula('a*exp(-k*x)');
  const x = range(14, (i) => i / 4);
  const start = { a: 20, k: 0.8 };
  const curve = x.map((t) => 20 * Math.exp(-0.8 * t));
  /** Within three standard deviations of the binomial law. */
  function expectCoverage(trials, trial) {
    const draws = noise(11);
    const hits = range(trials, (seed) =>
      trial(draws, seed).map(([[low, high], truth]) => Number(low <= truth && truth <= high)),
    );
    hits[0].forEach((_, k) => {
      const share = total(hits.map((row) => row[k])) / trials;
      expect(Math.abs(share - 0.95)).toBeLessThan(3 * Math.sqrt((0.95 * 0.05) / trials));
    });
  }

  test('of a derived quantity, of calibration, of counts and of errors in x', () => {
    expectCoverage(150, ({ normal, poisson }) => {
      const fit = curveFit(
        model,
        x,
        curve.map((y) => y + 0.5 * normal()),
        { start },
      );
      const counts = curveFit(model, x, curve.map(poisson), { start, likelihood: 'poisson' });
      const both = curveFit(
        model,
        x.map((t) => t + 0.05 * normal()),
        curve.map((y) => y + 0.3 * normal()),
        { start, sigma: 0.3, sigmaX: 0.05 },
      );
      return [
        [derived(fit, 'log(2)/k').interval, Math.LN2 / 0.8],
        [inversePrediction(fit, curve[4]).interval, 1],
        [inversePrediction(fit, curve[4] + 0.5 * normal(), { measurements: 1 }).interval, 1],
        [confidenceIntervals(counts).k, 0.8],
        [confidenceIntervals(both).k, 0.8],
      ];
    });
  });

  test('of the bootstrap, with skewed errors', () => {
    expectCoverage(60, ({ uniform }, seed) => {
      const fit = curveFit(
        model,
        x,
        curve.map((y) => y - 0.5 * (Math.log(uniform()) + 1)),
        { start },
      );
      return [[bootstrapIntervals(fit, { samples: 39, seed }).k, 0.8]];
    });
  });

  test.each([
    { likelihood: 'poisson' },
    { sigma: 1, sigmaX: 0.05 },
    { groups: x.map((_, i) => i % 2), shared: ['k'] },
    { loss: 'huber', lossScale: 3 },
  ])('the bootstrap is near the linear interval for %j', (options) => {
    const fit = curveFit(model, x, curve.map(noise(4).poisson), { start, ...options });
    const width = ([low, high]) => high - low;
    for (const resample of ['residuals', 'rows']) {
      const ratio = width(bootstrapIntervals(fit, { samples: 59, resample }).k) / width(confidenceIntervals(fit).k);
      expect(Math.abs(Math.log2(ratio))).toBeLessThan(1);
    }
  });
});

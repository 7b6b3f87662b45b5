import { describe, expect, test } from 'vitest';
import * as later from '../../src/async.ts';
import { curveFit, formula, leastSquares } from '../../src/index.ts';
import { confidenceBand, derived, fitReport, predictionBand, profileIntervals } from '../../src/stats.ts';
import { columnsOf, gap, hasReferences, noise, range, reference, total } from './laboratory.js';

describe.skipIf(!hasReferences)('beside SciPy', () => {
  test('a weak peak is fitted by its Poisson likelihood', () => {
    const { file, input, reference: expected } = reference('Poisson');
    const { x, counts } = columnsOf(file);
    const fit = curveFit(formula(input.formula), { x }, counts, { likelihood: 'poisson' });
    expect(gap(fit.params, expected.params)).toBeLessThan(1e-7);
    expect(gap(fit.stderr, expected.stderr)).toBeLessThan(1e-6);
    expect(fit.deviance).toBeCloseTo(expected.deviance, 7);
    expect(total(fit.residuals)).toBeCloseTo(0, 5);
  });

  test('an isochron has errors in both coordinates', () => {
    const { file, reference: expected } = reference('Errors in x');
    const { x, y, sx, sy } = columnsOf(file);
    for (const model of [formula('a + b*x'), (t, { a, b }) => a + b * t]) {
      const fit = curveFit(model, x, y, { sigma: sy, sigmaX: sx });
      expect(fit.success).toBe(true);
      expect(gap(fit.params, expected.params)).toBeLessThan(1e-6);
      expect(gap(fit.stderr, expected.stderrScaled)).toBeLessThan(1e-4);
      expect(fit.chiSquare).toBeCloseTo(expected.chiSquare, 6);
    }
  });
});

describe('a Poisson likelihood', () => {
  const likelihood = 'poisson';

  test('gives the mean count, with the error √(mean/n) and the likelihood-ratio interval', () => {
    const y = [0, 3, 1, 0, 2, 20];
    const mean = 26 / 6;
    const fit = curveFit((_, [m]) => m, range(6), y, { likelihood, start: [1] });
    expect(fit.params[0]).toBeCloseTo(mean, 4);
    expect(fit.stderr[0]).toBeCloseTo(Math.sqrt(mean / 6), 4);
    const logFactorials = total(y.map((count) => total(range(count, (i) => Math.log(i + 1)))));
    expect(fit.aic).toBeCloseTo(2 - 2 * (26 * Math.log(mean) - 26 - logFactorials), 7);
    for (const end of profileIntervals(fit)[0])
      expect(2 * (6 * end - 26 - 26 * Math.log(end / mean))).toBeCloseTo(3.841459, 5);
    expect(predictionBand(fit, [0]).upper[0]).toBeCloseTo(mean + 1.959964 * Math.sqrt((mean * 7) / 6), 3);
    expect(fitReport(fit)).toContain('Deviance');
    const scaled = curveFit((_, [m]) => m, range(6), y, { likelihood, start: [1], absoluteSigma: false });
    expect(scaled.stderr[0]).toBeCloseTo(Math.sqrt(total(y.map((count) => (count - mean) ** 2)) / 30), 4);
  });

  test('needs no start on sparse counts, and keeps their sum', () => {
    for (let seed = 1; seed <= 12; seed++) {
      const { poisson } = noise(seed);
      const x = range(80, (i) => i / 8);
      const y = x.map((t) => poisson(8 * Math.exp(-t) + 0.2));
      const fit = curveFit(formula('a*exp(-k*x) + b'), x, y, { likelihood });
      expect(fit.success).toBe(true);
      expect(total(fit.residuals)).toBeCloseTo(0, 5);
      expect(Math.abs(fit.params.k - 1)).toBeLessThan(4 * fit.stderr.k);
    }
  });

  test.each([2, 40])('works with %d groups', (count) => {
    const { poisson } = noise(3);
    const groups = range(20 * count, (i) => i % count);
    const x = groups.map((_, i) => Math.floor(i / count) / 5);
    const y = x.map((t, i) => poisson((10 + groups[i]) * Math.exp(-t)));
    const fit = curveFit(formula('a*exp(-k*x)'), x, y, { likelihood, groups, shared: ['k'] });
    expect(fit.success).toBe(true);
    expect(total(fit.residuals.filter((_, i) => groups[i] === 1))).toBeCloseTo(0, 5);
    expect(total(fit.residuals.map((residual, i) => residual * x[i]))).toBeCloseTo(0, 4);
  });

  test('asks for a bound where the best background is zero', () => {
    const [x, y] = [range(12), [9, 4, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0]];
    const model = formula('a*exp(-x^2/w) + b');
    const options = { likelihood, start: { a: 9, w: 2, b: 1 } };
    expect(curveFit(model, x, y, { ...options, method: 'lm' }).message).toMatch(/mean count reaches zero/);
    const bounded = curveFit(model, x, y, { ...options, bounds: { b: [0, null] } });
    expect([bounded.success, bounded.params.b]).toEqual([true, 0]);
  });

  test('refuses what cannot be counts', () => {
    const line = formula('a + b*x');
    expect(() => curveFit(line, [1, 2, 3], [1, -2, 3], { likelihood })).toThrow(/counts.*-2 in row 1/);
    expect(() => curveFit(line, [1, 2, 3], [1, 2, 3], { likelihood, sigma: 1 })).toThrow(/leave out the option sigma/);
    const fit = curveFit(line, [1, 2, 3], [1, 2, 3], { likelihood, start: { a: -9, b: 1 }, method: 'lm' });
    expect(fit.message).toMatch(/-8 in row 0.*positive/);
  });
});

describe('errors in x', () => {
  const { normal } = noise(5);
  const truth = range(25, (i) => i / 6);
  const x = truth.map((t) => t + 0.15 * normal());
  const y = truth.map((t) => 3 * Math.sin(1.2 * t) + 0.1 * normal());
  const options = { sigma: 0.1, sigmaX: 0.15, start: { a: 2, w: 1.1 } };

  test('are least squares over the parameters and the true x together', async () => {
    const joint = leastSquares(
      ([a, w, ...t]) => t.flatMap((at, i) => [(a * Math.sin(w * at) - y[i]) / 0.1, (at - x[i]) / 0.15]),
      [3, 1.2, ...x],
    );
    const fits = [
      curveFit(formula('a*sin(w*x)'), x, y, options),
      await later.curveFit(async (t, { a, w }) => a * Math.sin(w * t), x, y, options),
      curveFit(
        formula('a*sin(w*(x - 1e9)/1e3)'),
        x.map((t) => 1e9 + 1e3 * t),
        y,
        { ...options, sigmaX: 150 },
      ),
    ];
    for (const fit of fits) {
      expect(fit.success).toBe(true);
      expect(gap(Object.values(fit.params), joint.x.slice(0, 2))).toBeLessThan(1e-5);
      expect(fit.chiSquare).toBeCloseTo(joint.value, 6);
    }
    const [low, high] = profileIntervals(fits[0]).w;
    expect((high - low) / 2 / fits[0].stderr.w).toBeCloseTo(2.07, 1);
  });

  test('of two predictors add up on a plane', () => {
    const z = x.map(() => normal());
    const w = x.map((t, i) => 2 * t - z[i] + 0.3 * normal());
    const fit = curveFit(formula('a*x + b*z'), { x, z }, w, { sigma: 0.1, sigmaX: { x: 0.1, z: 0.2 } });
    const direct = leastSquares(
      ([a, b]) => x.map((t, i) => (a * t + b * z[i] - w[i]) / Math.hypot(0.1, 0.1 * a, 0.2 * b)),
      [2, -1],
    );
    expect(gap(Object.values(fit.params), direct.x)).toBeLessThan(1e-5);
    expect(() => curveFit(formula('a*x + b*z'), { x, z }, w, { sigmaX: 0.1 })).toThrow(/record.*x, z/);
    expect(() => curveFit(formula('a*x'), x, w, { sigmaX: -1 })).toThrow(/negative/);
  });
});

describe('constraints', () => {
  const { normal } = noise(8);
  const x = range(30, (i) => i / 5);
  const y = x.map((t) => 0.6 * Math.exp(-2 * t) + 0.45 * Math.exp(-0.3 * t) + 0.01 * normal());
  const model = formula('a*exp(-k*x) + b*exp(-m*x)');
  const plain = (t, { a, k, b, m }) => a * Math.exp(-k * t) + b * Math.exp(-m * t);
  const start = { a: 1, k: 3, b: 1, m: 0.1 };

  test.each([
    [model, { fun: formula('a + b'), lower: 1, upper: 1 }, '1 - a'],
    [plain, { fun: ({ a, b }) => a + b, upper: 1 }, '1 - a'],
    [model, { matrix: [[1e-9, 0, 1e-9, 0]], upper: 1e-9 }, '1 - a'],
    [model, { fun: ({ a, b }) => a * b, lower: 0.3 }, '0.3/a'],
  ])('give the fit in which a parameter is substituted (%#)', (curve, constraint, b) => {
    const fit = curveFit(curve, x, y, { start, constraints: [constraint] });
    const tied = curveFit(formula(`a*exp(-k*x) + (${b})*exp(-m*x)`), x, y, { start: { a: 0.6, k: 2, m: 0.3 } });
    expect(fit.success).toBe(true);
    expect(fit.dof).toBe(tied.dof);
    expect(gap(fit.params, tied.params)).toBeLessThan(1e-5);
    expect(gap(fit.stderr, { ...tied.stderr, b: derived(tied, b).stderr })).toBeLessThan(1e-4);
    expect(confidenceBand(fit, [1]).upper[0]).toBeCloseTo(confidenceBand(tied, [1]).upper[0], 6);
    if (constraint.lower === 1) expect(gap(profileIntervals(fit).a, profileIntervals(tied).a)).toBeLessThan(1e-6);
  });

  test('change nothing where they are slack, and are reported where they cannot hold', () => {
    const slack = curveFit(model, x, y, { start, constraints: [{ fun: formula('a + b'), upper: 2 }] });
    expect(gap(slack.stderr, curveFit(model, x, y, { start }).stderr)).toBeLessThan(1e-6);
    const constraints = [{ fun: formula('a + b'), lower: 3, name: 'sum' }];
    const fit = curveFit(model, x, y, { start, constraints, bounds: { a: [0, 1], b: [0, 1] } });
    expect([fit.status, fit.message]).toEqual(['infeasible', expect.stringMatching(/"sum" is still violated by 1/)]);
  });
});

test.each(['huber', 'soft-l1', 'cauchy', 'arctan', 'geman-mcclure'])(
  "lossScale: 'auto' resists outliers in any units, with %s",
  (loss) => {
    const { normal } = noise(2);
    const x = range(200, (i) => i / 40);
    const y = x.map((t, i) => 5 * Math.exp(-t) + 0.02 * normal() + (i % 20 === 7 ? 3 : 0));
    const [small, large] = [1e-6, 1e6].map((unit) =>
      curveFit(
        formula('a*exp(-k*x)'),
        x,
        y.map((value) => value * unit),
        { loss, lossScale: 'auto' },
      ),
    );
    expect(small.success).toBe(true);
    expect(Math.abs(small.params.k - 1)).toBeLessThan(0.01);
    expect(large.params.k).toBeCloseTo(small.params.k, 6);
    if (loss === 'huber') expect(large.lossScale / (1.345 * 0.02e6)).toBeCloseTo(1.05, 0.4);
    expect(() => curveFit(formula('a*x'), x, y, { lossScale: 'auto' })).toThrow(/needs a robust loss/);
  },
);

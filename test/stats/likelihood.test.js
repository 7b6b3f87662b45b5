import { formula } from 'nadir';
import * as stats from 'nadir/stats';
import { describe, expect, it } from 'vitest';
import { hasProblems, readJson } from '../../conformance/problems.js';
import { expectNear } from '../support/near.js';
import { reference } from './reference.js';

const { binomial, exponential, gamma, logNormal, maximumLikelihood, normal, poisson, studentT, tTest, uniform } = stats;

const grid = (law, n) => Array.from({ length: n }, (_, i) => law.ppf((i + 0.5) / n));

describe('fitting a family', () => {
  it.each(reference.fits)('$family finds the maximum that mpmath does, holding $fixed', (expected) => {
    const fit = stats[expected.family].fit(expected.data, expected.fixed);
    expect(fit.success).toBe(true);
    expectNear(fit.params, expected.params, 1e-6);
    expectNear(fit.stderr, expected.stderr, 1e-4);
    expect(fit.logLikelihood).toBeCloseTo(expected.logLikelihood, 9);
    expect(fit.distribution.cdf(expected.data[9])).toBeCloseTo(0.24, 1);
  });

  it.each([1e-9, 1e9])('gives the same fit in units of %d', (unit) => {
    for (const { family, data, params, stderr } of reference.fits.filter(
      (fit) => fit.params.scale && fit.stderr.location,
    )) {
      const convert = (record) => ({ ...record, scale: record.scale * unit, location: record.location * unit });
      const fit = stats[family].fit(data.map((x) => x * unit));
      expectNear(fit.params, convert(params), 1e-5);
      expectNear(fit.stderr, convert(stderr), 1e-3);
    }
  });

  it.skipIf(!hasProblems)('reproduces the published gamma fit', () => {
    const { sample, shape, scale } = readJson('textbook.json').gamma;
    expectNear(gamma.fit(sample, { location: 0 }).params, { shape, scale, location: 0 }, 1e-7);
  });

  it('fits a large shape, whose error tends to shape·√(2/n)', () => {
    const fit = gamma.fit(grid(gamma(1e4, 3), 200), { location: 0 });
    expectNear([fit.params.shape, fit.stderr.shape / fit.params.shape], [1e4, 0.1], 0.01);
  });

  it('uses the formulas where there are some', () => {
    const data = [1, 2, 3, 6];
    expectNear(normal.fit(data).params, { mean: 3, sd: Math.sqrt(3.5) }, 1e-15);
    expectNear(normal.fit(data, { mean: 0 }).stderr, { mean: 0, sd: 1.25 }, 1e-15);
    expect(exponential.fit(data)).toMatchObject({
      params: { scale: 2, location: 1 },
      stderr: { scale: 1, location: 0.5 },
    });
    expect(exponential.fit(data, { location: 0 }).aic).toBeCloseTo(2 + 8 * (Math.log(3) + 1), 12);
    expect(uniform.fit(data).params).toEqual({ low: 1, high: 6 });
    expectNear(poisson.fit(data).stderr, { rate: Math.sqrt(0.75), location: 0 }, 1e-15);
    expect(binomial.fit(data, { trials: 10 }).params).toEqual({ trials: 10, probability: 0.3, location: 0 });
    expectNear(
      logNormal.fit(data.map(Math.exp), { location: 0 }).params,
      { meanLog: 3, sdLog: Math.sqrt(3.5), location: 0 },
      1e-7,
    );
  });

  it('searches whole numbers for trials and for the shift of a count', () => {
    expect(binomial.fit(grid(binomial(20, 0.6), 2000)).params.trials).toBe(20);
    expect(poisson.fit(grid(poisson(6, 40), 2000), { location: null }).params.location).toBe(40);
    expect(binomial.fit(grid(binomial(12, 0.4, -5), 2000), { location: null }).params).toMatchObject({
      trials: 12,
      location: -5,
    });
  });

  it('says so where the likelihood has no maximum', () => {
    const mirrored = grid(gamma(5), 50).map((x) => -x);
    const fits = [gamma.fit(grid(gamma(0.5), 50)), gamma.fit(mirrored), logNormal.fit(mirrored)];
    for (const fit of [...fits, studentT.fit(grid(uniform(), 50)), binomial.fit([0, 0, 1, 9, 20])]) {
      expect(fit).toMatchObject({ success: false, status: 'unbounded', message: expect.stringMatching(/Hold \w+/) });
    }
  });

  it('names data and parameters that cannot be', () => {
    expect(() => gamma.fit([1, 0, 2], { location: 0 })).toThrow('data[1] must be above the location 0');
    expect(() => stats.beta.fit([0.5, 1.2])).toThrow('data[1] must be below 1');
    expect(() => poisson.fit([1, 2.5])).toThrow('data[1] must be an integer');
    expect(() => binomial.fit([1, 7], { trials: 5 })).toThrow('data[1] must be at most 5');
    expect(() => normal.fit([0.1, 0.1, 0.1])).toThrow(/all equal/);
    expect(() => normal.fit([1, NaN])).toThrow('data[1]');
    expect(() => gamma.fit([1, 2], { loc: 0 })).toThrow(/Did you mean "location"/);
  });
});

describe('maximumLikelihood', () => {
  const data = [1, 2, 3, 6];
  const cost = ({ mean, sd }) => data.reduce((sum, x) => sum + Math.log(sd) + ((x - mean) / sd) ** 2 / 2, 0);

  it.each([1e-9, 1, 1e9])("gives a normal sample's estimates and errors, in units of %d", (unit) => {
    const fit = maximumLikelihood(([mean, sd]) => cost({ mean: mean / unit, sd: sd / unit }), [unit, unit]);
    const sd = Math.sqrt(3.5) * unit;
    expectNear(fit.params, [3 * unit, sd], 1e-6);
    expectNear(fit.stderr, [sd / 2, sd / Math.sqrt(8)], 1e-5);
  });

  it("uses a formula's exact Hessian", () => {
    const fit = maximumLikelihood(formula('-7*log(p) - 13*log(1 - p)'), { p: 0.5 }, { bounds: { p: [0, 1] } });
    expectNear(fit.stderr, { p: Math.sqrt((0.35 * 0.65) / 20) }, 1e-8);
    expect(fit.aic).toBeCloseTo(2 - 14 * Math.log(0.35) - 26 * Math.log(0.65), 10);
  });

  it('holds a parameter that is fixed or on a bound', () => {
    expectNear(maximumLikelihood(cost, { mean: 0, sd: 4 }, { fixed: ['sd'] }).stderr, { mean: 2, sd: 0 }, 1e-6);
    const fit = maximumLikelihood(cost, { mean: -1, sd: 1 }, { bounds: { mean: [null, 0] } });
    expect(fit.stderr).toEqual({ mean: NaN, sd: expect.closeTo(1.25, 5) });
    expect(fit.warnings).toEqual([expect.stringMatching(/^mean is on a bound/)]);
  });

  it.each([(a, b) => a + b, (a, b) => a * b])('names the parameters that only count together, as in %s', (join) => {
    const fit = maximumLikelihood(({ a, b, sd }) => cost({ mean: join(a, b), sd }), { a: 1, b: 2, sd: 1 });
    expect(fit.stderr).toEqual({ a: Infinity, b: Infinity, sd: expect.closeTo(Math.sqrt(3.5 / 8), 5) });
    expect(fit.warnings).toHaveLength(2);
  });

  it('gives no errors after a failure, and takes no constraints', () => {
    expect(maximumLikelihood(cost, { mean: 0, sd: 1 }, { maxEvaluations: 4 })).toMatchObject({
      success: false,
      stderr: { mean: NaN },
    });
    expect(() => maximumLikelihood(cost, { mean: 0, sd: 1 }, { constraints: [] })).toThrow(/no constraints/);
  });
});

describe('tTest', () => {
  it.each(reference.tTests)('agrees with SciPy for %j against %j with %j', (a, b, options, expected, [low, high]) => {
    const { statistic, pValue, df, interval } = tTest(a, b, options);
    expectNear([statistic, pValue, df], expected, 1e-11);
    expect(interval).toEqual([expect.closeTo(low ?? -Infinity, 10), expect.closeTo(high ?? Infinity, 10)]);
  });

  it.skipIf(!hasProblems)('reproduces the published tests', () => {
    const { a, b, pooled, welch } = readJson('textbook.json').tTest;
    const pair = ({ statistic, pValue }) => [statistic, pValue];
    expectNear(pair(tTest(a, b)), welch, 1e-12);
    expectNear(pair(tTest(a, b, { equalVariance: true })), pooled, 1e-12);
  });

  it('does not depend on units', () => {
    const [a, b, , [statistic]] = reference.tTests[0];
    const scaled = (unit) => tTest(...[a, b].map((sample) => sample.map((x) => x * unit))).statistic;
    expectNear([scaled(1e-200), scaled(1e200)], [statistic, statistic], 1e-11);
  });

  it('refuses samples that allow no test', () => {
    expect(() => tTest([1], [1, 2])).toThrow(/at least 2/);
    expect(() => tTest([1, 1], [2, 2])).toThrow(/do not vary/);
    expect(() => tTest([1, 2], [1, 2, 3], { paired: true })).toThrow(/b must have length 2/);
    expect(() => tTest([1, 2], 0, { paired: true })).toThrow(/second sample/);
  });
});

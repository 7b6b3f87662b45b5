import fc from 'fast-check';
import * as stats from 'nadir/stats';
import { describe, expect, it } from 'vitest';
import { expectNear } from '../support/near.js';
import { reference } from './reference.js';

const { beta, binomial, cauchy, chiSquare, exponential, fisherF, gamma, logNormal } = stats;
const { normal, poisson, studentT, uniform, weibull } = stats;

const continuous = (a, b) => [
  normal(a, b),
  studentT(a),
  cauchy(0, b),
  chiSquare(a),
  fisherF(a, b),
  gamma(a, b),
  beta(a, b),
  exponential(b),
  logNormal(Math.log(a), Math.min(b, 5)),
  weibull(a, b),
  uniform(0, b),
];
const powersOfTen = (min, max) => fc.double({ min, max, noNaN: true }).map((exponent) => 10 ** exponent);

describe('against mpmath', () => {
  it.each(reference.distributions)(
    '%s(%j) agrees to 10 digits, in tails down to 1e-12',
    (name, given, moments, points) => {
      const law = stats[name](...given);
      for (const [x, density, cdf, sf] of points) {
        expectNear([(law.pdf ?? law.pmf)(x), law.cdf(x), law.sf(x)], [density, cdf, sf], 1e-10);
        expect((law.logPdf ?? law.logPmf)(x)).toBeCloseTo(Math.log(density), 9);
        // A step of a discrete cdf is approached from inside, since the reference is rounded.
        const margin = law.pmf ? 1e-9 : 0;
        expectNear([cdf < sf ? law.ppf(cdf * (1 - margin)) : law.isf(sf * (1 + margin))], [x], 1e-10);
      }
      [law.mean, law.variance].forEach((moment, k) =>
        moments[k] === null ? expect(Number.isFinite(moment)).toBe(false) : expectNear([moment], [moments[k]], 1e-10),
      );
    },
  );

  it('gives the published probabilities', () => {
    const values = [normal(0, 1), studentT(5), chiSquare(3), poisson(5)].map((law) => law.sf(2));
    values.push(gamma(2, 1.5).sf(5), beta(2, 5).cdf(0.5));
    expect(values.map((value) => value.toFixed(4))).toEqual([
      '0.0228',
      '0.0510',
      '0.5724',
      '0.8753',
      '0.1546',
      '0.8906',
    ]);
  });
});

describe('quantiles', () => {
  it('invert both tails, as closely as the spacing of numbers allows', () => {
    const tails = fc.oneof(powersOfTen(-100, -0.001), powersOfTen(-12, -0.001), powersOfTen(-1, -0.001));
    const property = fc.property(powersOfTen(-2, 7), powersOfTen(-2, 7), tails, (a, b, p) => {
      continuous(a, b).forEach((law, index) => {
        for (const [tail, x] of [
          [law.cdf, law.ppf(p)],
          [law.sf, law.isf(p)],
        ]) {
          expect(x).not.toBeNaN();
          if (!(Math.abs(x) > 1e-280 && Math.abs(x) < 1e280)) continue;
          const around = [tail(x * (1 - 1e-14)), tail(x * (1 + 1e-14))];
          expect(Math.min(...around), `law ${index}`).toBeLessThanOrEqual(p * (1 + 1e-9));
          expect(Math.max(...around), `law ${index}`).toBeGreaterThanOrEqual(p * (1 - 1e-9));
        }
      });
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('of counts are the least that reach the probability', () => {
    const property = fc.property(
      powersOfTen(-2, 8),
      powersOfTen(-4, -0.01),
      powersOfTen(-12, -0.01),
      (size, chance, p) => {
        for (const law of [poisson(size), binomial(Math.ceil(size), chance)]) {
          const [low, high] = [law.ppf(p), law.isf(p)];
          expect(law.cdf(low - 1) < p && p <= law.cdf(low) * (1 + 1e-14)).toBe(true);
          expect(law.sf(high - 1) > p && p >= law.sf(high) * (1 - 1e-14)).toBe(true);
        }
      },
    );
    fc.assert(property, { seed: 1 });
    expect([1, 5, 11, 15].map((sixteenths) => binomial(4, 0.5).ppf(sixteenths / 16))).toEqual([0, 1, 2, 3]);
  });

  it('keep their digits beside the median, and reach the ends of the support', () => {
    expectNear([studentT(2).ppf(0.5 + 2 ** -40)], [2 ** -38.5], 1e-10);
    expect([studentT(3).ppf(0.5), normal().ppf(0.5), cauchy().ppf(0.5)]).toEqual([0, 0, 0]);
    expect([gamma(2, 1, 5), beta(2, 2), normal(), binomial(7, 0.2)].map((law) => law.interval(1))).toEqual([
      [5, Infinity],
      [0, 1],
      [-Infinity, Infinity],
      [0, 7],
    ]);
    expectNear(uniform(2, 6).interval(), [2.1, 5.9], 1e-15);
  });
});

describe('edges', () => {
  it('every law takes the largest and the smallest numbers, and passes NaN on', () => {
    const places = [-Infinity, -1e308, -1, 0, 5e-324, 1e-300, 1, 1e160, 1e308, Infinity];
    const laws = [0.5, 1, 30, 1e7].flatMap((shape) => [...continuous(shape, 2), poisson(shape), binomial(30, 0.2)]);
    laws.forEach((law, index) => {
      const density = law.pdf ?? law.pmf;
      const cdf = places.map(law.cdf);
      expect(cdf, `law ${index}`).toEqual(cdf.toSorted((a, b) => a - b));
      expect([cdf[0], cdf.at(-1)]).toEqual([0, 1]);
      places.forEach((x, k) => expect(law.sf(x) + cdf[k], `law ${index} at ${x}`).toBeCloseTo(1, 12));
      places.forEach((x) => expect(density(x), `law ${index} at ${x}`).toBeGreaterThanOrEqual(0));
      expect([density(NaN), law.cdf(NaN)]).toEqual([NaN, NaN]);
    });
  });

  it('a density at the edge of its support is its limit', () => {
    const laws = [gamma(0.5), gamma(1, 2), gamma(2), beta(1, 2), fisherF(2, 9), weibull(1), logNormal()];
    expect(laws.map((law) => law.pdf(0))).toEqual([Infinity, 0.5, 0, 2, 1, 1, 0]);
  });

  it('a count that cannot vary has all its mass at one value', () => {
    for (const [law, value] of [
      [poisson(0), 0],
      [binomial(5, 0), 0],
      [binomial(5, 1), 5],
      [binomial(0, 0.5, 2), 2],
    ]) {
      expect([law.pmf(value), law.pmf(value + 1), law.pmf(value - 0.5), law.cdf(value - 1)]).toEqual([1, 0, 0, 0]);
      expect(law.sample(3)).toEqual([value, value, value]);
    }
  });

  it('bad arguments are named', () => {
    expect(() => gamma(-1)).toThrow(/shape of gamma must be positive/);
    expect(() => studentT()).toThrow(TypeError);
    expect(() => binomial(2.5, 0.5)).toThrow(/trials/);
    expect(() => uniform(1, 1)).toThrow(/low below high/);
    expect(() => normal().ppf(1.5)).toThrow(/between 0 and 1/);
    expect(() => normal().cdf('1')).toThrow(TypeError);
    expect(() => normal().sample(3, { sed: 1 })).toThrow(/Did you mean "seed"/);
  });
});

describe('samples', () => {
  it('follow their distribution, by the distance of Kolmogorov and Smirnov', () => {
    const laws = [...continuous(0.6, 3), ...continuous(40, 0.7), poisson(3), poisson(1e5), binomial(50, 0.9, -7)];
    laws.forEach((law, seed) => {
      const draws = law.sample(3000, { seed });
      for (const x of [0.02, 0.2, 0.5, 0.8, 0.98].map(law.ppf)) {
        const share = draws.filter((draw) => draw <= x).length / draws.length;
        expect(Math.abs(share - law.cdf(x)), `law ${seed}`).toBeLessThan(1.95 / Math.sqrt(draws.length));
      }
    });
  });

  it('repeat with their seed', () => {
    expect(gamma(2).sample(5, { seed: 7 })).toEqual(gamma(2).sample(5, { seed: 7 }));
    expect(gamma(2).sample(5, { seed: 7 })).not.toEqual(gamma(2).sample(5, { seed: 8 }));
  });
});

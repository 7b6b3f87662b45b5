import { finite, fraction, positive } from '../core/options.ts';
import { finiteCount, finiteNonNegative, whole } from './checks.ts';
import { continuous, discrete } from './distributions/distribution.ts';
import { cauchyLaw, logNormalLaw, normalLaw, uniformLaw, weibullLaw } from './distributions/elementary-laws.ts';
import { betaLaw, binomialLaw, fisherLaw, gammaLaw, poissonLaw, studentLaw } from './distributions/gamma-laws.ts';
import { climbCentred, climbShifted } from './likelihood/climb.ts';
import {
  estimateBinomial,
  estimateExponential,
  estimateNormal,
  estimatePoisson,
  estimateUniform,
} from './likelihood/exact.ts';
import { family, requireAll } from './likelihood/family.ts';
import { meanOf } from './moments.ts';

const EULER_GAMMA = 0.5772156649015329;

/** The mean and the standard deviation, from which most fits start. */
function moments(data: Float64Array): { mean: number; sd: number } {
  return estimateNormal({ data, held: {} }).params;
}

/**
 * The normal distribution.
 * @example
 * normal(100, 15).sf(130); // 0.02275…
 */
export const normal = family((mean: number = 0, sd: number = 1) => ({ mean, sd }), {
  name: 'normal',
  rules: { mean: finite, sd: positive },
  make: ({ mean, sd }) => continuous(normalLaw, mean, sd),
  estimate: estimateNormal,
});

/**
 * Student's t distribution.
 * @example
 * studentT(5).interval(0.95); // [-2.5705…, 2.5705…]
 */
export const studentT = family((df: number, location: number = 0, scale: number = 1) => ({ df, location, scale }), {
  name: 'studentT',
  rules: { df: positive, location: finite, scale: positive },
  make: ({ df, location, scale }) => continuous(studentLaw(df), location, scale),
  estimate: (sample) => climbCentred(sample, { df: 3 }),
});

/**
 * The Cauchy distribution, whose `scale` is its half width at half height.
 * @example
 * cauchy(0, 2).cdf(2); // 0.75
 */
export const cauchy = family((location: number = 0, scale: number = 1) => ({ location, scale }), {
  name: 'cauchy',
  rules: { location: finite, scale: positive },
  make: ({ location, scale }) => continuous(cauchyLaw, location, scale),
  estimate: (sample) => climbCentred<never>(sample, {}),
});

/**
 * The χ² distribution.
 * @example
 * chiSquare(3).sf(2); // 0.5724…
 */
export const chiSquare = family((df: number, location: number = 0) => ({ df, location }), {
  name: 'chiSquare',
  rules: { df: positive, location: finite },
  make: ({ df, location }) => continuous(gammaLaw(df / 2), location, 2),
  estimate: (sample) => climbShifted(sample, (data) => ({ df: meanOf(data) })),
});

/**
 * Fisher's F distribution, with the degrees of freedom of the numerator and of the denominator.
 * @example
 * fisherF(3, 12).isf(0.05); // 3.4902…
 */
export const fisherF = family((df1: number, df2: number, location: number = 0) => ({ df1, df2, location }), {
  name: 'fisherF',
  rules: { df1: positive, df2: positive, location: finite },
  make: ({ df1, df2, location }) => continuous(fisherLaw(df1, df2), location),
  estimate: (sample) =>
    climbShifted(sample, (data) => {
      // The variance of ln F is about 2/df1 + 2/df2.
      const df = 4 / moments(data.map(Math.log)).sd ** 2;
      return { df1: df, df2: df };
    }),
});

/**
 * The gamma distribution, with mean location + shape·scale.
 * @example
 * gamma(2, 1.5).sf(5); // 0.1546…
 * gamma.fit([1.2, 3.4, 2.2, 5.1, 0.9], { location: 0 }).params.shape;
 */
export const gamma = family((shape: number, scale: number = 1, location: number = 0) => ({ shape, scale, location }), {
  name: 'gamma',
  rules: { shape: positive, scale: positive, location: finite },
  make: ({ shape, scale, location }) => continuous(gammaLaw(shape), location, scale),
  estimate: (sample) =>
    climbShifted(sample, (data) => {
      const { shape: heldShape, scale } = sample.held;
      const mean = meanOf(data);
      const shape = heldShape ?? (scale ? 0.5 + mean / scale : (mean / moments(data).sd) ** 2);
      return { shape, scale: mean / shape };
    }),
});

/**
 * The beta distribution, from `location` to one above it. A fit holds the location at 0 unless it is `null`.
 * @example
 * beta(2, 5).cdf(0.5); // 0.890625
 */
export const beta = family((a: number, b: number, location: number = 0) => ({ a, b, location }), {
  name: 'beta',
  rules: { a: positive, b: positive, location: finite },
  usuallyHeld: { location: 0 },
  make: ({ a, b, location }) => continuous(betaLaw(a, b), location),
  estimate(sample) {
    const top = (sample.held.location ?? sample.least) + 1;
    requireAll(sample.data, (x) => x < top, `below ${top}`);
    return climbShifted(sample, (data) => {
      const { mean, sd } = moments(data);
      const total = (mean * (1 - mean)) / sd ** 2 - 1;
      return total > 0 ? { a: mean * total, b: (1 - mean) * total } : { a: 1, b: 1 };
    });
  },
});

/**
 * The exponential distribution. Its `scale` is the mean wait, the reciprocal of the rate.
 * @example
 * exponential(2).ppf(0.5); // 1.3862…
 */
export const exponential = family((scale: number = 1, location: number = 0) => ({ scale, location }), {
  name: 'exponential',
  rules: { scale: positive, location: finite },
  make: ({ scale, location }) => continuous(weibullLaw(1), location, scale),
  estimate: estimateExponential,
});

/**
 * The distribution whose logarithm is normal, with this mean and this standard deviation.
 * @example
 * logNormal(0, 0.5).mean; // 1.1331…
 */
export const logNormal = family(
  (meanLog: number = 0, sdLog: number = 1, location: number = 0) => ({ meanLog, sdLog, location }),
  {
    name: 'logNormal',
    rules: { meanLog: finite, sdLog: positive, location: finite },
    make: ({ meanLog, sdLog, location }) => continuous(logNormalLaw(meanLog, sdLog), location),
    estimate(sample) {
      const held = { mean: sample.held.meanLog, sd: sample.held.sdLog };
      const guess = (data: Float64Array) => {
        const { mean, sd } = estimateNormal({ data: data.map(Math.log), held }).params;
        return { meanLog: mean, sdLog: sd };
      };
      return climbShifted(sample, guess, ['meanLog']);
    },
  },
);

/**
 * The Weibull distribution, with P(X > x) = exp(−((x − location) / scale)^shape).
 * @example
 * weibull(1.5, 1000).cdf(500); // 0.2978…
 */
export const weibull = family(
  (shape: number, scale: number = 1, location: number = 0) => ({ shape, scale, location }),
  {
    name: 'weibull',
    rules: { shape: positive, scale: positive, location: finite },
    make: ({ shape, scale, location }) => continuous(weibullLaw(shape), location, scale),
    estimate: (sample) =>
      climbShifted(sample, (data) => {
        // The logarithms follow Gumbel's distribution.
        const logs = data.map(Math.log);
        const shape = sample.held.shape ?? Math.PI / (Math.sqrt(6) * moments(logs).sd);
        return { shape, scale: Math.exp(meanOf(logs) + EULER_GAMMA / shape) };
      }),
  },
);

/**
 * The uniform distribution between two ends.
 * @example
 * uniform(2, 6).cdf(3); // 0.25
 */
export const uniform = family((low: number = 0, high: number = 1) => ({ low, high }), {
  name: 'uniform',
  rules: { low: finite, high: finite },
  make({ low, high }) {
    if (!(low < high)) throw new RangeError(`uniform needs low below high, but they are ${low} and ${high}.`);
    return continuous(uniformLaw, low, high - low);
  },
  estimate: estimateUniform,
});

/**
 * The Poisson distribution. A fit holds the location at 0 unless it is `null`.
 * @example
 * poisson(5).sf(2); // 0.8753…
 */
export const poisson = family((rate: number, location: number = 0) => ({ rate, location }), {
  name: 'poisson',
  rules: { rate: finiteNonNegative, location: whole },
  usuallyHeld: { location: 0 },
  make: ({ rate, location }) => discrete(poissonLaw(rate), location),
  estimate: estimatePoisson,
});

/**
 * The number of successes in independent trials. A fit holds the location at 0 unless it is `null`.
 * @example
 * binomial(10, 0.5).pmf(5); // 0.24609375
 * binomial.fit([3, 5, 4, 6], { trials: 10 }).params.probability; // 0.45
 */
export const binomial = family(
  (trials: number, probability: number, location: number = 0) => ({ trials, probability, location }),
  {
    name: 'binomial',
    rules: { trials: finiteCount, probability: fraction, location: whole },
    usuallyHeld: { location: 0 },
    make: ({ trials, probability, location }) => discrete(binomialLaw(trials, probability), location),
    estimate: estimateBinomial,
  },
);

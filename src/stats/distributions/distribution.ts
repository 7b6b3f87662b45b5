import { EPSILON } from '../../core/numbers.ts';
import { checkOptions, finite, fraction } from '../../core/options.ts';
import { Random } from '../../core/random.ts';
import { readNumber } from '../../core/replies.ts';
import { finiteCount } from '../checks.ts';
import { firstPassing, type Tail } from './quantiles.ts';
import { normalQuantile } from './special.ts';

/** What every distribution has. Its functions need no `this`, so `xs.map(distribution.cdf)` works. */
export interface Distribution {
  /** The mean, or NaN where there is none. */
  readonly mean: number;
  /** The variance, which may be Infinity; NaN where there is no mean. */
  readonly variance: number;
  /** P(X ≤ x) */
  cdf(x: number): number;
  /** P(X > x), with all its digits where 1 − cdf has none. */
  sf(x: number): number;
  /** The least x with cdf(x) ≥ p. */
  ppf(p: number): number;
  /** The least x with sf(x) ≤ p. */
  isf(p: number): number;
  /** The interval that holds this fraction of the probability, with equal tails outside. Default 0.95. */
  interval(level?: number): [low: number, high: number];
  /** Random draws. The same seed gives the same draws, and the default is a fixed seed. */
  sample(n: number, options?: { seed?: number }): number[];
}

/** A distribution with a density. */
export interface ContinuousDistribution extends Distribution {
  /** The density. */
  pdf(x: number): number;
  /** Its logarithm, which does not underflow. */
  logPdf(x: number): number;
}

/** A distribution on integers. */
export interface DiscreteDistribution extends Distribution {
  /** P(X = k) */
  pmf(k: number): number;
  /** Its logarithm, which does not underflow. */
  logPmf(k: number): number;
}

/** The mathematics of a distribution before any shift or scale. It is asked only about its support, and 0 < p < 1. */
export interface Law {
  low: number;
  high: number;
  mean: number;
  variance: number;
  logDensity(x: number): number;
  tail: Tail;
  quantile(p: number, upper: boolean): number;
  /** One draw, where there is a faster way than through `quantile`. */
  draw?(random: Random): number;
}

/** A law on the integers from 0 to `high`. */
export type CountLaw = Omit<Law, 'low' | 'quantile' | 'draw'>;

export function continuous(law: Law, location = 0, scale = 1): ContinuousDistribution {
  const logScale = Math.log(scale);
  const logPdf = (x: number): number => {
    const z = (readNumber(x, 'x') - location) / scale;
    if (Number.isNaN(z)) return NaN;
    return z >= law.low && z <= law.high && Number.isFinite(z) ? law.logDensity(z) - logScale : -Infinity;
  };
  const tail: Tail = (z, upper) => (z <= law.low ? Number(upper) : law.tail(z, upper));
  return { pdf: (x) => Math.exp(logPdf(x)), logPdf, ...place({ ...law, tail }, location, scale) };
}

export function discrete(law: CountLaw, location: number): DiscreteDistribution {
  const logPmf = (x: number): number => {
    const k = readNumber(x, 'k') - location;
    if (Number.isNaN(k)) return NaN;
    return Number.isInteger(k) && k >= 0 && k <= law.high ? law.logDensity(k) : -Infinity;
  };
  const tail: Tail = (k, upper) => (k < 0 ? Number(upper) : law.tail(Math.floor(k), upper));
  const quantile = (p: number, upper: boolean, tailAt = tail): number => {
    const guess = Math.max(0, Math.round(law.mean + Math.sqrt(law.variance) * normalQuantile(p, upper)));
    // A probability that is exactly a step of the cdf must not miss it by rounding.
    const slack = p > 0.5 ? Math.min(8 * EPSILON, (1 - p) / 1024) : 16 * EPSILON * p;
    const passes = (k: number): boolean => (upper ? tailAt(k, true) <= p + slack : tailAt(k, false) >= p - slack);
    return firstPassing(passes, Math.min(guess, law.high - 1), Math.min(law.high, Number.MAX_VALUE));
  };
  const cdf = remembering((k) => tail(k, false));
  const draw = (random: Random): number => quantile(openUniform(random), false, cdf);
  return { pmf: (k) => Math.exp(logPmf(k)), logPmf, ...place({ ...law, low: 0, tail, quantile, draw }, location, 1) };
}

/** Uniform on (0, 1). */
export function openUniform(random: Random): number {
  return random.uniform() || 2 ** -54;
}

/** Draws ask for the same few steps of a cdf again and again. */
function remembering(f: (k: number) => number): (k: number) => number {
  const known = new Map<number, number>();
  return (k) => {
    const value = known.get(k) ?? f(k);
    if (known.size < 2 ** 16) known.set(k, value);
    return value;
  };
}

/** The distribution of location + scale·X. */
function place(law: Law, location: number, scale: number): Distribution {
  const tail = (x: number, upper: boolean): number => {
    const z = (readNumber(x, 'x') - location) / scale;
    return Number.isNaN(z) ? NaN : z >= law.high ? Number(!upper) : law.tail(z, upper);
  };
  const quantile = (p: number, upper: boolean): number => {
    fraction(p, 'p');
    return location + scale * (p > 0 && p < 1 ? law.quantile(p, upper) : (p === 0) === upper ? law.high : law.low);
  };
  return {
    mean: location + scale * law.mean,
    variance: scale * scale * law.variance,
    cdf: (x) => tail(x, false),
    sf: (x) => tail(x, true),
    ppf: (p) => quantile(p, false),
    isf: (p) => quantile(p, true),
    interval(level = 0.95) {
      fraction(level, 'level');
      return [quantile((1 - level) / 2, false), quantile((1 - level) / 2, true)];
    },
    sample(n, options = {}) {
      finiteCount(n, 'n');
      checkOptions(options, 'sample', { seed: finite });
      const random = new Random(options.seed);
      const draw = (): number => (law.draw ? law.draw(random) : law.quantile(openUniform(random), false));
      return Array.from({ length: n }, () => location + scale * draw());
    },
  };
}

import { checkOptions, flag, oneOf, type Rules } from '../core/options.ts';
import { readFinite } from '../core/replies.ts';
import { readFiniteVector } from '../linalg/operands.ts';
import { subtract } from '../linalg/vector.ts';
import { studentLaw } from './distributions/gamma-laws.ts';
import { levelRules, type LevelOptions } from './level.ts';
import { meanOf, spreadAbout } from './moments.ts';

/** The options of `tTest`. */
export interface TTestOptions extends LevelOptions {
  /** Pools the variances of the two samples. The default is Welch's test, which does not assume them equal. */
  equalVariance?: boolean;
  /** Tests the differences between matching entries of the two samples. */
  paired?: boolean;
  /** What the test looks for: that the mean of `a` differs (the default), is `less` or is `greater`. */
  alternative?: 'two-sided' | 'less' | 'greater';
}

/** The result of `tTest`. */
export interface TTestResult {
  /** How many standard errors `estimate` lies from 0, or from the number `b`. */
  statistic: number;
  /** The probability of a statistic at least this extreme, if the true means are equal. */
  pValue: number;
  /** Degrees of freedom; not an integer in Welch's test. */
  df: number;
  /** The mean of `a`, less that of the sample `b` if there is one. */
  estimate: number;
  /** Its standard error. */
  stderr: number;
  /** Its confidence interval, open on one side in a one-sided test. */
  interval: [low: number, high: number];
}

type Estimate = Pick<TTestResult, 'estimate' | 'stderr' | 'df'>;

const rules: Rules = {
  equalVariance: flag,
  paired: flag,
  alternative: oneOf(['two-sided', 'less', 'greater']),
};

/**
 * Student's t test of whether the mean of `a` differs from that of the sample `b`, or from the number `b`.
 *
 * @example
 * tTest([5.1, 4.9, 5.6, 5.8], [6.2, 6.6, 5.9, 7.1]).pValue; // Welch's test
 * tTest([5.1, 4.9, 5.6, 5.8], 5).statistic; // one sample
 */
export function tTest(
  a: ArrayLike<number>,
  b: ArrayLike<number> | number = 0,
  options: TTestOptions = {},
): TTestResult {
  checkOptions(options, 'tTest', rules, levelRules);
  const { alternative = 'two-sided', level = 0.95 } = options;
  const { estimate, stderr, df } = compare(readSample(a, 'a'), b, options);
  if (stderr === 0) throw new RangeError('The data do not vary, so there is no scatter to test a difference against.');
  const law = studentLaw(df);
  const statistic = (estimate - (typeof b === 'number' ? b : 0)) / stderr;
  const isTwoSided = alternative === 'two-sided';
  const pValue = isTwoSided ? 2 * law.tail(Math.abs(statistic), true) : law.tail(statistic, alternative === 'greater');
  const reach = stderr * law.quantile((1 - level) / (isTwoSided ? 2 : 1), true);
  const low = alternative === 'less' ? -Infinity : estimate - reach;
  const high = alternative === 'greater' ? Infinity : estimate + reach;
  return { statistic, pValue, df, estimate, stderr, interval: [low, high] };
}

function compare(a: Float64Array, b: unknown, { paired, equalVariance }: TTestOptions): Estimate {
  if (typeof b === 'number') {
    if (paired || equalVariance)
      throw new TypeError(`${paired ? 'paired' : 'equalVariance'} needs a second sample, but b is a number.`);
    readFinite(b, 'b');
    return oneSample(a);
  }
  if (paired) return oneSample(subtract(a, readSample(b, 'b', a.length), a));
  const [first, second] = [oneSample(a), oneSample(readSample(b, 'b'))];
  const estimate = first.estimate - second.estimate;
  if (equalVariance) {
    const df = first.df + second.df;
    const scatter = (part: Estimate): number => part.stderr * Math.sqrt((part.df * (part.df + 1)) / df);
    const stderr = Math.hypot(scatter(first), scatter(second)) * Math.sqrt(1 / (first.df + 1) + 1 / (second.df + 1));
    return { estimate, stderr, df };
  }
  // The Welch-Satterthwaite equation.
  const stderr = Math.hypot(first.stderr, second.stderr);
  const df = 1 / ((first.stderr / stderr) ** 4 / first.df + (second.stderr / stderr) ** 4 / second.df);
  return { estimate, stderr, df };
}

function oneSample(values: Float64Array): Estimate {
  const mean = meanOf(values);
  const df = values.length - 1;
  return { estimate: mean, stderr: spreadAbout(values, mean) / Math.sqrt(df), df };
}

function readSample(sample: unknown, what: string, length?: number): Float64Array {
  const values = readFiniteVector(sample, what, length);
  if (values.length < 2) throw new RangeError(`${what} must have at least 2 values, but has 1.`);
  return values;
}

import { logGamma, normalQuantile, normalTail } from '../distributions/special.ts';
import { meanOf } from '../moments.ts';

/** The runs of residuals of one sign, in the order of x. */
export interface RunsTest {
  /** How many there are. */
  count: number;
  /** How many chance would give. */
  expected: number;
  /** The probability of so few or fewer. If it is small, the curve misses the data's shape. */
  pValue: number;
}

/** Shapiro and Wilk's test of normal residuals. */
export interface NormalityTest {
  /** W, which is near 1 for a normal sample. */
  statistic: number;
  /** The probability of so small a W if the errors are normal. NaN with fewer than 3 rows. */
  pValue: number;
}

/** Wald and Wolfowitz's test, by its exact distribution. Zeros are left out. */
export function runsTest(values: readonly number[]): RunsTest {
  const signs = values.filter(Boolean).map(Math.sign);
  const count = signs.filter((sign, i) => sign !== signs[i - 1]).length;
  const above = signs.filter((sign) => sign > 0).length;
  const below = signs.length - above;
  if (above * below === 0) return { count, expected: count, pValue: 1 };
  const logChoose = (n: number, k: number): number =>
    k > n ? -Infinity : logGamma(n + 1) - logGamma(k + 1) - logGamma(n - k + 1);
  const orders = logChoose(signs.length, above);
  const chance = (up: number, down: number): number =>
    Math.exp(logChoose(above - 1, up - 1) + logChoose(below - 1, down - 1) - orders);
  let pValue = 0;
  for (let runs = 2; runs <= count; runs++) {
    const half = runs >> 1;
    pValue += chance(half, runs - half) + chance(runs - half, half);
  }
  return { count, expected: 1 + (2 * above * below) / signs.length, pValue: Math.min(pValue, 1) };
}

const polynomial = (x: number, ...coefficients: number[]): number => coefficients.reduceRight((sum, c) => sum * x + c);

/** By Royston's approximations (1992) of the weights and of W's distribution, which he fitted up to 5,000 values. */
export function shapiroWilk(values: Float64Array): NormalityTest {
  const n = values.length;
  if (n < 3) return { statistic: NaN, pValue: NaN };
  const scores = values.map((_, i) => normalQuantile((i + 0.625) / (n + 0.25), false));
  const squares = scores.reduce((sum, score) => sum + score * score, 0);
  const u = 1 / Math.sqrt(n);
  const corrections = [
    polynomial(u, 0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056),
    polynomial(u, 0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
  ].slice(0, n > 5 ? 2 : n > 3 ? 1 : 0);
  const ends = corrections.map((correction, k) => scores[n - 1 - k] / Math.sqrt(squares) + correction);
  const inner = ends.reduce((sum, _, k) => sum - 2 * scores[n - 1 - k] ** 2, squares);
  const factor = Math.sqrt(ends.reduce((sum, end) => sum - 2 * end * end, 1) / inner);
  const weight = (i: number): number => ends[n - 1 - i] ?? (i < ends.length ? -ends[i] : factor * scores[i]);

  const mean = meanOf(values);
  const sorted = values.map((value) => value - mean).sort();
  const size = Math.max(-sorted[0], sorted[n - 1]);
  const along = sorted.reduce((sum, value, i) => sum + (weight(i) * value) / size, 0);
  const statistic = Math.min(along ** 2 / sorted.reduce((sum, value) => sum + (value / size) ** 2, 0), 1);
  if (n === 3) return { statistic, pValue: Math.max((6 / Math.PI) * Math.asin(Math.sqrt(statistic)) - 2, 0) };
  const log = Math.log(n);
  const z =
    n <= 11
      ? (-Math.log(Math.max(0.459 * n - 2.273 - Math.log(1 - statistic), 0)) -
          polynomial(n, 0.544, -0.39978, 0.025054, -0.0006714)) /
        Math.exp(polynomial(n, 1.3822, -0.77857, 0.062767, -0.0020322))
      : (Math.log(1 - statistic) - polynomial(log, -1.5861, -0.31082, -0.083751, 0.0038915)) /
        Math.exp(polynomial(log, -0.4803, -0.082676, 0.0030302));
  return { statistic, pValue: Number.isFinite(z) ? normalTail(z, true) : Math.exp(-Math.exp(z)) };
}

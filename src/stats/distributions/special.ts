// The special functions behind the distributions. Densities take the saddle-point form of Loader ("Fast and accurate
// computation of binomial probabilities"), in which no large logarithms cancel.
import betainc from '@stdlib/math-base-special-betainc';
import erfcinv from '@stdlib/math-base-special-erfcinv';
import gammainc from '@stdlib/math-base-special-gammainc';
import gammaln from '@stdlib/math-base-special-gammaln';
import { EPSILON } from '../../core/numbers.ts';
import { erfc } from '../../kernels/special.ts';

export { gammaln as logGamma };

/** ½·ln 2π */
export const LOG_ROOT_TWO_PI = 0.9189385332046728;

/** From this shape on, stdlib's `gammainc` is off by up to 2% near the mean. */
const LARGE_SHAPE = 20;
/** From this shape on, the series needs thousands of terms, and two of Temme's expansion are enough. */
const HUGE_SHAPE = 1e6;

export function normalTail(x: number, upper: boolean): number {
  return erfc((upper ? x : -x) * Math.SQRT1_2) / 2;
}

export function normalQuantile(p: number, upper: boolean): number {
  return (upper ? 1 : -1) * Math.SQRT2 * erfcinv(2 * p) + 0;
}

/** ln k! less Stirling's approximation of it. */
export function stirlingError(k: number): number {
  if (k < 16) return gammaln(k + 1) - (k + 0.5) * Math.log(k) + k - LOG_ROOT_TWO_PI;
  const square = k * k;
  return (1 / 12 - (1 / 360 - (1 / 1260 - (1 / 1680 - 1 / (1188 * square)) / square) / square) / square) / k;
}

/** k·ln(k / mean) + mean − k */
function deviance(k: number, mean: number): number {
  const ratio = (k - mean) / (k + mean);
  if (Math.abs(ratio) > 0.1) {
    const quotient = k / mean;
    return k * (quotient > 0 && quotient < Infinity ? Math.log(quotient) : Math.log(k) - Math.log(mean)) + mean - k;
  }
  let series = 0;
  for (let odd = 17; odd > 1; odd -= 2) series = (series + 1 / odd) * ratio * ratio;
  return ratio * (k - mean + 2 * k * series);
}

/** ln(meanᵏ·e^(−mean) / k!) as a function of the mean, for any real k ≥ 0. */
export function logPoissonTerm(k: number): (mean: number) => number {
  if (k === 0) return (mean) => -mean;
  const peak = -stirlingError(k) - LOG_ROOT_TWO_PI - Math.log(k) / 2;
  return (mean) => peak - deviance(k, mean);
}

/** ln(pᵃ·qᵇ·(a + b)! / (a!·b!)) as a function of p and q = 1 − p, for any real a, b ≥ 0. */
export function logBinomialTerm(a: number, b: number): (p: number, q: number) => number {
  const total = a + b;
  const [first, second, both] = [logPoissonTerm(a), logPoissonTerm(b), logPoissonTerm(total)(total)];
  return (p, q) => first(total * p) + second(total * q) - both;
}

/** The regularized incomplete beta function, or its complement. Of x and y = 1 − x, the smaller has all its digits. */
export function betaTail(a: number, b: number, x: number, y: number, upper: boolean): number {
  return x <= y ? betainc(x, a, b, true, upper) : betainc(y, b, a, true, !upper);
}

/** The regularized incomplete gamma function, or its complement. */
export function gammaTail(shape: number, x: number, upper: boolean): number {
  const term = Math.exp(logPoissonTerm(shape)(x));
  const isAbove = x > shape + 1;
  if (term === 0 && (isAbove || shape >= LARGE_SHAPE) && x !== shape) return x > shape === upper ? 0 : 1;
  if (shape < LARGE_SHAPE) return gammainc(x, shape, true, upper);
  if (shape >= HUGE_SHAPE) return temmeTail(shape, x, upper);
  const near = term * (isAbove ? shape * legendreFraction(shape, x) : risingSeries(shape, x));
  return isAbove === upper ? near : 1 - near;
}

/** Σ xⁿ / ((a + 1)…(a + n)) */
function risingSeries(shape: number, x: number): number {
  let sum = 1;
  for (let n = 1, term = 1; term > EPSILON * sum; n++) sum += term *= x / (shape + n);
  return sum;
}

/** Γ(a, x)·eˣ / xᵃ from Legendre's continued fraction, by Lentz's method. */
function legendreFraction(shape: number, x: number): number {
  let value = x - shape + 1;
  for (let n = 1, above = value, below = 0, change = 0; Math.abs(change - 1) > 2 * EPSILON; n++) {
    const numerator = n * (shape - n);
    const denominator = x - shape + 2 * n + 1;
    above = denominator + numerator / above;
    below = 1 / (denominator + numerator * below);
    value *= change = above * below;
  }
  return 1 / value;
}

/** Temme's uniform expansion. Its coefficients are series in η, which is below 0.04 until the tail underflows. */
function temmeTail(shape: number, x: number, upper: boolean): number {
  const z = Math.sign(x - shape) * Math.sqrt(2 * deviance(shape, x));
  const eta = z / Math.sqrt(shape);
  const leading = -1 / 3 + eta * (1 / 12 + eta * (-2 / 135 + eta * (1 / 864 + eta / 2835)));
  const rest =
    ((leading - (1 / 540 + eta / 288) / shape) * Math.exp(-z * (z / 2) - LOG_ROOT_TWO_PI)) / Math.sqrt(shape);
  return normalTail(z, upper) + (upper ? rest : -rest);
}

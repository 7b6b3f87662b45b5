// Quantiles that have no formula, found from the tail probabilities themselves so that the two always agree.
import { EPSILON } from '../../core/numbers.ts';

/** P(X ≤ x), or P(X > x) if `upper`. */
export type Tail = (x: number, upper: boolean) => number;

/** Bisection alone would have closed the bracket by then. */
const MOST_STEPS = 200;

/**
 * The positive x with this tail probability, by Newton's method within a bracket. It works on the logarithms of both,
 * in which a power-law tail is a straight line.
 */
export function positiveQuantile(
  law: { tail: Tail; logDensity(x: number): number },
  p: number,
  upper: boolean,
  guess: number,
  limit = Number.MAX_VALUE,
): number {
  if (p > 0.5) return positiveQuantile(law, 1 - p, !upper, guess, limit);
  let [low, high] = [Number.MIN_VALUE, limit];
  let x = guess;
  for (let count = 0, last = Infinity; count < MOST_STEPS; count++) {
    const tail = law.tail(x, upper);
    const excess = (upper ? -1 : 1) * Math.log(tail / p);
    if (excess > 0) high = x;
    else low = x;
    const step = -excess * Math.exp(Math.log(tail) - law.logDensity(x) - Math.log(x));
    const next = x * Math.exp(step);
    if (Math.abs(excess) < 1e-10 && Math.abs(step) < 1e-7) return next;
    if (next === x && Math.abs(excess) < 1) return x;
    if (high - low <= 2 * EPSILON * high + Number.MIN_VALUE) break;
    const isTrusted = next > low && next < high && (Math.abs(step) < 0.9 * last || count < 4);
    last = isTrusted ? Math.abs(step) : Infinity;
    x = isTrusted ? next : Math.sqrt(low) * Math.sqrt(high);
    if (x <= low || x >= high) x = low + (high - low) / 2;
  }
  return low === Number.MIN_VALUE ? 0 : high === Number.MAX_VALUE ? Infinity : x;
}

/** The least integer from 0 to `limit` that passes a test which, once passed, stays passed. */
export function firstPassing(passes: (k: number) => boolean, guess: number, limit: number): number {
  let [low, high] = [-1, limit];
  // Strides double while they lead away from the guess; once one overshoots, the bracket is halved.
  for (let k = guess, stride = 1; high - low > 1; stride *= 2) {
    if (!(k > low && k < high)) k = Math.floor(low + (high - low) / 2);
    if (k === low || k === high) break;
    if (passes(k)) [high, k] = [k, k - stride];
    else [low, k] = [k, k + stride];
  }
  return high;
}

import { checkOptions } from '../../core/options.ts';
import type { FitContext } from '../../least-squares/curve-fit/result.ts';
import { levelRules, type LevelOptions } from '../level.ts';
import { readFit, type Fit } from './context.ts';
import { Profile } from './profile.ts';

type Interval = [low: number, high: number];

/** An interval for each of the parameters `P`, in their shape. */
export type Intervals<P> = P extends Float64Array
  ? Interval[]
  : { -readonly [Key in keyof P]: P[Key] extends ArrayLike<number> ? Interval[] : Interval };

/**
 * Each parameter ± a multiple of its standard error, cut off at its bounds. The multiple comes from Student's t, or
 * with `absoluteSigma` from the normal distribution.
 *
 * @example
 * confidenceIntervals(curveFit(formula('a*exp(-b*x)'), x, y), { level: 0.99 }).b; // [low, high]
 */
export function confidenceIntervals<P>(fit: Fit<P>, options: LevelOptions = {}): Intervals<P> {
  checkOptions(options, 'confidenceIntervals', levelRules);
  const context = readFit(fit, options, 'confidenceIntervals');
  const { space } = context.problem;
  const stderr = space.read(fit.stderr, 'stderr');
  return inShape(context, (j) => [
    Math.max(context.x[j] - context.reach * stderr[j], space.lower[j]),
    Math.min(context.x[j] + context.reach * stderr[j], space.upper[j]),
  ]);
}

/**
 * For each parameter, the values at which the data can still be fitted when the others are fitted again. Unlike
 * `confidenceIntervals` they follow the model's curvature. A side that never closes ends at the bound, or at ±Infinity.
 *
 * @example
 * profileIntervals(curveFit(formula('top*x/(half + x)'), x, y)).half; // [low, high], often lopsided
 */
export function profileIntervals<P>(fit: Fit<P>, options: LevelOptions = {}): Intervals<P> {
  checkOptions(options, 'profileIntervals', levelRules);
  const context = readFit(fit, options, 'profileIntervals');
  if (!fit.success) throw new RangeError(`profileIntervals needs a fit that converged, but this one is ${fit.status}.`);
  const stderr = context.problem.space.read(fit.stderr, 'stderr');
  return inShape(context, (j) => {
    const profile = new Profile(context, j, stderr[j], context.reach);
    return [profile.end(-1), profile.end(1)];
  });
}

/** The intervals of the free parameters among those of the fixed, which are single points. */
export function inShape<P>({ problem: { space } }: FitContext, ofFree: (j: number) => Interval): Intervals<P> {
  const { keys, arrays, start } = space.shape;
  const intervals = Array.from(start, (value): Interval => [value, value]);
  space.free.forEach((index, j) => (intervals[index] = ofFree(j)));
  if (!keys) return intervals as Intervals<P>;
  let next = 0;
  const take = (length?: number) =>
    length === undefined ? intervals[next++] : intervals.slice(next, (next += length));
  return Object.fromEntries(keys.map((key) => [key, take(arrays?.get(key)?.length)])) as Intervals<P>;
}

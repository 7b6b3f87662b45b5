import { readBound, type Bound } from '../../core/bounds.ts';
import { checkedLater, numberThat, type Rules } from '../../core/options.ts';
import { toArray } from '../../core/point.ts';
import { readFinite, readVector } from '../../core/replies.ts';

/** Where to look for a minimum of one variable. */
export interface MinimumPlace {
  /**
   * Two points to search from, first between them and then downhill; or three, of which the middle one is lowest.
   * The default is the bounds if both are finite, and else `[0, 1]` or two points from the one bound inwards.
   */
  bracket?: readonly number[];
  /** The function's values at the points of `bracket`, which are then not computed again. */
  bracketValues?: readonly number[];
  /** `[low, high]`, which no call of the function crosses. A minimum at an end is returned exactly. */
  bounds?: Bound;
  /** The most by which one downhill step may be longer than the last, when a parabola suggests it. Default 110. */
  growLimit?: number;
}

/** The same, checked. */
export interface Setting {
  /** Two or three. They are distinct, except on a bound. */
  points: number[];
  values: number[];
  lower: number;
  upper: number;
  growLimit: number | undefined;
}

export const placeRules: Rules = {
  bracket: checkedLater,
  bracketValues: checkedLater,
  bounds: checkedLater,
  growLimit: numberThat((value) => value > 1, 'more than 1'),
};

export function readSetting({ bracket, bracketValues, bounds, growLimit }: MinimumPlace): Setting {
  const [lower, upper] = bounds === undefined ? [-Infinity, Infinity] : readBound(bounds, 'bounds');
  if (bracket === undefined && bracketValues !== undefined)
    throw new TypeError('bracketValues needs the option bracket.');
  const points = bracket === undefined ? defaultPoints(lower, upper) : readPoints(bracket, lower, upper);
  const values = bracketValues === undefined ? [] : toArray(readVector(bracketValues, 'bracketValues', points.length));
  return { points, values, lower, upper, growLimit };
}

function defaultPoints(lower: number, upper: number): number[] {
  if (lower > -Infinity)
    return [lower, upper < Infinity ? upper : Math.min(lower + (Math.abs(lower) || 1), Number.MAX_VALUE)];
  return upper < Infinity ? [upper, Math.max(upper - (Math.abs(upper) || 1), -Number.MAX_VALUE)] : [0, 1];
}

function readPoints(bracket: unknown, lower: number, upper: number): number[] {
  const points = toArray(readVector(bracket, 'bracket'));
  const [a, b, c] = points;
  if (points.length < 2 || points.length > 3)
    throw new RangeError(`bracket must have two points or three, but has ${points.length}.`);
  points.forEach((x, i) => {
    if (readFinite(x, `bracket[${i}]`) < lower || x > upper)
      throw new RangeError(`bracket[${i}] is ${x}, outside bounds [${lower}, ${upper}].`);
  });
  // `bracketMinimum` repeats a lowest point that lies on a bound.
  const isOnBound = points.length === 3 && (b === lower || b === upper) && (a === b) !== (b === c);
  if (!isOnBound && (a === b || (points.length === 3 && Math.sign(b - a) !== Math.sign(c - b)))) {
    throw new RangeError(`The points of bracket must be distinct and in order, but are ${points.join(', ')}.`);
  }
  return points;
}

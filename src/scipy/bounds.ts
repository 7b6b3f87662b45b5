import { readBound } from '../core/bounds.ts';
import { isList, isRecord, wrongType } from '../core/replies.ts';
import { broadcast, item } from './arrays.ts';
import { checked } from './errors.ts';
import { own, table, translate, type Keywords } from './keywords.ts';

/** One side of some bounds or constraints: a number for all, or one for each. `null` or ±Infinity leaves it open. */
export type Side = number | null | ArrayLike<number | null>;

/** `Bounds`, or a `[low, high]` pair for each variable. */
export type BoundPairs = Bounds | readonly (readonly (number | null)[])[];

/** `Bounds`, or `[lows, highs]`. */
export type BoundSides = Bounds | readonly Side[];

const boundsKeywords = table(() => ({
  lb: own<Side>('the lower bounds'),
  ub: own<Side>('the upper bounds'),
  keep_feasible: own<boolean | readonly boolean[]>('always holds: no call crosses a bound'),
}));

type BoundsKeywords = Keywords<typeof boundsKeywords>;

/**
 * `lb ≤ x ≤ ub`. The sides may be given in order or as keywords.
 *
 * @example
 * minimize(rosen, [0.5, 0], { bounds: new Bounds([0, -0.5], [1, 2]) });
 */
export class Bounds {
  lb: number[];
  ub: number[];
  keep_feasible: boolean | readonly boolean[];

  constructor(keywords?: BoundsKeywords);
  constructor(lb: Side, keywords?: BoundsKeywords);
  constructor(lb: Side, ub: Side, keywords?: BoundsKeywords);
  constructor(...values: unknown[]) {
    const given: BoundsKeywords = gatherSides(values);
    translate('Bounds', given, boundsKeywords);
    this.keep_feasible = given.keep_feasible ?? false;
    [this.lb, this.ub] = checked('`lb`, `ub`, and `keep_feasible` must be broadcastable.', () => {
      const size = Math.max(
        ...[given.lb, given.ub, this.keep_feasible].map((part) => (isList(part) ? part.length : 1)),
      );
      readFlags(this.keep_feasible, size);
      return readSides(given, size);
    });
  }

  /** How far `x` lies above `lb`, and how far below `ub`. */
  residual(x: ArrayLike<number>): [number[], number[]] {
    return slacks(x, this);
  }
}

/** Joins the arguments `lb` and `ub`, where they are given in order, to the keywords that may follow them. */
export function gatherSides(values: unknown[]): object {
  const last = values.at(-1);
  const hasKeywords = isRecord(last);
  const [lb, ub, extra] = hasKeywords ? values.slice(0, -1) : values;
  if (extra !== undefined) throw wrongType('What follows lb and ub', 'an object of keywords', extra);
  return { lb, ub, ...(hasKeywords && last) };
}

/** Both sides at one length: by default, that of the longer. */
export function readSides({ lb, ub }: { lb?: Side; ub?: Side }, length?: number): [number[], number[]] {
  const size = length ?? Math.max(isList(lb) ? lb.length : 1, isList(ub) ? ub.length : 1);
  return [broadcast(lb, size, 'lb', -Infinity), broadcast(ub, size, 'ub', Infinity)];
}

export function slacks(values: ArrayLike<number>, sides: { lb: Side; ub: Side }): [number[], number[]] {
  const [lower, upper] = readSides(sides, values.length);
  return [lower.map((low, i) => values[i] - low), upper.map((high, i) => high - values[i])];
}

/** Reads `BoundPairs`. Given a `size`, a lone pair serves every variable. */
export function readPairs(bounds: unknown, size?: number, read = readBound): [number, number][] {
  if (bounds instanceof Bounds) return pairUp(bounds, size, read);
  if (!isList(bounds)) throw wrongType('bounds', 'Bounds or an array of [low, high] pairs', bounds);
  const pairs = Array.from(bounds, (pair, i) => read(pair, `bounds[${i}]`));
  return size !== undefined && pairs.length === 1 ? Array.from({ length: size }, () => pairs[0]) : pairs;
}

/** The bounds of a local method in `size` variables, if there are any. */
export function readPairsFor(bounds: unknown, size: number): [number, number][] | undefined {
  if (!bounds) return undefined;
  const count = bounds instanceof Bounds ? bounds.lb.length : (bounds as unknown[]).length;
  if (count === 0) return undefined;
  if (count > 1 && count !== size) {
    throw new RangeError(`The number of bounds is not compatible with the length of \`x0\`: ${count} for ${size}.`);
  }
  return readPairs(bounds, size, (pair, what) => {
    const [low, high] = isList(pair) ? [item(pair[0]), item(pair[1])] : [];
    if (typeof low === 'number' && typeof high === 'number' && low > high) {
      throw new RangeError(`An upper bound is less than the corresponding lower bound: ${what} is [${low}, ${high}].`);
    }
    return readBound(isList(pair) ? Array.from(pair, item) : pair, what);
  });
}

/** `keep_feasible` for each of `size` rows, as 0 or 1. */
export function readFlags(flags: unknown, size: number): number[] {
  return broadcast(Array.from(isList(flags) ? flags : [flags ?? false], Number), size, 'keep_feasible');
}

/** Reads `BoundSides`, as pairs. */
export function readBoundSides(bounds: unknown, size: number, read = readBound): [number, number][] {
  if (bounds instanceof Bounds) return pairUp(bounds, size, read);
  if (!isList(bounds) || bounds.length !== 2) throw wrongType('bounds', 'Bounds or [lows, highs]', bounds);
  return pairUp({ lb: bounds[0] as Side, ub: bounds[1] as Side }, size, read);
}

function pairUp(sides: { lb: Side; ub: Side }, size: number | undefined, read: typeof readBound): [number, number][] {
  const [lower, upper] = readSides(sides, size);
  return lower.map((low, i) => read([low, upper[i]], `bounds[${i}]`));
}

import type { Shape } from './point.ts';
import { isList, readList, readNumber, wrongType } from './replies.ts';

/** `[low, high]`, with `null` or ±Infinity for none. `low === high` fixes the variable. */
export type Bound = readonly [low: number | null, high: number | null] | readonly (number | null)[];

/** `[low, high]` for an array in a record. Each side is one for all its entries, or a list with one for each. */
type ArrayBound = readonly (number | null | ArrayLike<number | null>)[];

/** Bounds for a point `P`: a list with an entry for each variable, or a record in which a name left out is free. */
export type Bounds<P> =
  P extends ArrayLike<number>
    ? readonly (Bound | null)[]
    : { readonly [Key in keyof P]?: Bound | null | (P[Key] extends number ? never : ArrayBound) };

/** The options that say where a point `P` may go. */
export interface BoundOptions<P> {
  /**
   * Limits that no call of the function ever crosses: one for each variable, or one `[low, high]` for all. A start
   * outside them is moved onto them.
   */
  bounds?: Bounds<P> | Bound;
  /** Variables, by name or index, that keep their starting values. */
  fixed?: readonly (P extends ArrayLike<number>
    ? number
    : (keyof P & string) | `${keyof P & string}[${number}]` | number)[];
}

/** Checks one bound and gives both ends as numbers. */
export function readBound(bound: unknown, what: string): [low: number, high: number] {
  if (!isList(bound) || bound.length !== 2) throw wrongType(what, 'a pair [low, high]', bound);
  const low = readNumber(bound[0] ?? -Infinity, `The low end of ${what}`);
  const high = readNumber(bound[1] ?? Infinity, `The high end of ${what}`);
  if (!(low <= high) || low === Infinity || high === -Infinity) {
    throw new RangeError(
      `${what} is [${low}, ${high}], which holds no number: it must be [low, high] with low ≤ high.`,
    );
  }
  return [low, high];
}

function isPlain(bound: unknown): bound is number[] {
  return (
    isList(bound) &&
    bound.length === 2 &&
    typeof bound[0] === 'number' &&
    typeof bound[1] === 'number' &&
    bound[0] < bound[1]
  );
}

/** True for one `[low, high]` in place of a list of them. `[null, null]` means the same either way. */
export function isOneBound(bounds: unknown): boolean {
  return isList(bounds) && bounds.length === 2 && !isList(bounds[0]) && !isList(bounds[1]);
}

/** Writes the option `bounds` into two vectors, leaving alone the variables that it does not mention. */
export function readBounds(bounds: unknown, shape: Shape, lower: Float64Array, upper: Float64Array): void {
  const set = (index: number, bound: unknown): void => {
    if (bound === null || bound === undefined) return;
    // Naming a bound costs far more than reading it, so a plain one goes unnamed.
    const pair = isPlain(bound) ? bound : readBound(bound, shape.label(index, 'bounds'));
    lower[index] = pair[0];
    upper[index] = pair[1];
  };
  if (isOneBound(bounds)) {
    const [low, high] = readBound(bounds, 'bounds');
    lower.fill(low);
    upper.fill(high);
  } else if (isList(bounds)) {
    if (bounds.length !== shape.size) {
      throw new RangeError(
        `bounds must have a pair for each of the ${shape.size} variables, but has ${bounds.length}.`,
      );
    }
    for (let i = 0; i < shape.size; i++) set(i, bounds[i]);
  } else if (shape.names && typeof bounds === 'object' && bounds !== null) {
    for (const [name, bound] of Object.entries(bounds)) {
      const isSpread = shape.arrays?.has(name) && Array.isArray(bound);
      shape.indicesOf(name, 'bounds').forEach((index, k, { length }) => {
        const entry = (side: unknown) => (isList(side) ? readList(side, `A side of bounds.${name}`, length)[k] : side);
        set(index, isSpread ? bound.map(entry) : bound);
      });
    }
  } else throw wrongType('bounds', `${shape.names ? 'a record' : 'an array'} of [low, high] pairs`, bounds);
}

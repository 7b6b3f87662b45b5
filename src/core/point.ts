import { copyNumbers, isList, isPromise, readFinite, readNumber, wrongType } from './replies.ts';
import { suggest } from './suggest.ts';

/**
 * What an initial guess may be: an array, a `Float64Array`, or a record of named numbers and arrays. Use as
 * `S extends Start<S>`.
 */
export type Start<S> = Float64Array | readonly number[] | (object & { readonly [Key in keyof S]: number | ArrayIn<S> });

/** The arrays that `S` may hold: none, if it is an array itself. */
export type ArrayIn<S> = S extends readonly unknown[] ? never : readonly number[] | Float64Array;

/** A point in the shape of the initial guess `S`: a pair for a pair, the same names and arrays for a record. */
export type Point<S> = S extends Float64Array ? Float64Array : { -readonly [Key in keyof S]: Entry<S[Key]> };

type Entry<Given> = [Given] extends [number | null | undefined]
  ? number
  : Given extends Float64Array
    ? Float64Array
    : number[];

/** A point of any shape, as the inside handles it. */
export type AnyPoint = Float64Array | number[] | Record<string, number | number[] | Float64Array>;

/** A vector that users give for a point `P`, such as a gradient: in the point's shape, or as a list in its order. */
export type VectorLike<P> = Readonly<P> | ArrayLike<number>;

/** A matrix that users give: nested rows, nadir's `Matrix` or ml-matrix's. */
export type MatrixLike =
  | readonly ArrayLike<number>[]
  | { readonly rows: number; readonly columns: number; get(row: number, column: number): number };

/**
 * A matrix given by its products with vectors. They are called many times for each step, and never awaited.
 *
 * @example
 * const double: MatrixOperator = { rows: 9, columns: 9, times: (v) => v.map((a) => 2 * a), transposeTimes: (u) => u.map((a) => 2 * a) };
 */
export interface MatrixOperator {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly columns: number;
  /** A·v */
  times(v: Float64Array): ArrayLike<number>;
  /** Aᵀ·u */
  transposeTimes(u: Float64Array): ArrayLike<number>;
}

/**
 * A matrix given by the entries that are not zero: as a list, or as compressed rows. Entries in one place add up.
 *
 * @example
 * const identity: SparseLike = { rows: 2, entries: [[0, 0, 1], [1, 1, 1]] };
 */
export type SparseLike =
  | {
      /** How many rows there are. */
      readonly rows: number;
      /** Each is `[row, column, value]`. */
      readonly entries: readonly ArrayLike<number>[];
    }
  | {
      /** Row i holds the entries from `starts[i]` up to, but not including, `starts[i + 1]`. */
      readonly starts: ArrayLike<number>;
      /** The column of each entry. */
      readonly indices: ArrayLike<number>;
      /** The value of each entry. */
      readonly values: ArrayLike<number>;
    };

/** Converts between the shape that users chose and the flat vectors that solvers work on. */
export class Shape {
  readonly size: number;
  /** The keys of a record. */
  readonly keys: readonly string[] | undefined = undefined;
  /** The names of a record's variables: its keys, with `y[0]`, `y[1]`, … in place of an array `y`. */
  readonly names: readonly string[] | undefined = undefined;
  /** Where the arrays of a record lie among the variables, if it has any. */
  readonly arrays: Map<string, { first: number; length: number; isTyped: boolean }> | undefined = undefined;
  /** A checked copy of the start. */
  readonly start: Float64Array;
  readonly isTyped: boolean;
  private readonly template: Record<string, number> | undefined = undefined;

  constructor(start: unknown, what: string) {
    this.isTyped = start instanceof Float64Array;
    if (isList(start)) this.size = start.length;
    else if (typeof start === 'object' && start !== null && !isPromise(start)) {
      let names: string[] = [];
      this.keys = Object.keys(start);
      for (const key of this.keys) {
        const entry = (start as Record<string, unknown>)[key];
        if (isList(entry)) {
          const { length } = entry;
          (this.arrays ??= new Map()).set(key, { first: names.length, length, isTyped: entry instanceof Float64Array });
          names = names.concat(entryNames(key, length));
        } else names.push(key);
      }
      this.names = names;
      this.size = names.length;
      // Points are copies of this, so that a name such as __proto__ is an own property before it is assigned.
      this.template = Object.fromEntries(this.keys.map((key) => [key, NaN]));
    } else throw wrongType(what, 'an array, a record of named numbers or a Float64Array', start);
    if (this.size === 0) throw new RangeError(`${what} must have at least one variable.`);
    this.start = new Float64Array(this.size);
    this.read(start, what, this.start);
    for (let i = 0; i < this.size; i++) {
      if (!Number.isFinite(this.start[i])) readFinite(this.start[i], this.label(i, what));
    }
  }

  /** How a message names variable `index`, alone or as a part of `owner`. */
  label(index: number, owner?: string): string {
    if (!this.names) return `${owner ?? 'x'}[${index}]`;
    return owner ? `${owner}.${this.names[index]}` : this.names[index];
  }

  /** The position of a variable given by name or by index. */
  indexOf(key: unknown, what: string): number {
    const index = typeof key === 'string' ? (this.names?.indexOf(key) ?? -1) : readNumber(key, `An entry of ${what}`);
    if (Number.isInteger(index) && index >= 0 && index < this.size) return index;
    const advice = this.keys ? suggest(String(key), this.keys) : `Use an index from 0 to ${this.size - 1}.`;
    throw new RangeError(`${what} names "${String(key)}", which is not a variable. ${advice}`);
  }

  /** The positions of a variable, or of all in an array. */
  indicesOf(key: unknown, what: string): number[] {
    const array = this.arrays?.get(key as string);
    return array ? Array.from(array, (_, i) => array.first + i) : [this.indexOf(key, what)];
  }

  /** A new point in this shape. */
  make(values: Float64Array): AnyPoint {
    if (this.isTyped) return values.slice();
    if (!this.keys) return toArray(values);
    const point: AnyPoint = { ...this.template };
    let at = 0;
    for (const key of this.keys) {
      const array = this.arrays?.get(key);
      if (array) {
        const part = values.subarray(at, (at += array.length));
        point[key] = array.isTyped ? serializable(part.slice()) : toArray(part);
      } else point[key] = values[at++];
    }
    return point;
  }

  /** Copies a vector that is in this shape, or is a list in its order. */
  read(value: unknown, what: string, out: Float64Array, offset = 0): void {
    if (!this.keys || isList(value) || typeof value !== 'object' || value === null || isPromise(value)) {
      copyNumbers(value, what, this.size, out, offset);
      return;
    }
    for (const key of this.keys) {
      const entry = (value as Record<string, unknown>)[key];
      const array = this.arrays?.get(key);
      if (array) copyNumbers(entry, `${what}.${key}`, array.length, out, offset);
      else out[offset] = typeof entry === 'number' ? entry : readNumber(entry, `${what}.${key}`);
      offset += array?.length ?? 1;
    }
  }
}

/** The names of the entries of an array. */
export function entryNames(array: string, length: number): string[] {
  const names = new Array<string>(length);
  for (let i = 0; i < length; i++) names[i] = `${array}[${i}]`;
  return names;
}

/** A plain array of the same numbers; several times faster than `Array.from`. */
export function toArray(values: Float64Array): number[] {
  // A literal is allocated in one piece, which counts when the function is cheap.
  if (values.length === 2) return [values[0], values[1]];
  if (values.length === 3) return [values[0], values[1], values[2]];
  const array = new Array<number>(values.length);
  for (let i = 0; i < values.length; i++) array[i] = values[i];
  return array;
}

/** Makes `JSON.stringify` write a typed array as an array. `postMessage` does not see the hidden property. */
export function serializable(values: Float64Array): Float64Array {
  return Object.defineProperty(values, 'toJSON', { value: asArray, configurable: true });
}

function asArray(this: Float64Array): number[] {
  return toArray(this);
}

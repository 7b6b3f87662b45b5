import { readBounds } from './bounds.ts';
import { clamp } from './numbers.ts';
import { checkedLater, type Rules } from './options.ts';
import { serializable, Shape, toArray, type AnyPoint } from './point.ts';
import { isList, wrongType } from './replies.ts';

export const boundRules: Rules = { bounds: checkedLater, fixed: checkedLater };

/**
 * The variables as a solver sees them: a flat vector of the free ones, with their bounds.
 * Fixed variables are taken out here and put back for each call, so no solver knows of them.
 */
export class Space {
  readonly shape: Shape;
  /** How many variables are free. It can be 0. */
  readonly size: number;
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** True when a free variable has a finite bound. */
  readonly bounded: boolean = false;
  /** For each free variable, its position among all. */
  readonly free: readonly number[];
  private readonly whole: Float64Array;
  /** Whether users' code receives a solver's vector as it is, in an array. */
  private readonly isPlainArray: boolean;
  private inside?: Float64Array;
  private scratch: Float64Array | undefined = undefined;

  constructor(start: unknown, options: { bounds?: unknown; fixed?: unknown }, what = 'x0') {
    const shape = new Shape(start, what);
    const whole = shape.start;
    const lower = new Float64Array(shape.size);
    const upper = new Float64Array(shape.size);
    for (let i = 0; i < shape.size; i++) {
      lower[i] = -Infinity;
      upper[i] = Infinity;
    }
    if (options.bounds !== undefined) readBounds(options.bounds, shape, lower, upper);
    if (options.fixed !== undefined) fix(options.fixed, shape, lower, upper);

    const free = new Array<number>(shape.size);
    let size = 0;
    for (let i = 0; i < shape.size; i++) {
      whole[i] = clamp(whole[i], lower[i], upper[i]);
      if (lower[i] === upper[i]) continue;
      free[size++] = i;
      if (lower[i] > -Infinity || upper[i] < Infinity) this.bounded = true;
    }
    this.shape = shape;
    this.free = size < shape.size ? free.slice(0, size) : free;
    this.size = size;
    this.start = this.restrict(whole);
    this.lower = this.restrict(lower);
    this.upper = this.restrict(upper);
    this.isPlainArray = !shape.isTyped && !shape.keys && !this.bounded && size === shape.size;
    this.whole = this.bounded || size < shape.size ? whole.slice() : whole;
  }

  /** How a message names free variable `index`. */
  label(index: number): string {
    return this.shape.label(this.free[index]);
  }

  /** Moves `x` onto the box, in place. */
  project(x: Float64Array): Float64Array {
    return this.bounded ? this.confine(x, x) : x;
  }

  /** All the variables at `x`, to be read before the next call. Rounding that crossed a bound is undone here. */
  expand(x: Float64Array): Float64Array {
    const { whole, free } = this;
    if (this.size === whole.length) return this.bounded ? this.confine(x, whole) : x;
    const inside = this.bounded ? this.confine(x, (this.inside ??= x.slice())) : x;
    for (let i = 0; i < this.size; i++) whole[free[i]] = inside[i];
    return whole;
  }

  /** The free entries of a vector over all variables: the same vector when none is fixed. */
  restrict(values: Float64Array): Float64Array {
    if (this.size === values.length) return values;
    const restricted = new Float64Array(this.size);
    for (let i = 0; i < this.size; i++) restricted[i] = values[this.free[i]];
    return restricted;
  }

  /** A vector over all variables from one over the free: the same vector when none is fixed. */
  pad(values: Float64Array, filler = 0): Float64Array {
    if (this.size === this.shape.size) return values;
    const padded = new Float64Array(this.shape.size).fill(filler);
    for (let i = 0; i < this.size; i++) padded[this.free[i]] = values[i];
    return padded;
  }

  /** The point `x` as users' code receives it. */
  argument(x: Float64Array, overlapping: boolean): AnyPoint {
    return this.isPlainArray ? toArray(x) : this.converted(x, overlapping);
  }

  private converted(x: Float64Array, overlapping: boolean): AnyPoint {
    if (!this.shape.isTyped || overlapping) return this.shape.make(this.expand(x));
    // Users' code may have transferred the last scratch array to another thread, which empties it.
    if (!this.scratch?.length) this.scratch = new Float64Array(this.shape.size);
    if (this.bounded && this.size === this.shape.size) return this.confine(x, this.scratch);
    this.scratch.set(this.expand(x));
    return this.scratch;
  }

  /** The point `x` as a result or a state holds it. */
  point(x: Float64Array): AnyPoint {
    return this.publish(this.expand(x));
  }

  /** A gradient, a step or standard errors as a result holds them, with `filler` for fixed variables. */
  vector(values: Float64Array, filler = 0): AnyPoint {
    return this.publish(this.pad(values, filler));
  }

  /** A row-major matrix over the free variables as nested rows over all, with zeros for the fixed. */
  matrix(data: Float64Array): number[][] {
    const { size, free, shape } = this;
    const rows: number[][] = [];
    for (let i = 0; i < shape.size; i++) {
      // `fill` leaves compiled code, which on a short array costs more than the loop.
      const row = new Array<number>(shape.size);
      for (let j = 0; j < shape.size; j++) row[j] = 0;
      rows.push(row);
    }
    for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) rows[free[i]][free[j]] = data[i * size + j];
    return rows;
  }

  /** Copies the free entries of a vector that users gave over all variables. */
  read(value: unknown, what: string, out: Float64Array = new Float64Array(this.size), offset = 0): Float64Array {
    if (this.size === this.shape.size) this.shape.read(value, what, out, offset);
    else {
      const values = new Float64Array(this.shape.size);
      this.shape.read(value, what, values);
      out.set(this.restrict(values), offset);
    }
    return out;
  }

  private confine(x: Float64Array, out: Float64Array): Float64Array {
    const { lower, upper, start } = this;
    // A step that has overflowed may be NaN, which lies in no box.
    for (let i = 0; i < lower.length; i++) out[i] = Number.isNaN(x[i]) ? start[i] : clamp(x[i], lower[i], upper[i]);
    return out;
  }

  private publish(values: Float64Array): AnyPoint {
    return this.shape.isTyped ? serializable(values.slice()) : this.shape.make(values);
  }
}

function fix(fixed: unknown, shape: Shape, lower: Float64Array, upper: Float64Array): void {
  if (!isList(fixed)) throw wrongType('fixed', 'an array of names or indices', fixed);
  for (const index of Array.from(fixed).flatMap((key) => shape.indicesOf(key, 'fixed'))) {
    const value = shape.start[index];
    if (value < lower[index] || value > upper[index]) {
      throw new RangeError(`${shape.label(index)} is fixed at ${value}, which is outside its bounds.`);
    }
    lower[index] = upper[index] = value;
  }
}

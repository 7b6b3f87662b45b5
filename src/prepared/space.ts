import { readBounds } from '../core/bounds.ts';
import { clamp } from '../core/numbers.ts';
import type { AnyPoint } from '../core/point.ts';
import { Space } from '../core/space.ts';
import { copyRange } from '../kernels/block-kernels.ts';

/** The variables of many solves. The start and the bounds change in place, and users' code always gets the same point. */
export class ReusedSpace extends Space {
  /** The bounds of all the variables, and which of them the option `fixed` names. */
  private readonly low: Float64Array;
  private readonly high: Float64Array;
  private readonly isFixed: boolean[];
  private readonly reused: AnyPoint;

  constructor(start: unknown, options: { bounds?: unknown; fixed?: unknown }) {
    super(start, options);
    const { shape } = this;
    this.low = new Float64Array(shape.size);
    this.high = new Float64Array(shape.size);
    this.isFixed = new Array<boolean>(shape.size).fill(false);
    for (const key of Array.from((options.fixed ?? []) as unknown[])) {
      for (const index of shape.indicesOf(key, 'fixed')) this.isFixed[index] = true;
    }
    this.reused = shape.make(shape.start);
    this.limit(options.bounds);
  }

  /** Takes new bounds. Returns false, and is then of no more use, if they leave other variables free. */
  limit(bounds: unknown): boolean {
    const { shape, low, high, free, lower, upper, isFixed } = this;
    low.fill(-Infinity);
    high.fill(Infinity);
    if (bounds !== undefined) readBounds(bounds, shape, low, high);
    let count = 0;
    let isBounded = false;
    for (let i = 0; i < shape.size; i++) {
      if (low[i] === high[i] || isFixed[i]) continue;
      if (free[count] !== i) return false;
      lower[count] = low[i];
      upper[count++] = high[i];
      isBounded ||= low[i] > -Infinity || high[i] < Infinity;
    }
    return count === this.size && isBounded === this.bounded;
  }

  /** Takes a new start, over all the variables. Returns false if that fixes one outside its bounds. */
  moveTo(start: Float64Array): boolean {
    const { free, low, high, isFixed } = this;
    // The fixed variables are kept in the vector that `expand` fills.
    const whole = this.expand(this.start);
    for (let i = 0; i < whole.length; i++) {
      whole[i] = clamp(start[i], low[i], high[i]);
      if (isFixed[i] && whole[i] !== start[i]) return false;
    }
    for (let j = 0; j < free.length; j++) this.start[j] = whole[free[j]];
    return true;
  }

  override argument(x: Float64Array, overlapping: boolean): AnyPoint {
    const { keys, arrays, isTyped } = this.shape;
    if (isTyped) return super.argument(x, overlapping);
    const values = this.expand(x);
    if (!keys) return fill(this.reused as number[], values, 0, values.length);
    const point = this.reused as Record<string, number | number[] | Float64Array>;
    for (let k = 0, at = 0; k < keys.length; k++) {
      const array = arrays?.get(keys[k]);
      if (!array) point[keys[k]] = values[at];
      else if (array.isTyped) copyRange(values, at, array.length, point[keys[k]] as Float64Array, 0);
      else fill(point[keys[k]] as number[], values, at, array.length);
      at += array?.length ?? 1;
    }
    return point;
  }
}

function fill(list: number[], values: Float64Array, first: number, length: number): number[] {
  // Users' code may have taken entries off the last point, or added some.
  if (list.length !== length) list.length = length;
  for (let j = 0; j < length; j++) list[j] = values[first + j];
  return list;
}

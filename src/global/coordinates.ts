import { clamp } from '../core/numbers.ts';
import type { Space } from '../core/space.ts';
import { copy } from '../linalg/vector.ts';
import type { Domain } from './box.ts';

/** Converts between a point and the position at which a global method sees it: the logarithm, under `logScale`. */
export class Coordinates {
  private readonly space: Space;
  private readonly integers: readonly number[];
  /** For each variable on a log scale, the values whose logarithms were taken, since exp(log v) need not be v. */
  private readonly origins = new Map<number, Map<number, number>>();
  private readonly point: Float64Array;

  constructor({ space, integers, logarithmic }: Domain) {
    this.space = space;
    this.integers = integers;
    this.point = new Float64Array(space.size);
    for (const i of logarithmic) this.origins.set(i, new Map());
  }

  isLogarithmic(i: number): boolean {
    return this.origins.has(i);
  }

  /** The position of a value of variable `i`. */
  positionOf(i: number, value: number): number {
    const origins = this.origins.get(i);
    if (!origins) return value;
    const position = Math.log(Math.max(value, Number.MIN_VALUE));
    origins.set(position, value);
    return position;
  }

  /** The value of variable `i` at a position, before any rounding. */
  valueAt(i: number, position: number): number {
    const origins = this.origins.get(i);
    return origins ? (origins.get(position) ?? Math.exp(position)) : position;
  }

  /** Turns a point into its position, in place. */
  toPosition(x: Float64Array): Float64Array {
    for (const i of this.origins.keys()) x[i] = this.positionOf(i, x[i]);
    return x;
  }

  /** The point at which a probe at `position` is evaluated, to be read before the next call. */
  toPoint(position: Float64Array): Float64Array {
    const { integers, origins, point, space } = this;
    if (integers.length === 0 && origins.size === 0) return position;
    copy(position, point);
    for (const i of origins.keys()) point[i] = this.valueAt(i, position[i]);
    for (const i of integers) point[i] = clamp(Math.round(point[i]), space.lower[i], space.upper[i]) + 0;
    return point;
  }

  /** The position with its integers rounded, to be read before the next call. */
  round(position: Float64Array): Float64Array {
    if (this.integers.length === 0) return position;
    const rounded = this.toPoint(position);
    for (const i of this.origins.keys()) {
      rounded[i] = this.integers.includes(i) ? this.positionOf(i, rounded[i]) : position[i];
    }
    return rounded;
  }

  /** How far it is from a position to the whole numbers next to it, or 0 if variable `i` is no integer. */
  wholeStep(i: number, position: number): number {
    if (!this.integers.includes(i)) return 0;
    return this.origins.has(i) ? Math.log1p(1 / Math.max(Math.exp(position) - 1, 1)) : 1;
  }
}

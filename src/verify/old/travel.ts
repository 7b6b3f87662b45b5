import type { Space } from '../../core/space.ts';
import { copy, maxNorm } from '../../linalg/vector.ts';

/** A variable that has shrunk to this share of the largest that it has been may be on its way to zero. */
const VANISHING = 1e-3;
/** A variable that has hardly moved is taken to vary over at least this share of its size. */
const LEAST_RANGE = 1e-3;
/** A journey this many times a variable's size began very far away. */
const FAR = 1e6;

/** Where each variable has been. All that the check of success knows of units comes from here. */
export class Travel {
  /** The largest move of the last step, relative to its variable's size. */
  lastMove = Infinity;
  /** The largest entry of the last point. */
  lastSize = 0;
  /** Whether every variable of the last point seems to be on its way to zero. */
  isNearOrigin = false;
  /** The largest entry of the start, or 1 if that is more. */
  readonly startSize: number;
  private readonly start: Float64Array;
  private readonly previous: Float64Array;
  /** The farthest that each variable has been from its start. */
  private readonly range: Float64Array;
  /** Each variable's size a few iterations ago, fading. */
  private readonly recent: Float64Array;

  constructor({ start, size }: Space) {
    this.start = copy(start, new Float64Array(size));
    this.startSize = Math.max(maxNorm(start), 1);
    this.previous = copy(start, new Float64Array(size));
    this.range = new Float64Array(size);
    this.recent = new Float64Array(size);
  }

  visit(x: Float64Array): void {
    const { start, previous, range, recent } = this;
    let largestMove = 0;
    let largest = 0;
    let isNearOrigin = true;
    // This runs at every iteration, and comparisons are much faster than Math.max.
    for (let i = 0; i < x.length; i++) {
      const position = x[i];
      const move = Math.abs(position - previous[i]);
      const distance = Math.abs(position - start[i]);
      const covered = distance > range[i] ? distance : range[i];
      const magnitude = Math.abs(position);
      const size = sizeOf(magnitude, covered);
      const faded = 0.25 * recent[i];
      previous[i] = position;
      range[i] = covered;
      recent[i] = size > faded ? size : faded;
      const measure = size > VANISHING * covered ? size : VANISHING * covered;
      if (move > largestMove * measure) largestMove = move / measure;
      if (magnitude > VANISHING * covered) isNearOrigin = false;
      if (magnitude > largest) largest = magnitude;
    }
    this.lastMove = largestMove;
    this.lastSize = largest;
    this.isNearOrigin = isNearOrigin;
  }

  /** A variable that has come in from very far away starts afresh: its journey says nothing of the scale here. */
  forgetFarStart(x: Float64Array): void {
    for (let i = 0; i < x.length; i++) {
      const size = Math.max(Math.abs(x[i]), 1);
      if (this.range[i] < FAR * size) continue;
      this.start[i] = x[i];
      this.range[i] = this.recent[i] = size;
    }
  }

  /** What a tolerance on variable `i` is relative to: its size, or how far it has come where that is less. */
  size(i: number, position: number): number {
    return sizeOf(Math.abs(position), this.range[i]);
  }

  /** A first guess at the length over which the objective changes with variable `i`. Never zero. */
  length(i: number, position: number): number {
    const length = this.range[i] === 0 ? Math.abs(position) : Math.max(this.size(i, position), this.recent[i]);
    return length > 1e-290 ? length : this.extent(i) || 1;
  }

  /** A bound on how large variable `i` has been. */
  extent(i: number): number {
    return Math.abs(this.start[i]) + this.range[i];
  }

  isVanishing(i: number, position: number): boolean {
    return Math.abs(position) <= VANISHING * this.range[i];
  }

  /** Whether a move of variable `i` would be within `tolerance` if the variable counted as zero. */
  isSmallBesideRange(i: number, move: number, tolerance: number): boolean {
    return Math.abs(move) <= tolerance * VANISHING * this.range[i];
  }
}

function sizeOf(magnitude: number, range: number): number {
  if (range >= magnitude) return magnitude;
  return range > LEAST_RANGE * magnitude ? range : LEAST_RANGE * magnitude;
}

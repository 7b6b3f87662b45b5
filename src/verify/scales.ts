import type { Space } from '../core/space.ts';
import { LEAST_RANGE, VANISHING } from './thresholds.ts';

/** Where each variable has been. All that the check knows of units and of the origin comes from here. */
export class VariableScaleTracker {
  /** The farthest that each variable has been from its start. */
  readonly range: Float64Array;
  /** For a variable that began at zero, which says nothing of units, the range that it is taken to have. */
  readonly units: Float64Array;
  private readonly space: Space;

  constructor(space: Space) {
    this.space = space;
    this.range = new Float64Array(space.size);
    this.units = new Float64Array(space.size);
    for (let j = 0; j < space.size; j++) this.units[j] = space.start[j] ? 0 : 1;
  }

  visit(x: Float64Array): void {
    const { range } = this;
    const { start } = this.space;
    for (let j = 0; j < x.length; j++) {
      const distance = Math.abs(x[j] - start[j]);
      if (distance > range[j]) range[j] = distance;
    }
  }

  /** What a tolerance on variable `j` is relative to: its magnitude, or how far it has come where that is less. */
  size(j: number, position: number, mayBeZero = true): number {
    const magnitude = Math.abs(position);
    const range = this.range[j];
    // A far start says nothing of the scale near zero, so the range counts only up to 1.
    const size = range < magnitude ? Math.max(range, LEAST_RANGE * magnitude) : magnitude;
    const floor = VANISHING * Math.min(Math.max(range, this.units[j]), 1);
    return (mayBeZero ? Math.max(size, floor) : size) || floor;
  }

  /** Whether variable `j` is so small beside its range that it may be zero. */
  isVanishing(j: number, position: number): boolean {
    return Math.abs(position) <= VANISHING * Math.max(this.range[j], this.units[j]);
  }

  /** How large variable `j` has been. */
  extent(j: number): number {
    const reached = Math.abs(this.space.start[j]) + this.range[j];
    return reached > this.units[j] ? reached : this.units[j];
  }

  /** The largest factor by which a variable has outgrown both its start and 1. */
  growth(x: Float64Array): number {
    const { start } = this.space;
    let largest = 0;
    for (let j = 0; j < x.length; j++) largest = Math.max(largest, Math.abs(x[j]) / Math.max(Math.abs(start[j]), 1));
    return largest;
  }
}

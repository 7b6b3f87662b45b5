import type { Space } from '../core/space.ts';
import { allocate, norm } from '../linalg/vector.ts';

/** A variable is on a bound when moving there would change the residuals by less than this share. */
const TOUCHING = 1e-13;

/** The Gauss-Newton model at one point: ‖r + J·p‖² = ‖c + R·p‖² + constant, for the triangle [R c] of [J r]. */
export class Linearization {
  readonly size: number;
  /** Row-major, with `size` + 1 rows and columns. */
  readonly triangle: Float64Array;
  /** The norm of each column of the Jacobian. */
  readonly columnNorms: Float64Array;
  /** Jᵀr / ‖r‖, the gradient of the residuals' norm. */
  readonly gradient: Float64Array;
  /** The square root of the cost. */
  norm = 0;
  /** The variables that no bound holds: those not on one, and those that the gradient leads off theirs. */
  readonly movable: number[] = [];

  private readonly space: Space;
  private readonly column: Float64Array;

  constructor(space: Space) {
    const { size } = space;
    this.space = space;
    this.size = size;
    this.triangle = allocate((size + 1) * (size + 1));
    this.columnNorms = new Float64Array(size);
    this.gradient = new Float64Array(size);
    this.column = new Float64Array(size);
  }

  /** Takes in a new triangle. Returns false if it is not finite. */
  update(x: Float64Array, residualNorm: number): boolean {
    const { size, triangle, column, gradient } = this;
    const { lower, upper } = this.space;
    this.norm = residualNorm;
    let count = 0;
    for (let j = 0; j < size; j++) {
      let slope = 0;
      for (let i = 0; i < size; i++) {
        column[i] = i <= j ? triangle[i * (size + 1) + j] : 0;
        slope += column[i] * (triangle[i * (size + 1) + size] / residualNorm);
      }
      gradient[j] = slope;
      this.columnNorms[j] = norm(column);
      if (!Number.isFinite(slope + this.columnNorms[j])) return false;
      const room = slope > 0 ? x[j] - lower[j] : upper[j] - x[j];
      const isHeld = slope !== 0 && room * this.columnNorms[j] <= TOUCHING * residualNorm;
      if (!isHeld) this.movable[count++] = j;
    }
    if (this.movable.length > count) this.movable.length = count;
    return true;
  }

  /** The slope of the cost along `step`, relative to the cost. */
  slope(step: Float64Array): number {
    let sum = 0;
    for (let j = 0; j < this.size; j++) sum += this.gradient[j] * step[j];
    return (2 * sum) / this.norm;
  }

  /** (J·a)ᵀ(J·b), relative to the cost. */
  curvature(a: Float64Array, b: Float64Array): number {
    const { size, triangle } = this;
    let sum = 0;
    for (let i = 0; i < size; i++) {
      let first = 0;
      let second = 0;
      for (let j = i; j < size; j++) {
        first += triangle[i * (size + 1) + j] * a[j];
        second += triangle[i * (size + 1) + j] * b[j];
      }
      sum += (first / this.norm) * (second / this.norm);
    }
    return sum;
  }

  /** The share of the cost that the model expects `step` to remove. */
  predictedFall(step: Float64Array): number {
    return -this.slope(step) - this.curvature(step, step);
  }
}

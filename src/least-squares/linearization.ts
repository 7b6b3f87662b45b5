import type { Request } from '../core/protocol.ts';
import type { Space } from '../core/space.ts';
import { allocate, norm } from '../linalg/vector.ts';
import type { Triangular } from './model.ts';

/** A variable is on a bound when moving there would change the residuals by less than this share. */
const TOUCHING = 1e-13;

/** The Gauss-Newton model ‖r + J·p‖² at one point. */
export abstract class Linearization {
  readonly size: number;
  /** The triangle of [J r], where the model is dense. */
  declare readonly triangle?: Float64Array;
  /** The norm of each column of the Jacobian. */
  readonly columnNorms: Float64Array;
  /** Jᵀr / ‖r‖, the gradient of the residuals' norm. */
  readonly gradient: Float64Array;
  /** The square root of the cost. */
  norm = 0;
  /** The variables that no bound holds: those not on one, and those that the gradient leads off theirs. */
  readonly movable: number[] = [];

  private readonly space: Space;

  constructor(space: Space) {
    this.space = space;
    this.size = space.size;
    this.columnNorms = new Float64Array(space.size);
    this.gradient = new Float64Array(space.size);
  }

  /** Requests the Jacobian at the current point `x`. */
  abstract request(x: Float64Array): Request;

  /** Takes in that Jacobian. Returns false if it is not finite. */
  update(x: Float64Array, residualNorm: number): boolean {
    const { lower, upper } = this.space;
    this.norm = residualNorm;
    this.measureColumns();
    let count = 0;
    for (let j = 0; j < this.size; j++) {
      const slope = this.gradient[j];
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
  abstract curvature(a: Float64Array, b: Float64Array): number;

  /** The fraction of the cost that the model expects `step` to remove. */
  predictedFall(step: Float64Array): number {
    return -this.slope(step) - this.curvature(step, step);
  }

  /** Fills `columnNorms` and `gradient`. */
  protected abstract measureColumns(): void;
}

/** ‖r + J·p‖² = ‖c + R·p‖² + constant, for the triangle [R c] of [J r]. */
export class DenseLinearization extends Linearization {
  /** Row-major, with `size` + 1 rows and columns. */
  override readonly triangle: Float64Array;
  private readonly model: Triangular;
  private readonly column: Float64Array;

  constructor(model: Triangular) {
    super(model.space);
    this.model = model;
    this.triangle = allocate((this.size + 1) * (this.size + 1));
    this.column = new Float64Array(this.size);
  }

  request(x: Float64Array): Request {
    return this.model.linearize(x, this.triangle);
  }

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

  protected measureColumns(): void {
    const { size, triangle, column, gradient, columnNorms } = this;
    for (let j = 0; j < size; j++) gradient[j] = columnNorms[j] = 0;
    for (let i = 0, row = 0; i < size; i++, row += size + 1) {
      const residual = triangle[row + size] / this.norm;
      for (let j = i; j < size; j++) {
        gradient[j] += triangle[row + j] * residual;
        columnNorms[j] += triangle[row + j] * triangle[row + j];
      }
    }
    for (let j = 0; j < size; j++) {
      // Squares that overflow or underflow take the slow way.
      const isSafe = columnNorms[j] > 1e-280 && columnNorms[j] < Infinity;
      if (!isSafe) for (let i = 0; i < size; i++) column[i] = i <= j ? triangle[i * (size + 1) + j] : 0;
      columnNorms[j] = isSafe ? Math.sqrt(columnNorms[j]) : norm(column);
    }
  }
}

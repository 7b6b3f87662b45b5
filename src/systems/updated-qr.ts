import { EPSILON } from '../core/numbers.ts';
import { Rotation } from '../linalg/givens.ts';
import { Matrix, times } from '../linalg/matrix.ts';

/** A square matrix as Q·R, with Q kept whole so that a change of rank one costs O(n²). */
export class UpdatedQr {
  readonly qTransposed: Matrix;
  readonly r: Matrix;
  private readonly rotation = new Rotation();

  constructor(size: number) {
    this.qTransposed = new Matrix(size, size);
    this.r = new Matrix(size, size);
  }

  /** Factors the matrix that has been written into `r`. Rotations skip its zeros, so a band is cheap. */
  factor(): void {
    const { rows: size, data } = this.r;
    const q = this.qTransposed.data;
    for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) q[i * size + j] = i === j ? 1 : 0;
    for (let i = 1; i < size; i++) {
      // Until row i has been cleared, the rows of Qᵀ up to it are zero past column i.
      for (let j = 0; j < i; j++) if (data[i * size + j] !== 0) this.clear(j, i, i + 1);
    }
  }

  /**
   * Broyden's update, which adds Q·miss·stepᵀ/length² to the matrix, by two sweeps of rotations. It overwrites `miss`,
   * and keeps `projected`, which is Qᵀ times some vector, true of the new Q.
   */
  update(miss: Float64Array, step: Float64Array, length: number, projected: Float64Array): void {
    const { rotation } = this;
    const { rows: size, data } = this.r;
    for (let i = size - 2; i >= 0; i--) {
      miss[i] = rotation.eliminate(miss[i], miss[i + 1]);
      this.rotateRows(i, i + 1, i, size);
      rotation.apply(projected, i, i + 1);
    }
    const factor = miss[0] / length;
    for (let j = 0; j < size; j++) data[j] += factor * (step[j] / length);
    for (let i = 0; i < size - 1; i++) {
      this.clear(i, i + 1, size);
      rotation.apply(projected, i, i + 1);
    }
  }

  /** out = Qᵀ·b */
  project(b: Float64Array, out: Float64Array): Float64Array {
    return times(this.qTransposed, b, out);
  }

  /** Solves R·out = −b. A zero on the diagonal counts as a rounding error, which gives a long step but a finite one. */
  descend(b: Float64Array, out: Float64Array): Float64Array {
    const { rows: size, data } = this.r;
    for (let i = size - 1; i >= 0; i--) {
      let sum = -b[i];
      for (let j = i + 1; j < size; j++) sum -= data[i * size + j] * out[j];
      out[i] = sum / (data[i * size + i] || EPSILON);
    }
    return out;
  }

  /** Clears the entry of `row` that lies under the diagonal entry `pivot`. */
  private clear(pivot: number, row: number, width: number): void {
    const { rows: size, data } = this.r;
    const top = pivot * size + pivot;
    const bottom = row * size + pivot;
    data[top] = this.rotation.eliminate(data[top], data[bottom]);
    data[bottom] = 0;
    this.rotateRows(pivot, row, pivot + 1, width);
  }

  /** Rotates two rows of R from column `from` on, and the first `width` entries of the same rows of Qᵀ. */
  private rotateRows(upper: number, lower: number, from: number, width: number): void {
    const { rows: size, data } = this.r;
    this.rotation.apply(data, upper * size + from, lower * size + from, size - from);
    this.rotation.apply(this.qTransposed.data, upper * size, lower * size, width);
  }
}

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

  /** Adds Q·u·vᵀ to the matrix (Golub and Van Loan, "Updating matrix factorizations"). It overwrites `u`. */
  update(u: Float64Array, v: Float64Array): void {
    const { rotation } = this;
    const { rows: size, data } = this.r;
    for (let i = size - 2; i >= 0; i--) {
      u[i] = rotation.eliminate(u[i], u[i + 1]);
      rotation.apply(data, i * size + i, (i + 1) * size + i, size - i);
      rotation.apply(this.qTransposed.data, i * size, (i + 1) * size, size);
    }
    for (let j = 0; j < size; j++) data[j] += u[0] * v[j];
    for (let i = 0; i < size - 1; i++) this.clear(i, i + 1, size);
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
    const { rotation } = this;
    const { rows: size, data } = this.r;
    const top = pivot * size + pivot;
    const bottom = row * size + pivot;
    data[top] = rotation.eliminate(data[top], data[bottom]);
    data[bottom] = 0;
    rotation.apply(data, top + 1, bottom + 1, size - pivot - 1);
    rotation.apply(this.qTransposed.data, pivot * size, row * size, width);
  }
}

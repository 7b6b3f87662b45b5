import { checkpoint } from '../../core/checkpoint.ts';
import { EPSILON } from '../../core/numbers.ts';
import { Rotation } from '../../linalg/givens.ts';

/** A square matrix as Q·R, with Q kept whole so that a change of rank one costs O(n²). */
export class UpdatedQr {
  readonly size: number;
  /** The rows of [R Qᵀ], so that one loop rotates both. */
  readonly data: Float64Array;
  private readonly rotation = new Rotation();

  constructor(size: number, data: Float64Array = new Float64Array(2 * size * size)) {
    this.size = size;
    this.data = data;
  }

  /** Factors the matrix that has been written in the place of R. Rotations skip its zeros, so a band is cheap. */
  factor(): void {
    const { size, data } = this;
    const width = 2 * size;
    for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) data[i * width + size + j] = i === j ? 1 : 0;
    for (let i = 1; i < size; i++) {
      checkpoint();
      // Until row i has been cleared, the rows of Qᵀ up to it are zero past column i.
      for (let j = 0; j < i; j++) if (data[i * width + j] !== 0) this.clear(j, i, size + i + 1);
    }
  }

  /**
   * Broyden's update, which adds Q·miss·stepᵀ/length² to the matrix, by two sweeps of rotations. It overwrites `miss`,
   * and keeps `projected`, which is Qᵀ times some vector, true of the new Q.
   */
  update(miss: Float64Array, step: Float64Array, length: number, projected: Float64Array): void {
    const { size, data, rotation } = this;
    const width = 2 * size;
    for (let i = size - 2; i >= 0; i--) {
      miss[i] = rotation.eliminate(miss[i], miss[i + 1]);
      rotation.apply(data, i * width + i, (i + 1) * width + i, width - i);
      rotation.apply(projected, i, i + 1);
    }
    const factor = miss[0] / length;
    for (let j = 0; j < size; j++) data[j] += factor * (step[j] / length);
    for (let i = 0; i < size - 1; i++) {
      this.clear(i, i + 1, width);
      rotation.apply(projected, i, i + 1);
    }
  }

  /** out = Qᵀ·b */
  project(b: Float64Array, out: Float64Array): Float64Array {
    return this.product(this.size, 2 * this.size, 1, b, out);
  }

  /** out = R·b */
  times(b: Float64Array, out: Float64Array): Float64Array {
    return this.product(0, 2 * this.size, 1, b, out);
  }

  /** out = Rᵀ·b */
  transposeTimes(b: Float64Array, out: Float64Array): Float64Array {
    return this.product(0, 1, 2 * this.size, b, out);
  }

  /** Solves R·out = −b. A zero on the diagonal counts as a rounding error, which gives a long step but a finite one. */
  descend(b: Float64Array, out: Float64Array): Float64Array {
    const { size, data } = this;
    for (let i = size - 1; i >= 0; i--) {
      const row = 2 * size * i;
      let sum = -b[i];
      for (let j = i + 1; j < size; j++) sum -= data[row + j] * out[j];
      out[i] = sum / (data[row + i] || EPSILON);
    }
    return out;
  }

  /** The two factors, each row after row. */
  factors(): { r: Float64Array; qTransposed: Float64Array } {
    const { size, data } = this;
    return {
      r: data.filter((_, k) => k % (2 * size) < size),
      qTransposed: data.filter((_, k) => k % (2 * size) >= size),
    };
  }

  private product(first: number, down: number, across: number, b: Float64Array, out: Float64Array): Float64Array {
    const { size, data } = this;
    for (let i = 0; i < size; i++) {
      let sum = 0;
      for (let j = 0, k = first + i * down; j < size; j++, k += across) sum += data[k] * b[j];
      out[i] = sum;
    }
    return out;
  }

  /** Clears the entry of `row` that lies under the diagonal entry `pivot`, rotating both rows up to column `end`. */
  private clear(pivot: number, row: number, end: number): void {
    const { size, data, rotation } = this;
    const top = 2 * size * pivot + pivot;
    const bottom = 2 * size * row + pivot;
    data[top] = rotation.eliminate(data[top], data[bottom]);
    data[bottom] = 0;
    rotation.apply(data, top + 1, bottom + 1, end - pivot - 1);
  }
}

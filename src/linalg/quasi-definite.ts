import { allocate } from './vector.ts';

/** A pivot that subtraction has brought below this fraction of its terms has too few digits left. */
const LEAST_PIVOT = 1e-10;

/**
 * L·D·Lᵀ of a small symmetric matrix whose leading block is negative definite and leaves a positive definite rest,
 * which needs no pivoting. One object serves a sequence of matrices.
 */
export class QuasiDefiniteFactors {
  /** The caller writes the lower triangle here, in rows of `stride` entries. */
  readonly data: Float64Array;
  readonly stride: number;
  private size = 0;
  private readonly work: Float64Array;

  constructor(largest: number) {
    this.stride = largest;
    this.data = allocate(largest * largest);
    this.work = allocate(largest);
  }

  /** Returns false if a pivot has the wrong sign, or is lost in rounding. */
  factor(size: number, negatives: number): boolean {
    const { data, stride, work } = this;
    this.size = size;
    for (let i = 0, row = 0; i < size; i++, row += stride) {
      let pivot = data[row + i];
      let terms = Math.abs(pivot);
      for (let j = 0, other = 0; j < i; j++, other += stride) {
        let sum = data[row + j];
        for (let k = 0; k < j; k++) sum -= work[k] * data[other + k];
        work[j] = sum;
        const term = sum * (data[row + j] = sum / data[other + j]);
        pivot -= term;
        terms += Math.abs(term);
      }
      if (!((i < negatives ? -pivot : pivot) > LEAST_PIVOT * terms)) return false;
      data[row + i] = pivot;
    }
    return true;
  }

  /** Solves for a right side whose entry i is `b[order[i]]`, and writes the solution likewise; `out` may be `b`. */
  solve(b: Float64Array, out: Float64Array, order: readonly number[]): Float64Array {
    const { data, stride, size, work } = this;
    for (let i = 0, row = 0; i < size; i++, row += stride) {
      let sum = b[order[i]];
      for (let j = 0; j < i; j++) sum -= data[row + j] * work[j];
      work[i] = sum;
    }
    for (let i = 0; i < size; i++) work[i] /= data[i * stride + i];
    for (let i = size - 1; i >= 0; i--) {
      const known = (out[order[i]] = work[i]);
      for (let j = 0, row = i * stride; j < i; j++) work[j] -= data[row + j] * known;
    }
    return out;
  }
}

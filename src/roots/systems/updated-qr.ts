import { checkpoint } from '../../core/checkpoint.ts';
import { EPSILON } from '../../core/numbers.ts';
import { type DenseKernels, plainKernels } from '../../kernels/dense-plain.ts';
import { Rotation } from '../../linalg/givens.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { QrFactors } from '../../linalg/qr.ts';
import { copy } from '../../linalg/vector.ts';

/** From this size on, a matrix with few zeros is factored by blocks of reflections. */
const FEWEST_REFLECTED = 40;

/** A square matrix as Q·R, with Q kept whole so that a change of rank one costs O(n²). */
export class UpdatedQr {
  readonly size: number;
  /** The rows of [R Qᵀ], so that one loop rotates both. */
  readonly data: Float64Array;
  private readonly kernels: DenseKernels;
  /** A copy of an operand, where the kernels cannot reach it as it is. */
  private readonly operand: Float64Array | undefined;
  private readonly rotation = new Rotation();

  /** The kernels must have room for 2·size + 1 rows. */
  constructor(size: number, kernels = plainKernels, data = kernels.allocate(2 * size * size)) {
    this.size = size;
    this.kernels = kernels;
    this.data = data;
    this.operand = kernels === plainKernels ? undefined : kernels.allocate(size);
  }

  /** Factors the matrix that has been written in the place of R, beside zeros. Rotations skip its zeros, so a band is cheap. */
  factor(): void {
    const { size, data } = this;
    const width = 2 * size;
    if (size >= FEWEST_REFLECTED && this.envelope() > (size * size) / 5) return this.factorByReflections();
    for (let i = 0; i < size; i++) data[i * width + size + i] = 1;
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
      this.kernels.rotate(data, i * width + i, (i + 1) * width + i, width - i, rotation.cos, rotation.sin);
      rotation.apply(projected, i, i + 1);
    }
    const factor = miss[0] / length;
    for (let j = 0; j < size; j++) data[j] += factor * (step[j] / length);
    for (let i = 0; i < size - 1; i++) {
      this.clear(i, i + 1, width);
      rotation.apply(projected, i, i + 1);
    }
  }

  /** out = Qᵀ·b; `out` must not be `b`. */
  project(b: Float64Array, out: Float64Array): Float64Array {
    const { size, data, kernels, operand } = this;
    const x = operand ? copy(b, operand) : b;
    for (let i = 0; i < size; i++) out[i] = kernels.dot(data, (2 * i + 1) * size, x, 0, size);
    return out;
  }

  /** out = R·b */
  times(b: Float64Array, out: Float64Array): Float64Array {
    const { size, data, kernels, operand } = this;
    const x = operand ? copy(b, operand) : b;
    for (let i = 0; i < size; i++) out[i] = kernels.dot(data, 2 * size * i + i, x, i, size - i);
    return out;
  }

  /** out = Rᵀ·b; `out` must not be `b`. */
  transposeTimes(b: Float64Array, out: Float64Array): Float64Array {
    const { size, data, kernels, operand } = this;
    const sum = (operand ?? out).fill(0);
    for (let i = 0; i < size; i++) kernels.addScaled(b[i], data, 2 * size * i + i, sum, i, size - i);
    return operand ? copy(sum, out) : out;
  }

  /** Solves R·out = −b. A zero on the diagonal counts as a rounding error, which gives a long step but a finite one. */
  descend(b: Float64Array, out: Float64Array): Float64Array {
    const { size, data, kernels, operand } = this;
    const x = operand ?? out;
    for (let i = size - 1; i >= 0; i--) {
      const diagonal = 2 * size * i + i;
      x[i] = (-b[i] - kernels.dot(data, diagonal + 1, x, i + 1, size - i - 1)) / (data[diagonal] || EPSILON);
    }
    return operand ? copy(x, out) : out;
  }

  /** The two factors, each row after row. */
  factors(): { r: Float64Array; qTransposed: Float64Array } {
    const { size, data } = this;
    return {
      r: data.filter((_, k) => k % (2 * size) < size),
      qTransposed: data.filter((_, k) => k % (2 * size) >= size),
    };
  }

  /** The most rotations that `factor` could need: the entries from the first in each row that is not zero to the diagonal. */
  private envelope(): number {
    const { size, data } = this;
    let count = 0;
    for (let i = 1; i < size; i++) {
      let first = 0;
      while (first < i && data[2 * size * i + first] === 0) first++;
      count += i - first;
    }
    return count;
  }

  private factorByReflections(): void {
    const { size, data } = this;
    const matrix = new Matrix(size, size);
    for (let i = 0; i < size; i++) matrix.data.set(data.subarray(2 * size * i, (2 * i + 1) * size), i * size);
    const factors = new QrFactors(matrix);
    [factors.r(), factors.qTransposed()].forEach((part, k) => {
      for (let i = 0; i < size; i++) data.set(part.row(i), (2 * i + k) * size);
    });
  }

  /** Clears the entry of `row` that lies under the diagonal entry `pivot`, rotating both rows up to column `end`. */
  private clear(pivot: number, row: number, end: number): void {
    const { size, data, rotation } = this;
    const top = 2 * size * pivot + pivot;
    const bottom = 2 * size * row + pivot;
    data[top] = rotation.eliminate(data[top], data[bottom]);
    data[bottom] = 0;
    this.kernels.rotate(data, top + 1, bottom + 1, end - pivot - 1, rotation.cos, rotation.sin);
  }
}

import { checkpoint } from '../core/checkpoint.ts';
import { EPSILON, SQRT_EPSILON } from '../core/numbers.ts';
import { type DenseKernels, plainKernels } from '../kernels/dense-plain.ts';
import { withKernels } from '../kernels/dense.ts';
import { Transposer } from './transposer.ts';
import { accumulateReflections, makeReflection, reflect, runNorm } from './householder.ts';
import { blockAt, copyIn, Matrix, transposeInto } from './matrix.ts';
import { BLOCK_REFLECTIONS, ReflectionBlock } from './reflection-block.ts';
import { copy, exchangeRuns } from './vector.ts';

/** Fewer entries than this are not worth copying to the SIMD kernels, and fewer reflections are not worth blocks. */
const FEWEST_ENTRIES = 1024;
const FEWEST_BLOCKED = 32;

/** Householder's factorization A·P = Q·R of a matrix of any shape. Without pivoting, P is the identity. */
export class QrFactors {
  /** Column j of R belongs to column `permutation[j]` of A. */
  readonly permutation: number[] = [];
  private readonly rows: number;
  private readonly columns: number;
  private readonly pivoting: boolean;
  /** Column after column: R, and below its diagonal the reflections. */
  private readonly packed: Float64Array;
  private readonly weights: number[] = [];
  private work: Float64Array | undefined = undefined;

  constructor(a: Matrix, pivoting = false) {
    const { rows, columns, data } = a;
    this.rows = rows;
    this.columns = columns;
    this.pivoting = pivoting;
    for (let j = 0; j < columns; j++) this.permutation.push(j);
    if (data.length < FEWEST_ENTRIES) {
      this.packed = this.factorByColumns(plainKernels, transposeInto(data, rows, columns));
      return;
    }
    const isBlocked = !pivoting && Math.min(rows, columns) >= FEWEST_BLOCKED;
    const room = data.length + (isBlocked ? Transposer.room(columns) + ReflectionBlock.room(rows) : 0);
    this.packed = withKernels(room, (kernels) => {
      if (isBlocked) return this.factorByBlocks(kernels, new Transposer(kernels, columns).transposeIn(a)).slice();
      return this.factorByColumns(kernels, transposeInto(data, rows, columns, kernels.allocate(data.length))).slice();
    });
  }

  /** The upper triangle, min(rows, columns) × columns. Its diagonal may have either sign. */
  r(): Matrix {
    const r = new Matrix(this.weights.length, this.columns);
    for (let i = 0; i < r.rows; i++) for (let j = i; j < r.columns; j++) r.set(i, j, this.packed[j * this.rows + i]);
    return r;
  }

  /** The orthogonal factor: rows × min(rows, columns), or square if `full`. */
  q(full = false): Matrix {
    return this.qTransposed(full).transpose();
  }

  /** The same with its columns as rows. */
  qTransposed(full = false): Matrix {
    const { rows, weights, packed } = this;
    const count = full ? rows : weights.length;
    if (weights.length < FEWEST_BLOCKED) {
      return withKernels(packed.length + count * rows, (kernels) => {
        const stored = copyIn(kernels, new Matrix(this.columns, rows, packed)).data;
        return new Matrix(count, rows, accumulateReflections(kernels, stored, weights, rows, count).slice());
      });
    }
    return withKernels(count * rows + ReflectionBlock.room(rows), (kernels) => {
      const out = new Matrix(count, rows, kernels.allocate(count * rows));
      const block = new ReflectionBlock(kernels, rows);
      for (let j = 0; j < count; j++) out.set(j, j, 1);
      // Going backward leaves the rows and columns before `first` untouched.
      for (let end = weights.length; end > 0; end -= BLOCK_REFLECTIONS) {
        const first = Math.max(0, end - BLOCK_REFLECTIONS);
        block.clear(rows - first);
        for (let k = first; k < end; k++) block.push(weights[k], packed, k * rows + first);
        block.reflectRows(blockAt(out, first, first), count - first, true);
      }
      return out.clone();
    });
  }

  /** v = Q·v, for the square Q. */
  applyQ(v: Float64Array): Float64Array {
    for (let k = this.weights.length - 1; k >= 0; k--) this.applyReflection(k, v);
    return v;
  }

  /** v = Qᵀ·v, for the square Q. */
  applyQTransposed(v: Float64Array): Float64Array {
    for (let k = 0; k < this.weights.length; k++) this.applyReflection(k, v);
    return v;
  }

  /** How many diagonal entries of R exceed `tolerance` times the largest. That is the rank only with pivoting. */
  rank(tolerance = Math.max(this.rows, this.columns) * EPSILON): number {
    const { packed, rows, weights } = this;
    let largest = 0;
    let rank = 0;
    for (let k = 0; k < weights.length; k++) largest = Math.max(largest, Math.abs(packed[k * rows + k]));
    for (let k = 0; k < weights.length; k++) if (Math.abs(packed[k * rows + k]) > tolerance * largest) rank++;
    return rank;
  }

  /**
   * Minimizes ‖A·out − b‖ over the first `rank` columns of A·P; the other entries of `out` are zero. By default
   * those are `rank()` columns with pivoting, and as many as possible without. `out` may be `b`.
   */
  solve(b: Float64Array, out: Float64Array, rank = this.pivoting ? this.rank() : this.weights.length): Float64Array {
    const { packed, rows, permutation } = this;
    const work = this.applyQTransposed(copy(b, (this.work ??= new Float64Array(rows))));
    for (let j = rank; j < this.columns; j++) out[permutation[j]] = 0;
    for (let j = rank - 1; j >= 0; j--) {
      const known = (out[permutation[j]] = work[j] / packed[j * rows + j]);
      for (let i = 0; i < j; i++) work[i] -= known * packed[j * rows + i];
    }
    return out;
  }

  private factorByColumns(kernels: DenseKernels, packed: Float64Array): Float64Array {
    const { rows, columns, pivoting } = this;
    const norms = pivoting ? this.permutation.map((j) => runNorm(kernels, packed, j * rows, rows)) : [];
    const lastExact = norms.slice();
    for (let k = 0; k < Math.min(rows, columns); k++) {
      checkpoint();
      if (pivoting) this.bringLargestTo(packed, k, norms, lastExact);
      const weight = makeReflection(kernels, packed, k * rows + k, rows - k);
      this.weights.push(weight);
      for (let j = k + 1; j < columns; j++) {
        reflect(kernels, weight, packed, k * rows + k, packed, j * rows + k, rows - k);
      }
      if (pivoting) this.dropRow(kernels, packed, k, norms, lastExact);
    }
    return packed;
  }

  private factorByBlocks(kernels: DenseKernels, packed: Matrix): Float64Array {
    const { rows, columns, weights } = this;
    const block = new ReflectionBlock(kernels, rows);
    const count = Math.min(rows, columns);
    for (let first = 0; first < count; first += BLOCK_REFLECTIONS) {
      const end = Math.min(first + BLOCK_REFLECTIONS, count);
      block.clear(rows - first);
      for (let k = first; k < end; k++) {
        block.reflect(blockAt(packed, k, first));
        weights.push(makeReflection(kernels, packed.data, k * rows + k, rows - k));
        block.push(weights[k], packed.data, k * rows + first);
      }
      block.reflectRows(blockAt(packed, end, first), columns - end);
    }
    return packed.data;
  }

  private applyReflection(k: number, v: Float64Array): void {
    reflect(plainKernels, this.weights[k], this.packed, k * this.rows + k, v, k, this.rows - k);
  }

  private bringLargestTo(packed: Float64Array, k: number, norms: number[], lastExact: number[]): void {
    const { permutation, rows } = this;
    let best = k;
    for (let j = k + 1; j < this.columns; j++) if (norms[j] > norms[best]) best = j;
    exchangeRuns(packed, k * rows, best * rows, rows);
    [permutation[k], permutation[best]] = [permutation[best], permutation[k]];
    norms[best] = norms[k];
    lastExact[best] = lastExact[k];
  }

  /** Takes row k out of the norms of the later columns, and measures afresh those that have lost half their digits. */
  private dropRow(kernels: DenseKernels, packed: Float64Array, k: number, norms: number[], lastExact: number[]): void {
    const { rows } = this;
    for (let j = k + 1; j < this.columns; j++) {
      if (norms[j] === 0) continue;
      norms[j] *= Math.sqrt(Math.max(0, 1 - (packed[j * rows + k] / norms[j]) ** 2));
      if ((norms[j] / lastExact[j]) ** 2 > SQRT_EPSILON) continue;
      norms[j] = lastExact[j] = runNorm(kernels, packed, j * rows + k + 1, rows - k - 1);
    }
  }
}

// Several Householder reflections applied at once, by matrix products: the WY form of Bischof and Van Loan (1987).
// With the reflections' vectors as the rows of V, the last times … times the first is I − Vᵀ·Z.
import type { Block, DenseKernels } from '../kernels/dense-plain.ts';
import { blockAt, Matrix } from './matrix.ts';

export const BLOCK_REFLECTIONS = 24;
/** So many vectors are reflected at a time, and stay in the cache between the two products. */
const VECTORS_AT_ONCE = 64;

export class ReflectionBlock {
  private count = 0;
  /** How many entries the reflections act on. */
  private length = 0;
  private readonly kernels: DenseKernels;
  private readonly v: Matrix;
  private readonly z: Matrix;
  private readonly transposed: Matrix;
  private readonly shares: Matrix;

  /** The numbers that a block allocates, for vectors of up to `size` entries. */
  static room(size: number): number {
    return BLOCK_REFLECTIONS * (3 * size + VECTORS_AT_ONCE);
  }

  constructor(kernels: DenseKernels, size: number) {
    const matrix = (rows: number, columns: number): Matrix =>
      new Matrix(rows, columns, kernels.allocate(rows * columns));
    this.kernels = kernels;
    this.v = matrix(BLOCK_REFLECTIONS, size);
    this.z = matrix(BLOCK_REFLECTIONS, size);
    this.transposed = matrix(size, BLOCK_REFLECTIONS);
    this.shares = matrix(VECTORS_AT_ONCE, BLOCK_REFLECTIONS);
  }

  clear(length: number): void {
    this.count = 0;
    this.length = length;
  }

  /** Adds a reflection, which leaves alone one entry more than the last. It is stored from `start` + `count` on. */
  push(weight: number, stored: Float64Array, start: number): void {
    const { kernels, v, z, shares, count, length } = this;
    const row = count * v.columns;
    v.data.fill(0, row, row + count)[row + count] = 1;
    v.data.set(stored.subarray(start + count + 1, start + length), row + count + 1);
    z.data.set(v.data.subarray(row, row + length), row);
    kernels.times(blockAt(v), v.data, row, shares.data, count, length);
    kernels.multiplyAdd(-1, blockAt(shares), blockAt(z), blockAt(z, count), 1, length, count);
    kernels.scale(weight, z.data, row, length);
    this.count++;
  }

  /** Applies the reflections, first to last, to one vector. */
  reflect(vector: Block): void {
    const { kernels, v, z, shares, count, length } = this;
    kernels.times(blockAt(z), vector.data, vector.start, shares.data, count, length);
    kernels.multiplyAdd(-1, blockAt(shares), blockAt(v), vector, 1, length, count);
  }

  /** Applies them to each of `rows` vectors: first to last, or last to first if `isReversed`. */
  reflectRows(vectors: Block, rows: number, isReversed = false): void {
    const { kernels, transposed, shares, count, length } = this;
    const [inner, outer] = isReversed ? [this.v, this.z] : [this.z, this.v];
    kernels.transpose(blockAt(inner), blockAt(transposed), count, length);
    for (let i = 0; i < rows; i += VECTORS_AT_ONCE) {
      const some = { ...vectors, start: vectors.start + i * vectors.stride };
      const taken = Math.min(VECTORS_AT_ONCE, rows - i);
      shares.data.fill(0);
      kernels.multiplyAdd(1, some, blockAt(transposed), blockAt(shares), taken, count, length);
      kernels.multiplyAdd(-1, blockAt(shares), blockAt(outer), some, taken, length, count);
    }
  }
}

// The factorizations work on the transpose of their matrix. It passes to the kernels and back through a buffer of a few
// rows, which stays in the cache: a whole copy would cost a third of Cholesky's time.
import type { DenseKernels } from '../kernels/dense-plain.ts';
import { blockAt, Matrix } from './matrix.ts';

const BUFFER_ROWS = 16;

export class Transposer {
  private readonly kernels: DenseKernels;
  private readonly buffer: Matrix;

  /** The numbers that it allocates, for rows of this length. */
  static room(columns: number): number {
    return BUFFER_ROWS * columns;
  }

  constructor(kernels: DenseKernels, columns: number) {
    this.kernels = kernels;
    this.buffer = new Matrix(BUFFER_ROWS, columns, kernels.allocate(Transposer.room(columns)));
  }

  /** Aᵀ on the kernels. With `isLower`, only its upper triangle has a meaning. */
  transposeIn({ rows, columns, data }: Matrix, isLower = false): Matrix {
    const { kernels, buffer } = this;
    const out = new Matrix(columns, rows, kernels.allocate(data.length));
    for (let first = 0; first < rows; first += BUFFER_ROWS) {
      const end = Math.min(first + BUFFER_ROWS, rows);
      buffer.data.set(data.subarray(first * columns, end * columns));
      kernels.transpose(blockAt(buffer), blockAt(out, 0, first), end - first, isLower ? end : columns);
    }
    return out;
  }

  /** Writes the transpose of an upper triangle that is on the kernels, with zeros above the diagonal. */
  transposeUpperOut(upper: Matrix, out: Matrix): void {
    const { kernels, buffer } = this;
    const size = upper.rows;
    buffer.data.fill(0);
    for (let first = 0; first < size; first += BUFFER_ROWS) {
      const end = Math.min(first + BUFFER_ROWS, size);
      kernels.transpose(blockAt(upper, 0, first), blockAt(buffer), end, end - first);
      for (let i = first; i < end; i++) for (let j = i + 1; j < end; j++) buffer.set(i - first, j, 0);
      out.data.set(buffer.data.subarray(0, (end - first) * size), first * size);
    }
  }
}

// The triangle of a QR factorization, built a block of rows at a time.
import { checkpoint } from '../core/checkpoint.ts';
import type { RowLoss } from '../core/symbolic.ts';
import { type BlockKernels, copyRange, strideFor } from './block-kernels.ts';
import { BLOCK_ROWS } from './opcodes.ts';
import { plainKernels } from './plain.ts';
import { fastestKernels } from './simd.ts';
import { type FoldLayout, SparseFolder } from './sparse-fold.ts';

/** Below this many multiplications, WebAssembly is not worth starting. */
const SMALL_WORK = 400;

/** With at least this many rows and columns, it pays to look for columns that do not matter in a block. */
const SPARSE_ROWS = 4000;
const SPARSE_WIDTH = 10;

/** Blocks are then taken this far apart, so that the size of every column is known early. */
const SPARSE_LEAP = 16;

/** Folds the blocks of [J r] that are put at place 0 of `memory`, one after another. */
export class Folder implements FoldLayout {
  readonly kernels: BlockKernels;
  readonly memory: Float64Array;
  readonly width: number;
  readonly stride: number;
  readonly triangle: number;
  private readonly rows: number;
  private readonly blockRows: number;
  private readonly factors: number;
  private readonly sparse: SparseFolder | undefined;

  /** Reserves the kernels' memory, and leaves the first `size` places of it to the caller. */
  constructor(kernels: BlockKernels, size: number, rows: number, blockRows: number, width: number) {
    const stride = strideFor(blockRows);
    const maybeSparse = rows >= SPARSE_ROWS && width >= SPARSE_WIDTH;
    const end = size + stride + strideFor(width * (width + 1));
    const memory = kernels.reserve(end + (maybeSparse ? SparseFolder.room(width, stride) : 0));
    this.kernels = kernels;
    this.memory = memory;
    this.width = width;
    this.stride = stride;
    this.rows = rows;
    this.blockRows = blockRows;
    this.factors = size;
    this.triangle = size + stride;
    for (let i = this.triangle; i < end; i++) memory[i] = 0;
    this.sparse = maybeSparse ? new SparseFolder(this, end) : undefined;
  }

  /** The first row of the block to take after the one at `start`; `rows` or more if that was the last. */
  after(start: number): number {
    if (!this.sparse) return start + this.blockRows;
    const leap = SPARSE_LEAP * this.blockRows;
    if (start + leap < this.rows) return start + leap;
    const restart = (start % leap) + this.blockRows;
    return restart < leap ? restart : this.rows;
  }

  /** Takes in a block of `count` rows, and spoils it. */
  add(count: number, loss: RowLoss | undefined): void {
    const { kernels, memory, width, stride, factors } = this;
    checkpoint();
    if (loss) {
      const residuals = (width - 1) * stride;
      loss.reweigh(memory.subarray(residuals, residuals + count), memory.subarray(factors, factors + count), count);
      kernels.scaleRows(0, stride, width - 1, count, factors);
    }
    if (!this.sparse?.accept(count)) kernels.foldBlock(0, stride, width, count, this.triangle);
  }

  /** Writes the triangle, with no negative entry on its diagonal. */
  read(out: Float64Array): void {
    const { memory, width, triangle } = this;
    this.sparse?.flush();
    for (let i = 0, row = 0; i < width; i++, row += width) {
      const sign = memory[triangle + row + i] < 0 ? -1 : 1;
      for (let j = 0; j < width; j++) out[row + j] = j < i ? 0 : sign * memory[triangle + row + j];
    }
  }
}

/**
 * Writes the row-major (n + 1) × (n + 1) upper triangle of the QR factorization of [J r], where `columns` holds the
 * n columns of J one after another. An entry that is not finite makes the triangle so too.
 */
export function foldColumns(
  columns: Float64Array,
  residuals: Float64Array,
  n: number,
  triangle: Float64Array,
  loss?: RowLoss,
): void {
  const rows = residuals.length;
  const width = n + 1;
  const kernels = rows * width * width < SMALL_WORK ? plainKernels : fastestKernels();
  const blockRows = Math.min(rows, width > 400 ? 120 : BLOCK_ROWS);
  const folder = new Folder(kernels, width * strideFor(blockRows), rows, blockRows, width);
  const { memory, stride } = folder;
  for (let start = 0; start < rows; start = folder.after(start)) {
    const count = Math.min(blockRows, rows - start);
    for (let j = 0; j < n; j++) copyRange(columns, j * rows + start, count, memory, j * stride);
    copyRange(residuals, start, count, memory, n * stride);
    folder.add(count, loss);
  }
  folder.read(triangle);
}

/** The triangle of a small matrix, from the first `width` entries of each of its rows. */
export function foldRows(rows: readonly ArrayLike<number>[], width: number): Float64Array {
  const { length } = rows;
  const columns = new Float64Array(length * width).map((_, k) => rows[k % length][Math.floor(k / length)]);
  const triangle = new Float64Array(width * width);
  foldColumns(columns, columns.subarray(-length), width - 1, triangle);
  return triangle;
}

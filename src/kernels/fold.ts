// The triangle of a QR factorization, built a block of rows at a time.
import type { RowLoss } from '../core/symbolic.ts';
import { type BlockKernels, copyRange, strideFor } from './block-kernels.ts';
import { plainKernels } from './plain.ts';
import { fastestKernels } from './simd.ts';

/** Below this many multiplications, WebAssembly is not worth starting. */
const SMALL_WORK = 2000;

/** Folds the blocks of [J r] that appear at the start of the kernels' memory. */
export class Folder {
  private readonly kernels: BlockKernels;
  private readonly memory: Float64Array;
  private readonly width: number;
  private readonly stride: number;
  private readonly triangle: number;
  private readonly factors: number;

  /** How much memory it needs from `place` on. */
  static room(width: number, stride: number): number {
    return stride + width * width;
  }

  constructor(kernels: BlockKernels, memory: Float64Array, width: number, stride: number, place: number) {
    this.kernels = kernels;
    this.memory = memory;
    this.width = width;
    this.stride = stride;
    this.factors = place;
    this.triangle = place + stride;
    for (let i = this.triangle, end = i + width * width; i < end; i++) memory[i] = 0;
  }

  /** Takes in a block of `count` rows, and spoils it. */
  add(count: number, loss: RowLoss | undefined): void {
    const { kernels, memory, width, stride, factors } = this;
    if (loss) {
      const residuals = (width - 1) * stride;
      loss.reweigh(memory.subarray(residuals, residuals + count), memory.subarray(factors, factors + count), count);
      kernels.scaleRows(0, stride, width - 1, count, factors);
    }
    kernels.foldBlock(0, stride, width, count, this.triangle);
  }

  /** Writes the triangle, with no negative entry on its diagonal. */
  read(out: Float64Array): void {
    const { memory, width, triangle } = this;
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
  const blockRows = Math.min(rows, width > 400 ? 120 : 248);
  const stride = strideFor(blockRows);
  const memory = kernels.reserve(width * stride + Folder.room(width, stride));
  const folder = new Folder(kernels, memory, width, stride, width * stride);
  for (let start = 0; start < rows; start += blockRows) {
    const count = Math.min(blockRows, rows - start);
    for (let j = 0; j < n; j++) copyRange(columns, j * rows + start, count, memory, j * stride);
    copyRange(residuals, start, count, memory, n * stride);
    folder.add(count, loss);
  }
  folder.read(triangle);
}

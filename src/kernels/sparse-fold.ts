// In a sum of peaks, only a few derivatives matter in any one block of rows. Folding such a block straight into the
// whole triangle would fill its other columns in. So it is first folded alone, on the columns that matter, and the few
// rows of that small triangle wait in a queue until they make up a block of their own.
import type { BlockKernels } from './block-kernels.ts';

/**
 * Leaving out a part of a column with this fraction of its sum of squares changes it by far less than rounding does.
 */
const NEGLIGIBLE = 1e-38;

/** Below this, a sum of squares may have lost terms to underflow. */
const LEAST_TRUSTED = 1e-250;

/** The most columns that a block folded alone may have. */
const MAX_KEPT = 80;

/** The blocks lie at place 0, with `width` columns `stride` apart. */
export interface FoldLayout {
  kernels: BlockKernels;
  memory: Float64Array;
  width: number;
  stride: number;
  triangle: number;
}

export class SparseFolder {
  private readonly layout: FoldLayout;
  private readonly queue: number;
  private readonly smallTriangle: number;
  /** Each column's sum of squares so far. */
  private readonly totals: Float64Array;
  private readonly kept: Int32Array;
  private queued = 0;

  /** How much memory it needs from `place` on. */
  static room(width: number, stride: number): number {
    return width * stride + MAX_KEPT * (MAX_KEPT + 1);
  }

  constructor(layout: FoldLayout, place: number) {
    this.layout = layout;
    this.queue = place;
    this.smallTriangle = place + layout.width * layout.stride;
    this.totals = new Float64Array(layout.width);
    this.kept = new Int32Array(layout.width);
    layout.memory.fill(0, this.queue, this.smallTriangle);
  }

  /** Takes in a block of `count` rows if few enough of its columns matter. Returns whether it did. */
  accept(count: number): boolean {
    const { kernels, memory, width, stride } = this.layout;
    const { kept, smallTriangle } = this;
    const size = this.chooseColumns(count);
    if (size > Math.min(0.75 * width, count / 3, MAX_KEPT)) return false;
    for (let j = 0; j < size; j++) memory.copyWithin(j * stride, kept[j] * stride, kept[j] * stride + count);
    memory.fill(0, smallTriangle, smallTriangle + size * size);
    kernels.foldBlock(0, stride, size, count, smallTriangle);

    if (this.queued + size > stride) this.flush();
    for (let j = 0; j < size; j++) {
      const column = this.queue + kept[j] * stride + this.queued;
      for (let i = 0; i <= j; i++) memory[column + i] = memory[smallTriangle + i * size + j];
    }
    this.queued += size;
    return true;
  }

  /** Folds the rows that are waiting into the whole triangle. */
  flush(): void {
    const { kernels, memory, width, stride, triangle } = this.layout;
    kernels.foldBlock(this.queue, stride, width, this.queued, triangle);
    memory.fill(0, this.queue, this.smallTriangle);
    this.queued = 0;
  }

  /** Lists the columns that matter in this block, and returns their number. */
  private chooseColumns(count: number): number {
    const { kernels, width, stride } = this.layout;
    let size = 0;
    for (let j = 0; j < width; j++) {
      const squares = kernels.sumOfSquares(j * stride, count);
      const total = (this.totals[j] += squares);
      if (!(squares < NEGLIGIBLE * total && total > LEAST_TRUSTED && total < Infinity)) this.kept[size++] = j;
    }
    return size;
  }
}

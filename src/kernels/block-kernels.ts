/**
 * Work on blocks of rows. A place is an index into one scratch memory, which belongs to a single pass at a time.
 * A column of a block has room up to the next multiple of 8 rows, where a kernel may write.
 */
export interface BlockKernels {
  /** The scratch memory, at least `size` long. It makes earlier views, and what they held, invalid. */
  reserve(size: number): Float64Array;
  /** Keeps instructions for `run`, at a place with room for half as many numbers as `code` has entries. */
  load(code: Int32Array, place: number): void;
  /** Runs the loaded code from entry `from`. Returns the entry of the first instruction left undone, or `end`. */
  run(place: number, from: number, end: number, count: number): number;
  sumOfSquares(column: number, count: number): number;
  /** Multiplies each row of `width` columns, `stride` apart, by its factor. */
  scaleRows(block: number, stride: number, width: number, count: number, factors: number): void;
  /** Replaces the row-major `width` × `width` triangle R by that of [R; block]. Spoils the block and a row below R. */
  foldBlock(block: number, stride: number, width: number, count: number, triangle: number): void;
}

/** The distance between the columns of a block. An odd number of cache lines keeps them from evicting each other. */
export function strideFor(rows: number): number {
  return ((rows + 7) & ~7) | 8;
}

/** Copies `count` numbers. For a few, a loop is quicker than making a view. */
export function copyRange(source: Float64Array, from: number, count: number, target: Float64Array, to: number): void {
  if (count === source.length && count > 12) target.set(source, to);
  else if (count > 96) target.set(source.subarray(from, from + count), to);
  else for (let i = 0; i < count; i++) target[to + i] = source[from + i];
}

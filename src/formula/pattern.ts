// The patterns of sparse derivatives, in compressed rows.
import type { SparsePattern } from '../core/symbolic.ts';

/** The most entries of a derivative, or terms of a formula. */
export const MAX_ENTRIES = 30_000_000;

export function checkEntries(count: number, what: string): void {
  if (count > MAX_ENTRIES) throw new RangeError(`The formula's ${what} has more than ${MAX_ENTRIES} entries.`);
}

/** The pattern of a list of entries, and the slot of each in it. Two counting sorts keep the time linear. */
export function compress(
  rows: ArrayLike<number>,
  columns: ArrayLike<number>,
  height: number,
  width: number,
): SparsePattern & { slots: Int32Array } {
  const order = sortBy(rows, height, sortBy(columns, width));
  const starts = new Int32Array(height + 1);
  const indices = new Int32Array(order.length);
  const slots = new Int32Array(order.length);
  let count = 0;
  for (let at = 0, row = -1; at < order.length; at++) {
    const k = order[at];
    if (rows[k] !== row || columns[k] !== indices[count - 1]) {
      starts[(row = rows[k]) + 1]++;
      indices[count++] = columns[k];
    }
    slots[k] = count - 1;
  }
  for (let i = 0; i < height; i++) starts[i + 1] += starts[i];
  return { starts, indices: indices.slice(0, count), slots };
}

/** The positions of the keys in ascending order of key. Ties keep the order that they have in `order`. */
function sortBy(keys: ArrayLike<number>, limit: number, order?: Int32Array): Int32Array {
  const next = new Int32Array(limit + 1);
  const sorted = new Int32Array(keys.length);
  for (let k = 0; k < keys.length; k++) next[keys[k] + 1]++;
  for (let i = 0; i < limit; i++) next[i + 1] += next[i];
  for (let at = 0; at < keys.length; at++) {
    const k = order ? order[at] : at;
    sorted[next[keys[k]]++] = k;
  }
  return sorted;
}

/** Turns the values of a sparse matrix into its dense rows, in place. No entry moves left, so the last goes first. */
export function spread({ starts, indices }: SparsePattern, width: number, values: Float64Array): void {
  let end = (starts.length - 1) * width;
  if (end === indices.length) return;
  for (let i = starts.length - 2; i >= 0; i--) {
    for (let k = starts[i + 1] - 1; k >= starts[i]; k--) {
      const position = i * width + indices[k];
      while (--end > position) values[end] = 0;
      values[position] = values[k];
    }
  }
  while (end > 0) values[--end] = 0;
}

/** Copies the lower triangle of a matrix with a symmetric pattern into the upper. */
export function mirror({ starts, indices }: SparsePattern, values: Float64Array): void {
  const next = starts.slice();
  for (let i = 0; i < starts.length - 1; i++) {
    for (let k = next[i]; k < starts[i + 1]; k++) values[k] = values[next[indices[k]]++];
  }
}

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

/** Entries of a matrix. Those at the same place add up. */
export type Entries = readonly [rows: Int32Array, columns: Int32Array, values: Float64Array];

/** A matrix whose values `update` computes afresh from what it was made of. */
export interface Assembled extends SparsePattern {
  readonly values: Float64Array;
  update(): void;
}

/** Adds the product of some entries and a vector to `out`. As everywhere in the chain rule, 0 times ∞ is 0. */
export function addProduct([rows, columns, values]: Entries, vector: Float64Array, out: Float64Array): void {
  for (let k = 0; k < values.length; k++) {
    const factor = vector[columns[k]];
    if (factor !== 0 && values[k] !== 0) out[rows[k]] += factor * values[k];
  }
}

export function assemble(parts: readonly Entries[], height: number, width: number): Assembled {
  const count = parts.reduce((sum, [rows]) => sum + rows.length, 0);
  checkEntries(count, 'derivative');
  const join = (side: 0 | 1) => {
    const joined = new Int32Array(count);
    parts.reduce((at, part) => (joined.set(part[side], at), at + part[side].length), 0);
    return joined;
  };
  const { starts, indices, slots } = compress(join(0), join(1), height, width);
  const values = new Float64Array(indices.length);
  const update = () => {
    values.fill(0);
    let at = 0;
    for (const [, , terms] of parts) for (let k = 0; k < terms.length; k++) values[slots[at++]] += terms[k];
  };
  return { starts, indices, values, update };
}

export function transpose(matrix: Assembled, width: number): Assembled {
  const { starts, indices, values } = matrix;
  const rows = new Int32Array(indices.length);
  for (let i = 0; i < starts.length - 1; i++) rows.fill(i, starts[i], starts[i + 1]);
  const result = assemble([[indices, rows, values]], width, starts.length - 1);
  return { ...result, update: () => (matrix.update(), result.update()) };
}

/**
 * Replaces each entry in a column c ≥ `width` by that multiple of row c of `rows`, by Gustavson's product. Without
 * `rows` it takes the result's own, so c must be an earlier row.
 */
export function substitute(matrix: Assembled, width: number, rows?: Assembled): Assembled {
  const height = matrix.starts.length - 1;
  const found = { starts: new Int32Array(height + 1), indices: [] as number[] };
  const owners: number[] = [];
  const lastRow = new Int32Array(width).fill(-1);
  const note = (i: number, column: number) => {
    if (lastRow[column] === i) return;
    lastRow[column] = i;
    owners.push(i);
    found.indices.push(column);
  };
  const known = rows ?? found;
  for (let i = 0; i < height; i++) {
    for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) {
      const c = matrix.indices[k];
      if (c < width) note(i, c);
      else for (let at = known.starts[c]; at < known.starts[c + 1]; at++) note(i, known.indices[at]);
    }
    checkEntries((found.starts[i + 1] = owners.length), 'derivative');
  }

  const { starts, indices } = compress(owners, found.indices, height, width);
  const values = new Float64Array(indices.length);
  const row = new Float64Array(width);
  const update = () => {
    matrix.update();
    const source = rows ?? { starts, indices, values };
    for (let i = 0; i < height; i++) {
      for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) {
        const c = matrix.indices[k];
        const factor = matrix.values[k];
        if (c < width) row[c] += factor;
        else if (factor !== 0) {
          for (let at = source.starts[c], end = source.starts[c + 1]; at < end; at++) {
            if (source.values[at] !== 0) row[source.indices[at]] += factor * source.values[at];
          }
        }
      }
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        values[k] = row[indices[k]];
        row[indices[k]] = 0;
      }
    }
  };
  return { starts, indices, values, update };
}

import { SparseMatrix } from '../../../linalg/sparse/matrix.ts';

/**
 * Sums entries into a sparse matrix, again and again. While they come in the same order, each goes straight to its
 * place. The pattern only ever grows, and its arrays are replaced only then, so an ordering outlives entries that vanish.
 */
export class Assembly {
  private matrix: SparseMatrix;
  private rows: Int32Array = new Int32Array(16);
  private columns: Int32Array = new Int32Array(16);
  private values: Float64Array = new Float64Array(16);
  private slots = new Int32Array(0);
  private count = 0;
  private hasChanged = false;

  constructor(rows: number, columns: number) {
    this.matrix = new SparseMatrix(rows, columns, new Int32Array(rows + 1), new Int32Array(0), new Float64Array(0));
  }

  add(row: number, column: number, value: number): void {
    const k = this.count++;
    if (k === this.rows.length) this.grow();
    this.values[k] = value;
    if (this.rows[k] === row && this.columns[k] === column) return;
    this.rows[k] = row;
    this.columns[k] = column;
    this.hasChanged = true;
  }

  /** Adds every entry of a matrix, times `weight`. */
  addMatrix({ rows, starts, indices, values }: SparseMatrix, weight = 1): void {
    for (let i = 0; i < rows; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) this.add(i, indices[k], weight * values[k]);
    }
  }

  /** The sum of the entries that were added since the last call, as a new matrix. */
  finish(): SparseMatrix {
    if (this.hasChanged || this.count > this.slots.length) this.place();
    const { rows, columns, starts, indices } = this.matrix;
    const { slots, values, count } = this;
    const sums = new Float64Array(indices.length);
    for (let k = 0; k < count; k++) sums[slots[k]] += values[k];
    this.count = 0;
    return new SparseMatrix(rows, columns, starts, indices, sums);
  }

  private grow(): void {
    const { rows, columns, values } = this;
    (this.rows = new Int32Array(2 * rows.length)).set(rows);
    (this.columns = new Int32Array(2 * rows.length)).set(columns);
    (this.values = new Float64Array(2 * rows.length)).set(values);
  }

  /** Merges the entries' positions into the pattern, and finds the place of each. */
  private place(): void {
    const { matrix: old, count, rows, columns } = this;
    const first = new Int32Array(old.rows).fill(-1);
    const next = new Int32Array(count);
    for (let k = 0; k < count; k++) {
      next[k] = first[rows[k]];
      first[rows[k]] = k;
    }
    const starts = new Int32Array(old.rows + 1);
    const indices = new Int32Array(old.indices.length + count);
    const slotOf = new Int32Array(old.columns).fill(-1);
    const slots = (this.slots = new Int32Array(count));
    let end = 0;
    for (let i = 0; i < old.rows; i++) {
      const start = end;
      for (let k = old.starts[i]; k < old.starts[i + 1]; k++) slotOf[(indices[end] = old.indices[k])] = end++;
      for (let k = first[i]; k >= 0; k = next[k]) {
        if (slotOf[columns[k]] < start) slotOf[(indices[end] = columns[k])] = end++;
      }
      sortRun(indices, start, end);
      for (let k = start; k < end; k++) slotOf[indices[k]] = k;
      for (let k = first[i]; k >= 0; k = next[k]) slots[k] = slotOf[columns[k]];
      starts[i + 1] = end;
    }
    this.hasChanged = false;
    if (end === old.indices.length) return;
    this.matrix = new SparseMatrix(old.rows, old.columns, starts, indices.slice(0, end), new Float64Array(end));
  }
}

function sortRun(list: Int32Array, start: number, end: number): void {
  if (end - start > 24) return void list.subarray(start, end).sort();
  for (let k = start + 1; k < end; k++) {
    const entry = list[k];
    let place = k;
    for (; place > start && list[place - 1] > entry; place--) list[place] = list[place - 1];
    list[place] = entry;
  }
}

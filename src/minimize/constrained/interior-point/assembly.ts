import { SparseMatrix } from '../../../linalg/sparse/matrix.ts';

/** Where the rows and columns of a matrix go in a sum, −1 for nowhere, and what each is multiplied by. */
export interface Layout {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly rowFactors: Float64Array;
  readonly columnFactors: Float64Array;
}

/** A matrix of fixed pattern that is a term of the sum again and again, with the place of each entry once that is known. */
export class Term {
  readonly matrix: SparseMatrix;
  readonly layout: Layout;
  slots: Int32Array | undefined = undefined;

  constructor(matrix: SparseMatrix, layout: Layout) {
    this.matrix = matrix;
    this.layout = layout;
  }
}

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
  /** The terms of this sum, and those that have slots in the present pattern. */
  private terms: { term: Term; weight: number }[] = [];
  private placed: Term[] = [];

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

  /** Adds a term, times `weight`. Its values are read by `finish`. */
  addTerm(term: Term, weight = 1): void {
    this.terms.push({ term, weight });
  }

  /** The sum of what was added since the last call, as a new matrix. It may take over the values of a `spent` one. */
  finish(spent?: SparseMatrix): SparseMatrix {
    const fresh = this.terms.map(({ term }) => term).filter(({ slots }) => !slots);
    if (fresh.length > 0 || this.hasChanged || this.count > this.slots.length) this.place(fresh);
    const { rows, columns, starts, indices } = this.matrix;
    const { slots, values, count } = this;
    const sums = spent?.indices === indices ? spent.values.fill(0) : new Float64Array(indices.length);
    for (let k = 0; k < count; k++) sums[slots[k]] += values[k];
    for (const { term, weight } of this.terms) scatter(term, weight, sums);
    this.count = this.terms.length = 0;
    return new SparseMatrix(rows, columns, starts, indices, sums);
  }

  private grow(): void {
    const { rows, columns, values } = this;
    (this.rows = new Int32Array(2 * rows.length)).set(rows);
    (this.columns = new Int32Array(2 * rows.length)).set(columns);
    (this.values = new Float64Array(2 * rows.length)).set(values);
  }

  /** Finds the places of the entries, and of terms that have none yet. */
  private place(fresh: Term[]): void {
    const count = fresh.reduce((sum, { matrix }) => sum + matrix.indices.length, this.count);
    const [rows, columns] = [this.rows, this.columns].map((given) => {
      const all = new Int32Array(count);
      all.set(given.subarray(0, this.count));
      return all;
    });
    let end = this.count;
    for (const { matrix, layout } of fresh) {
      for (let i = 0; i < matrix.rows; i++) {
        for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++, end++) {
          columns[end] = layout.columns[matrix.indices[k]];
          rows[end] = columns[end] < 0 ? -1 : layout.rows[i];
        }
      }
    }
    const slots = this.merge(rows, columns);
    this.slots = slots.slice(0, (end = this.count));
    for (const term of fresh) {
      term.slots = slots.subarray(end, (end += term.matrix.indices.length));
      this.placed.push(term);
    }
    this.hasChanged = false;
  }

  /** Merges positions into the pattern, and gives the place of each: −1 where the row is. */
  private merge(rows: Int32Array, columns: Int32Array): Int32Array {
    const { matrix: old } = this;
    const count = rows.length;
    const first = new Int32Array(old.rows).fill(-1);
    const next = new Int32Array(count);
    for (let k = count - 1; k >= 0; k--) {
      if (rows[k] < 0) continue;
      next[k] = first[rows[k]];
      first[rows[k]] = k;
    }
    const starts = new Int32Array(old.rows + 1);
    const indices = new Int32Array(old.indices.length + count);
    const slotOf = new Int32Array(old.columns).fill(-1);
    const slots = new Int32Array(count).fill(-1);
    const moved = new Int32Array(old.indices.length);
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
      for (let k = old.starts[i]; k < old.starts[i + 1]; k++) moved[k] = slotOf[old.indices[k]];
      starts[i + 1] = end;
    }
    if (end === old.indices.length) return slots;
    for (const term of this.placed) term.slots = term.slots?.map((slot) => (slot < 0 ? slot : moved[slot]));
    this.matrix = new SparseMatrix(old.rows, old.columns, starts, indices.slice(0, end), new Float64Array(0));
    return slots;
  }
}

function scatter(term: Term, weight: number, sums: Float64Array): void {
  const { rows, starts, indices, values } = term.matrix;
  const { rowFactors, columnFactors } = term.layout;
  const slots = term.slots as Int32Array;
  for (let i = 0, k = 0; i < rows; i++) {
    const factor = weight * rowFactors[i];
    for (const end = starts[i + 1]; k < end; k++) {
      if (slots[k] >= 0) sums[slots[k]] += factor * columnFactors[indices[k]] * values[k];
    }
  }
}

function sortRun(list: Int32Array, start: number, end: number): void {
  let isSorted = true;
  for (let k = start + 1; k < end && isSorted; k++) isSorted = list[k - 1] < list[k];
  if (isSorted) return;
  if (end - start > 24) return void list.subarray(start, end).sort();
  for (let k = start + 1; k < end; k++) {
    const entry = list[k];
    let place = k;
    for (; place > start && list[place - 1] > entry; place--) list[place] = list[place - 1];
    list[place] = entry;
  }
}

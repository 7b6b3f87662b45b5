import { count } from '../../core/options.ts';
import type { MatrixLike, SparseLike } from '../../core/point.ts';
import { readFinite, readList, readNumber, readVector } from '../../core/replies.ts';
import { Matrix } from '../matrix.ts';

export type { SparseLike };

/** Where the entries of a matrix in compressed rows lie. */
export type SparsePattern = Pick<SparseMatrix, 'starts' | 'indices'>;

/** Whether users' code gave a matrix in one of the sparse forms. */
export function isSparse(input: unknown): input is SparseLike {
  if (typeof input !== 'object' || input === null || Array.isArray(input) || ArrayBuffer.isView(input)) return false;
  return (
    ('starts' in input && typeof input.starts !== 'number') || ('entries' in input && typeof input.entries !== 'number')
  );
}

/**
 * A sparse matrix in compressed rows.
 *
 * @example
 * SparseMatrix.from({ rows: 2, entries: [[0, 0, 2], [1, 2, 3]] }).times([1, 1, 1]); // Float64Array [2, 3]
 */
export class SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  /** Row i holds the entries from `starts[i]` up to, but not including, `starts[i + 1]`. */
  readonly starts: Int32Array;
  /** The column of each entry. */
  readonly indices: Int32Array;
  /** The value of each entry. */
  readonly values: Float64Array;

  /** Wraps the arrays, without a copy or a check. Without `values`, every entry is zero. */
  constructor(
    rows: number,
    columns: number,
    starts: Int32Array,
    indices: Int32Array,
    values: Float64Array = new Float64Array(indices.length),
  ) {
    this.rows = rows;
    this.columns = columns;
    this.starts = starts;
    this.indices = indices;
    this.values = values;
  }

  /**
   * A checked copy of a sparse or dense matrix, with the columns of each row in rising order. Zeros that a sparse form
   * lists stay in the pattern. `what` names it in errors. Without `columns`, the last entry decides the width.
   */
  static from(input: SparseLike | MatrixLike, what = 'matrix', columns?: number): SparseMatrix {
    if (!isSparse(input)) return fromDense(Matrix.from(input, what), what, columns);
    const own = 'columns' in input ? readFinite(input.columns, `${what}.columns`) : undefined;
    if (own !== undefined && columns !== undefined && own !== columns) throw wrongWidth(what, columns, own);
    const width = columns ?? own;
    return 'starts' in input ? fromCompressed(input, what, width) : fromList(input, what, width);
  }

  /** The matrix with `values[k]` in row `rowOf[k]` and column `columnOf[k]`, unchecked. Entries in one place add up. */
  static fromCoordinates(
    rows: number,
    columns: number,
    rowOf: ArrayLike<number>,
    columnOf: ArrayLike<number>,
    values: ArrayLike<number>,
  ): SparseMatrix {
    // Two counting sorts: by column here, and by row in the transposition.
    const starts = startsFor(columnOf, columns);
    const free = starts.slice();
    const byColumn = new SparseMatrix(columns, rows, starts, new Int32Array(rowOf.length));
    for (let k = 0; k < rowOf.length; k++) {
      const place = free[columnOf[k]]++;
      byColumn.indices[place] = rowOf[k];
      byColumn.values[place] = values[k];
    }
    return withoutRepeats(byColumn.transpose());
  }

  /** A·x; `out` must not be `x`. */
  times(x: ArrayLike<number>, out: Float64Array = new Float64Array(this.rows)): Float64Array {
    const { rows, starts, indices, values } = this;
    if (x.length < this.columns) throw tooShort(x, this.columns);
    for (let i = 0, k = 0; i < rows; i++) {
      let sum = 0;
      for (const end = starts[i + 1]; k < end; k++) sum += values[k] * x[indices[k]];
      out[i] = sum;
    }
    return out;
  }

  /** Aᵀ·x; `out` must not be `x`. */
  transposeTimes(x: ArrayLike<number>, out: Float64Array = new Float64Array(this.columns)): Float64Array {
    const { rows, starts, indices, values } = this;
    if (x.length < rows) throw tooShort(x, rows);
    out.fill(0, 0, this.columns);
    for (let i = 0, k = 0; i < rows; i++) {
      const factor = x[i];
      for (const end = starts[i + 1]; k < end; k++) out[indices[k]] += factor * values[k];
    }
    return out;
  }

  /** A new matrix with rows and columns exchanged. `sources`, if given, receives where each of its entries came from. */
  transpose(sources?: Int32Array): SparseMatrix {
    const { rows, columns, starts, indices, values } = this;
    const result = new SparseMatrix(columns, rows, startsFor(indices, columns), new Int32Array(indices.length));
    const free = result.starts.slice();
    for (let i = 0; i < rows; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const place = free[indices[k]]++;
        result.indices[place] = i;
        result.values[place] = values[k];
        if (sources) sources[place] = k;
      }
    }
    return result;
  }

  /** The same matrix with its zeros written out. */
  toDense(): Matrix {
    const { rows, columns, starts, indices, values } = this;
    const dense = new Matrix(rows, columns);
    for (let i = 0; i < rows; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) dense.data[i * columns + indices[k]] += values[k];
    }
    return dense;
  }

  /** JSON holds the compressed rows as plain arrays, which `from` reads. */
  toJSON(): { rows: number; columns: number; starts: number[]; indices: number[]; values: number[] } {
    const { rows, columns, starts, indices, values } = this;
    return { rows, columns, starts: [...starts], indices: [...indices], values: [...values] };
  }
}

/** Where each of `size` groups begins, once `keys` are sorted. */
export function startsFor(keys: ArrayLike<number>, size: number): Int32Array {
  const starts = new Int32Array(size + 1);
  for (let k = 0; k < keys.length; k++) starts[keys[k] + 1]++;
  for (let i = 0; i < size; i++) starts[i + 1] += starts[i];
  return starts;
}

/** Adds up the entries of sorted rows that share a place. The arrays are used again. */
function withoutRepeats(matrix: SparseMatrix): SparseMatrix {
  const { rows, columns, starts, indices, values } = matrix;
  let kept = 0;
  for (let i = 0, k = 0; i < rows; i++) {
    for (const first = kept, end = starts[i + 1]; k < end; k++) {
      if (kept > first && indices[kept - 1] === indices[k]) values[kept - 1] += values[k];
      else {
        indices[kept] = indices[k];
        values[kept++] = values[k];
      }
    }
    starts[i + 1] = kept;
  }
  if (kept === indices.length) return matrix;
  return new SparseMatrix(rows, columns, starts, indices.slice(0, kept), values.slice(0, kept));
}

function fromDense({ rows, columns, data }: Matrix, what: string, width = columns): SparseMatrix {
  if (rows > 0 && columns !== width) throw wrongWidth(what, width, columns);
  const size = data.reduce((sum, value) => (value === 0 ? sum : sum + 1), 0);
  const matrix = new SparseMatrix(rows, width, new Int32Array(rows + 1), new Int32Array(size));
  for (let i = 0, k = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      if (data[i * columns + j] === 0) continue;
      matrix.indices[k] = j;
      matrix.values[k++] = data[i * columns + j];
    }
    matrix.starts[i + 1] = k;
  }
  return matrix;
}

/** Checks that compressed rows share out `size` values. */
export function checkStarts(starts: Float64Array, size: number, what: string): void {
  const rises = starts.every((start, i) => Number.isInteger(start) && (i > 0 ? start >= starts[i - 1] : start === 0));
  if (rises && starts.at(-1) === size) return;
  throw new RangeError(`${what}.starts must rise in whole numbers from 0 to the ${size} of its values.`);
}

function fromCompressed(input: Extract<SparseLike, { starts: unknown }>, what: string, width?: number): SparseMatrix {
  const starts = readVector(input.starts, `${what}.starts`);
  const values = readList(input.values, `${what}.values`);
  const indices = readList(input.indices, `${what}.indices`, values.length);
  checkStarts(starts, values.length, what);
  const rows = starts.length - 1;
  const [rowOf, columnOf] = [new Int32Array(values.length), new Int32Array(values.length)];
  const numbers = new Float64Array(values.length);
  const [aColumn, aValue] = [`A column in ${what}.indices`, `A value in ${what}.values`];
  let isSorted = true;
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      rowOf[k] = i;
      columnOf[k] = readIndex(indices[k], width ?? MOST_COLUMNS, aColumn);
      numbers[k] = readNumber(values[k], aValue);
      if (k > starts[i] && columnOf[k] <= columnOf[k - 1]) isSorted = false;
    }
  }
  const columns = width ?? widthOf(columnOf);
  if (isSorted) return new SparseMatrix(rows, columns, new Int32Array(starts), columnOf, numbers);
  return SparseMatrix.fromCoordinates(rows, columns, rowOf, columnOf, numbers);
}

function fromList(input: Extract<SparseLike, { entries: unknown }>, what: string, width?: number): SparseMatrix {
  count(readFinite(input.rows, `${what}.rows`), `${what}.rows`);
  const entries = readList(input.entries, `${what}.entries`);
  const [rowOf, columnOf] = [new Int32Array(entries.length), new Int32Array(entries.length)];
  const values = new Float64Array(entries.length);
  const [anEntry, aRow, aColumn, aValue] = ['An entry', 'A row', 'A column', 'A value'].map(
    (part) => `${part} in ${what}.entries`,
  );
  for (let k = 0; k < entries.length; k++) {
    const entry = readList(entries[k], anEntry, 3);
    rowOf[k] = readIndex(entry[0], input.rows, aRow);
    columnOf[k] = readIndex(entry[1], width ?? MOST_COLUMNS, aColumn);
    values[k] = readNumber(entry[2], aValue);
  }
  return SparseMatrix.fromCoordinates(input.rows, width ?? widthOf(columnOf), rowOf, columnOf, values);
}

const MOST_COLUMNS = 2 ** 31 - 1;

const widthOf = (indices: Int32Array): number => indices.reduce((most, j) => Math.max(most, j + 1), 0);

/** Checks a position in a list of `length` things. */
export function readIndex(value: unknown, length: number, what: string): number {
  const index = readNumber(value, what);
  if (Number.isInteger(index) && index >= 0 && index < length) return index;
  throw new RangeError(`${what} must be a whole number from 0 to ${length - 1}, but is ${index}.`);
}

function wrongWidth(what: string, columns: number, width: number): RangeError {
  return new RangeError(`${what} must have a column for each of the ${columns} variables, but has ${width}.`);
}

function tooShort(x: ArrayLike<number>, length: number): RangeError {
  return new RangeError(`The vector must have ${length} entries, but has ${x.length}.`);
}

import { type MatrixLike, toArray } from '../core/point.ts';
import { copyNumbers, readList, readNumber, wrongType } from '../core/replies.ts';
import type { Block, DenseKernels } from '../kernels/dense-plain.ts';

/**
 * A dense matrix, stored row after row in one `Float64Array`.
 *
 * @example
 * Matrix.from([[1, 2], [3, 4]]).transpose().toArray(); // [[1, 3], [2, 4]]
 */
export class Matrix {
  readonly rows: number;
  readonly columns: number;
  /** The entries: row i, column j is at i·columns + j. */
  readonly data: Float64Array;

  /** A matrix of zeros, or one that wraps `data` without copying it. */
  constructor(rows: number, columns: number, data: Float64Array = new Float64Array(rows * columns)) {
    if (data.length !== rows * columns) {
      throw new RangeError(`A ${rows} × ${columns} matrix has ${rows * columns} entries, but data has ${data.length}.`);
    }
    this.rows = rows;
    this.columns = columns;
    this.data = data;
  }

  /** A checked copy of nested rows, of another `Matrix` or of ml-matrix's. `what` names it in errors. */
  static from(source: MatrixLike, what = 'matrix'): Matrix {
    if (source instanceof Matrix) return source.clone();
    if (Array.isArray(source)) {
      const rows: readonly unknown[] = source;
      const matrix = new Matrix(rows.length, rows.length > 0 ? readList(rows[0], `${what}[0]`).length : 0);
      for (let i = 0; i < rows.length; i++) {
        copyNumbers(rows[i], `${what}[${i}]`, matrix.columns, matrix.data, i * matrix.columns);
      }
      return matrix;
    }
    const other = source as Partial<Matrix> | null | undefined;
    if (typeof other?.get !== 'function' || other.rows === undefined || other.columns === undefined) {
      throw wrongType(what, 'an array of rows or a Matrix', source);
    }
    const matrix = new Matrix(other.rows, other.columns);
    const entry = `An entry of ${what}`;
    for (let i = 0; i < matrix.rows; i++) {
      for (let j = 0; j < matrix.columns; j++) matrix.set(i, j, readNumber(other.get(i, j), entry));
    }
    return matrix;
  }

  /** The identity matrix. */
  static identity(size: number): Matrix {
    const matrix = new Matrix(size, size);
    for (let i = 0; i < size; i++) matrix.data[i * size + i] = 1;
    return matrix;
  }

  /** One entry. */
  get(row: number, column: number): number {
    return this.data[row * this.columns + column];
  }

  /** Changes one entry. */
  set(row: number, column: number, value: number): void {
    this.data[row * this.columns + column] = value;
  }

  /** A view of one row: writing to it changes the matrix. */
  row(index: number): Float64Array {
    return this.data.subarray(index * this.columns, (index + 1) * this.columns);
  }

  /** A copy. */
  clone(): Matrix {
    return new Matrix(this.rows, this.columns, this.data.slice());
  }

  /** A new matrix with rows and columns exchanged. */
  transpose(): Matrix {
    return new Matrix(this.columns, this.rows, transposeInto(this.data, this.rows, this.columns));
  }

  /** The entries as nested rows. */
  toArray(): number[][] {
    return Array.from({ length: this.rows }, (_, i) => toArray(this.row(i)));
  }

  /** JSON holds a matrix as nested rows. */
  toJSON(): number[][] {
    return this.toArray();
  }
}

/** Writes the transpose of a row-major `rows` × `columns` array. */
export function transposeInto(
  data: Float64Array,
  rows: number,
  columns: number,
  out: Float64Array = new Float64Array(rows * columns),
): Float64Array {
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) out[j * rows + i] = data[i * columns + j];
  return out;
}

/** out = A·x; `out` must not be `x`. */
export function times({ rows, columns, data }: Matrix, x: Float64Array, out: Float64Array): Float64Array {
  for (let i = 0, start = 0; i < rows; i++, start += columns) {
    let sum = 0;
    for (let j = 0; j < columns; j++) sum += data[start + j] * x[j];
    out[i] = sum;
  }
  return out;
}

/** out = Aᵀ·x; `out` must not be `x`. */
export function transposeTimes({ rows, columns, data }: Matrix, x: Float64Array, out: Float64Array): Float64Array {
  for (let j = 0; j < columns; j++) out[j] = 0;
  for (let i = 0, start = 0; i < rows; i++, start += columns) {
    const factor = x[i];
    for (let j = 0; j < columns; j++) out[j] += factor * data[start + j];
  }
  return out;
}

/** The part of a matrix from one entry down and to the right, as the kernels take it. */
export function blockAt({ columns, data }: Matrix, row = 0, column = 0): Block {
  return { data, start: row * columns + column, stride: columns, step: 1 };
}

/** The transpose of that part, as the left factor of a product. */
export function transposedBlockAt({ columns, data }: Matrix, row: number, column: number): Block {
  return { data, start: row * columns + column, stride: 1, step: columns };
}

/** A copy in the kernels' memory. */
export function copyIn(kernels: DenseKernels, { rows, columns, data }: Matrix): Matrix {
  const copy = kernels.allocate(data.length);
  copy.set(data);
  return new Matrix(rows, columns, copy);
}

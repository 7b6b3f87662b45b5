// Checks what users give to the public functions, and puts answers in the same form.
import { SQRT_EPSILON } from '../core/numbers.ts';
import { type MatrixLike, toArray } from '../core/point.ts';
import { isList, readFinite, readVector } from '../core/replies.ts';
import { Matrix } from './matrix.ts';

/** A vector or a matrix. */
export type Operand = ArrayLike<number> | MatrixLike;

/** The answer's form for an operand `T`: arrays give arrays, a typed array a `Float64Array`, and a matrix a `Matrix`. */
export type SameForm<T> = T extends ArrayBufferView
  ? Float64Array
  : T extends ArrayLike<number>
    ? number[]
    : T extends readonly unknown[]
      ? number[][]
      : Matrix;

export function isVector(operand: unknown): operand is ArrayLike<number> {
  return isList(operand) && !isList(operand[0]);
}

/** A checked vector of finite numbers. */
export function readFiniteVector(source: unknown, what: string, length?: number): Float64Array {
  const vector = readVector(source, what, length);
  if (vector.length === 0) throw new RangeError(`${what} is empty.`);
  const index = firstNotFinite(vector);
  if (index >= 0) readFinite(vector[index], `${what}[${index}]`);
  return vector;
}

/** A checked matrix of finite numbers. It may be the caller's own, so it must not be changed. */
export function readFiniteMatrix(source: MatrixLike, what: string): Matrix {
  const matrix = source instanceof Matrix ? source : Matrix.from(source, what);
  const { rows, columns, data } = matrix;
  if (data.length === 0) throw new RangeError(`${what} is empty: it is ${rows} × ${columns}.`);
  const index = firstNotFinite(data);
  if (index >= 0) readFinite(data[index], `${what}[${Math.floor(index / columns)}][${index % columns}]`);
  return matrix;
}

function firstNotFinite(data: Float64Array): number {
  for (let i = 0; i < data.length; i++) if (!Number.isFinite(data[i])) return i;
  return -1;
}

export function readSquare(source: MatrixLike, what: string): Matrix {
  const matrix = readFiniteMatrix(source, what);
  if (matrix.rows === matrix.columns) return matrix;
  throw new RangeError(`${what} must be square, but is ${matrix.rows} × ${matrix.columns}.`);
}

export function readSymmetric(source: MatrixLike, what: string): Matrix {
  const matrix = readSquare(source, what);
  const place = findAsymmetry(matrix);
  if (!place) return matrix;
  const entry = (i: number, j: number): string => `${what}[${i}][${j}] is ${matrix.get(i, j)}`;
  throw new RangeError(`${what} must be symmetric, but ${entry(place[1], place[0])} and ${entry(...place)}.`);
}

/** An entry that differs from its mirror image by more than rounding explains, given the sizes in its row and column. */
export function findAsymmetry({ rows: size, data }: Matrix): [row: number, column: number] | undefined {
  const roots = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) roots[i] = Math.max(roots[i], Math.abs(data[i * size + j]));
    roots[i] = Math.sqrt(roots[i]);
    for (let j = 0; j < i; j++) {
      if (Math.abs(data[i * size + j] - data[j * size + i]) > SQRT_EPSILON * roots[i] * roots[j]) return [i, j];
    }
  }
  return undefined;
}

/** A checked operand as a matrix, in which a vector is one column. */
export function readColumns(source: Operand, what: string): Matrix {
  if (!isVector(source)) return readFiniteMatrix(source, what);
  return new Matrix(source.length, 1, readFiniteVector(source, what));
}

/** The operand `b`, which must have one row for each of the `count` rows or columns of `a`. */
export function readSecond(b: Operand, count: number, of: 'rows' | 'columns'): Matrix {
  const matrix = readColumns(b, 'b');
  if (matrix.rows === count) return matrix;
  const unit = isVector(b) ? 'entries' : 'rows';
  throw new RangeError(`b must have as many ${unit} as a has ${of} (${count}), but has ${matrix.rows}.`);
}

/** `matrix` in the form of `model`. */
export function inFormOf<T extends Operand>(model: T, matrix: Matrix): SameForm<T> {
  if (isVector(model)) return (Array.isArray(model) ? toArray(matrix.data) : matrix.data) as SameForm<T>;
  return (Array.isArray(model) ? matrix.toArray() : matrix) as SameForm<T>;
}

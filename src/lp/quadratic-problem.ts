import { Matrix } from '../linalg/matrix.ts';
import { unitFactor } from '../linalg/vector.ts';

/**
 * A quadratic assignment over the free nodes: minimize Σ a[i][j]·b[p(i)][p(j)] + Σ linear[i][p(i)].
 * The linear part holds the terms that join a free node to a matched one.
 */
export interface QuadraticProblem {
  readonly a: Matrix;
  readonly b: Matrix;
  readonly linear: Matrix;
}

/** Σ a[i][j]·b[p(i)][p(j)] */
export function quadraticValue(a: Matrix, b: Matrix, permutation: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.rows; i++) {
    const [left, right] = [a.row(i), b.row(permutation[i])];
    for (let j = 0; j < a.rows; j++) sum += left[j] * right[permutation[j]];
  }
  return sum;
}

/** Takes the matched pairs out, and the units: no product of the scaled entries overflows or vanishes. */
export function restrict(
  given: { a: Matrix; b: Matrix; sign: number },
  freeRows: readonly number[],
  freeColumns: readonly number[],
  matched: readonly (readonly [number, number])[],
): QuadraticProblem {
  const scaled = ({ rows, data }: Matrix, factor: number): Matrix =>
    new Matrix(
      rows,
      rows,
      data.map((entry) => entry * factor),
    );
  const a = scaled(given.a, given.sign * unitFactor(given.a.data));
  const b = scaled(given.b, unitFactor(given.b.data));
  const tabulate = (entry: (i: number, j: number) => number): Matrix => {
    const matrix = new Matrix(freeRows.length, freeRows.length);
    for (let i = 0; i < matrix.rows; i++) for (let j = 0; j < matrix.rows; j++) matrix.set(i, j, entry(i, j));
    return matrix;
  };
  const link = (i: number, j: number): number => {
    let sum = 0;
    for (const [row, column] of matched) sum += a.get(i, row) * b.get(j, column) + a.get(row, i) * b.get(column, j);
    return sum;
  };
  return {
    a: tabulate((i, j) => a.get(freeRows[i], freeRows[j])),
    b: tabulate((i, j) => b.get(freeColumns[i], freeColumns[j])),
    linear: tabulate((i, j) => link(freeRows[i], freeColumns[j])),
  };
}

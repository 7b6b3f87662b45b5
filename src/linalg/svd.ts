// The singular value decomposition by one-sided Jacobi rotations (Hestenes): pairs of columns are rotated until all
// are orthogonal. Scaling the columns does not harm the relative accuracy of any singular value (Demmel and Veselić,
// "Jacobi's method is more accurate than QR", 1992). For large matrices, bidiagonal-svd.ts is much faster.
import { checkpoint } from '../core/checkpoint.ts';
import { EPSILON } from '../core/numbers.ts';
import { addScaled, dot, rotate } from '../kernels/dense-plain.ts';
import { hypotenuse } from './givens.ts';
import { Matrix, transposeInto } from './matrix.ts';
import { columnsInOrder, risingOrder, valuesInOrder } from './sorted-vectors.ts';
import { scale, unitFactor } from './vector.ts';

/** A = U·diag(values)·Vᵀ, where U and V have min(rows, columns) orthonormal columns, and the values fall. */
export interface SingularFactors {
  u: Matrix;
  values: Float64Array;
  v: Matrix;
}

const MAX_SWEEPS = 60;
/** With the largest entry near 1, a column whose squares sum to less than this counts as zero. */
const NEGLIGIBLE_SQUARES = 1e-290;

/** The thin decomposition of a small matrix of any shape. */
export function singularValueDecomposition(a: Matrix): SingularFactors {
  if (a.rows < a.columns) {
    const { u, values, v } = singularValueDecomposition(a.transpose());
    return { u: v, values, v: u };
  }
  const { rows, columns } = a;
  const factor = unitFactor(a.data);
  const left = transposeInto(a.data, rows, columns);
  const right = Matrix.identity(columns).data;
  const values = new Float64Array(columns);
  scale(factor, left, left);
  for (let sweeps = 0; sweeps < MAX_SWEEPS; sweeps++) if (!sweep(left, right, values, rows)) break;
  for (let j = 0; j < columns; j++) values[j] = normalize(left, j * rows, rows);
  const order = risingOrder(values).reverse();
  for (let k = 0; k < columns; k++) if (values[order[k]] === 0) completeBasis(left, rows, order, k);
  return {
    u: columnsInOrder(left, rows, order),
    values: valuesInOrder(values, order, factor),
    v: columnsInOrder(right, columns, order),
  };
}

/** Makes each pair of columns orthogonal in turn. Returns whether any pair needed it. */
function sweep(left: Float64Array, right: Float64Array, squares: Float64Array, rows: number): boolean {
  const columns = squares.length;
  const tolerance = Math.sqrt(rows) * EPSILON;
  let rotated = false;
  for (let j = 0; j < columns; j++) squares[j] = dot(left, j * rows, left, j * rows, rows);
  for (let i = 0; i < columns; i++) {
    checkpoint();
    for (let j = i + 1; j < columns; j++) {
      if (Math.min(squares[i], squares[j]) < NEGLIGIBLE_SQUARES) continue;
      const overlap = dot(left, i * rows, left, j * rows, rows);
      if (!(Math.abs(overlap) > tolerance * Math.sqrt(squares[i]) * Math.sqrt(squares[j]))) continue;
      const cotangent = (squares[i] - squares[j]) / (2 * overlap); // of twice the angle
      const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + hypotenuse(1, cotangent));
      const cos = 1 / Math.sqrt(1 + tangent * tangent);
      rotate(left, i * rows, j * rows, rows, cos, cos * tangent);
      rotate(right, i * columns, j * columns, columns, cos, cos * tangent);
      squares[i] = dot(left, i * rows, left, i * rows, rows);
      squares[j] = dot(left, j * rows, left, j * rows, rows);
      rotated = true;
    }
  }
  return rotated;
}

/** Gives a run unit length, and returns the length that it had. */
function normalize(data: Float64Array, start: number, size: number): number {
  const squares = dot(data, start, data, start, size);
  if (squares < NEGLIGIBLE_SQUARES) return 0;
  const length = Math.sqrt(squares);
  for (let i = 0; i < size; i++) data[start + i] /= length;
  return length;
}

/** Makes vector `order[k]` a unit vector orthogonal to those before it, from the axis that they cover least. */
function completeBasis(vectors: Float64Array, size: number, order: readonly number[], k: number): void {
  const start = order[k] * size;
  const earlier = order.slice(0, k).map((j) => j * size);
  let axis = 0;
  let leastCover = Infinity;
  for (let i = 0; i < size; i++) {
    const cover = earlier.reduce((sum, other) => sum + vectors[other + i] ** 2, 0);
    if (cover < leastCover) [axis, leastCover] = [i, cover];
  }
  vectors.fill(0, start, start + size)[start + axis] = 1;
  // Gram-Schmidt twice is enough.
  for (const other of [...earlier, ...earlier]) {
    const overlap = dot(vectors, other, vectors, start, size);
    addScaled(-overlap, vectors, other, vectors, start, size);
  }
  normalize(vectors, start, size);
}

// Where SciPy takes a matrix, it often takes a sparse one or a `LinearOperator` too.
import { count } from '../core/options.ts';
import type { MatrixLike, SparseLike } from '../core/point.ts';
import { isRecord, readList, readVector } from '../core/replies.ts';
import { Matrix } from '../linalg/matrix.ts';
import { isSparse, SparseMatrix } from '../linalg/sparse/matrix.ts';

/** A matrix that is known by its products, like SciPy's `LinearOperator`. */
export interface LinearOperator {
  /** Its numbers of rows and of columns. */
  shape: readonly number[];
  /** The matrix times `v`. */
  matvec(v: number[]): ArrayLike<number>;
  /** Its transpose times `v`. */
  rmatvec?(v: number[]): ArrayLike<number>;
}

/** A dense matrix, a sparse one or an operator. */
export type AnyMatrix = MatrixLike | SparseLike | LinearOperator;

export function isOperator(value: unknown): value is LinearOperator {
  return isRecord(value) && typeof value.matvec === 'function';
}

/** Any matrix written out, an operator by a product for each column. A sparse form may need to be told its `columns`. */
export function toDense(matrix: unknown, what: string, columns?: number): Matrix {
  if (isSparse(matrix)) return SparseMatrix.from(matrix, what, columns).toDense();
  if (!isOperator(matrix)) return Matrix.from(matrix as MatrixLike, what);
  const [height, width] = Array.from(readList(matrix.shape, `${what}.shape`, 2)) as number[];
  for (const size of [height, width]) count(size, `Each entry of ${what}.shape`);
  const transpose = new Matrix(width, height);
  for (let j = 0; j < width; j++) {
    const axis = new Array<number>(width).fill(0).fill(1, j, j + 1);
    transpose.row(j).set(readVector(matrix.matvec(axis), `The reply of ${what}.matvec`, height));
  }
  return transpose.transpose();
}

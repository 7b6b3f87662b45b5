import { checkDenseSize } from '../core/dense-limit.ts';
import { checkOptions, flag } from '../core/options.ts';
import { type MatrixLike, toArray } from '../core/point.ts';
import { withKernels } from '../kernels/dense.ts';
import { symmetricEigen } from './eigh.ts';
import { generalEigenvalues } from './general-eigenvalues.ts';
import { largeSvd } from './large.ts';
import { LuFactors } from './lu.ts';
import { Matrix } from './matrix.ts';
import { inFormOf, readFiniteMatrix, readSquare, readSymmetric, type SameForm } from './operands.ts';
import { QrFactors } from './qr.ts';

/** What `lu` returns: row i of L·U is row `permutation[i]` of A. */
export interface LuResult<M = number[][]> {
  /** Lower triangular, with ones on the diagonal and no entry larger. */
  l: M;
  /** Upper triangular. */
  u: M;
  /** The order of the rows. */
  permutation: number[];
}

/** The options of `qr`. */
export interface QrOptions {
  /** Orders the columns so that the diagonal of R falls in size, which reveals the rank. */
  pivoting?: boolean;
  /** Makes Q square, and R the shape of A. */
  full?: boolean;
}

/** What `qr` returns: column j of Q·R is column `permutation[j]` of A. */
export interface QrResult<M = number[][]> {
  /** Has orthonormal columns. */
  q: M;
  /** Upper triangular. Its diagonal may have either sign. */
  r: M;
  /** The order of the columns: 0, 1, 2, … without pivoting. */
  permutation: number[];
}

/** The options of `svd`. */
export interface SvdOptions {
  /** Makes U and V square, so that their last columns span the null spaces. */
  full?: boolean;
}

/** What `svd` returns: A = U·diag(values)·Vᵀ. */
export interface SvdResult<M = number[][]> {
  /** The left singular vectors, as columns. */
  u: M;
  /** The min(rows, columns) singular values, falling. */
  values: number[];
  /** The right singular vectors, as columns: V, not its transpose. */
  v: M;
}

/** What `eigh` returns: A = V·diag(values)·Vᵀ. */
export interface EighResult<M = number[][]> {
  /** The eigenvalues, rising. */
  values: number[];
  /** Column j is the unit eigenvector of `values[j]`. */
  vectors: M;
}

/** What `eigenvalues` returns, by rising real and then imaginary part. */
export interface Eigenvalues {
  /** The real parts. */
  real: number[];
  /** The imaginary parts. */
  imaginary: number[];
}

/**
 * The LU factorization with partial pivoting. Every matrix has one, whatever its shape and rank.
 *
 * @example
 * lu([[1, 3], [2, 4]]); // { l: [[1, 0], [0.5, 1]], u: [[2, 4], [0, 1]], permutation: [1, 0] }
 */
export function lu<A extends MatrixLike>(a: A): LuResult<SameForm<A>> {
  const { packed, exchanges } = new LuFactors(readFiniteMatrix(a, 'a'));
  const { rows, columns } = packed;
  const size = Math.min(rows, columns);
  const l = new Matrix(rows, size);
  const u = rows === size ? packed : new Matrix(size, columns, packed.data.slice(0, size * columns));
  for (let i = 0; i < rows; i++) {
    l.data.set(packed.row(i).subarray(0, i), i * size);
    if (i >= size) continue;
    l.set(i, i, 1);
    u.data.fill(0, i * columns, i * columns + i);
  }
  const permutation = Array.from({ length: rows }, (_, i) => i);
  exchanges.forEach((other, i) => ([permutation[i], permutation[other]] = [permutation[other], permutation[i]]));
  return { l: inFormOf(a, l), u: inFormOf(a, u), permutation };
}

/**
 * The QR factorization by Householder reflections. By default Q has min(rows, columns) columns.
 *
 * @example
 * const { q, r, permutation } = qr([[1, 2], [3, 4], [5, 6]], { pivoting: true });
 */
export function qr<A extends MatrixLike>(a: A, options: QrOptions = {}): QrResult<SameForm<A>> {
  checkOptions(options, 'qr', { pivoting: flag, full: flag });
  const matrix = readFiniteMatrix(a, 'a');
  const size = options.full ? matrix.rows : Math.min(matrix.rows, matrix.columns);
  checkDenseSize(matrix.rows, size, 'qr', 'Leave out the option "full".');
  const factors = new QrFactors(matrix, options.pivoting);
  const r = new Matrix(size, matrix.columns);
  r.data.set(factors.r().data);
  return { q: inFormOf(a, factors.q(options.full)), r: inFormOf(a, r), permutation: factors.permutation };
}

/**
 * The singular value decomposition. By default U and V have min(rows, columns) columns.
 *
 * @example
 * svd([[3, 1], [1, 2]]).values; // [3.618, 1.382]
 */
export function svd<A extends MatrixLike>(a: A, options: SvdOptions = {}): SvdResult<SameForm<A>> {
  checkOptions(options, 'svd', { full: flag });
  const matrix = readFiniteMatrix(a, 'a');
  const longer = Math.max(matrix.rows, matrix.columns);
  if (options.full) checkDenseSize(longer, longer, 'svd', 'Leave out the option "full".');
  const { u, values, v } = largeSvd(matrix);
  const give = (vectors: Matrix): SameForm<A> => inFormOf(a, options.full ? completed(vectors) : vectors);
  return { u: give(u), values: toArray(values), v: give(v) };
}

/** A square orthogonal matrix that begins with the given orthonormal columns. */
function completed(vectors: Matrix): Matrix {
  if (vectors.rows === vectors.columns) return vectors;
  const square = new QrFactors(vectors).q(true);
  for (let i = 0; i < vectors.rows; i++) square.row(i).set(vectors.row(i));
  return square;
}

/**
 * The eigenvalues and eigenvectors of a symmetric matrix.
 *
 * @example
 * eigh([[4, 2], [2, 3]]).values; // [1.4384, 5.5616]
 */
export function eigh<A extends MatrixLike>(a: A): EighResult<SameForm<A>> {
  const { values, vectors } = symmetricEigen(readSymmetric(a, 'a'));
  return { values: toArray(values), vectors: inFormOf(a, vectors) };
}

/**
 * The eigenvalues of any square matrix.
 *
 * @example
 * eigenvalues([[0, -1], [1, 0]]); // { real: [0, 0], imaginary: [-1, 1] }
 */
export function eigenvalues(a: MatrixLike): Eigenvalues {
  const matrix = readSquare(a, 'a');
  const values = withKernels((matrix.rows + 2) ** 2, (kernels) => generalEigenvalues(kernels, matrix));
  return { real: values.map(([real]) => real), imaginary: values.map(([, imaginary]) => imaginary) };
}

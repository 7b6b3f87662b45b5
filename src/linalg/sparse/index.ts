import { SQRT_EPSILON } from '../../core/numbers.ts';
import type { MatrixLike } from '../../core/point.ts';
import { readFinite } from '../../core/replies.ts';
import { LinearAlgebraError } from '../error.ts';
import { Matrix } from '../matrix.ts';
import { inFormOf, readFiniteVector, type SameForm } from '../operands.ts';
import { type Inertia, SparseLdl } from './ldl.ts';
import { isSparse, type SparseLike, SparseMatrix } from './matrix.ts';

export type { Inertia } from './ldl.ts';
export { type SparseLike, SparseMatrix } from './matrix.ts';

/** What stands in for a zero on the diagonal, once the matrix is scaled to entries of at most 1. */
const REGULARIZATION = 1e-9;
/** A solution whose backward error refinement cannot bring below this is refused. */
const WORST_ERROR = 1e-12;
const SCALING_PASSES = 4;

/**
 * The factors that `sparseLdl` gives.
 *
 * @example
 * const factors: SparseLdlResult = sparseLdl([[2, 1], [1, -2]]);
 * factors.inertia; // { positive: 1, negative: 1, zero: 0 }
 */
export interface SparseLdlResult {
  /** How many pivots, and so eigenvalues, have each sign. */
  readonly inertia: Inertia;
  /** The entries of L, with its diagonal. */
  readonly nonzeros: number;
  /** Solves A·x = b, with iterative refinement. Throws a `LinearAlgebraError` if that does not reach a solution. */
  solve<B extends ArrayLike<number>>(b: B): SameForm<B>;
}

/**
 * Factors a sparse symmetric matrix, given whole, as P·A·Pᵀ = L·D·Lᵀ. It suits positive definite matrices, and
 * saddle-point matrices [[H, Bᵀ], [B, −C]] with H positive definite and C positive semidefinite or zero.
 *
 * @example
 * const a = { rows: 2, entries: [[0, 0, 3], [0, 1, 1], [1, 0, 1], [1, 1, 2]] };
 * sparseLdl(a).solve([9, 8]); // [2, 3]
 */
export function sparseLdl(a: SparseLike | MatrixLike): SparseLdlResult {
  const matrix = readSquare(a);
  const scales = equilibrate(matrix);
  requireSymmetric(matrix, scales);
  const regularization = new Float64Array(matrix.rows).fill(REGULARIZATION);
  const signs = new Int8Array(matrix.rows).fill(-1);
  forEachEntry(matrix, (i, j, k) => {
    if (i !== j || matrix.values[k] === 0) return;
    regularization[i] = 0;
    signs[i] = Math.sign(matrix.values[k]);
  });
  const ldl = new SparseLdl(matrix);
  return {
    inertia: ldl.factor(matrix.values, { signs, regularization }) as Inertia,
    nonzeros: ldl.nonzeros,
    solve(b) {
      const x = readFiniteVector(b, 'b', matrix.rows).map((value, i) => value * scales[i]);
      if (!(ldl.solve(x, x) <= WORST_ERROR)) {
        throw new LinearAlgebraError('singular', 'a is singular, or is indefinite in a way that needs pivoting.');
      }
      return inFormOf(
        b,
        new Matrix(
          x.length,
          1,
          x.map((value, i) => value * scales[i]),
        ),
      );
    },
  };
}

function forEachEntry({ rows, starts, indices }: SparseMatrix, visit: (i: number, j: number, k: number) => void): void {
  for (let i = 0; i < rows; i++) for (let k = starts[i]; k < starts[i + 1]; k++) visit(i, indices[k], k);
}

function readSquare(a: SparseLike | MatrixLike): SparseMatrix {
  const given = SparseMatrix.from(a, 'a');
  const { rows, columns, starts, indices, values } = given;
  // A sparse form need not say how wide it is, and its last columns may be empty.
  if (isSparse(a) && !('columns' in a) ? columns > rows : columns !== rows) {
    throw new RangeError(`a must be square, but is ${rows} × ${columns}.`);
  }
  if (rows === 0) throw new RangeError('a is empty.');
  forEachEntry(given, (i, j, k) => Number.isFinite(values[k]) || readFinite(values[k], `a[${i}][${j}]`));
  return new SparseMatrix(rows, rows, starts, indices, values);
}

/** Ruiz's scaling, in place and by powers of two: each row's largest entry comes near 1. Returns the factors. */
function equilibrate(matrix: SparseMatrix): Float64Array {
  const { rows, values } = matrix;
  const scales = new Float64Array(rows).fill(1);
  for (let pass = 0; pass < SCALING_PASSES; pass++) {
    const largest = new Float64Array(rows);
    forEachEntry(matrix, (i, _, k) => (largest[i] = Math.max(largest[i], Math.abs(values[k]))));
    const factors = largest.map((size) => (size > 0 ? 2 ** -Math.round(Math.log2(size) / 2) : 1));
    forEachEntry(matrix, (i, j, k) => (values[k] = values[k] * factors[i] * factors[j]));
    factors.forEach((factor, i) => (scales[i] *= factor));
  }
  return scales;
}

function requireSymmetric(matrix: SparseMatrix, scales: Float64Array): void {
  const mirror = matrix.transpose();
  const row = new Float64Array(matrix.rows);
  for (let i = 0; i < matrix.rows; i++) {
    for (let k = mirror.starts[i]; k < mirror.starts[i + 1]; k++) row[mirror.indices[k]] = mirror.values[k];
    for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) {
      const j = matrix.indices[k];
      if (Math.abs(matrix.values[k] - row[j]) <= SQRT_EPSILON) continue;
      const [here, there] = [matrix.values[k], row[j]].map((value) => value / scales[i] / scales[j]);
      throw new RangeError(`a must be symmetric, but a[${i}][${j}] is ${here} and a[${j}][${i}] is ${there}.`);
    }
    for (let k = mirror.starts[i]; k < mirror.starts[i + 1]; k++) row[mirror.indices[k]] = 0;
  }
}

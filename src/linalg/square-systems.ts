// Square systems. Each is scaled before it is factored, so that units have no say in whether it counts as singular.
import { checkOptions, oneOf } from '../core/options.ts';
import type { MatrixLike } from '../core/point.ts';
import { factorCholesky } from './cholesky.ts';
import { isNearlySingular } from './condition.ts';
import { LinearAlgebraError } from './error.ts';
import { LuFactors, solveLuColumns } from './lu.ts';
import { Matrix } from './matrix.ts';
import {
  findAsymmetry,
  inFormOf,
  type Operand,
  readFiniteMatrix,
  readSecond,
  readSquare,
  readSymmetric,
  type SameForm,
} from './operands.ts';
import { columnFactors, rowFactors, scaleColumns, scaleRows } from './scaling.ts';
import { reciprocalPower } from './vector.ts';

/** The options of `solve`. */
export interface SolveOptions {
  /** `'positive-definite'` uses Cholesky's factorization, and throws unless the matrix is so. Default: `'general'`. */
  assume?: 'general' | 'positive-definite';
}

/** The factors of diag(rowScales)·A·diag(columnScales), laid out as `LuFactors` holds them. */
interface ScaledFactors {
  packed: Matrix;
  exchanges: number[];
  rowScales: Float64Array;
  columnScales: Float64Array;
}

/**
 * Solves A·x = b for a square matrix. `b` is a vector, or a matrix of several right-hand sides; x has its form.
 * Throws a `LinearAlgebraError` if A is singular to working precision.
 *
 * @example
 * solve([[3, 1], [1, 2]], [9, 8]); // [2, 3]
 */
export function solve<B extends Operand>(a: MatrixLike, b: B, options: SolveOptions = {}): SameForm<B> {
  checkOptions(options, 'solve', { assume: oneOf(['general', 'positive-definite']) });
  const isDefinite = options.assume === 'positive-definite';
  const matrix = isDefinite ? readSymmetric(a, 'a') : readSquare(a, 'a');
  const sides = readSecond(b, matrix.rows, 'rows');
  return inFormOf(b, solveScaled(isDefinite ? requireDefinite(matrix) : factorGeneral(matrix), sides));
}

/**
 * The inverse of a square matrix. Throws a `LinearAlgebraError` if it is singular to working precision.
 *
 * @example
 * inverse([[2, 1], [1, 1]]); // [[1, -1], [-1, 2]]
 */
export function inverse<A extends MatrixLike>(a: A): SameForm<A> {
  const matrix = readSquare(a, 'a');
  return inFormOf(a, solveScaled(factorGeneral(matrix), Matrix.identity(matrix.rows)));
}

/**
 * The determinant. It overflows or underflows only if the answer itself does.
 *
 * @example
 * det([[1, 2], [3, 4]]); // -2
 */
export function det(a: MatrixLike): number {
  const { scaled, rowScales, columnScales } = scaleRowsFirst(readSquare(a, 'a'));
  const { packed, exchanges, singular } = new LuFactors(scaled);
  if (singular) return 0;
  let mantissa = 1;
  let exponent = 0;
  for (let k = 0; k < packed.rows; k++) {
    mantissa *= exchanges[k] === k ? packed.get(k, k) : -packed.get(k, k);
    const factor = reciprocalPower(Math.abs(mantissa));
    mantissa *= factor;
    exponent -= Math.round(Math.log2(factor) + Math.log2(rowScales[k]) + Math.log2(columnScales[k]));
  }
  return mantissa * 2 ** exponent;
}

/**
 * The lower triangle L with L·Lᵀ = A, for a symmetric matrix.
 * Throws a `LinearAlgebraError` unless A is positive definite to working precision.
 *
 * @example
 * cholesky([[4, 2], [2, 10]]); // [[2, 0], [1, 3]]
 */
export function cholesky<A extends MatrixLike>(a: A): SameForm<A> {
  const { lower, rowScales } = requireDefinite(readSymmetric(a, 'a'));
  const units = rowScales.map((factor) => 1 / factor);
  return inFormOf(a, scaleRows(lower, units));
}

/**
 * Whether a matrix is symmetric and positive definite to working precision, so that `cholesky` succeeds.
 *
 * @example
 * isPositiveDefinite([[1, 1], [1, 1]]); // false
 */
export function isPositiveDefinite(a: MatrixLike): boolean {
  const matrix = readFiniteMatrix(a, 'a');
  return matrix.rows === matrix.columns && !findAsymmetry(matrix) && typeof factorDefinite(matrix) !== 'string';
}

function solveScaled(factors: ScaledFactors, b: Matrix): Matrix {
  return scaleRows(solveLuColumns(factors, scaleRows(b, factors.rowScales)), factors.columnScales);
}

function scaleRowsFirst(a: Matrix) {
  const rowScales = rowFactors(a);
  const partly = scaleRows(a, rowScales);
  const columnScales = columnFactors(partly);
  return { scaled: scaleColumns(partly, columnScales), rowScales, columnScales };
}

function scaleColumnsFirst(a: Matrix) {
  const { scaled, rowScales, columnScales } = scaleRowsFirst(a.transpose());
  return { scaled: scaled.transpose(), rowScales: columnScales, columnScales: rowScales };
}

function factorGeneral(a: Matrix): ScaledFactors {
  // Where a matrix has zeros, only the first order undoes any scaling of rows, and only the second any of columns.
  for (const equilibrate of [scaleRowsFirst, scaleColumnsFirst]) {
    const { scaled, rowScales, columnScales } = equilibrate(a);
    const { packed, exchanges, singular } = new LuFactors(scaled);
    if (!singular && !isNearlySingular(scaled, packed)) return { packed, exchanges, rowScales, columnScales };
  }
  throw new LinearAlgebraError(
    'singular',
    'The matrix is singular to working precision: its rows depend on each other. Try lstsq or pinv.',
  );
}

function requireDefinite(a: Matrix): ScaledFactors & { lower: Matrix } {
  const factors = factorDefinite(a);
  if (typeof factors !== 'string') return factors;
  throw new LinearAlgebraError('not-positive-definite', `The matrix is not positive definite: ${factors}.`);
}

/** The factors, or the reason why there are none. */
function factorDefinite(a: Matrix): (ScaledFactors & { lower: Matrix }) | string {
  const size = a.rows;
  const scales = new Float64Array(size).map((_, i) => reciprocalPower(Math.sqrt(a.get(i, i))));
  const scaled = scaleColumns(scaleRows(a, scales), scales);
  const lower = new Matrix(size, size);
  if (!factorCholesky(scaled, lower)) {
    const order = scales.findIndex((_, i) => !(lower.get(i, i) > 0)) + 1;
    return `its leading ${order} × ${order} block has an eigenvalue that is negative or zero`;
  }
  const packed = new Matrix(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      packed.set(i, j, lower.get(i, j) / lower.get(j, j));
      packed.set(j, i, lower.get(i, j) * lower.get(j, j));
    }
  }
  if (isNearlySingular(scaled, packed)) return 'it is singular to working precision';
  return { lower, packed, exchanges: [], rowScales: scales, columnScales: scales };
}

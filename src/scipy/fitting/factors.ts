// What MINPACK leaves behind: the pivoted QR factorization of the last Jacobian, and the covariance from it.
import { toArray } from '../../core/point.ts';
import { Jacobian, type JacobianOptions } from '../../derivatives/jacobian.ts';
import { sensitivity } from '../../least-squares/curve-fit/covariance.ts';
import { RANK_TOLERANCE } from '../../least-squares/subspace.ts';
import { foldColumns } from '../../kernels/fold.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { QrFactors } from '../../linalg/qr.ts';
import { singularValueDecomposition } from '../../linalg/svd.ts';
import { allFinite } from '../../linalg/vector.ts';
import { warn } from '../errors.ts';
import { jacobianAt } from '../jacobian-at.ts';

/** The factorization J·P = Q·R of the Jacobian at the answer. */
export interface PivotedFactors {
  /** A row for each variable and a column for each residual. It begins with the transpose of R, and is 0 elsewhere. */
  fjac: number[][];
  /** Column j of R belongs to variable `ipvt[j]`, counted from 0. */
  ipvt: number[];
  /** The first entries of the transpose of Q times the residuals. */
  qtf: number[];
}

/** The same, with the inverse of JᵀJ. */
export interface Factors extends PivotedFactors {
  /** `null` where the Jacobian is singular. */
  cov_x: number[][] | null;
}

/** Factors the triangle of [J r], which has the same R as J has. */
export function pivot(triangle: Float64Array, size: number, rows: number): PivotedFactors {
  const whole = new Matrix(size + 1, size + 1, triangle).toArray().slice(0, size);
  const qr = new QrFactors(Matrix.from(whole.map((row) => row.slice(0, size))), true);
  const r = qr.r();
  return {
    fjac: whole.map((_, j) => Array.from({ length: rows }, (_, i) => (i <= j ? r.get(i, j) : 0))),
    ipvt: qr.permutation,
    qtf: toArray(qr.applyQTransposed(Float64Array.from(whole, (row) => row[size]))),
  };
}

/** The triangle of [J r]. */
export function triangleOf(jacobian: Matrix, residuals: ArrayLike<number>): Float64Array {
  const triangle = new Float64Array((jacobian.columns + 1) ** 2);
  foldColumns(jacobian.transpose().data, Float64Array.from(residuals), jacobian.columns, triangle);
  return triangle;
}

/** (JᵀJ)⁻¹ from that triangle. Where J has lost rank it is `null`, or with `isPseudo` Moore and Penrose's inverse. */
export function gramInverse(
  triangle: Float64Array,
  size: number,
  isExact: boolean,
  isPseudo = false,
): number[][] | null {
  if (!allFinite(triangle)) return null;
  const { rank, deviations, correlation } = sensitivity(triangle, size, RANK_TOLERANCE[isExact ? 'exact' : 'forward']);
  const square = (entry: (i: number, j: number) => number): number[][] =>
    Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));
  if (rank === size) return square((i, j) => correlation[i * size + j] * deviations[i] * deviations[j]);
  if (!isPseudo) return null;
  warn(
    'The Jacobian has lost rank, so pcov is a pseudoinverse: it leaves out the directions that the data do not determine.',
  );
  const { values, v } = singularValueDecomposition(Matrix.from(square((i, j) => triangle[i * (size + 1) + j])));
  const kept = Array.from(values.keys())
    .sort((a, b) => values[b] - values[a])
    .slice(0, rank);
  return square((i, j) => kept.reduce((sum, k) => sum + (v.get(i, k) / values[k]) * (v.get(j, k) / values[k]), 0));
}

/** The factors at `x`, from a fresh Jacobian. */
export function factorsAt(f: unknown, x: number[], residuals: ArrayLike<number>, settings: JacobianOptions): Factors {
  const triangle = triangleOf(
    jacobianAt(f, x, (source) => new Jacobian(source, settings)),
    residuals,
  );
  return {
    ...pivot(triangle, x.length, residuals.length),
    cov_x: gramInverse(triangle, x.length, !!settings.jacobian),
  };
}

// What MINPACK leaves behind: the pivoted QR factorization of the last Jacobian, and the covariance from it.
import { toArray } from '../../core/point.ts';
import { Jacobian, type JacobianOptions } from '../../derivatives/jacobian.ts';
import { sensitivity } from '../../least-squares/curve-fit/covariance.ts';
import { RANK_TOLERANCE } from '../../least-squares/subspace.ts';
import { foldColumns } from '../../kernels/fold.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { QrFactors } from '../../linalg/qr.ts';
import { allFinite } from '../../linalg/vector.ts';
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

/** The factors at `x`, from a fresh Jacobian. */
export function factorsAt(f: unknown, x: number[], residuals: ArrayLike<number>, settings: JacobianOptions): Factors {
  const size = x.length;
  const jacobian = jacobianAt(f, x, (source) => new Jacobian(source, settings));
  const triangle = new Float64Array((size + 1) ** 2);
  foldColumns(jacobian.transpose().data, Float64Array.from(residuals), size, triangle);
  const factors = pivot(triangle, size, residuals.length);
  if (!allFinite(triangle)) return { ...factors, cov_x: null };
  const tolerance = RANK_TOLERANCE[settings.jacobian ? 'exact' : 'forward'];
  const { rank, deviations, correlation } = sensitivity(triangle, size, tolerance);
  const entry = (i: number, j: number): number => correlation[i * size + j] * deviations[i] * deviations[j];
  return { ...factors, cov_x: rank < size ? null : x.map((_, i) => x.map((_, j) => entry(i, j))) };
}

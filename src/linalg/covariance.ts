// The covariance of estimates, for curve fits, likelihoods and regressions alike. Each brings a square root of it.
import { Matrix } from './matrix.ts';
import { allocate, norm } from './vector.ts';

/** A parameter with more than this share in a direction that the data cannot see is undetermined. */
export const NULL_SHARE = 1e-4;

/** A pseudo-inverse, as `root` times its transpose. The columns of `unseen` span the null space, if there is one. */
export interface InverseRoot {
  root: Matrix;
  rank: number;
  unseen: Matrix | undefined;
}

/** A covariance, in parts that neither overflow nor depend on units. */
export interface Spread {
  /** The square roots of its diagonal: Infinity for a parameter that is not determined. */
  deviations: Float64Array;
  /** It, scaled to a unit diagonal. Row-major; NaN beside a parameter that is not determined. */
  correlation: Float64Array;
}

/** Of the matrix V·diag(values²)·Vᵀ, in which values up to `tolerance` count as zero. */
export function spectralInverse({ rows: size, data }: Matrix, values: Float64Array, tolerance: number): InverseRoot {
  const isSeen = (k: number): boolean => values[k % size] > tolerance;
  const root = data.map((entry, k) => (isSeen(k) ? entry / values[k % size] : 0));
  const unseen = data.map((entry, k) => (isSeen(k) ? 0 : entry));
  const rank = values.filter((value) => value > tolerance).length;
  return { root: new Matrix(size, size, root), rank, unseen: new Matrix(size, size, unseen) };
}

/** Whether parameter `j` lies outside the null space. */
export function isSeen({ unseen }: InverseRoot, j: number): boolean {
  return !(unseen && norm(unseen.row(j)) > NULL_SHARE);
}

/** Of the covariance root·rootᵀ. */
export function spreadOf(root: Matrix, isDetermined: (j: number) => boolean): Spread {
  const { rows: size, columns } = root;
  const deviations = new Float64Array(size);
  const correlation = allocate(size * size);
  const units = allocate(size * columns);
  const row = new Float64Array(columns);
  for (let i = 0; i < size; i++) {
    for (let k = 0; k < columns; k++) row[k] = root.get(i, k);
    const length = isDetermined(i) ? norm(row) : NaN;
    deviations[i] = length >= 0 ? length : Infinity;
    for (let k = 0; k < columns; k++) units[i * columns + k] = length === 0 ? 0 : row[k] / length;
    for (let j = 0; j < i; j++) {
      let sum = 0;
      for (let k = 0; k < columns; k++) sum += units[i * columns + k] * units[j * columns + k];
      correlation[i * size + j] = correlation[j * size + i] = columns > 0 ? sum : NaN;
    }
    correlation[i * size + i] = 1;
  }
  return { deviations, correlation };
}

/** The row-major covariance for these standard errors. */
export function covarianceOf(correlation: Float64Array, stderr: Float64Array): Float64Array {
  const size = stderr.length;
  const covariance = allocate(size * size);
  for (let i = 0, k = 0; i < size; i++) {
    for (let j = 0; j < size; j++, k++) covariance[k] = correlation[k] * stderr[i] * stderr[j];
  }
  return covariance;
}

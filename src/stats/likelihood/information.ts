import { NULL_SHARE } from '../../fit/curve/covariance.ts';
import { symmetricEigen } from '../../linalg/eigh.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { allFinite } from '../../linalg/vector.ts';

/** With a unit diagonal, a smaller eigenvalue cannot be told from 0 in a Hessian made of differences. */
const LEAST_CURVATURE = 1e-7;

/**
 * The covariance of estimates, from the Hessian of the negative log-likelihood. A parameter along which that is flat
 * or curves down has an infinite variance, and NaN beside it.
 */
export function invertInformation(hessian: Matrix): Matrix {
  const size = hessian.rows;
  const covariance = new Matrix(size, size);
  if (size === 0) return covariance;
  if (!allFinite(hessian.data)) return new Matrix(size, size, covariance.data.fill(NaN));
  const units = Array.from({ length: size }, (_, j) => Math.sqrt(Math.abs(hessian.get(j, j))) || 1);
  const scaled = hessian.data.map((entry, k) => entry / units[Math.floor(k / size)] / units[k % size]);
  const { values, vectors } = symmetricEigen(new Matrix(size, size, scaled));
  const flat = values.filter((value) => value <= LEAST_CURVATURE).length;
  const isDetermined = units.map((_, j) => Math.hypot(...vectors.row(j).subarray(0, flat)) <= NULL_SHARE);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      let sum = 0;
      for (let k = flat; k < size; k++) sum += (vectors.get(i, k) * vectors.get(j, k)) / values[k];
      covariance.set(i, j, isDetermined[i] && isDetermined[j] ? sum / (units[i] * units[j]) : i === j ? Infinity : NaN);
    }
  }
  return covariance;
}

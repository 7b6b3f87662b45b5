import { Matrix } from '../../linalg/matrix.ts';
import { singularValueDecomposition } from '../../linalg/svd.ts';
import { allocate, norm } from '../../linalg/vector.ts';

/** A parameter with more than this share in a direction that the data cannot see is undetermined. */
export const NULL_SHARE = 1e-4;

/** (JᵀJ)⁻¹, in parts that neither overflow nor depend on units. */
export interface Sensitivity {
  rank: number;
  /** The square roots of its diagonal: Infinity for a parameter that is not determined. */
  deviations: Float64Array;
  /** It, scaled to a unit diagonal. Row-major; NaN beside a parameter that is not determined. */
  correlation: Float64Array;
  /** Parameters that have no effect. */
  idle: number[];
  /** Parameters whose effects cannot be told apart. */
  confounded: number[];
}

/** The part of the triangle of [J r] that belongs to J, with its columns scaled to unit length. */
export function unitColumns(triangle: Float64Array, size: number): { unit: Matrix; lengths: Float64Array } {
  const unit = new Matrix(size, size, allocate(size * size));
  const column = new Float64Array(size);
  const lengths = new Float64Array(size);
  for (let j = 0; j < size; j++) {
    for (let i = 0; i <= j; i++) column[i] = triangle[i * (size + 1) + j];
    lengths[j] = norm(column);
    for (let i = 0; i <= j; i++) unit.set(i, j, column[i] / lengths[j] || 0);
  }
  return { unit, lengths };
}

/** Inverts JᵀJ from the triangle of [J r]. Columns are scaled to unit length first, so rank has no units. */
export function sensitivity(triangle: Float64Array, size: number, tolerance: number): Sensitivity {
  const { unit, lengths } = unitColumns(triangle, size);
  let independence = 1;
  for (let j = 0; j < size; j++) independence = Math.min(independence, Math.abs(unit.get(j, j)));
  const { root, rank, unseen } =
    independence > 1000 * tolerance ? invertTriangle(unit) : invertSpectrum(unit, tolerance);

  const result: Sensitivity = {
    rank,
    deviations: new Float64Array(size),
    correlation: allocate(size * size),
    idle: [],
    confounded: [],
  };
  const { correlation, deviations } = result;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = 0;
      for (let k = 0; k < size; k++) sum += root.get(i, k) * root.get(j, k);
      correlation[i * size + j] = sum;
    }
    const isDetermined = !(unseen[i] > NULL_SHARE);
    if (!isDetermined) (lengths[i] > 0 ? result.confounded : result.idle).push(i);
    deviations[i] = isDetermined ? Math.sqrt(correlation[i * size + i]) : NaN;
    for (let j = 0; j < i; j++) correlation[j * size + i] = correlation[i * size + j] /= deviations[i] * deviations[j];
    correlation[i * size + i] = 1;
  }
  for (let j = 0; j < size; j++) deviations[j] = deviations[j] / lengths[j] || Infinity;
  return result;
}

/** A matrix whose product with its transpose is the inverse, and each parameter's share in the null space. */
interface Inverse {
  root: Matrix;
  rank: number;
  unseen: readonly number[];
}

function invertTriangle(upper: Matrix): Inverse {
  const size = upper.rows;
  const root = new Matrix(size, size, allocate(size * size));
  for (let j = 0; j < size; j++) {
    for (let i = j; i >= 0; i--) {
      let sum = i === j ? 1 : 0;
      for (let k = i + 1; k <= j; k++) sum -= upper.get(i, k) * root.get(k, j);
      root.set(i, j, sum / upper.get(i, i));
    }
  }
  return { root, rank: size, unseen: [] };
}

function invertSpectrum(unit: Matrix, tolerance: number): Inverse {
  const { values, v } = singularValueDecomposition(unit);
  const rank = values.filter((value) => value > tolerance).length;
  const unseen: number[] = [];
  for (let i = 0; i < unit.rows; i++) {
    unseen.push(norm(v.row(i).subarray(rank)));
    for (let k = 0; k < unit.rows; k++) v.set(i, k, k < rank ? v.get(i, k) / values[k] : 0);
  }
  return { root: v, rank, unseen };
}

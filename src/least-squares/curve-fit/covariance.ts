import { isSeen, spectralInverse, spreadOf, type InverseRoot, type Spread } from '../../linalg/covariance.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { singularValueDecomposition } from '../../linalg/svd.ts';
import { addScaled, allocate, dot, norm, scale } from '../../linalg/vector.ts';

/** (JᵀJ)⁻¹, and what it lacks. */
export interface Sensitivity extends Spread {
  rank: number;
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

/**
 * Factors (JᵀJ)⁻¹ for unit columns, so that rank has no units. Where constraints with the gradients `normals` hold, it
 * is the inverse within their null space.
 */
export function invertGram(
  triangle: Float64Array,
  size: number,
  tolerance: number,
  normals: readonly Float64Array[] = [],
): InverseRoot & { lengths: Float64Array } {
  const { unit, lengths } = unitColumns(triangle, size);
  if (normals.length > 0) {
    const units = lengths.map((length) => length || 1);
    return {
      ...invertWithin(
        unit,
        tolerance,
        normals.map((normal) => normal.map((slope, j) => slope / units[j])),
      ),
      lengths: units,
    };
  }
  let independence = 1;
  for (let j = 0; j < size; j++) independence = Math.min(independence, Math.abs(unit.get(j, j)));
  const { root, rank, unseen } =
    independence > 1000 * tolerance ? invertTriangle(unit) : invertSpectrum(unit, tolerance);
  return { root, rank, unseen, lengths };
}

/** Inverts JᵀJ from the triangle of [J r]. */
export function sensitivity(
  triangle: Float64Array,
  size: number,
  tolerance: number,
  normals?: readonly Float64Array[],
): Sensitivity {
  const inverse = invertGram(triangle, size, tolerance, normals);
  const { lengths, rank } = inverse;
  const { deviations, correlation } = spreadOf(inverse.root, (j) => isSeen(inverse, j));
  const result: Sensitivity = { rank, deviations, correlation, idle: [], confounded: [] };
  for (let j = 0; j < size; j++) {
    if (deviations[j] === Infinity) (lengths[j] > 0 ? result.confounded : result.idle).push(j);
    deviations[j] /= lengths[j];
  }
  return result;
}

function invertTriangle(upper: Matrix): InverseRoot {
  const size = upper.rows;
  const root = new Matrix(size, size, allocate(size * size));
  for (let j = 0; j < size; j++) {
    for (let i = j; i >= 0; i--) {
      let sum = i === j ? 1 : 0;
      for (let k = i + 1; k <= j; k++) sum -= upper.get(i, k) * root.get(k, j);
      root.set(i, j, sum / upper.get(i, i));
    }
  }
  return { root, rank: size, unseen: undefined };
}

function invertSpectrum(unit: Matrix, tolerance: number): InverseRoot {
  const { values, v } = singularValueDecomposition(unit);
  return spectralInverse(v, values, tolerance);
}

/** With Q an orthonormal basis of the normals and P = I − QQᵀ, the inverse is P·(P·JᵀJ·P + QQᵀ)⁻¹·P. */
function invertWithin(unit: Matrix, tolerance: number, normals: Float64Array[]): InverseRoot {
  const size = unit.rows;
  const basis: Float64Array[] = [];
  const project = (vector: Float64Array): Float64Array => {
    for (const q of basis) addScaled(vector, -dot(q, vector), q, vector);
    return vector;
  };
  for (const normal of normals) {
    const before = norm(normal);
    const length = norm(project(normal));
    if (length > 1e-8 * before) basis.push(scale(1 / length, normal, normal));
  }
  for (let i = 0; i < size; i++) project(unit.row(i));
  const stacked = Float64Array.from([unit.data, ...basis].flatMap((part) => [...part]));
  const { root, rank, unseen } = invertSpectrum(new Matrix(size + basis.length, size, stacked), tolerance);
  const columns = root.transpose();
  for (let k = 0; k < size; k++) project(columns.row(k));
  // What is left beside a parameter that the constraints pin is rounding.
  columns.data.forEach((entry, k) => (columns.data[k] = Math.abs(entry) < 1e-13 ? 0 : entry));
  return { root: columns.transpose(), rank: rank - basis.length, unseen };
}

import { Matrix } from '../../linalg/matrix.ts';
import { singularValueDecomposition } from '../../linalg/svd.ts';
import { addScaled, allocate, dot, norm, scale } from '../../linalg/vector.ts';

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

/**
 * Factors (JᵀJ)⁻¹ for unit columns, so that rank has no units. Where constraints with the gradients `normals` hold, it
 * is the inverse within their null space.
 */
export function invertGram(
  triangle: Float64Array,
  size: number,
  tolerance: number,
  normals: readonly Float64Array[] = [],
): Inverse & { lengths: Float64Array } {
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
  const { root, rank, unseen, lengths } = invertGram(triangle, size, tolerance, normals);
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
    const isDetermined = !(unseen && norm(unseen.row(i)) > NULL_SHARE);
    if (!isDetermined) (lengths[i] > 0 ? result.confounded : result.idle).push(i);
    deviations[i] = isDetermined ? Math.sqrt(correlation[i * size + i]) : NaN;
    for (let j = 0; j < i; j++)
      correlation[j * size + i] = correlation[i * size + j] /=
        deviations[i] * deviations[j] === 0 ? 1 : deviations[i] * deviations[j];
    correlation[i * size + i] = 1;
  }
  for (let j = 0; j < size; j++) deviations[j] = deviations[j] === 0 ? 0 : deviations[j] / lengths[j] || Infinity;
  return result;
}

/** A matrix whose product with its transpose is the inverse, and one that projects likewise onto the null space, if there is one. */
interface Inverse {
  root: Matrix;
  rank: number;
  unseen: Matrix | undefined;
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
  return { root, rank: size, unseen: undefined };
}

function invertSpectrum(unit: Matrix, tolerance: number): Inverse {
  const { values, v } = singularValueDecomposition(unit);
  const rank = values.filter((value) => value > tolerance).length;
  const size = v.rows;
  const root = v.data.map((entry, k) => (k % size < rank ? entry / values[k % size] : 0));
  const unseen = v.data.map((entry, k) => (k % size < rank ? 0 : entry));
  return { root: new Matrix(size, size, root), rank, unseen: new Matrix(size, size, unseen) };
}

/** With Q an orthonormal basis of the normals and P = I − QQᵀ, the inverse is P·(P·JᵀJ·P + QQᵀ)⁻¹·P. */
function invertWithin(unit: Matrix, tolerance: number, normals: Float64Array[]): Inverse {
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

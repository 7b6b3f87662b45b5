import type { KktResidual } from './multipliers.ts';
import { JACOBIAN_ACCURACY } from './linearization.ts';
import type { Problem } from './problem.ts';
import { allocate } from '../../linalg/vector.ts';
import type { Coordinates } from '../../verify/krylov-model.ts';
import { DEPENDENCE_MARGIN } from '../../parts/qp/quadratic-program.ts';

/** A variable nearer to a bound than this, in its units, is the last to be made to follow others. */
const ROOM = 1e-2;

/**
 * Directions that span all those along which the binding limits stay as they are, each of length 1. Each moves one
 * independent variable away from its nearer bound, and the variables that must follow it, so that sums of them can be
 * probed within the bounds.
 */
export function tangentsOf(problem: Problem, conditions: KktResidual): Required<Coordinates> {
  const { size, rows, current, scales, space } = problem;
  const lengths = scales.variables;
  const independent: number[] = [];
  for (let j = 0; j < size; j++) if (!conditions.isBinding(rows + j)) independent.push(j);
  const normals: Float64Array[] = [];
  for (let i = 0; i < rows; i++) {
    if (!conditions.isBinding(i)) continue;
    const normal = new Float64Array(size);
    for (const j of independent) normal[j] = (current.jacobian[i * size + j] * lengths[j]) / scales.rows[i];
    normals.push(normal);
  }
  const below = (j: number): number => current.x[j] - space.lower[j];
  const above = (j: number): number => space.upper[j] - current.x[j];
  const preference = lengths.map((length, j) => Math.min(1, 1e-3 + Math.min(below(j), above(j)) / (ROOM * length)));
  const tolerance = DEPENDENCE_MARGIN * JACOBIAN_ACCURACY[problem.precision()];
  const dependent = eliminate(normals, independent, preference, tolerance);

  const basis = independent.map((j) => {
    const tangent = allocate(size);
    const length = dependent.reduce((longest, _, i) => Math.max(longest, Math.abs(normals[i][j])), 1);
    const factor = (above(j) >= below(j) ? 1 : -1) / length;
    tangent[j] = factor * lengths[j];
    dependent.forEach((follower, i) => (tangent[follower] = -factor * normals[i][j] * lengths[follower]));
    return tangent;
  });
  return { variables: independent, units: independent.map((j, k) => basis[k][j]), followers: dependent, basis };
}

/**
 * Gauss-Jordan elimination with complete pivoting, until what is left is below `tolerance`. Returns the pivot column of
 * each leading row, and takes those columns out of `columns`.
 */
function eliminate(rows: Float64Array[], columns: number[], preference: number[], tolerance: number): number[] {
  const pivots: number[] = [];
  for (let rank = 0; rank < rows.length; rank++) {
    let best = 0;
    let row = 0;
    let column = 0;
    for (let i = rank; i < rows.length; i++) {
      for (const j of columns) {
        const entry = Math.abs(rows[i][j]);
        if (entry <= tolerance || entry * preference[j] <= best) continue;
        best = entry * preference[j];
        row = i;
        column = j;
      }
    }
    if (best === 0) break;
    const leading = rows[row];
    rows[row] = rows[rank];
    rows[rank] = leading;
    columns.splice(columns.indexOf(column), 1);
    pivots.push(column);
    for (const j of columns) leading[j] /= leading[column];
    for (const other of rows)
      if (other !== leading && other[column] !== 0) for (const j of columns) other[j] -= other[column] * leading[j];
  }
  return pivots;
}

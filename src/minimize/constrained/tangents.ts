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
export class Tangents implements Required<Coordinates> {
  readonly variables: number[] = [];
  readonly units: number[] = [];
  readonly followers: number[] = [];
  readonly basis: Float64Array[] = [];
  private readonly problem: Problem;
  /** Those of the binding rows, in the problem's units. Like `vectors`, they are kept from one point to the next. */
  private readonly normals: Float64Array[] = [];
  private readonly vectors: Float64Array[] = [];
  /** How suitable each variable is to be a follower. A variable that is one, or that a bound holds, has 0. */
  private readonly preference: Float64Array;

  constructor(problem: Problem) {
    this.problem = problem;
    this.preference = allocate(problem.size);
  }

  /** Finds them at the problem's current point. */
  find(conditions: KktResidual): this {
    const { normals, preference } = this;
    const { size, rows, current, scales, space } = this.problem;
    const lengths = scales.variables;
    for (let j = 0; j < size; j++) {
      const room = Math.min(current.x[j] - space.lower[j], space.upper[j] - current.x[j]);
      preference[j] = conditions.isBinding(rows + j) ? 0 : Math.min(1, 1e-3 + room / (ROOM * lengths[j]));
    }
    let count = 0;
    for (let i = 0; i < rows; i++) {
      if (!conditions.isBinding(i)) continue;
      const normal = (normals[count++] ??= allocate(size));
      for (let j = 0; j < size; j++) normal[j] = (current.jacobian[i * size + j] * lengths[j]) / scales.rows[i];
    }
    this.eliminate(count, DEPENDENCE_MARGIN * JACOBIAN_ACCURACY[this.problem.precision()]);
    this.span();
    return this;
  }

  /** Gauss-Jordan elimination with complete pivoting, until what is left is below `tolerance`. Each pivot is a follower. */
  private eliminate(count: number, tolerance: number): void {
    const { normals, preference, followers } = this;
    const size = preference.length;
    let rank = 0;
    for (; rank < count; rank++) {
      let best = 0;
      let row = 0;
      let column = 0;
      for (let i = rank; i < count; i++) {
        const normal = normals[i];
        for (let j = 0; j < size; j++) {
          const entry = Math.abs(normal[j]);
          if (entry <= tolerance || !(entry * preference[j] > best)) continue;
          best = entry * preference[j];
          row = i;
          column = j;
        }
      }
      if (best === 0) break;
      const leading = normals[row];
      const pivot = leading[column];
      normals[row] = normals[rank];
      normals[rank] = leading;
      preference[column] = 0;
      followers[rank] = column;
      for (let j = 0; j < size; j++) leading[j] /= pivot;
      for (let i = 0; i < count; i++) {
        const other = normals[i];
        const share = other[column];
        if (i !== rank && share !== 0) for (let j = 0; j < size; j++) other[j] -= share * leading[j];
      }
    }
    followers.length = rank;
  }

  private span(): void {
    const { normals, preference, followers, variables, units, basis, vectors } = this;
    const { size, current, scales, space } = this.problem;
    const lengths = scales.variables;
    let k = 0;
    for (let j = 0; j < size; j++) {
      if (preference[j] === 0) continue;
      const tangent = (vectors[k] ??= allocate(size)).fill(0);
      let length = 1;
      for (let i = 0; i < followers.length; i++) length = Math.max(length, Math.abs(normals[i][j]));
      const factor = (space.upper[j] - current.x[j] >= current.x[j] - space.lower[j] ? 1 : -1) / length;
      for (let i = 0; i < followers.length; i++)
        tangent[followers[i]] = -factor * normals[i][j] * lengths[followers[i]];
      units[k] = tangent[j] = factor * lengths[j];
      variables[k] = j;
      basis[k++] = tangent;
    }
    variables.length = units.length = basis.length = k;
  }
}

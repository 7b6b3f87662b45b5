import { clamp } from '../core/numbers.ts';

/** A sparse matrix: row i holds the entries from `starts[i]` up to `starts[i + 1]`, no column twice. */
export interface SparseRows {
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

/** The flags in `Program.kinds`. HiGHS numbers its variable types in the same way. */
export const INTEGER = 1;
export const SEMICONTINUOUS = 2;

/** Minimize cost·x + offset, with lower ≤ x ≤ upper and rowLower ≤ matrix·x ≤ rowUpper. */
export interface Program {
  readonly cost: Float64Array;
  readonly offset: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly kinds: Int32Array;
  readonly matrix: SparseRows;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
}

/** True when the program needs a search tree. */
export function isDiscrete({ kinds }: Program): boolean {
  return kinds.some((kind) => kind !== 0);
}

/** The nearest point that is exactly within the bounds, and exactly whole where it must be. */
export function snap({ lower, upper, kinds }: Program, x: Float64Array): Float64Array {
  return x.map((given, j) => {
    const value = Number.isFinite(given) ? given : 0;
    const whole = kinds[j] & INTEGER ? clamp(Math.round(value), Math.ceil(lower[j]), Math.floor(upper[j])) : value;
    const inside = clamp(whole, lower[j], upper[j]);
    // Adding 0 turns −0 into 0.
    return kinds[j] & SEMICONTINUOUS && Math.abs(value) < Math.abs(value - inside) ? 0 : inside + 0;
  });
}

/** The rows at a point. */
export interface RowValues {
  activities: Float64Array;
  /** The distance to the nearer bound, negative outside. */
  slacks: Float64Array;
  /** The sum of the terms' magnitudes, which sets the size of rounding errors. */
  sizes: Float64Array;
}

export function evaluateRows({ matrix, rowLower, rowUpper }: Program, x: Float64Array): RowValues {
  const { starts, indices, values } = matrix;
  const activities = new Float64Array(rowLower.length);
  const sizes = new Float64Array(rowLower.length);
  for (let i = 0; i < activities.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const term = values[k] * x[indices[k]];
      activities[i] += term;
      sizes[i] += Math.abs(term);
    }
  }
  const slacks = activities.map((activity, i) => Math.min(activity - rowLower[i], rowUpper[i] - activity));
  return { activities, slacks, sizes };
}

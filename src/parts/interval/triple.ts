/**
 * An interval that holds a minimum, and the lowest point known in it: low ≤ x ≤ high. `x` lies at an end when that end
 * is a bound. A value that is unknown or not finite is +Infinity, here and in every `tell` of this folder.
 */
export interface Triple {
  low: number;
  lowValue: number;
  x: number;
  value: number;
  high: number;
  highValue: number;
}

/** The step from `x` to the lowest point of the parabola through three points. NaN when it has no lowest point. */
export function stepToVertex(x: number, value: number, a: number, aValue: number, b: number, bValue: number): number {
  const slopeToA = (aValue - value) / (a - x);
  const slopeToB = (bValue - value) / (b - x);
  // Only ratios of slopes are formed, so that the curvature cannot overflow or underflow whatever the units.
  const turn = slopeToB - slopeToA;
  const opensUpwards = Number.isFinite(turn) && (b > a ? turn > 0 : turn < 0);
  return opensUpwards ? (a - x - (slopeToA / turn) * (b - a)) / 2 : NaN;
}

import type { Constraints } from '../constrained/constraints.ts';

/**
 * Of the constraints that bind among some points, the least range of one, as a fraction of its size; Infinity if none
 * binds. A penalty need be no more than the objective's range over this (Powell 1994, equations 12 and 13).
 */
export function bindingSpread({ lower, upper }: Constraints, points: Float64Array[], sizes: readonly number[]): number {
  let spread = Infinity;
  sizes.forEach((size, i) => {
    const values = points.map((point) => point[i]);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    for (const [low, high] of [
      [least - lower[i], most - lower[i]],
      [upper[i] - most, upper[i] - least],
    ]) {
      if (low < high / 2) spread = Math.min(spread, (Math.max(high, 0) - low) / size);
    }
  });
  return spread;
}

import { Random } from '../core/random.ts';
import { times, transposeTimes } from '../linalg/matrix.ts';
import { subtract } from '../linalg/vector.ts';
import { irregular } from '../verify/sampler.ts';
import { FEW_VARIABLES } from '../verify/thresholds.ts';
import type { Region } from './region.ts';

/** How many directions stand in for a larger set. */
const SAMPLED = 3;

/**
 * Directions along which a zero gradient proves nothing: those of variables that are `weak`, or `idle` at their start,
 * where symmetry may have held them on a ridge, and those that the Jacobian maps to zero.
 */
export function blindDirections(region: Region, weak: readonly number[], idle: readonly number[]): Float64Array[] {
  const { x, local, subspace } = region;
  const axisOf = (j: number): Float64Array => x.map((_, k) => Number(k === j));
  const sample = (variables: readonly number[], unit: (j: number) => number): Float64Array[] =>
    Array.from({ length: SAMPLED }, (_, round) => {
      const direction = new Float64Array(x.length);
      for (const j of variables) direction[j] = unit(j) * irregular(j, round);
      return direction;
    });
  const directions = [
    ...(weak.length > FEW_VARIABLES ? sample(weak, (j) => x[j] || 1) : weak.map(axisOf)),
    ...(idle.length > SAMPLED ? sample(idle, (j) => 1 / local.columnNorms[j] || 0) : idle.map(axisOf)),
  ];
  const { rowSpace, variables } = subspace;
  if (!rowSpace) return directions;
  const random = new Random();
  for (let round = 0; round < Math.min(SAMPLED - 1, variables.length - rowSpace.columns); round++) {
    const scaled = Float64Array.from(variables, () => random.normal());
    subtract(
      scaled,
      times(rowSpace, transposeTimes(rowSpace, scaled, new Float64Array(rowSpace.columns)), scaled.slice()),
      scaled,
    );
    const direction = new Float64Array(x.length);
    variables.forEach((j, k) => (direction[j] = scaled[k] / local.columnNorms[j]));
    directions.push(direction);
  }
  return directions;
}

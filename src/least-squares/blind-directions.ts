import { Random } from '../core/random.ts';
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
  return [...directions, ...subspace.nullDirections(SAMPLED - 1, new Random())];
}

import { maxNorm, scale } from '../../linalg/vector.ts';
import type { Direction } from './direction.ts';

/**
 * Straight down the gradient: slow in a narrow valley, but the simplest direction of all.
 *
 * @example
 * descent({ direction: steepestDescent(), lineSearch: armijo() });
 */
export function steepestDescent(): Direction {
  return () => ({ next: ({ gradient }, out) => void scale(-1, gradient, out) });
}

/** Steepest descent in variables divided by their `units`. Its length is free of the objective's unit. */
export function scaledDescent(gradient: Float64Array, units: Float64Array, out: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = gradient[i] * units[i];
  const size = maxNorm(out) || 1;
  for (let i = 0; i < out.length; i++) out[i] = (-out[i] / size) * units[i];
}

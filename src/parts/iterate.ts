import type { Candidate } from '../core/minimizer.ts';
import { copy } from '../linalg/vector.ts';

/** A point over the free variables, with the objective's value and gradient there. */
export interface Iterate extends Candidate {
  gradient: Float64Array;
}

/** A copy of a point, with room for its gradient. */
export function iterateAt({ x, value }: Candidate): Iterate {
  return { x: copy(x, new Float64Array(x.length)), value, gradient: new Float64Array(x.length) };
}

export function copyIterate(source: Iterate, target: Iterate): void {
  copy(source.x, target.x);
  copy(source.gradient, target.gradient);
  target.value = source.value;
}

/** Gives `target` what `source` holds, and `source` the arrays of `target` to write over. */
export function swapIterates(source: Iterate, target: Iterate): void {
  const { x, gradient } = target;
  target.x = source.x;
  target.gradient = source.gradient;
  target.value = source.value;
  source.x = x;
  source.gradient = gradient;
}

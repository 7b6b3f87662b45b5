import { EPSILON } from '../../core/numbers.ts';
import type { Space } from '../../core/space.ts';
import type { Sides, VectorStore } from '../../kernels/vector-store.ts';
import type { Iterate } from '../../parts/iterate.ts';

/** The move from a position to a bound, a shade long, so that rounding cannot leave it short. */
export function moveTo(bound: number, position: number): number {
  return (bound - position) * (1 + 4 * EPSILON);
}

/** Cuts each component of a step back to the box, unless the step would no longer go downhill. Says whether it did. */
export function projectIfDownhill({ lower, upper }: Space, { x, gradient }: Iterate, step: Float64Array): boolean {
  const cut: number[] = [];
  let slope = 0;
  for (let i = 0; i < x.length; i++) {
    const move = within(step[i], x[i], lower[i], upper[i]);
    if (move !== step[i]) cut.push(i);
    slope += gradient[i] * move;
  }
  if (!(slope < 0)) return false;
  for (const i of cut) step[i] = within(step[i], x[i], lower[i], upper[i]);
  return true;
}

/** The largest multiple of a step that stays within the box, a shade long likewise. All vectors are the store's. */
export function multipleWithin(
  store: VectorStore,
  sides: Sides | undefined,
  x: Float64Array,
  step: Float64Array,
): number {
  return sides ? store.room(x, step, sides) * (1 + 4 * EPSILON) : Infinity;
}

function within(step: number, position: number, low: number, high: number): number {
  if (position + step >= high) return moveTo(high, position);
  return position + step <= low ? moveTo(low, position) : step;
}

// Away from a sign change, neither a short step nor a value of zero proves a root. These tests do.
import { clamp, EPSILON } from '../../core/numbers.ts';
import type { Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import type { Curve } from '../../parts/interval/curve.ts';
import { reachesLevel } from '../../verify/old/plateau.ts';
import { FOUND } from './bracketing/enclose.ts';
import type { Origin } from './origin.ts';

/** Ends a search with a root that has passed its test. */
export function accept(curve: Curve, x: number, value: number): Stop {
  curve.interval = undefined;
  curve.x = x;
  curve.value = value;
  return FOUND;
}

/** Whether a value of exactly 0 at `x`, reached from `last`, is a root and not a tail that has underflowed. */
export function* isTrueZero(curve: Curve, origin: Origin, startValue: number, last: number, x: number): Task<boolean> {
  const { x0, lower, upper } = origin;
  for (const step of [x - last, Math.sign(x - last) * Math.max(Math.abs(x), Math.abs(x0))]) {
    const beyond = clamp(x + step, lower, upper);
    if (beyond !== x && Math.abs(yield curve.at(beyond)) > 0) return true;
  }
  // A level of zero that begins so far out is the work of cancellation or overflow.
  if (Math.abs(x) > 1e15 * Math.max(Math.abs(x0), 1)) return false;
  return yield* reachesLevel(curve, x0, startValue, x, 0);
}

/** Whether f touches zero at `x` without crossing: it is far larger just beyond the tolerance, on both sides. */
export function* touchesZero(
  curve: Curve,
  bounds: Pick<Origin, 'lower' | 'upper'>,
  x: number,
  value: number,
  tolerance: number,
): Task<boolean> {
  const reach = 16 * tolerance + 256 * EPSILON * Math.abs(x);
  let sides = 0;
  for (const side of [x - reach, x + reach]) {
    if (side < bounds.lower || side > bounds.upper) continue;
    const sideValue = Math.abs(yield curve.at(side));
    if (!(sideValue > 32 * Math.abs(value) && sideValue < Infinity)) return false;
    sides++;
  }
  return sides > 0;
}

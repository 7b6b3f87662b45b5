// In one variable a bracket is its own evidence. These tests are for what it cannot show: poles, asymptotes, and roots
// with no change of sign.
import { clamp, EPSILON } from '../core/numbers.ts';
import type { Subtask, Task } from '../core/protocol.ts';
import type { Curve, Sample } from '../parts/interval/curve.ts';
import { findEdge } from './ray.ts';
import { FAINT_EFFECT, FARTHEST_FLAT, SUDDEN_GROWTH, TOUCH_GROWTH, UNDERFLOW } from './thresholds.ts';

interface Interval {
  lower: number;
  upper: number;
}

/**
 * A function that differs from `level` at `start` has settled on it by `end`. Does it truly get there, as max(0, −x)
 * does, or only by rounding, as exp(−x) does?
 */
export function* reachesLevel(
  curve: Curve,
  start: number,
  startValue: number,
  end: number,
  level: number,
): Task<boolean> {
  function* heightAt(share: number): Subtask {
    return Math.abs((yield curve.at(start + share * end - share * start)) - level);
  }
  const size = Math.max(Math.abs(level), Number.isFinite(startValue) ? Math.abs(startValue) : 0);
  const { length, rise } = yield* findEdge(heightAt, 1, UNDERFLOW, [0], 0);
  if (!(rise > 1000 * EPSILON * size + UNDERFLOW)) return false;
  // A low last stair is the rounding of larger terms that cancel.
  return rise > FAINT_EFFECT * size || (yield heightAt(length * (1 - 1e-4))) !== rise;
}

/** Whether a value of exactly 0 at `x`, reached from `last`, is a root and not a tail that has underflowed. */
export function* isTrueZero(
  curve: Curve,
  { x0, lower, upper }: Interval & { x0: number },
  startValue: number,
  last: number,
  x: number,
): Task<boolean> {
  for (const step of [x - last, Math.sign(x - last) * Math.max(Math.abs(x), Math.abs(x0))]) {
    const beyond = clamp(x + step, lower, upper);
    if (beyond !== x && Math.abs(yield curve.at(beyond)) > 0) return true;
  }
  // A level of zero that begins so far out is the work of cancellation or overflow.
  if (Math.abs(x) > FARTHEST_FLAT * Math.max(Math.abs(x0), 1)) return false;
  return yield* reachesLevel(curve, x0, startValue, x, 0);
}

/** Whether f touches zero at `x` without crossing: it is far larger just beyond the tolerance, on both sides. */
export function* touchesZero(
  curve: Curve,
  bounds: Interval,
  x: number,
  value: number,
  tolerance: number,
): Task<boolean> {
  const reach = (TOUCH_GROWTH / 2) * (tolerance + (TOUCH_GROWTH / 2) * EPSILON * Math.abs(x));
  const sides = [x - reach, x + reach].filter((side) => side >= bounds.lower && side <= bounds.upper);
  for (const side of sides) {
    const sideValue = Math.abs(yield curve.at(side));
    if (!(sideValue > TOUCH_GROWTH * Math.abs(value) && sideValue < Infinity)) return false;
  }
  return sides.length > 0;
}

/** Tells a pole from a minimum at a cusp or a jump, once the point is known to within `finest`. */
export function* isPole(curve: Curve, { x, value }: Sample, bounds: Interval, finest: number): Task<boolean> {
  const sides: boolean[] = [];
  for (const step of [-1e3 * finest, 1e3 * finest]) {
    const points = [x + step, x + 1e3 * step];
    if (points[1] < bounds.lower || points[1] > bounds.upper) continue;
    yield curve.batch(points);
    const [near, far] = curve.values;
    if (!Number.isFinite(far)) continue;
    // Towards a pole, even a logarithm's, f falls about as far in the last three decades as in the three before.
    sides.push(SUDDEN_GROWTH * (near - value) > far - value && far !== near && near > value);
  }
  return sides.length > 0 && sides.every(Boolean);
}

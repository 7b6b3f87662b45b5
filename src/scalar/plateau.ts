import { EPSILON } from '../core/numbers.ts';
import type { Task } from '../core/protocol.ts';
import type { Curve } from './curve.ts';

/** The edge of a plateau is found, and then looked at, to this fraction of its distance from the start. */
const NEARNESS = 0.01;
/** Below this, values are about to underflow. */
const FAINT = 1e-300;

/**
 * A function that differs from `level` at `start` has settled on it by `end`. Does it truly get there, as max(0, −x)
 * does, or only by rounding, as exp(−x) does? Just short of a true edge it still stands well clear of rounding.
 */
export function* reachesLevel(
  curve: Curve,
  start: number,
  startValue: number,
  end: number,
  level: number,
): Task<boolean> {
  let before = start;
  let after = end;
  while (Math.abs(after - before) > NEARNESS * Math.abs(after - start)) {
    const middle = before / 2 + after / 2;
    if (middle === before || middle === after) break;
    if ((yield curve.at(middle)) === level) after = middle;
    else before = middle;
  }
  const value = yield curve.at(before - NEARNESS * (before - start));
  const size = Math.max(Math.abs(level), Number.isFinite(startValue) ? Math.abs(startValue) : 0);
  return Math.abs(value - level) > 1000 * EPSILON * size + FAINT;
}

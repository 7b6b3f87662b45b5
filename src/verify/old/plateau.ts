import { EPSILON } from '../../core/numbers.ts';
import type { Request, Task } from '../../core/protocol.ts';
import type { Curve } from '../../parts/interval/curve.ts';

/** The edge of a plateau is found, and then looked at, to this fraction of its distance from the start. */
const NEARNESS = 0.01;
/** Below this, values are about to underflow. */
const FAINT = 1e-300;
/** A last stair lower than this share of the function's size is the rounding of larger terms that cancel. */
const LOW_STAIR = 1e-6;

/** Finds a position just short of the plateau that a function has reached by `end`, coming from `start`. */
export function* approachPlateau(
  valueAt: (position: number) => Request,
  start: number,
  end: number,
  isLevel: (value: number) => boolean,
): Task<number> {
  let before = start;
  let after = end;
  while (Math.abs(after - before) > NEARNESS * Math.abs(after - start)) {
    const middle = before / 2 + after / 2;
    if (middle === before || middle === after) break;
    if (isLevel(yield valueAt(middle))) after = middle;
    else before = middle;
  }
  return before - NEARNESS * (before - start);
}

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
  const edge = yield* approachPlateau(
    (x) => curve.at(x),
    start,
    end,
    (value) => value === level,
  );
  const value = yield curve.at(edge);
  const size = Math.max(Math.abs(level), Number.isFinite(startValue) ? Math.abs(startValue) : 0);
  const height = Math.abs(value - level);
  if (!(height > 1000 * EPSILON * size + FAINT)) return false;
  return height > LOW_STAIR * size || (yield curve.at(edge - 1e-4 * (edge - start))) !== value;
}

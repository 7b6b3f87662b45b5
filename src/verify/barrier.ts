// The check of a point that a barrier method has reached, in time proportional to the nonzeros of its KKT matrix.
// With duals of the right sign, the gain that is left is at most the complementarity gap plus Newton's decrement.
import type { Tolerances } from '../core/options.ts';
import type { Subtask, Task } from '../core/protocol.ts';
import {
  BARRIER_FTOL,
  DEFAULT_XTOL,
  GAIN_PER_XTOL,
  MODEL_ERROR,
  PROBE,
  SLOPE_ERROR,
  UNEXPLAINED_SLOPE,
  VANISHING,
} from './thresholds.ts';

/** What is known of the objective at a feasible point. */
export interface Level {
  value: number;
  /** How much it has fallen, or how much it changes over the variables' sizes, whichever is more. */
  change: number;
  /** Σ|∂f/∂xⱼ|·sizeⱼ */
  slopes: number;
  /** The rounding error of the Lagrangian. */
  noise: number;
  /** The change that moving each variable by √ε of itself would cause. A value under this is as good as zero. */
  zero: number;
}

/** What Newton's step to a barrier of zero predicts. */
export interface Prediction {
  /** Its largest entry, relative to its variable's size. */
  step: number;
  gain: number;
  /** The largest slope that the step leaves, times its variable's size. */
  slope: number;
}

/** The gain that is negligible however long its step. A constant in the objective does not raise the default. */
export function negligibleGain(
  { value, change, noise }: Pick<Level, 'value' | 'change' | 'noise'>,
  { ftol }: Tolerances,
): number {
  const size = Math.abs(value);
  return Math.max(noise, ftol === undefined ? BARRIER_FTOL * Math.min(size, change) : ftol * size);
}

export function isNegligible({ step, gain, slope }: Prediction, level: Level, tolerances: Tolerances): boolean {
  const { xtol = DEFAULT_XTOL } = tolerances;
  const { value, change, slopes, zero } = level;
  const negligible = negligibleGain(level, tolerances);
  if (Math.abs(value) + gain <= zero) return true;
  if (!(slope <= UNEXPLAINED_SLOPE * negligible + zero || value === 0)) return false;
  if (gain <= negligible) return true;
  if (!(step <= xtol)) return false;
  // A value on its way to zero has no size for a gain to be small beside, and a barrier can keep any step short.
  if (slopes === 0 || Math.abs(value) <= 4 * gain) return gain <= VANISHING * xtol * slopes || slopes === 0;
  return gain <= GAIN_PER_XTOL * MODEL_ERROR * xtol * Math.min(Math.abs(value), change);
}

/** A line through the point, with what the derivatives say of the Lagrangian along it. */
export interface ProbeLine {
  /** The change of the Lagrangian at `length` times the variables' sizes, less its first-order part. */
  remainder(length: number): Subtask;
  /** The sum of the sizes of the terms of its slope, and its second derivative if that was measured. */
  terms: number;
  curvature?: number;
}

/**
 * Whether the derivatives predict the functions. What the slopes leave must shrink as a square does, on both sides of
 * the `free` variables, and must not be far less than the curvature says. `held` leads off the bounds, where the
 * Lagrangian may rise as steeply as it likes.
 */
export function* derivativesHold(free: ProbeLine, held: ProbeLine, noise: number): Task<boolean> {
  let even = 0;
  for (const [line, side] of [
    [free, 1],
    [free, -1],
    [held, 1],
  ] as const) {
    let allowed = 0;
    for (let length = PROBE, round = 0; ; length *= MODEL_ERROR, round++) {
      const remainder = yield line.remainder(side * length);
      if (round === 0 && line === free) even += remainder;
      const error = (line === held ? -remainder : Math.abs(remainder)) - SLOPE_ERROR * line.terms * length;
      if (error <= allowed + 100 * noise) break;
      if (round === 2 || !(error < Infinity)) return false;
      allowed = 3 * MODEL_ERROR ** 2 * error;
    }
  }
  const { curvature = 0 } = free;
  return !(curvature > 0 && even + 100 * noise < MODEL_ERROR * curvature * PROBE ** 2);
}

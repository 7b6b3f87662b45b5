import { clamp, EPSILON } from '../../core/numbers.ts';
import type { Subtask } from '../../core/protocol.ts';
import type { Line, Trial } from './line.ts';

const SUFFICIENT_DECREASE = 1e-4;
/** A step is good enough once the next parabola would move it by less than this share. */
const NEAR_ENOUGH = 0.1;
const LONGEST_LEAP = 4;
const MOST_TRIALS = 40;

/**
 * A line search for a gradient that costs a call for each variable. Values are cheap beside it, so parabolas through
 * them bring the step near the line's minimum, which saves whole iterations, and only then is the gradient taken.
 */
export function* searchByValues(line: Line): Subtask {
  const origin = { step: 0, value: line.value };
  let best: Trial = origin;
  let before: Trial = origin;
  let beyond: Trial | undefined;
  let step = line.firstStep;
  for (let trials = 1; trials <= MOST_TRIALS && !line.isNegligible(step); trials++) {
    const trial = { step, value: yield line.valueAt(step) };
    const isLower = trial.value < best.value && trial.value <= line.value + SUFFICIENT_DECREASE * step * line.slope;
    if (isLower) [before, best, beyond] = step > best.step ? [best, trial, beyond] : [before, trial, best];
    else if (step > best.step) beyond = trial;
    else before = trial;

    if (best === origin) {
      // Each failure shortens the step faster, since the first may be wrong by many powers of ten.
      step = clamp(fromOrigin(line, trial), 0.1 ** Math.min(trials, 8) * step, step / 2);
      if (-line.slope * step <= 0.1 * EPSILON * Math.abs(line.value)) break;
      continue;
    }
    const next = estimate(line, before, best, beyond);
    const longest = beyond ? (best.step + beyond.step) / 2 : Math.min(best.step * LONGEST_LEAP * trials, line.maxStep);
    step = clamp(next, (before.step + best.step) / 2, longest);
    if (!(Math.abs(step - best.step) > NEAR_ENOUGH * best.step) || (!isLower && beyond && before !== origin)) break;
  }
  return best.step;
}

/** The minimum of a parabola through the best step and what is known around it; Infinity if it has none. */
function estimate(line: Line, before: Trial, best: Trial, beyond: Trial | undefined): number {
  if (before.step === 0) return fromOrigin(line, best);
  return beyond ? through(before, best, beyond) : through({ step: 0, value: line.value }, before, best);
}

function fromOrigin({ value, slope }: Line, trial: Trial): number {
  const bend = trial.value - value - slope * trial.step;
  return bend > 0 ? (trial.step * (-slope * trial.step)) / (2 * bend) : Infinity;
}

function through(first: Trial, second: Trial, third: Trial): number {
  const firstSlope = (second.value - first.value) / (second.step - first.step);
  const secondSlope = (third.value - second.value) / (third.step - second.step);
  if (!(secondSlope > firstSlope)) return Infinity;
  if (secondSlope === Infinity) return second.step;
  return (first.step + second.step + ((third.step - first.step) * firstSlope) / (firstSlope - secondSlope)) / 2;
}

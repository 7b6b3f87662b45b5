import { clamp, EPSILON } from '../../core/numbers.ts';
import { searchWith, type Line, type StepFinder, type Trial } from './line.ts';
import { SHORTEST_SHARES, STRAIGHT } from './more-thuente.ts';

type Origin = Trial & { slope: number };

const SUFFICIENT_DECREASE = 1e-4;
/** A step is good enough once the next parabola would move it by less than this share. */
const NEAR_ENOUGH = 0.1;
const LONGEST_LEAP = 4;
const MOST_TRIALS = 40;

/**
 * A line search for a gradient that costs a call for each variable. Values are cheap beside it, so parabolas through
 * them bring the step near the line's minimum, which saves whole iterations, and only then is the gradient taken.
 */
export const searchByValues = searchWith(() => new ValueSearch());

class ValueSearch implements StepFinder {
  step = NaN;
  private readonly origin = { step: 0, value: NaN, slope: NaN };
  private maxStep = Infinity;
  private best: Trial = this.origin;
  private before: Trial = this.origin;
  private beyond: Trial | undefined = undefined;
  private trials = 0;

  begin({ value, slope, firstStep, maxStep }: Line): void {
    this.origin.value = value;
    this.origin.slope = slope;
    this.step = firstStep;
    this.maxStep = maxStep;
    this.best = this.before = this.origin;
    this.beyond = undefined;
    this.trials = 0;
  }

  needsSlope(): boolean {
    return false;
  }

  tell(value: number): boolean {
    const { origin, step, best } = this;
    const trial = { step, value };
    const isLower = value < best.value && value <= origin.value + SUFFICIENT_DECREASE * step * origin.slope;
    // Whichever of the two is not the best now bounds the search on its side.
    const bound = isLower ? best : trial;
    if (step > best.step === isLower) this.before = bound;
    else this.beyond = bound;
    if (isLower) this.best = trial;

    const isOver = (this.best.step === 0 ? this.shorten(trial) : this.improve(isLower)) || ++this.trials >= MOST_TRIALS;
    if (isOver) this.step = this.best.step;
    return isOver;
  }

  private shorten(trial: Trial): boolean {
    const { origin } = this;
    this.step = clamp(
      fromOrigin(origin, trial),
      SHORTEST_SHARES[Math.min(this.trials, 7)] * trial.step,
      trial.step / 2,
    );
    return -origin.slope * this.step <= 0.1 * EPSILON * Math.abs(origin.value);
  }

  private improve(wasLower: boolean): boolean {
    const { origin, before, best, beyond } = this;
    // Once the line curves, a long leap could pass over the nearest minimum.
    const excess = (best.value - origin.value) / (best.step * origin.slope) - 1;
    const leap = excess > STRAIGHT / 2 ? LONGEST_LEAP / 2 : LONGEST_LEAP * (this.trials + 1);
    const farthest = beyond ? (best.step + beyond.step) / 2 : best.step * leap;
    this.step = clamp(
      estimate(origin, before, best, beyond),
      (before.step + best.step) / 2,
      Math.min(farthest, this.maxStep),
    );
    const isEnclosed = !wasLower && beyond !== undefined && before.step > 0;
    return isEnclosed || !(Math.abs(this.step - best.step) > NEAR_ENOUGH * best.step);
  }
}

/** The minimum of a parabola through the best step and what is known around it; Infinity if it has none. */
function estimate(origin: Origin, before: Trial, best: Trial, beyond: Trial | undefined): number {
  if (before.step === 0) return fromOrigin(origin, best);
  return beyond ? through(before, best, beyond) : through(origin, before, best);
}

function fromOrigin({ value, slope }: Origin, trial: Trial): number {
  const curvature = trial.value - value - slope * trial.step;
  return curvature > 0 ? (trial.step * (-slope * trial.step)) / (2 * curvature) : Infinity;
}

function through(first: Trial, second: Trial, third: Trial): number {
  const firstSlope = (second.value - first.value) / (second.step - first.step);
  const secondSlope = (third.value - second.value) / (third.step - second.step);
  if (!(secondSlope > firstSlope)) return Infinity;
  if (secondSlope === Infinity) return second.step;
  return (first.step + second.step + ((third.step - first.step) * firstSlope) / (firstSlope - secondSlope)) / 2;
}

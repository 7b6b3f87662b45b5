// Moré and Thuente, "Line search algorithms with guaranteed sufficient decrease" (1994).
// Key: `best` is the paper's α_l, `other` is α_u, `decrease` is μ and `curvature` is η.
import { clamp, EPSILON } from '../../core/numbers.ts';
import type { Line } from './line.ts';

/** A step along the line, with the value and slope there. The slope is NaN where it was not computed. */
interface Sample {
  step: number;
  value: number;
  slope: number;
}

const MOST_TRIALS = 40;
/** A bracket must shrink to this fraction of itself every two trials, or it is bisected. */
const SHRINKAGE = 0.66;
/** A line is straight while its slope has changed by less than this share. */
export const STRAIGHT = 0.3;
/** Each trial that fails outright may shorten the step more, since the first may be wrong by many powers of ten. */
export const SHORTEST_SHARES = [0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8];

/**
 * The search for a step that meets the strong Wolfe conditions, by ask and tell: evaluate at `step`, `tell` the
 * outcome, and repeat until that returns true. `step` is then the answer: the last trial, an earlier one, or 0.
 */
export class MoreThuente {
  step = NaN;
  private readonly decrease: number;
  private readonly curvature: number;
  private readonly origin: Sample = { step: 0, value: NaN, slope: NaN };
  private maxStep = Infinity;
  private best = this.origin;
  private other: Sample | undefined = undefined;
  private width = Infinity;
  private earlierWidth = Infinity;
  private trials = 0;

  /** `value` and `slope`, which is negative, are those at step 0. */
  constructor(value: number, slope: number, step: number, maxStep = Infinity, decrease = 1e-4, curvature = 0.9) {
    this.decrease = decrease;
    this.curvature = curvature;
    this.begin({ value, slope, firstStep: step, maxStep });
  }

  /** Starts afresh on another line. */
  begin({ value, slope, firstStep, maxStep }: Pick<Line, 'value' | 'slope' | 'firstStep' | 'maxStep'>): void {
    this.origin.value = value;
    this.origin.slope = slope;
    this.step = Math.min(firstStep, maxStep);
    this.maxStep = maxStep;
    this.best = this.origin;
    this.other = undefined;
    this.width = this.earlierWidth = Infinity;
    this.trials = 0;
  }

  /** Whether the value at `step` is low enough to be kept. If not, `tell` can do without the slope. */
  needsSlope(value: number): boolean {
    return value <= this.best.value && value <= this.origin.value + this.decrease * this.step * this.origin.slope;
  }

  /** Takes the value and slope at `step`. Returns true when the search is over. */
  tell(value: number, slope = NaN): boolean {
    const { step } = this;
    const isKept = this.needsSlope(value) && Number.isFinite(slope);
    if (isKept && (Math.abs(slope) <= -this.curvature * this.origin.slope || (slope < 0 && step === this.maxStep)))
      return true;

    const trial = { step, value, slope };
    const next = this.safeguard(isKept ? this.advance(trial) : this.retreat(trial));
    const { best, other } = this;
    // Once the most that the bracket can hold is lost in rounding, no further trial can be judged.
    const isSpent = other && Math.abs((next - best.step) * best.slope) <= 0.1 * EPSILON * Math.abs(best.value);
    const isNarrow = other && Math.abs(other.step - best.step) <= 1e-3 * this.curvature * best.step;
    const isOver = isSpent || isNarrow || !(next > 0 && next < Infinity) || ++this.trials >= MOST_TRIALS;
    this.step = isOver ? best.step : next;
    return isOver;
  }

  /** The paper's case 1: the trial is too high, so a minimum lies between it and the best. */
  private retreat(trial: Sample): number {
    const { best } = this;
    const span = trial.step - best.step;
    this.other = trial;
    const least = best.step === 0 ? SHORTEST_SHARES[Math.min(this.trials, 7)] : 0.1;
    if (!(trial.value < Infinity)) return best.step + (this.trials === 0 ? 0.3 : 3 * least) * span;
    const parabolic = parabolaMinimum(best, trial);
    const cubic = cubicMinimum(best, trial);
    const isCubicNearer = Math.abs(cubic - best.step) < Math.abs(parabolic - best.step);
    const next = Number.isNaN(cubic) ? parabolic : isCubicNearer ? cubic : (cubic + parabolic) / 2;
    return best.step + clamp((next - best.step) / span || 0, least, SHRINKAGE) * span;
  }

  /** Cases 2 to 4: the trial is the new best. */
  private advance(trial: Sample): number {
    const { best, other } = this;
    const { step } = trial;
    const cubic = cubicMinimum(best, trial);
    const secant = step + ((best.step - step) * trial.slope) / (trial.slope - best.slope);
    this.best = trial;
    if (trial.slope < 0 !== best.slope < 0) {
      this.other = best;
      return Math.abs(cubic - step) > Math.abs(secant - step) ? cubic : secant;
    }
    const isFlattening = Math.abs(trial.slope) < Math.abs(best.slope);
    const isCubicAhead = (cubic - step) * (step - best.step) > 0;
    if (!other) {
      // While the line is straight the reach grows with each trial, so that a first step far too short costs few of
      // them. Once it curves, a long leap could pass over the nearest minimum.
      const isStraight = Math.abs(trial.slope / this.origin.slope - 1) < STRAIGHT;
      const reach = (step - best.step) * (isStraight ? 4 << (2 * Math.min(this.trials, 7)) : isFlattening ? 4 : 2);
      const next = isFlattening && isCubicAhead ? Math.max(cubic, secant) : Infinity;
      return clamp(next, step + 1.1 * (step - best.step), step + reach);
    }
    const span = other.step - step;
    const nearer = isCubicAhead && Math.abs(cubic - step) < Math.abs(secant - step) ? cubic : secant;
    const between = Number.isNaN(other.slope) ? parabolaMinimum(trial, other) : cubicMinimum(trial, other);
    const share = ((isFlattening ? nearer : between) - step) / span;
    return step + clamp(share || 0.5, isFlattening ? 0 : 0.1, SHRINKAGE) * span;
  }

  private safeguard(next: number): number {
    const { best, other } = this;
    if (!other) return Math.min(next, this.maxStep);
    const width = Math.abs(other.step - best.step);
    const isSlow = width >= SHRINKAGE * this.earlierWidth;
    this.earlierWidth = this.width;
    this.width = width;
    const share = (next - best.step) / (other.step - best.step);
    return isSlow || !(share > 0 && share < 1) ? (best.step + other.step) / 2 : next;
  }
}

/** The minimum of the parabola with the value and slope of `from` and the value of `to`. */
function parabolaMinimum(from: Sample, to: Sample): number {
  const span = to.step - from.step;
  const fall = -from.slope * span;
  return from.step + (span * fall) / (2 * (to.value - from.value + fall));
}

/** The minimum of the cubic with the values and slopes of both; NaN if it has none. */
function cubicMinimum(from: Sample, to: Sample): number {
  const span = to.step - from.step;
  const bend = from.slope + to.slope - (3 * (to.value - from.value)) / span;
  const unit = Math.max(Math.abs(bend), Math.abs(from.slope), Math.abs(to.slope));
  const root = Math.sign(span) * unit * Math.sqrt((bend / unit) ** 2 - (from.slope / unit) * (to.slope / unit));
  return from.step + (span * (root + bend - from.slope)) / (to.slope - from.slope + 2 * root);
}

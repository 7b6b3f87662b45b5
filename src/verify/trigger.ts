import type { Candidate } from '../core/minimizer.ts';
import { EPSILON } from '../core/numbers.ts';
import { copy, maxNorm } from '../linalg/vector.ts';
import type { VariableScaleTracker } from './scales.ts';
import { HORIZON, LEAST_RANGE, RUNAWAY, UNBOUNDED_VALUE, VANISHING } from './thresholds.ts';

export interface TriggerLimits {
  /** A step this short, or a gain this small, calls for a test. Both are relative. */
  step: number;
  gain: number;
  absoluteGain: number;
  /** Whether to call for one early, where a point runs off or heads for zero: the test gets there in a few calls. */
  anticipates: boolean;
  /** Whether a test costs many iterations, so that the limits apply to all the way that seems to be left. */
  isPatient: boolean;
}

/** From this many variables on, following them costs a good part of an iteration, so it is done at every fourth. */
const LONG = 10_000;
/** A patient trigger leaves this margin on the step, and waits for a gain that is near rounding. */
const PATIENT_STEP = 2;
const PATIENT_GAIN = 1e-14;

/** Says when a descent method's steps have become small enough for its point to be tested. */
export class Trigger {
  /** How many tests have found a lower point. */
  failures = 0;
  /** Set for Newton's method, whose next step can be foretold. */
  isQuadratic = false;
  readonly startValue: number;
  private readonly scales: VariableScaleTracker;
  private readonly limits: TriggerLimits;
  private readonly previous: Float64Array;
  private readonly startSize: number;
  private farSize: number;
  private lastValue: number;
  private lastStep = Infinity;
  private steps = 0;
  /** The variable whose relative step was longest when all were last compared. */
  private fastest = 0;
  /** Iterations to go before a short step counts again. */
  private pause = 0;

  constructor(scales: VariableScaleTracker, { x, value }: Candidate, limits: TriggerLimits) {
    this.scales = scales;
    this.limits = limits;
    this.previous = copy(x, new Float64Array(x.length));
    this.startValue = this.lastValue = value;
    this.startSize = Math.max(maxNorm(x), 1);
    this.farSize = (limits.anticipates ? RUNAWAY : HORIZON) * this.startSize;
  }

  /** Notes an accepted step. */
  isDue({ x, value }: Candidate): boolean {
    const { scales, limits, previous, startValue } = this;
    const gain = Math.abs(this.lastValue - value);
    const earlierStep = this.lastStep;
    let step = Infinity;
    this.lastValue = value;
    if (++this.steps % 8 !== 0 && this.isStillMoving(x)) copy(x, previous);
    else if (this.steps % 4 === 0 || x.length < LONG) {
      scales.visit(x);
      let isNearOrigin = limits.anticipates && this.failures === 0 && limits.step > 0;
      step = 0;
      // This runs at every iteration, and comparisons are much faster than Math.max.
      for (let j = 0; j < x.length; j++) {
        const magnitude = Math.abs(x[j]);
        const range = scales.range[j];
        const move = Math.abs(x[j] - previous[j]);
        const least = range < magnitude ? LEAST_RANGE * magnitude : VANISHING * range;
        const own = range < magnitude ? range : magnitude;
        const size = own > least ? own : least;
        previous[j] = x[j];
        if (move > step * size) {
          step = move / size;
          this.fastest = j;
        }
        if (magnitude > VANISHING * range) isNearOrigin = false;
        if (magnitude > this.farSize && value < startValue) return true;
      }
      if (isNearOrigin) return true;
    }
    this.lastStep = step;
    // Where the value is mostly an added constant, the fall since the start is the better measure.
    const size = Math.min(Math.abs(value), startValue - value + LEAST_RANGE ** 2 * Math.abs(value));
    // At the run's mean rate of convergence, the steps to come add up to this many times the last.
    const stepsLeft = limits.isPatient
      ? Math.max(1, (2 * this.steps) / Math.log(Math.E + (startValue - value) / gain) || 1)
      : 1;
    if (limits.isPatient) step *= PATIENT_STEP * stepsLeft;
    // What remains to be gained is usually several times the last gain.
    const isSlight =
      gain <= (limits.isPatient ? Math.max(PATIENT_GAIN / stepsLeft, EPSILON) : limits.gain) * size ||
      10 * gain < limits.absoluteGain;
    // Newton's method converges quadratically once its steps are short, and the test can take the last one for it.
    if (this.isQuadratic && step < 0.1) step *= Math.min(step / earlierStep, 1) ** 2;
    return value < UNBOUNDED_VALUE || (--this.pause < 0 && (step <= limits.step || isSlight));
  }

  /** A patient trigger waits for every variable, so one is enough to show that it must go on waiting. */
  private isStillMoving(x: Float64Array): boolean {
    const { limits, fastest: j } = this;
    if (!limits.isPatient || this.isQuadratic || x.length >= LONG) return false;
    const size = Math.max(Math.abs(x[j]), VANISHING * this.scales.range[j]);
    return Math.abs(x[j] - this.previous[j]) > (limits.step * size) / PATIENT_STEP;
  }

  /** After a test that found a lower point: each makes the method wait longer for the next. */
  postpone({ x, value }: Candidate): void {
    copy(x, this.previous);
    this.lastValue = value;
    this.pause = Math.min(2 ** this.failures++, 10 + x.length) - 1;
    this.farSize = Math.max(this.farSize, 10 * maxNorm(x));
  }

  hasDiverged({ x, value }: Candidate): boolean {
    return value < this.startValue && (value < UNBOUNDED_VALUE || maxNorm(x) > HORIZON * this.startSize);
  }
}

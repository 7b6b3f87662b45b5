import type { Objective } from '../../core/objective.ts';
import type { Request, Subtask } from '../../core/protocol.ts';
import type { Gradient } from '../../derivatives/gradient.ts';
import { addScaled, dot, maxNorm } from '../../linalg/vector.ts';
import { HORIZON } from '../interval/downhill.ts';
import { iterateAt, type Iterate } from '../iterate.ts';

/** The objective along one direction, as a line search sees it. A step is a multiple of the direction. */
export interface Line {
  /** The value at step 0. */
  readonly value: number;
  /** The slope at step 0. It is negative. */
  readonly slope: number;
  /** The step that the direction suggests trying first. */
  readonly firstStep: number;
  /** The longest step allowed. */
  readonly maxStep: number;
  /** `yield line.valueAt(step)` gives the value there: Infinity where it is not finite. */
  valueAt(step: number): Request;
  /** `yield line.slopeAt(step)` gives the slope there, at the cost of a gradient. */
  slopeAt(step: number): Request;
  /** Whether a step is so short that it rounds to no move at all. */
  isNegligible(step: number): boolean;
}

/** A line search: a generator that asks its line for values, and returns the step to take, or 0 if it found none. */
export type LineSearch = (line: Line) => Generator<Request, number, number>;

/** A step that a line search tried, and the value there. */
export interface Trial {
  step: number;
  value: number;
}

/** Runs line searches for a solver. One serves a whole run. */
export class LineSearcher implements Line {
  value = NaN;
  slope = NaN;
  firstStep = 1;
  maxStep = Infinity;
  /** After a search that found a step: the point reached, with its value and gradient. Its arrays may be swapped. */
  readonly reached: Iterate;
  /** Set to a list to have the trials added to it. */
  trials: Trial[] | undefined = undefined;

  private readonly objective: Objective;
  private readonly gradient: Gradient;
  private origin: Float64Array;
  private direction: Float64Array;
  private valuedStep = NaN;
  private slopedStep = NaN;

  constructor(objective: Objective, gradient: Gradient) {
    this.objective = objective;
    this.gradient = gradient;
    this.origin = this.direction = objective.space.start;
    this.reached = iterateAt({ x: this.origin, value: NaN });
  }

  /**
   * `const step = yield searcher.search(…)` gives the step taken, with the new point in `reached`. It gives 0 when the
   * direction is not downhill or no step moves the point. Trial points are projected onto the bounds.
   */
  *search(lineSearch: LineSearch, from: Iterate, direction: Float64Array, firstStep = 1, maxStep = Infinity): Subtask {
    const { reached } = this;
    this.origin = from.x;
    this.direction = direction;
    this.value = from.value;
    this.slope = dot(from.gradient, direction);
    this.maxStep = Math.min(maxStep, HORIZON / maxNorm(direction), HORIZON);
    this.firstStep = Math.min(firstStep, this.maxStep);
    this.valuedStep = this.slopedStep = NaN;
    if (!(this.slope < 0 && this.slope > -Infinity && this.firstStep > 0)) return 0;

    const step = yield lineSearch(this);
    if (!(step > 0) || this.isNegligible(step)) return 0;
    const slope = step === this.slopedStep ? dot(reached.gradient, direction) : yield this.slopeAt(step);
    return Number.isFinite(slope) ? step : 0;
  }

  *valueAt(step: number): Subtask {
    return this.note(step, yield this.request(step));
  }

  /** The request for a value, without the cost of a generator. Its reply must be given to `note`. */
  request(step: number): Request {
    const { objective, reached } = this;
    this.slopedStep = NaN;
    return objective.value(objective.space.project(addScaled(this.origin, step, this.direction, reached.x)));
  }

  note(step: number, value: number): number {
    this.valuedStep = step;
    this.trials?.push({ step, value });
    return (this.reached.value = value);
  }

  *slopeAt(step: number): Subtask {
    const { reached } = this;
    if (step !== this.valuedStep) this.note(step, yield this.request(step));
    if (reached.value === Infinity) return NaN;
    yield this.gradient.at(reached.x, reached.value, reached.gradient);
    this.slopedStep = step;
    return dot(reached.gradient, this.direction);
  }

  isNegligible(step: number): boolean {
    const { origin, direction } = this;
    for (let i = 0; i < origin.length; i++) if (origin[i] + step * direction[i] !== origin[i]) return false;
    return true;
  }
}

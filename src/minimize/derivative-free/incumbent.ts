import { BestPoint } from '../../core/best-point.ts';
import type { Candidate } from '../../core/minimizer.ts';
import { clamp, EPSILON } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import type { Tolerances } from '../../core/options.ts';
import type { Subtask } from '../../core/protocol.ts';
import { copy } from '../../linalg/vector.ts';

/** A variable that has grown this many times beyond its first scale is taken to be on its way to infinity. */
const RUNAWAY = 1e40;
const MOST_RESIZINGS = 10;

/** The best point of a direct search, with what is known of the scale of each variable there. */
export class Incumbent extends BestPoint {
  readonly objective: Objective;
  readonly xtol: number;
  readonly ftol: number;
  /** A value that is good enough. */
  readonly target: number;
  /** Where `steps` were measured from. */
  readonly origin: Float64Array;
  originValue: number;
  /** A step along each axis, with the sign that keeps it within the bounds. */
  readonly steps: Float64Array;
  /** The value at the end of each step. */
  readonly neighbours: Float64Array;
  /** The scale that stands in for a variable's own size when that is near zero. */
  readonly floors: Float64Array;
  /**
   * The accuracy, relative to each variable's scale, at which a method hands its point over to the convergence test.
   */
  resolution: number;
  readonly startValue: number;
  private readonly trial: Float64Array;

  constructor(
    objective: Objective,
    { x, value }: Candidate,
    { xtol = 1e-6, ftol = 1e-10 }: Tolerances,
    target = -Infinity,
  ) {
    super(x);
    this.offer(x, value);
    this.objective = objective;
    this.xtol = xtol;
    this.ftol = ftol;
    this.target = target;
    this.resolution = objective.run.verifies ? Math.max(xtol, 1e-5) : xtol;
    this.startValue = this.originValue = value;
    this.origin = new Float64Array(x.length);
    this.trial = new Float64Array(x.length);
    this.steps = new Float64Array(x.length);
    this.neighbours = new Float64Array(x.length);
    this.floors = new Float64Array(x.length);
  }

  /** A change of value that is too small to matter, by the tolerance `relative`. An offset does not widen it. */
  negligible(relative = this.ftol): number {
    const size = Math.abs(this.value);
    return Math.max(relative * Math.min(size, this.startValue - this.value), 4 * EPSILON * size);
  }

  /** The size that tolerances on variable `j` are relative to. */
  scale(j: number): number {
    return Math.max(Math.abs(this.x[j]), this.floors[j]);
  }

  /** Whether the search has reached its target, or has followed a falling objective out of all reasonable range. */
  isFinished(): boolean {
    const { x, floors } = this;
    const { lower, upper } = this.objective.space;
    for (let j = 0; j < x.length; j++) {
      if (Math.abs(x[j]) > RUNAWAY * floors[j] && (x[j] > 0 ? upper[j] : -lower[j]) === Infinity) return true;
    }
    return this.value <= Math.max(this.target, -1e300);
  }

  /** Finds first steps: a part of each variable's size, resized where the objective shows that to be far off. */
  *chooseInitialSteps(part: number): Subtask {
    const { x, steps, neighbours, floors, value } = this;
    const { lower, upper } = this.objective.space;
    for (let j = 0; j < x.length; j++) steps[j] = part * Math.min(Math.abs(x[j]) || 1, upper[j] - lower[j]);
    yield this.measure(1e3 * EPSILON * Math.abs(value), 1e3 * Math.abs(value) || Number.MAX_VALUE);
    const largest = neighbours.reduce((most, next) => Math.max(most, Math.abs(next - value) || 0), Math.abs(value));
    for (let j = 0; j < x.length; j++) {
      if (Math.abs(neighbours[j] - value) < 1e-5 * largest) yield this.stretch(j);
      floors[j] = 0.1 * Math.abs(steps[j]);
    }
    return 0;
  }

  /**
   * Takes `steps` from the best point, and resizes each that changes the value by `least` or less, or by more than
   * `most`.
   */
  *measure(least: number, most: number): Subtask {
    const { objective, steps, neighbours, value } = this;
    copy(this.x, this.origin);
    this.originValue = value;
    for (let j = 0; j < steps.length; j++) steps[j] = this.fit(j, steps[j]);
    yield objective.batch(steps.length, (j) => this.pointAt(j, steps[j]), neighbours);
    for (let j = 0; j < steps.length; j++) {
      this.offer(this.pointAt(j, steps[j]), neighbours[j]);
      const change = Math.abs(neighbours[j] - value);
      if (change <= least || change > most) yield this.resize(j, least, most);
    }
    return 0;
  }

  /** The origin moved along one axis. It is valid until the next call. */
  pointAt(j: number, step: number): Float64Array {
    copy(this.origin, this.trial)[j] += step;
    return this.objective.space.project(this.trial);
  }

  /** Searches the orders of magnitude for a step whose change lies between `least` and `most`. */
  private *resize(j: number, least: number, most: number): Subtask {
    let step = this.steps[j];
    let change = Math.abs(this.neighbours[j] - this.originValue);
    let tooShort = 0;
    let tooLong = Infinity;
    for (let tries = 0; tries < MOST_RESIZINGS; tries++) {
      if (change > most) tooLong = Math.abs(step);
      else if (change <= least) tooShort = Math.abs(step);
      else break;
      // The change is taken to go as the square of the step. Beside a NaN region the other side may be open.
      const aim = Math.sqrt((change > most ? most / 10 : 10 * least) / change);
      // A tiny start may say nothing of units.
      const leap = Math.max(1e3, tries > 4 ? 1e-9 / Math.abs(step) : 0);
      const factor = change === Infinity ? -0.1 : change ? clamp(aim, 1e-3, 1e3) : leap;
      const next = this.fit(
        j,
        tooShort && tooLong < Infinity ? Math.sign(step) * Math.sqrt(tooShort) * Math.sqrt(tooLong) : step * factor,
      );
      if (Math.abs(next) < 1.5 * tooShort || Math.abs(next) > tooLong / 1.5) break;
      step = next;
      const value = yield this.objective.value(this.pointAt(j, step));
      change = this.isRounding(j, step, value) ? 0 : Math.abs(value - this.originValue);
      if (change) this.offer(this.trial, value);
      // A variable that has no effect keeps the step it had.
      const isBetter = value < Infinity && (change > 0 || Math.abs(step) < Math.abs(this.steps[j]));
      if (tooLong < Infinity ? isBetter : change > least && change <= most) this.adopt(j, step, value);
    }
    return 0;
  }

  /**
   * Whether a step has changed the value by no more than the rounding of a variable that cancels, which grows with it.
   */
  private isRounding(j: number, step: number, value: number): boolean {
    const growth = Math.abs(step) / Math.max(Math.abs(this.origin[j]), 1);
    return Math.abs(value - this.originValue) <= 4 * EPSILON * growth * Math.abs(this.originValue);
  }

  /** Lengthens a step tenfold, again and again, while that leads further downhill. */
  private *stretch(j: number): Subtask {
    let step = this.neighbours[j] < this.originValue ? this.steps[j] : -this.steps[j];
    for (let tries = 0; tries < 2 * MOST_RESIZINGS; tries++) {
      step = this.fit(j, 10 * step);
      const value = yield this.objective.value(this.pointAt(j, step));
      if (!(value < Math.min(this.neighbours[j], this.originValue)) || this.isRounding(j, step, value)) break;
      this.offer(this.trial, value);
      this.adopt(j, step, value);
    }
    return 0;
  }

  private adopt(j: number, step: number, value: number): void {
    this.steps[j] = step;
    this.neighbours[j] = value;
  }

  /** The step nearest to the one wanted that stays within the bounds and is not lost in rounding. */
  private fit(j: number, wanted: number): number {
    const { lower, upper } = this.objective.space;
    const position = this.origin[j];
    const length = Math.max(Math.abs(wanted), 1e3 * EPSILON * Math.abs(position), 1e-300);
    const up = Math.min(length, upper[j] - position);
    const down = Math.min(length, position - lower[j]);
    return position + (up > down || (up === down && wanted > 0) ? up : -down) - position;
  }
}

// These are no methods, so that a bundle of Nelder-Mead leaves them out.

/** Takes first steps of one given length. */
export function imposeSteps(incumbent: Incumbent, length: number): Subtask {
  incumbent.steps.fill(length);
  incumbent.floors.fill(0.1 * length);
  return incumbent.measure(-1, Number.MAX_VALUE);
}

/** The radius, in units of `spans`, that resolves every variable: to `length` if that is given. */
export function resolvingRadius(incumbent: Incumbent, spans: Float64Array, length?: number): number {
  return spans.reduce(
    (least, step, j) => Math.min(least, (length ?? incumbent.resolution * incumbent.scale(j)) / Math.abs(step)),
    0.1,
  );
}

/** Each step as a vector. */
export function axesOf({ steps, x }: Incumbent): Float64Array[] {
  return Array.from(steps, (step, j) => x.map((_, i) => (i === j ? step : 0)));
}

import type { Objective } from '../../core/objective.ts';
import type { Request, Subtask } from '../../core/protocol.ts';
import type { Gradient } from '../../derivatives/gradient.ts';
import type { VectorStore } from '../../kernels/vector-store.ts';
import { addScaled, copy, dot } from '../../linalg/vector.ts';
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

/** A line search by ask and tell: evaluate at `step` and `tell` the outcome, until that returns true. */
export interface StepFinder {
  /** The step to try; in the end, the answer. */
  step: number;
  /** Starts afresh on a line. */
  begin(line: Line): void;
  /** Whether `tell` needs the slope at `step`, given the value there. */
  needsSlope(value: number): boolean;
  tell(value: number, slope: number): boolean;
}

/** A line search that a `LineSearcher` can run without generators, which cost more than a small problem's function. */
type DirectSearch = LineSearch & { makeFinder?: () => StepFinder };

/** Makes a line search of a `StepFinder`. */
export function searchWith(makeFinder: () => StepFinder): LineSearch {
  const search: DirectSearch = (line) => drive(line, makeFinder());
  search.makeFinder = makeFinder;
  return search;
}

function* drive(line: Line, finder: StepFinder): Subtask {
  finder.begin(line);
  while (!line.isNegligible(finder.step)) {
    const value = yield line.valueAt(finder.step);
    if (finder.tell(value, finder.needsSlope(value) ? yield line.slopeAt(finder.step) : NaN)) return finder.step;
  }
  return 0;
}

/** What the reply to the searcher's last request is. */
type Expected = 'nothing' | 'value' | 'slope' | 'step' | 'last-value' | 'last-slope';

/** Runs line searches for a solver. One serves a whole run: it is its own iterator, written out by hand for speed. */
export class LineSearcher implements Line {
  value = NaN;
  slope = NaN;
  firstStep = 1;
  maxStep = Infinity;
  /** After a search that found a step: the point reached, with its value and gradient. Its arrays may be swapped. */
  readonly reached: Iterate;
  /** The slope there, if it is known. */
  stepSlope = NaN;
  /** Set to a list to have the trials added to it. */
  trials: Trial[] | undefined = undefined;

  private readonly objective: Objective;
  private readonly gradient: Gradient;
  private readonly store: VectorStore | undefined;
  private origin: Float64Array;
  private direction: Float64Array;
  private lineSearch: LineSearch | undefined = undefined;
  private finder: StepFinder | undefined = undefined;
  private expected: Expected = 'nothing';
  /** The step at which `reached` stands. */
  private step = NaN;
  private hasSlope = false;
  private readonly asking: { done: false; value: Request };

  /** With a `store`, it takes two vectors from there, and every point and direction must come from there too. */
  constructor(objective: Objective, gradient: Gradient, store?: VectorStore) {
    this.store = store;
    this.objective = objective;
    this.gradient = gradient;
    this.origin = this.direction = objective.space.start;
    this.reached = store
      ? { x: store.create(), value: NaN, gradient: store.create() }
      : iterateAt({ x: this.origin, value: NaN });
    this.asking = { done: false, value: objective.value(this.origin) };
  }

  /**
   * `const step = yield searcher.search(…)` gives the step taken, with the new point in `reached`. It gives 0 when the
   * direction is not downhill or no step moves the point. Trial points are projected onto the bounds.
   */
  search(lineSearch: LineSearch, from: Iterate, direction: Float64Array, firstStep = 1, maxStep = Infinity): Subtask {
    const { gradient } = from;
    let slope = 0;
    let length = 1;
    for (let i = 0; i < direction.length; i++) {
      slope += gradient[i] * direction[i];
      length += Math.abs(direction[i]);
    }
    this.origin = from.x;
    this.direction = direction;
    this.value = from.value;
    this.slope = slope;
    this.maxStep = Math.min(maxStep, HORIZON / length);
    this.firstStep = Math.min(firstStep, this.maxStep);
    if (lineSearch !== this.lineSearch) this.finder = (lineSearch as DirectSearch).makeFinder?.();
    this.lineSearch = lineSearch;
    this.step = NaN;
    this.expected = 'nothing';
    // A driver calls nothing but `next`.
    return this as unknown as Subtask;
  }

  next(reply: number): IteratorResult<Request, number> {
    const { expected, reached } = this;
    if (expected === 'nothing') return this.open();
    if (expected === 'step') return this.close(reply);
    const finder = this.finder as StepFinder;
    if (expected === 'value' || expected === 'last-value') {
      this.noteValue(reply);
      if (expected === 'last-value') return this.close(this.step);
      if (finder.needsSlope(reply)) return this.ask('slope', this.gradient.at(reached.x, reply, reached.gradient));
    } else this.noteSlope();
    if (expected === 'last-slope') return this.close(this.step);
    return finder.tell(reached.value, this.stepSlope) ? this.close(finder.step) : this.tryStep(finder.step);
  }

  *valueAt(step: number): Subtask {
    return this.noteValue(yield this.moveTo(step));
  }

  *slopeAt(step: number): Subtask {
    const { reached } = this;
    if (step !== this.step) this.noteValue(yield this.moveTo(step));
    if (reached.value === Infinity) return NaN;
    yield this.gradient.at(reached.x, reached.value, reached.gradient);
    return this.noteSlope();
  }

  isNegligible(step: number): boolean {
    const { origin, direction } = this;
    for (let i = 0; i < origin.length; i++) if (origin[i] + step * direction[i] !== origin[i]) return false;
    return true;
  }

  private open(): IteratorResult<Request, number> {
    const { lineSearch, finder, slope } = this;
    if (!(lineSearch && slope < 0 && slope > -Infinity && this.firstStep > 0)) return this.close(0);
    if (!finder) return this.ask('step', lineSearch(this));
    finder.begin(this);
    return this.tryStep(finder.step);
  }

  private tryStep(step: number): IteratorResult<Request, number> {
    return this.isNegligible(step) ? this.close(0) : this.ask('value', this.moveTo(step));
  }

  /** Ends on a step, once its value and gradient are known. */
  private close(step: number): IteratorResult<Request, number> {
    const { reached } = this;
    if (!(step > 0 && step < Infinity) || this.isNegligible(step)) return { done: true, value: 0 };
    if (step !== this.step) return this.ask('last-value', this.moveTo(step));
    if (!this.hasSlope && reached.value < Infinity) {
      return this.ask('last-slope', this.gradient.at(reached.x, reached.value, reached.gradient));
    }
    return { done: true, value: Number.isFinite(this.stepSlope) ? step : 0 };
  }

  private ask(expected: Expected, request: Request): IteratorResult<Request, number> {
    this.expected = expected;
    this.asking.value = request;
    return this.asking;
  }

  private moveTo(step: number): Request {
    const { objective, reached, store, origin, direction } = this;
    this.step = step;
    this.stepSlope = NaN;
    this.hasSlope = false;
    if (store) store.add(step, direction, copy(origin, reached.x));
    else addScaled(origin, step, direction, reached.x);
    return objective.value(objective.space.project(reached.x));
  }

  private noteValue(value: number): number {
    this.trials?.push({ step: this.step, value });
    return (this.reached.value = value);
  }

  private noteSlope(): number {
    this.hasSlope = true;
    const { store, reached, direction } = this;
    return (this.stepSlope = store ? store.dot(reached.gradient, direction) : dot(reached.gradient, direction));
  }
}

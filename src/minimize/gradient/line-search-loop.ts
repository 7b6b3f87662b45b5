import type { Candidate, Minimum } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import { toArray } from '../../core/point.ts';
import type { Request, Task } from '../../core/protocol.ts';
import { wrongType } from '../../core/replies.ts';
import { skipReport } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import type { Stop } from '../../core/status.ts';
import { Gradient } from '../../derivatives/gradient.ts';
import type { Hessian } from '../../derivatives/hessian.ts';
import { addScaled, dot, norm } from '../../linalg/vector.ts';
import { Convergence, type ConvergenceOptions } from './convergence.ts';
import type { QuadraticSteps, WithQuadraticSteps } from './quadratic-steps.ts';
import { chooseFirstStep } from '../../parts/diagonal-scaling.ts';
import type { Direction, DirectionState, HessianOracle } from '../../parts/direction/direction.ts';
import type { DescentRecord } from '../../parts/history.ts';
import { swapIterates, iterateAt, type Iterate } from '../../parts/iterate.ts';
import { LineSearcher, type LineSearch } from '../../parts/line-search/line.ts';
import { searchByValues } from '../../parts/line-search/value-search.ts';
import { wolfeSearch } from '../../parts/line-search/wolfe.ts';
import type { StoppingRule } from '../../parts/stopping.ts';

/** The parts of a method that searches along one direction after another. */
export interface DescentParts {
  /** Which way to go. */
  direction: Direction;
  /** How far to go. By default `strongWolfe`, or parabolas through values where the gradient is estimated. */
  lineSearch?: LineSearch;
  /** When to stop. By default, when the convergence test passes. */
  stop?: StoppingRule;
  /** Sees all that each iteration computed. */
  record?: (entry: DescentRecord) => void;
}

type HessianMaker = (gradient: Gradient) => Hessian;

/** The loop of direction and line search. Without `makeHessian`, a bundle holds no code for second derivatives. */
export function* descend(
  objective: Objective,
  start: Candidate,
  options: ConvergenceOptions & WithQuadraticSteps,
  parts: DescentParts,
  makeHessian?: HessianMaker,
): Task<Minimum> {
  const loop = new LineSearchLoop(objective, iterateAt(start), options, parts, makeHessian);
  const { current, directions, direction, convergence, series } = loop;
  let stop = yield* convergence.begin(current);
  while (!stop) {
    if (series?.isReady && directions.isStep && (yield series.advance(current))) {
      yield loop.report();
      if (series.isDue) stop = yield* convergence.check(current, false);
      continue;
    }
    const task = directions.next(current, direction);
    if (task) yield* task;
    if (loop.take(yield loop.search())) {
      if (!skipReport(objective.run)) yield loop.report();
      const isDue = convergence.isDue(current);
      if (loop.isRuleMet) stop = yield* convergence.judge(current);
      else if (isDue) stop = yield* convergence.check(current, false);
    } else {
      stop = yield* convergence.check(current, true);
      loop.recover();
    }
  }
  return loop.minimum(stop);
}

/** The state of one run of `descend`. */
class LineSearchLoop {
  readonly current: Iterate;
  readonly directions: DirectionState;
  readonly convergence: Convergence;
  readonly series: QuadraticSteps | undefined;
  /** The direction being searched. */
  readonly direction: Float64Array;
  isRuleMet = false;
  private readonly objective: Objective;
  private readonly parts: DescentParts;
  private readonly lineSearch: LineSearch;
  private readonly searcher: LineSearcher;
  private readonly details: () => object;
  private iteration = 0;
  private lastFall = NaN;
  private lastStall = -Infinity;

  constructor(
    objective: Objective,
    current: Iterate,
    options: ConvergenceOptions & WithQuadraticSteps,
    parts: DescentParts,
    makeHessian?: HessianMaker,
  ) {
    const gradient = new Gradient(objective, options);
    this.convergence = new Convergence(objective, gradient, current, options, parts.stop !== undefined);
    const directions = parts.direction(
      oracleOf(objective.space, current, this.convergence, () => makeHessian?.(gradient)),
    );
    if (typeof directions?.next !== 'function')
      throw wrongType('What a direction makes', 'an object with next', directions);
    if (directions.precondition) this.convergence.usePreconditioner(directions.precondition.bind(directions));
    // A function assigned straight to a property is allocated in V8's old space, and keeps the whole run alive.
    const details = (): object => ({ gradient: objective.space.vector(current.gradient) });
    this.details = details;
    this.objective = objective;
    this.current = current;
    this.parts = parts;
    this.directions = directions;
    this.lineSearch =
      parts.lineSearch ?? (gradient.differences ? searchByValues : wolfeSearch(1e-4, directions.curvature ?? 0.9));
    this.searcher = new LineSearcher(objective, gradient);
    this.direction = new Float64Array(current.x.length);
    this.series =
      options.quadraticSteps &&
      new options.quadraticSteps(objective, gradient, this.convergence, { propose: directions.next.bind(directions) });
  }

  search(): Request {
    const { current, direction, searcher } = this;
    if (this.parts.record) searcher.trials = [];
    return searcher.search(
      this.lineSearch,
      current,
      direction,
      this.directions.isStep ? 1 : firstStep(current, direction, this.lastFall),
    );
  }

  /** Moves to where the search ended. Returns false if it found no step. */
  take(step: number): boolean {
    if (step === 0) return false;
    const { current, searcher } = this;
    const { reached } = searcher;
    const { record, stop } = this.parts;
    const iteration = ++this.iteration;
    record?.(entryOf(this.objective.space, iteration, current, this.direction, step, searcher));
    if (stop) this.isRuleMet = stop({ iteration, ...reached, previousX: current.x, previousValue: current.value });
    this.series?.observe(searcher, step);
    this.lastFall = current.value - reached.value;
    swapIterates(reached, current);
    return true;
  }

  report(): Request {
    return this.objective.report(this.current.x, this.current.value, this.details);
  }

  /**
   * One stall may be the gradient's fault, which the convergence test corrects. Another soon after is the direction's.
   */
  recover(): void {
    if (this.iteration < this.lastStall + 3) this.directions.restart?.();
    this.lastStall = this.iteration;
    this.lastFall = NaN;
  }

  minimum(stop: Stop): Minimum {
    const { x, value, gradient } = this.current;
    // What the check has measured at the minimum is better than what the directions has gathered on the way.
    const inverseHessian =
      this.directions.inverseHessian && (this.convergence.inverseHessian() ?? this.directions.inverseHessian());
    const { status, message, evidence, cause } = stop;
    return { status, message, evidence, cause, x, value, gradient, inverseHessian };
  }
}

/** The first trial of a line search: one that repeats the last fall, or at first moves the point by half its size. */
function firstStep({ x, value, gradient }: Iterate, direction: Float64Array, lastFall: number): number {
  const slope = -dot(gradient, direction);
  const bySize = (norm(x) / 2 || 1) / norm(direction);
  const byFall = (2 * (lastFall > 0 ? lastFall : Math.abs(value))) / slope;
  return lastFall > 0 && byFall > 0 && byFall < Infinity
    ? Math.min(byFall, 100 * bySize)
    : chooseFirstStep(bySize, byFall);
}

function oracleOf(
  space: Space,
  current: Iterate,
  convergence: Convergence,
  make: () => Hessian | undefined,
): HessianOracle {
  let hessian: Hessian | undefined;
  const matrix = (out: Float64Array): Request => source().at(current.x, current.value, current.gradient, out);
  const source = (): Hessian => {
    if (!hessian && (hessian = make())?.isAtHand) convergence.useHessian(matrix);
    return hessian as Hessian;
  };
  return {
    size: space.size,
    hessian: matrix,
    hessianProduct: (vector, out) => source().product(current.x, current.value, current.gradient, vector, out),
  };
}

function entryOf(
  space: Space,
  iteration: number,
  from: Iterate,
  direction: Float64Array,
  step: number,
  { reached, trials = [] }: LineSearcher,
): DescentRecord {
  const pointAt = (length: number): number[] =>
    toArray(space.expand(addScaled(from.x, length, direction, direction.slice())));
  return {
    iteration,
    x: pointAt(step),
    value: reached.value,
    gradient: toArray(space.pad(reached.gradient)),
    direction: toArray(space.pad(direction)),
    step,
    trials: trials.map((trial) => ({ ...trial, x: pointAt(trial.step) })),
  };
}

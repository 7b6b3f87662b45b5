// What COBYLA and COBYQA share: their first steps, their restarts, and the handover to the convergence test.
import { checkDenseSize } from '../../core/dense-limit.ts';
import type { Candidate, Minimum } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import type { Tolerances } from '../../core/options.ts';
import type { AnyPoint } from '../../core/point.ts';
import type { Mode, Subtask, Task } from '../../core/protocol.ts';
import { copy } from '../../linalg/vector.ts';
import { Constraints } from '../constrained/constraints.ts';
import { solveConstrained } from '../constrained/solve.ts';
import { hasDiverged, type Pause, type Stepper } from '../constrained/stepper.ts';
import type { ConstraintOptions } from '../constrained/types.ts';
import { UserProblem } from '../constrained/user-problem.ts';
import { hasConstraints } from '../job.ts';
import { ON_TARGET } from './checked-search.ts';
import type { RadiusOptions } from './radii.ts';
import { restartedSearch } from './restarts.ts';
import { resolvingRadius, Incumbent } from './incumbent.ts';

export type SearchOptions = ConstraintOptions<AnyPoint, Mode> & RadiusOptions & Tolerances;

/** Where a search begins, besides at the problem's current point, and when it ends. */
export interface Course {
  /** The first step along each axis. The radii are in these units. */
  steps: Float64Array;
  /** The first points, if they have been evaluated: an origin, and each step from there. */
  measured?: Pick<Incumbent, 'origin' | 'originValue' | 'neighbours'>;
  /** The last radius, for a unit ball in which each variable can move by its span. */
  lastRadius: (spans: Float64Array) => number;
  isFinished: () => boolean;
}

/** A trust-region method on interpolation models of the objective and the constraints. */
export interface SearchMethod {
  /** Moves the problem's current point along. Returns false if it broke off, and nothing if it could not begin. */
  search: (problem: UserProblem, course: Course) => Task<boolean | undefined>;
  /** Without constraints, the check gets a turn after this many evaluations for each variable. */
  patience: number;
  /** The length that `initialRadius` and `finalRadius` are multiples of, for each variable. Default 1. */
  lengths?: Float64Array;
}

/** The first steps, and the radius at which a search first hands over, as shares of each variable's scale. */
const FIRST_REACH = 0.5;
const FIRST_RESOLUTION = 1e-3;
/** How often in a row the test of optimality may refine its own point before the search takes over again. */
const MOST_DEFERRALS = 8;

export function* solveBySearch(
  objective: Objective,
  start: Candidate,
  options: SearchOptions,
  method: SearchMethod,
): Task<Minimum> {
  if (!hasConstraints(options)) return yield* solveWithinBounds(objective, start, options, method);
  let stepper: Searches | undefined;
  const minimum = yield* solveConstrained(objective, start, options, (problem, { xtol }) => {
    return (stepper = new Searches(problem, xtol, options, method));
  });
  return stepper?.isOnTarget() && minimum.status !== 'converged' ? { ...minimum, ...ON_TARGET } : minimum;
}

/** Without constraints, the check that the other direct methods share judges the point. */
function* solveWithinBounds(
  objective: Objective,
  start: Candidate,
  options: SearchOptions,
  method: SearchMethod,
): Task<Minimum> {
  const { run, space } = objective;
  const { initialRadius, target } = options;
  checkDenseSize(space.size, space.size, run.method, 'Use l-bfgs-b.');
  const problem = new UserProblem(objective, new Constraints(run, space, {}), {});
  const incumbent = new Incumbent(objective, start, options, target);
  if (run.verifies) incumbent.resolution = Math.max(incumbent.xtol, FIRST_RESOLUTION);
  if (initialRadius === undefined) yield incumbent.chooseInitialSteps(FIRST_REACH);
  else {
    for (let j = 0; j < space.size; j++) {
      incumbent.steps[j] = initialRadius * (method.lengths?.[j] ?? 1);
      incumbent.floors[j] = 0.1 * incumbent.steps[j];
    }
    yield incumbent.measure(-1, Number.MAX_VALUE);
  }
  return yield* restartedSearch(incumbent, () => searchFrom(incumbent, problem, options, method));
}

function* searchFrom(
  incumbent: Incumbent,
  problem: UserProblem,
  { finalRadius }: RadiusOptions,
  method: SearchMethod,
): Task<boolean> {
  const { current, objective, size } = problem;
  const { run } = objective;
  const pause = run.verifies ? run.evaluations + method.patience * size : Infinity;
  const isFinished = (): boolean => {
    incumbent.offer(current.x, current.value);
    return incumbent.isFinished() || run.evaluations > pause;
  };
  copy(incumbent.x, current.x);
  current.value = incumbent.value;
  const lastRadius = (spans: Float64Array): number =>
    resolvingRadius(incumbent, finalRadius === undefined ? spans : inLengths(spans, method), finalRadius);
  const course = { steps: incumbent.steps, measured: incumbent, lastRadius, isFinished };
  const hasEnded = incumbent.isFinished() || (yield* method.search(problem, course));
  incumbent.offer(current.x, current.value);
  return hasEnded ?? false;
}

function inLengths(spans: Float64Array, { lengths }: SearchMethod): Float64Array {
  return lengths ? spans.map((span, j) => span / lengths[j]) : spans;
}

/** Runs searches for the supervisor of constrained methods, which judges the points that they reach. */
class Searches implements Stepper {
  private readonly problem: UserProblem;
  private readonly options: RadiusOptions;
  private readonly method: SearchMethod;
  private resolution: number;
  private searches = 0;
  /** The first steps of the next search, as a fraction of each variable's scale. */
  private reach = FIRST_REACH;
  private deferrals = MOST_DEFERRALS;
  /** The objective at the last pause, or NaN if that was not at a feasible point. */
  private settledValue = NaN;

  constructor(problem: UserProblem, xtol: number, options: RadiusOptions, method: SearchMethod) {
    this.problem = problem;
    this.options = options;
    this.method = method;
    this.resolution = problem.objective.run.verifies ? Math.max(xtol, FIRST_RESOLUTION) : xtol;
  }

  *advance(): Task<Pause> {
    const { problem } = this;
    const defers = this.deferrals++ < MOST_DEFERRALS && problem.isFeasible();
    const pause = defers ? 'settled' : yield* this.search();
    this.settledValue = pause === 'settled' ? problem.current.value : NaN;
    return pause;
  }

  /** Searches, in new units whenever the old have been outgrown, and leaves the point differentiated for the test. */
  private *search(): Task<Pause> {
    const { problem } = this;
    this.deferrals = 0;
    for (let hasEnded = false; !hasEnded; this.searches++) {
      const lastRadius = (spans: Float64Array): number => this.lastRadius(spans);
      const isFinished = (): boolean => this.isOnTarget() || hasDiverged(problem);
      hasEnded = (yield* this.method.search(problem, { steps: this.steps(), lastRadius, isFinished })) ?? true;
      if (this.isOnTarget()) return 'sufficient';
      yield problem.differentiate(problem.current);
      if (!problem.current.hasFiniteDerivatives()) return 'blocked';
      problem.scales.visit(problem.current);
      if (hasDiverged(problem)) return 'diverged';
      if (hasEnded) continue;
      this.reach = Math.min(100 * this.reach, FIRST_REACH);
      yield problem.report();
    }
    this.reach = Math.min(this.reach, 10 * this.resolution);
    this.resolution = Math.max(this.resolution / 10, 1e-10);
    return problem.isFeasible() ? 'settled' : 'blocked';
  }

  /** No model outlives a search, so this only calls for a new one, unless the test has just found a better point. */
  restart(): void {
    if (!(this.problem.current.value < this.settledValue)) this.deferrals = MOST_DEFERRALS;
  }

  /** No model outlives a search. */
  curvatureLevel(): number {
    return 0;
  }

  /** Each search has already taken its last step. */
  // eslint-disable-next-line require-yield
  *polish(): Subtask {
    return 0;
  }

  isOnTarget(): boolean {
    const { problem, options } = this;
    return problem.current.value <= (options.target ?? -Infinity) && problem.isFeasible();
  }

  /** The first step along each axis. */
  private steps(): Float64Array {
    const given = this.searches === 0 ? this.options.initialRadius : undefined;
    return Float64Array.from(this.problem.scales.variables, (length, j) =>
      given === undefined ? this.reach * length : given * (this.method.lengths?.[j] ?? 1),
    );
  }

  private lastRadius(spans: Float64Array): number {
    const { finalRadius } = this.options;
    return finalRadius === undefined
      ? this.resolution * Math.min(...spans.map((span, j) => this.problem.scales.variables[j] / span))
      : finalRadius / Math.max(...inLengths(spans, this.method));
  }
}

import { checkDenseSize } from '../../../core/dense-limit.ts';
import type { Candidate, Minimizer, Minimum } from '../../../core/minimizer.ts';
import type { Objective } from '../../../core/objective.ts';
import type { Tolerances } from '../../../core/options.ts';
import type { AnyPoint } from '../../../core/point.ts';
import type { Mode, Subtask, Task } from '../../../core/protocol.ts';
import { copy } from '../../../linalg/vector.ts';
import { constraintRules, Constraints } from '../../constrained/constraints.ts';
import { solveConstrained } from '../../constrained/solve.ts';
import { hasDiverged, type Pause, type Stepper } from '../../constrained/stepper.ts';
import type { ConstraintOptions } from '../../constrained/types.ts';
import { UserProblem } from '../../constrained/user-problem.ts';
import { hasConstraints } from '../../job.ts';
import { ON_TARGET } from '../checked-search.ts';
import { radiusRules, type RadiusOptions } from '../radii.ts';
import { restartedSearch } from '../restarts.ts';
import { Incumbent } from '../incumbent.ts';
import { SimplexSearch } from './search.ts';

/** The options of the method `cobyla`. */
export interface CobylaOptions<P, M extends Mode = 'sync'> extends ConstraintOptions<P, M>, RadiusOptions {}

type Options = CobylaOptions<AnyPoint, Mode> & Tolerances;

/** The first steps, and the radius at which a search first hands over, as shares of each variable's scale. */
const FIRST_REACH = 0.5;
const FIRST_RESOLUTION = 1e-3;
/** How often in a row the test of optimality may refine its own point before the search takes over again. */
const MOST_DEFERRALS = 8;

/** Powell's constrained optimization by linear approximation. */
export const cobylaMethod: Minimizer<Options> = {
  name: 'cobyla',
  rules: { ...constraintRules, ...radiusRules },
  honoursBounds: true,
  honoursConstraints: true,
  limits: (size) => ({ maxEvaluations: 2000 * (size + 1) }),
  solve,
};

function* solve(objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  if (!hasConstraints(options)) return yield* solveWithinBounds(objective, start, options);
  let stepper: Cobyla | undefined;
  const minimum = yield* solveConstrained(objective, start, options, (problem, { xtol }) => {
    return (stepper = new Cobyla(problem, xtol, options));
  });
  return stepper?.isOnTarget() && minimum.status !== 'converged' ? { ...minimum, ...ON_TARGET } : minimum;
}

/** Without constraints, the check that the other direct methods share judges the point. */
function* solveWithinBounds(objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const { run, space } = objective;
  checkDenseSize(space.size, space.size, 'cobyla', 'Use l-bfgs-b.');
  const problem = new UserProblem(objective, new Constraints(run, space, {}), {});
  const incumbent = new Incumbent(objective, start, options, options.target);
  if (run.verifies) incumbent.resolution = Math.max(incumbent.xtol, FIRST_RESOLUTION);
  yield options.initialRadius === undefined
    ? incumbent.chooseInitialSteps(FIRST_REACH)
    : incumbent.impose(options.initialRadius);
  return yield* restartedSearch(incumbent, () => searchFrom(incumbent, problem, options));
}

function* searchFrom(incumbent: Incumbent, problem: UserProblem, options: Options): Task<boolean> {
  const { current, objective, size } = problem;
  const { run } = objective;
  // Linear models crawl along a valley for ever, so the check gets a turn now and then.
  const pause = run.verifies ? run.evaluations + 100 * size : Infinity;
  const isFinished = (): boolean => {
    incumbent.offer(current.x, current.value);
    return incumbent.isFinished() || run.evaluations > pause;
  };
  copy(incumbent.x, current.x);
  current.value = incumbent.value;
  const search = new SimplexSearch(problem, Array.from(incumbent.steps, Math.abs));
  const lastRadius = (): number => incumbent.lastRadius(incumbent.steps, options.finalRadius);
  const hasEnded = incumbent.isFinished() || (yield* search.run(lastRadius, isFinished));
  incumbent.offer(current.x, current.value);
  return hasEnded ?? false;
}

/** Runs searches for the supervisor of constrained methods, which judges the points that they reach. */
class Cobyla implements Stepper {
  private readonly problem: UserProblem;
  private readonly options: RadiusOptions;
  private resolution: number;
  private searches = 0;
  /** The first steps of the next search, as a share of each variable's scale. */
  private reach = FIRST_REACH;
  private deferrals = MOST_DEFERRALS;
  /** The objective at the last pause, or NaN if that was not at a feasible point. */
  private settledValue = NaN;

  constructor(problem: UserProblem, xtol: number, options: RadiusOptions) {
    this.problem = problem;
    this.options = options;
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
      const units = this.units();
      const isFinished = (): boolean => this.isOnTarget() || hasDiverged(problem);
      hasEnded = (yield* new SimplexSearch(problem, units).run(() => this.lastRadius(units), isFinished)) ?? true;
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

  /** Linear models have none. */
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
  private units(): number[] {
    const given = this.searches === 0 ? this.options.initialRadius : undefined;
    return this.problem.scales.variables.map((length) => given ?? this.reach * length);
  }

  private lastRadius(units: readonly number[]): number {
    const { finalRadius } = this.options;
    return finalRadius === undefined
      ? this.resolution * Math.min(...units.map((unit, j) => this.problem.scales.variables[j] / unit))
      : finalRadius / Math.max(...units);
  }
}

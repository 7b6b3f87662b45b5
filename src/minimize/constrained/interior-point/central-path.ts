import { clamp } from '../../../core/numbers.ts';
import { outcomeOf, type Subtask, type Task } from '../../../core/protocol.ts';
import { allFinite, maxNorm, norm } from '../../../linalg/vector.ts';
import { FilterSearch } from './filter-search.ts';
import { Step, type PrimalDual } from './primal-dual.ts';

/** κε: a barrier problem is solved once its error is under this multiple of μ. */
export const CENTERED = 10;
/** A step this many times the variables' sizes comes from a Hessian that is singular. */
const WILD_STEP = 1e6;
const INFLATION = 100;
const LEAST_BARRIER = 1e-60;
/** The steps in a row that may change nothing, while the barrier falls, before the path counts as blocked. */
const MOST_IDLE_STEPS = 8;

/** What the path is followed for. */
export interface Goal<Ending> {
  /** Whether steps that overshoot are to be damped. Damping cannot shorten the part of a step that constraints demand. */
  readonly damps: boolean;
  /** Looks at each iterate, before any work is spent on it. */
  isReached(): Ending | undefined;
  /** Looks at it again once its system has been factored. `moved` says that it has found a better point. */
  examine(): Task<Ending | 'moved' | undefined>;
  /** The complementarity gap that is small enough, for the barrier not to leap far past it. */
  gapWanted(): number;
}

/** The main loop: algorithm A of Wächter and Biegler (2006), up to the restoration phase. */
export class CentralPath {
  readonly state: PrimalDual;
  readonly filter: FilterSearch;
  /** The size of the multipliers when they were last compared with an estimate. */
  private soundSize = 1;
  private readonly step: Step;
  private readonly residuals: Float64Array;

  /** The state's point must lie inside its bounds, and have been differentiated. */
  constructor(state: PrimalDual) {
    this.state = state;
    this.filter = new FilterSearch(state);
    this.step = new Step(state.program);
    this.residuals = new Float64Array(state.program.rows);
  }

  *updateCurvature(): Subtask<void> {
    const { state } = this;
    const task = state.program.curvature(state.point, state.multipliers, state.barrier);
    state.curvature = outcomeOf(task, yield task);
  }

  *follow<Ending>(goal: Goal<Ending>): Task<Ending | 'blocked'> {
    const { state, filter } = this;
    for (let idleSteps = 0; idleSteps < MOST_IDLE_STEPS;) {
      const reached = goal.isReached();
      if (reached) return reached;
      this.restrainMultipliers();
      yield this.updateCurvature();
      if (!state.factor()) return 'blocked';
      const ending = yield* goal.examine();
      if (ending && ending !== 'moved') return ending;
      if (!ending) {
        if (!this.plan(goal.gapWanted(), idleSteps > 1)) return 'blocked';
        const curvature = goal.damps ? state.curvatureAlong(this.step.primal) / norm(this.step.primal) ** 2 : 0;
        if (!(yield filter.search(this.step))) return 'blocked';
        // Levenberg's remedy for a Hessian that is nearly singular, where halving keeps the poor direction.
        if (filter.cut < 0.2 && curvature > 0) state.damping = state.shift + curvature / filter.cut / 2;
        else if (filter.cut === 1) state.damping = state.damping > curvature / 10 ? state.damping / 5 : 0;
        idleSteps = filter.wasIdle ? idleSteps + 1 : 0;
      }
      yield state.program.report(state.point);
      if (!goal.damps && filter.isAdrift()) break;
    }
    return 'blocked';
  }

  /** Equation 7, but by no more than a factor of 1,000, as μ has the units of the objective. */
  lowerBarrier(wanted: number): void {
    const { state } = this;
    const { barrier } = state;
    state.barrier = Math.max(clamp(Math.max(barrier ** 1.5, wanted), barrier / 1000, barrier / 5), LEAST_BARRIER);
    this.filter.reset();
  }

  /** A shift inflates the multipliers, and they the Hessian and so the next shift. A fresh estimate breaks that circle. */
  private restrainMultipliers(): void {
    const { state } = this;
    const size = maxNorm(state.multipliers);
    if (state.shift === 0 || size <= INFLATION * Math.max(this.soundSize, maxNorm(state.point.gradient))) return;
    state.estimateMultipliers(size / 10);
    this.soundSize = maxNorm(state.multipliers);
  }

  /** Lowers the barrier if its problem has been solved, and finds Newton's step. Says whether there is one. */
  private plan(gapWanted: number, isIdle: boolean): boolean {
    const { state, step } = this;
    let errors = state.errors(state.barrier);
    const wanted = gapWanted / Math.max(errors.bounds, 1);
    const isNear = (error: number): boolean => error <= CENTERED * state.barrier;
    const isFeasibleAndCentral = (): boolean => isNear(errors.primal) && isNear(errors.centrality);
    const { barrier } = state;
    while ((isFeasibleAndCentral() && isNear(errors.dual)) || (isIdle && state.barrier === barrier)) {
      this.lowerBarrier(wanted);
      if (state.barrier <= Math.max(wanted, LEAST_BARRIER)) break;
      errors = state.errors(state.barrier);
    }
    state.residuals(state.point, this.residuals);
    state.newtonStep(state.barrier, this.residuals, step);
    if (state.shift === 0 && !(this.relativeLength() < WILD_STEP)) {
      if (!state.factor(true)) return false;
      state.newtonStep(state.barrier, this.residuals, step);
    } else if (state.barrier === barrier && state.shift === 0 && errors.bounds > 0 && isFeasibleAndCentral()) {
      // Newton's decrement tells the same as the dual residual, in any units and however that rounds.
      if (Math.abs(state.curvatureAlong(step.primal)) <= barrier / 10) {
        this.lowerBarrier(wanted);
        state.newtonStep(state.barrier, this.residuals, step);
      }
    }
    return allFinite(step.primal) && allFinite(step.dual);
  }

  private relativeLength(): number {
    const { x, gradient } = this.state.point;
    let length = 0;
    for (let j = 0; j < gradient.length; j++) {
      length = Math.max(length, Math.abs(this.step.primal[j]) / Math.max(Math.abs(x[j]), 1));
    }
    return length;
  }
}

// Decides what each pause of a method means: a solution, a reason for finer derivatives or a restart, or the end.
import type { Tolerances } from '../../core/options.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import { subtract } from '../../linalg/vector.ts';
import { sampleGradients } from './kinks.ts';
import { LeastViolation } from './least-violation.ts';
import { pullBack } from './linearization.ts';
import { isPredicted } from './noise.ts';
import { Optimality } from './optimality.ts';
import type { Problem } from './problem.ts';
import { CLOSE_BY, SecondLook } from './second-look.ts';
import { Sqp } from './sqp/sqp.ts';
import { tolerancesFor, type Stepper } from './stepper.ts';
import { UserProblem } from './user-problem.ts';

/**
 * How a run ended. `kink` is a solution at which the functions are not smooth. `outgrown` calls for another run from
 * here, as the units learnt at the start do not hold.
 */
export type Ending =
  'optimal' | 'kink' | 'sufficient' | 'outgrown' | 'infeasible' | 'diverged' | 'fading' | 'pole' | 'jump' | 'stalled';

const SLIGHT_VIOLATION = 1e-3;
const MOST_RESTORATIONS = 12;
const MOST_RESCALINGS = 3;
/** How often the test, and not the method, may find the next point. */
const MOST_MOVES = 50;
const LONG_MOVE = 1e-3;
const FAR_FALL = 1e6;
/** A point lies at a pole if this share of a steep fall is undone close by. */
const POLE_SHARE = 0.05;
/** A least violation under this share of its row's size is the limit of the arithmetic, and no proof of a conflict. */
const LEAST_CONFLICT = 1e-9;

export class Supervisor {
  readonly optimality: Optimality;
  private readonly secondLook: SecondLook;
  private readonly problem: Problem;
  private readonly stepper: Stepper;
  private readonly start: Float64Array;
  /** An objective that has not fallen below this as the point ran off is levelling out. */
  private readonly lowValue: number;
  private isKnownFeasible: boolean;
  private restorations = 0;
  private rescalings = 0;
  /** The objective at the last restart: another is worth trying only after progress. */
  private valueAtRestart = Infinity;

  constructor(problem: Problem, stepper: Stepper, tolerances: Required<Tolerances>) {
    this.problem = problem;
    this.stepper = stepper;
    this.start = problem.current.x.slice();
    this.isKnownFeasible = problem.isFeasible();
    this.lowValue = problem.current.value - 10 * problem.scales.objective;
    this.optimality = new Optimality(problem, tolerances);
    this.secondLook = new SecondLook(problem, this.optimality);
  }

  *run(): Task<Ending> {
    const { problem, stepper } = this;
    for (let moves = 0; moves < MOST_MOVES;) {
      const pause = yield* stepper.advance();
      if (pause === 'sufficient') return pause;
      let ending: Ending | 'moved' | undefined;
      if (pause === 'diverged') ending = yield* this.judgeDivergence();
      else ending = problem.isFeasible() ? yield* this.judge(pause === 'blocked') : yield* this.restore();
      if (ending === 'moved') {
        moves++;
        // A method that saw no step where there was a long one has a poor model.
        const step = subtract(problem.current.x, problem.trial.x, problem.trial.x);
        if (problem.scales.length(step) > LONG_MOVE) stepper.restart();
        yield problem.report();
        if (problem.isSufficient()) return 'sufficient';
      } else if (ending) return ending;
    }
    return 'stalled';
  }

  /** Examines a feasible point, and where that settles nothing, tries each remedy in turn. Returns nothing to go on. */
  private *judge(isBlocked: boolean): Task<Ending | 'moved' | undefined> {
    const { problem, stepper, optimality } = this;
    const level = stepper.curvatureLevel();
    let verdict = yield* optimality.examine(level, false);
    if (verdict !== 'unproven') return verdict === 'moved' ? verdict : yield* this.confirm(verdict, false);
    if (problem.refine()) return yield* this.differentiateAgain();
    if (isBlocked && (yield* problem.adaptToNoise())) return yield* this.startAfresh();
    verdict = yield* optimality.examine(level, true);
    if (verdict !== 'unproven') return verdict === 'moved' ? verdict : yield* this.confirm(verdict, true);
    const { value } = problem.current;
    if (this.valueAtRestart - value > 1e-9 * problem.stake()) {
      this.valueAtRestart = value;
      stepper.restart();
      return undefined;
    }
    if (!isBlocked && (yield* problem.adaptToNoise())) return yield* this.startAfresh();
    if (yield* this.rescales()) return yield* this.startAfresh();
    const isOnFloor = problem instanceof UserProblem && (yield* this.secondLook.isLevel());
    return isOnFloor ? yield* this.confirm('optimal', true) : yield* this.judgeKink();
  }

  /** The tests take the derivatives at their word. Probes close by show whether noise, a kink or a pole made them up. */
  private *confirm(ending: 'optimal' | 'kink', wasLenient: boolean): Task<Ending | 'moved' | undefined> {
    const { problem, stepper, secondLook } = this;
    const { current, trial } = problem;
    const isOwn = problem instanceof UserProblem;
    const fall = problem.firstValue - current.value;
    let isZero = Math.abs(current.value) < Math.max(20 * this.optimality.gain, 1e-12 * fall);
    let isLevel = false;
    for (const side of wasLenient && isOwn ? [1, -1] : [1]) {
      if (!(yield problem.evaluate(problem.aim(side * CLOSE_BY, problem.inward())))) continue;
      const rise = trial.value - current.value;
      isLevel ||= rise === 0;
      isZero ||= Math.abs(current.value) < Math.abs(rise) / 100;
      const isSteep = current.value < this.lowValue && fall > 1e-3 * problem.stake() && side > 0;
      const isSuspect = problem.precision() !== 'exact' && !isPredicted(problem, CLOSE_BY, stepper.curvatureLevel());
      const texture = isSteep && rise > POLE_SHARE * fall ? 'pole' : isOwn ? yield* secondLook.texture(side) : 'smooth';
      if (texture !== 'smooth' && (yield* this.rescales())) return yield* this.startAfresh();
      if ((isSuspect || texture !== 'smooth') && (yield* problem.adaptToNoise())) return yield* this.startAfresh();
      if (texture === 'pole' || texture === 'jump') return texture;
      if (texture === 'kink' && ending === 'optimal') return yield* this.judgeKink();
    }
    if (isOwn) {
      const found = yield* secondLook.lookFar(isLevel);
      if (found === 'fading' || found === 'diverged') return found;
      // Beside a fall from far above, any gain looks negligible. A value on its way to zero has no size to go by.
      const isFarBelowStart = fall > FAR_FALL * Math.abs(current.value);
      if (found || (isFarBelowStart && (!isZero || problem.scales.isOutgrown(current)))) return 'outgrown';
    }
    if (ending === 'optimal') yield* stepper.polish();
    return ending;
  }

  private *judgeKink(): Task<Ending | 'moved' | undefined> {
    const verdict = yield* sampleGradients(this.problem, this.optimality);
    return verdict === 'optimal' ? yield* this.confirm('kink', true) : verdict === 'moved' ? verdict : 'stalled';
  }

  /** Shortens the variables' scales where they hide a smooth objective. Returns true if any has changed. */
  private *rescales(): Task<boolean> {
    if (!(this.problem instanceof UserProblem) || ++this.rescalings > MOST_RESCALINGS) return false;
    return yield* this.secondLook.shortenScales();
  }

  private *startAfresh(): Task<Ending | undefined> {
    const failure = yield* this.differentiateAgain();
    this.stepper.restart();
    return failure;
  }

  /**
   * Far out, any violation is lost in rounding. So the objective is unbounded only if the constraints can also be met
   * near the start, where the run goes back to find out.
   */
  private *judgeDivergence(): Task<Ending | undefined> {
    const { problem, start } = this;
    if (!this.isKnownFeasible) {
      problem.trial.x.set(start);
      if (!(yield problem.evaluate(problem.trial)) || !(yield problem.commit())) return 'stalled';
      while (!problem.isFeasible()) {
        const ending = yield* this.restore();
        if (ending) return ending;
      }
      this.isKnownFeasible = true;
      this.stepper.restart();
      return undefined;
    }
    if (!problem.isFeasible() && !(yield this.project())) return yield* this.restore();
    return problem.current.value < this.lowValue ? 'diverged' : 'stalled';
  }

  /** Tries the short way to feasibility, by Newton's steps. The reply is 1 if the current point has moved there. */
  private *project(): Subtask {
    const { problem } = this;
    const { current, trial } = problem;
    trial.x.set(current.x);
    trial.values.set(current.values);
    if (!(yield pullBack(problem, []))) return 0;
    return (yield problem.evaluate(trial)) && (yield problem.commit());
  }

  private *differentiateAgain(): Task<Ending | undefined> {
    const { problem } = this;
    yield problem.differentiate(problem.current);
    if (!problem.current.hasFiniteDerivatives()) return 'stalled';
    problem.scales.visit(problem.current);
    return undefined;
  }

  /** Sets the objective aside and minimizes the violation. Returns nothing if that got far enough to go on. */
  private *restore(): Task<Ending | undefined> {
    const { problem } = this;
    if (!(problem instanceof UserProblem) || ++this.restorations > MOST_RESTORATIONS) return 'stalled';
    // A method that keeps coming back may be misled by its derivatives.
    if (this.restorations > 1) problem.refine();
    if (problem.relativeViolation() < SLIGHT_VIOLATION && (yield this.project())) return undefined;
    const least = new LeastViolation(problem);
    const tolerances = tolerancesFor(least, {});
    if (problem.relativeViolation() < SLIGHT_VIOLATION) tolerances.xtol = tolerances.ftol = 1e-14;
    const wasSmooth = problem.noise.length === 0;
    const ending = yield* new Supervisor(least, new Sqp(least, tolerances), tolerances).run();
    const failure = yield* this.startAfresh();
    if (failure || ending === 'sufficient' || problem.isFeasible()) return failure;
    if (wasSmooth && (problem.noise.length > 0 || (yield* problem.adaptToNoise()))) return yield* this.startAfresh();
    const isLeast = ending === 'optimal' || ending === 'kink';
    return isLeast && problem.relativeViolation() > LEAST_CONFLICT ? 'infeasible' : 'stalled';
  }
}

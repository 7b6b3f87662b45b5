// Decides what each pause of a constrained method calls for: the convergence test, feasibility restoration, finer
// derivatives or a restart.
import type { Tolerances } from '../../core/options.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import { UNVERIFIED, type Stop } from '../../core/status.ts';
import { areEqual, subtract } from '../../linalg/vector.ts';
import { stopFor } from '../../verify/evidence.ts';
import { Verifier } from '../../verify/resume.ts';
import { LeastViolation } from './least-violation.ts';
import { pullBack } from './linearization.ts';
import { ConstrainedSubject } from './optimality.ts';
import type { Problem } from './problem.ts';
import { Sqp } from './sqp/sqp.ts';
import { tolerancesFor, type Stepper } from './stepper.ts';
import { UserProblem } from './user-problem.ts';

/** How a run ended. `outgrown` calls for another run from here, as the units learnt at the start do not hold. */
export type Ending = Stop | 'sufficient' | 'outgrown' | 'infeasible' | 'stalled';

const SLIGHT_VIOLATION = 1e-3;
const MOST_RESTORATIONS = 12;
/** A method that saw no step where the check found one this long has a poor model. */
const LONG_MOVE = 1e-3;
/**
 * A least violation under this fraction of its row's size is the limit of the arithmetic, and no proof of a conflict.
 */
const LEAST_CONFLICT = 1e-9;

export class Supervisor<Posed extends Problem = Problem> {
  readonly problem: Posed;
  private readonly subject: ConstrainedSubject;
  private verifier!: Verifier;
  private readonly stepper: Stepper;
  private readonly start: Float64Array;
  /** An objective that has not fallen below this as the point ran off is levelling out. */
  private lowValue = NaN;
  private isKnownFeasible = false;
  /** Set where another method is at hand that does better with noise and kinks than the remedies here. */
  private hasFallback = false;
  private restorations = 0;
  /** The objective at the last restart: another is worth trying only after progress. */
  private valueAtRestart = Infinity;

  /** `tolerances` are those that the caller gave. */
  constructor(problem: Posed, stepper: Stepper, tolerances: Tolerances) {
    this.problem = problem;
    this.stepper = stepper;
    this.start = problem.current.x.slice();
    this.subject = new ConstrainedSubject(problem, tolerances);
  }

  /** Those of the rows, and then those of the bounds, at the last point that was judged. */
  get multipliers(): number[] {
    return this.subject.conditions.multipliers;
  }

  /** Readies it for more runs than one, for which the check passes on what it measures of the Hessian. */
  keep(hasFallback: boolean): this {
    this.hasFallback = hasFallback;
    this.subject.learner = this.stepper;
    return this;
  }

  /** Runs from the problem's current point. It can run again from another. */
  *run(): Task<Ending> {
    const { problem, stepper } = this;
    this.start.set(problem.current.x);
    this.isKnownFeasible = problem.isFeasible();
    this.lowValue = problem.current.value - 10 * problem.scales.objective;
    this.verifier = new Verifier(this.subject, problem.current.value);
    this.restorations = 0;
    this.valueAtRestart = Infinity;
    let ending: Ending | undefined;
    while (!ending) {
      const pause = yield* stepper.advance();
      if (pause === 'sufficient') return pause;
      if (pause === 'diverged') ending = yield* this.judgeDivergence();
      else if (!problem.isFeasible()) ending = yield* this.restore();
      else if (this.subject.run.verifies) ending = yield* this.judge(pause === 'blocked');
      else ending = yield* this.judgeBare(pause === 'blocked');
    }
    return ending;
  }

  /** Checks a feasible point, and where that settles nothing, tries each remedy in turn. Returns nothing to go on. */
  private *judge(isBlocked: boolean): Task<Ending | undefined> {
    const { problem, stepper, subject, verifier } = this;
    const paused = problem.current.x.slice();
    subject.curvatureLevel = stepper.curvatureLevel();
    subject.isByPenalty = false;
    let stop = yield* verifier.decide(true);
    if (stop?.cause === 'rough') {
      if (problem.refine()) return yield* this.differentiateAgain();
      if (this.hasFallback) return 'stalled';
      if ((yield* problem.adaptToNoise()) || (subject.hasFalseDerivatives && problem.shortenScales()))
        return yield* this.startAfresh();
      const { value } = problem.current;
      if (this.valueAtRestart - value > 1e-9 * problem.objectiveScale()) {
        this.valueAtRestart = value;
        stepper.restart();
        return undefined;
      }
      if (subject.hasFalseDerivatives && problem.hasCheapGradient() && (yield* subject.hasWrongDerivatives()))
        return 'stalled';
      subject.isByPenalty = true;
      stop = yield* verifier.decide(true);
    }
    if (!stop) {
      if (isBlocked && problem.refine()) yield* this.differentiateAgain();
      if (problem.scales.length(subtract(problem.current.x, paused, paused)) > LONG_MOVE) stepper.restart();
      yield problem.report();
      return problem.isSufficient() ? 'sufficient' : undefined;
    }
    if (stop.status !== 'converged') return stop.cause === 'rough' || stop.cause === 'stuck' ? 'stalled' : stop;
    if (problem instanceof UserProblem && problem.scales.isOutgrown(problem.current)) return 'outgrown';
    if (areEqual(paused, problem.current.x) && !subject.isByPenalty) yield* stepper.polish();
    return stop;
  }

  private *judgeBare(isBlocked: boolean): Task<Ending | undefined> {
    if (isBlocked) return this.problem.refine() ? yield* this.differentiateAgain() : 'stalled';
    this.subject.conditions.measure(SLIGHT_VIOLATION ** 2);
    yield* this.stepper.polish();
    return UNVERIFIED;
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
    return stopFor(problem.current.value < this.lowValue ? 'unbounded' : 'asymptote');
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
    const ending = yield* new Supervisor(least, new Sqp(least, tolerances), {}).run();
    const failure = yield* this.startAfresh();
    if (failure || ending === 'sufficient' || problem.isFeasible()) return failure;
    if (wasSmooth && (problem.noise.length > 0 || (yield* problem.adaptToNoise()))) return yield* this.startAfresh();
    const isLeast = typeof ending === 'object' && (ending.status === 'converged' || ending.cause === 'plateau');
    return isLeast && problem.relativeViolation() > LEAST_CONFLICT ? 'infeasible' : 'stalled';
  }
}

// The iterations of COBYQA: Ragonneau, Model-based derivative-free optimization methods and software (thesis, 2022),
// chapters 5 to 7. Lengths are in the frame's coordinates. It departs from the thesis so that units do not matter: each
// constraint is divided by its size, and the frame is reshaped by the Lagrangian's curvature. The two radii and the
// choice of points follow the rules of BOBYQA, whose parts it shares.
import { EPSILON } from '../../../core/numbers.ts';
import type { Subtask, Task } from '../../../core/protocol.ts';
import { addScaled, copy, norm } from '../../../linalg/vector.ts';
import { pullBack } from '../../constrained/linearization.ts';
import type { UserProblem } from '../../constrained/user-problem.ts';
import type { Course } from '../constrained-search.ts';
import { farthestPoint, geometrySteps, leastUseful, rankSteps } from '../interpolation/geometry.ts';
import { Radii } from '../radii.ts';
import { Merit } from './merit.ts';
import type { Sample, Samples } from './samples.ts';
import { Subproblem } from './subproblem.ts';

/** Beyond this trust radius the first steps were no guide to the scales, and the search had better start again. */
const WIDEST = 1e3;
/** After this many short steps in a row, or this many very short ones, the resolution is exhausted. */
const MOST_SHORT_STEPS = 5;
const MOST_VERY_SHORT_STEPS = 3;
/** A geometry step along the constraints is preferred if its σ is this fraction of the greatest. */
const FAIR_POISEDNESS = 0.1;

/** One run of trust-region and geometry steps, from a fresh set of points until the radius is small. */
export class SqpSearch {
  private readonly problem: UserProblem;
  private readonly samples: Samples;
  private readonly subproblem: Subproblem;
  private readonly merit: Merit;
  private readonly radii = new Radii();
  private readonly step: Float64Array;
  private shortSteps = 0;
  private veryShortSteps = 0;
  private iterations = 0;
  private isSound = true;

  constructor(problem: UserProblem, samples: Samples) {
    this.problem = problem;
    this.samples = samples;
    this.subproblem = new Subproblem(problem, samples);
    this.merit = new Merit(samples, problem.constraints);
    this.step = new Float64Array(problem.size);
  }

  /** Returns false if it broke off before the radius was small. */
  *run({ lastRadius, isFinished }: Course): Task<boolean> {
    const { problem, samples, merit, radii, step } = this;
    const { models } = samples;
    this.isSound = models.rebuild();
    // Under constraints, the best point is chosen once there is a penalty.
    if (problem.rows === 0) merit.chooseBest();
    for (;;) {
      const predictedReduction = this.isSound ? this.plan() : 0;
      samples.publish(samples.best);
      if (isFinished() || !this.isSound || radii.trust > WIDEST) return false;
      const length = Math.min(norm(step), radii.trust);
      const isAtFloor = radii.trust <= radii.floor;
      let isExhausted: boolean;
      if (radii.isShort(length) || !(predictedReduction > 0)) {
        radii.set(radii.trust / 10);
        isExhausted = this.countShortStep(length, isAtFloor);
        if (!isExhausted && !(yield this.improveGeometry())) isExhausted = isAtFloor;
      } else {
        this.shortSteps = this.veryShortSteps = 0;
        const ratio = yield this.tryStep(length, predictedReduction);
        samples.publish(samples.best);
        yield problem.report();
        if (ratio > 0.1 || !this.isSound) continue;
        isExhausted = !(yield this.improveGeometry()) && isAtFloor;
      }
      if (!isExhausted) continue;
      if (!radii.refine(this.leastRadius(lastRadius))) break;
      this.shortSteps = this.veryShortSteps = 0;
      merit.lower();
    }
    this.plan();
    samples.publish(samples.best);
    yield this.closeIn();
    return true;
  }

  /**
   * Finds the step and its penalty, from whichever point that penalty makes the best. Returns the merit's modelled
   * fall.
   */
  private plan(): number {
    const { samples, subproblem, merit, step } = this;
    for (let moves = 0; ; moves++) {
      subproblem.solve(this.radii.trust, step);
      const [rise, drop] = [subproblem.rise(step), samples.best.violation - subproblem.violation];
      merit.raise(rise, drop, subproblem.multiplierNorm);
      if (moves === samples.points.length || !merit.chooseBest()) return merit.penalty * drop - rise;
    }
  }

  /** The last radius, but none so small that rounding would move the points. */
  private leastRadius(lastRadius: Course['lastRadius']): number {
    const { best, frame } = this.samples;
    const spans = frame.spans();
    const rounding = (j: number): number => 100 * EPSILON * Math.max(Math.abs(best.x[j]) / spans[j], 1e-6);
    return spans.reduce((least, _, j) => Math.max(least, rounding(j)), lastRadius(spans));
  }

  /** Says whether the models have now asked for short steps so often that they need no better points. */
  private countShortStep(length: number, isAtFloor: boolean): boolean {
    this.shortSteps = isAtFloor ? this.shortSteps + 1 : 0;
    this.veryShortSteps = isAtFloor && length <= this.radii.floor / 10 ? this.veryShortSteps + 1 : 0;
    return this.shortSteps >= MOST_SHORT_STEPS || this.veryShortSteps >= MOST_VERY_SHORT_STEPS;
  }

  /** Evaluates the step and takes the point in. Returns the gain in merit as a fraction of the one predicted. */
  private *tryStep(length: number, predictedReduction: number): Subtask {
    const { samples, subproblem, merit, radii, step } = this;
    const { best, models } = samples;
    let reached = yield* this.evaluate();
    const correction = this.isSpoilt(reached) ? subproblem.correction(reached, step) : undefined;
    if (correction && norm(correction) > 0) {
      this.admit(reached);
      if (!this.isSound) return -1;
      addScaled(step, 1, correction, step);
      reached = yield* this.evaluate();
    }
    const ratio = merit.gain(best, reached) / predictedReduction;
    radii.adapt(length, ratio);
    if (reached.violation === Infinity) return ratio;
    this.admit(reached);
    models.review(ratio);
    if (this.isSound && ++this.iterations % (2 * samples.points.length) === 0) {
      const reshaping = samples.frame.reshape(subproblem.hessian);
      if (reshaping) this.isSound = models.reshape(reshaping);
    }
    return ratio;
  }

  /** The Maratos effect: the curvature of the constraints may be all that kept a step from lowering the merit. */
  private isSpoilt(reached: Sample): boolean {
    const { samples, subproblem, merit } = this;
    if (!subproblem.isNearlyFeasible || reached.violation === Infinity) return false;
    return !merit.isBetter(reached, samples.best) && reached.violation > subproblem.violation;
  }

  /** Takes in the sample at `step`, for point `k` or else the least useful. */
  private admit(sample: Sample, k?: number): void {
    const { samples, step } = this;
    const { set } = samples.models;
    const isBetter = this.merit.isBetter(sample, samples.best);
    set.consider(step);
    this.isSound = samples.replace(k ?? leastUseful(set, step, isBetter, this.radii), step, sample, isBetter);
  }

  /** Replaces the farthest point, if it is far, with a near one that keeps the set well poised. Says whether it did. */
  private *improveGeometry(): Subtask {
    const { samples, radii, step } = this;
    const { set } = samples.models;
    const k = farthestPoint(set, Math.max(2 * radii.trust, 10 * radii.floor));
    if (k < 0) return 0;
    const radius = Math.max(radii.trust / 10, radii.floor);
    const free = rankSteps(set, k, geometrySteps(set, k, samples.frame.boxAround(set), radius));
    const climb = set.gradientOf(set.lagrangeFunction(k), step.slice());
    const tangent = rankSteps(set, k, this.subproblem.alongConstraints(climb, radius));
    const preferred = tangent.filter(({ size }) => size >= FAIR_POISEDNESS * free[0]?.size);
    for (const candidate of [...preferred, ...free]) {
      copy(candidate.step, step);
      const sample = yield* this.evaluate();
      if (sample.violation === Infinity) continue;
      this.admit(sample, k);
      return 1;
    }
    return 0;
  }

  /**
   * Takes the last step, however short, and removes what the curvature of the constraints has left of their violation.
   */
  private *closeIn(): Subtask {
    const { problem, samples, step } = this;
    const { current, trial } = problem;
    const { frame, models, rowSizes } = samples;
    if (!this.radii.isShort(norm(step))) step.fill(0);
    if (norm(step) === 0 && problem.isFeasible()) return 0;
    frame.pointAt(models.set, step, this.radii.trust, trial.x);
    if (problem.rows > 0) {
      frame.slopesOf(models.constraints, current.jacobian);
      for (let k = 0; k < current.jacobian.length; k++) current.jacobian[k] *= rowSizes[Math.floor(k / problem.size)];
      if ((yield problem.constrain(trial)) === Infinity || !(yield pullBack(problem, []))) return 0;
    }
    const last = samples.record(trial.x, yield problem.valueAt(trial), trial.values);
    if (problem.isFeasible() ? this.merit.isBetter(last, samples.best) : last.value < Infinity) samples.publish(last);
    return 0;
  }

  /** The sample at `step` from the best point. */
  private evaluate(): Task<Sample> {
    const { samples, step } = this;
    return samples.evaluate(samples.frame.pointAt(samples.models.set, step, this.radii.trust, step.slice()));
  }
}

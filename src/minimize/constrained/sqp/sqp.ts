// Sequential quadratic programming, after Nocedal and Wright, chapter 18: each step solves a quadratic model on the
// linearized constraints, and is shortened until it lowers the merit f + Σ weights[i]·(violation of row i).
import { clamp } from '../../../core/numbers.ts';
import type { Tolerances } from '../../../core/options.ts';
import type { Subtask, Task } from '../../../core/protocol.ts';
import { copy, dot, norm } from '../../../linalg/vector.ts';
import { Curvature, diagonalLevel } from '../curvature.ts';
import { applySolution, ElasticProgram, setLimits } from '../linearization.ts';
import type { Iterate, Problem } from '../problem.ts';
import { hasDiverged, negligibleShare, ViolationWatch, type Pause, type Stepper } from '../stepper.ts';

const SUFFICIENT_DECREASE = 1e-4;
/** Each weight is this many times its multiplier, or more. */
const WEIGHT_MARGIN = 1.5;
/** A step, or a multiplier, this many times what is expected is suspect. */
const ABSURD_FACTOR = 10;
/** A step cut to less than this share is a sign that the model is poor. */
const SHORT_SHARE = 0.05;
/** How many steps in a row may be taken whose gain is lost in the noise of the merit. */
const MOST_BLIND_STEPS = 4;
/** Between feasible points the objective rises only by trading within the tolerance, which can go round for ever. */
const MOST_RISES = 6;
const LEAST_REACH = 2;
const FIRST_CAUTION = 3;
const LATER_CAUTION = 30;
/** With a slack for more rows than this, a step costs more than minimizing the violation alone. */
const MOST_ELASTIC_ROWS = 1000;
/**
 * A step is corrected for the bend of the constraints when that costs more than this fraction of its
 * predictedReduction.
 */
const BEND_SHARE = 0.02;

export class Sqp implements Stepper {
  protected readonly curvature: Curvature;
  protected readonly problem: Problem;
  private readonly tolerances: Required<Tolerances>;
  private elastic: ElasticProgram | undefined = undefined;
  private readonly watch: ViolationWatch;
  /** Where the full step ends, and the step itself. */
  private readonly target: Float64Array;
  private readonly step: Float64Array;
  private readonly multipliers: Float64Array;
  private readonly weights: Float64Array;
  /** The constraints as their linearization predicts them at the end of the step. */
  private readonly predicted: Float64Array;
  private readonly shifted: Float64Array;
  private isElastic = false;
  private hasSettled = false;
  /** The decrease of the merit that the linear model promises. */
  private predictedReduction = 0;
  /** The longest step to try, in the variables' units. */
  private reach = LEAST_REACH;
  /** The length of the last step. */
  private taken = Infinity;
  private blindSteps = 0;
  /** By how much the model may understate what remains. It grows once a pause has not ended the run. */
  private caution = FIRST_CAUTION;

  constructor(problem: Problem, tolerances: Required<Tolerances>) {
    const { size, rows } = problem;
    this.problem = problem;
    this.tolerances = tolerances;
    this.curvature = new Curvature(problem, 'bfgs');
    this.watch = new ViolationWatch(problem);
    this.target = new Float64Array(size);
    this.step = new Float64Array(size);
    this.multipliers = new Float64Array(rows);
    this.weights = new Float64Array(rows);
    this.predicted = new Float64Array(rows);
    this.shifted = new Float64Array(rows);
    this.restart();
  }

  restart(): void {
    this.curvature.reset();
    this.weights.fill(0);
    this.reach = LEAST_REACH;
  }

  absorb(direction: Float64Array, product: Float64Array): void {
    this.curvature.absorb(direction, product);
  }

  curvatureLevel(): number {
    return this.curvature.age > 0 ? diagonalLevel(this.curvature.matrix, this.problem.scales) : 0;
  }

  *advance(): Task<Pause> {
    const { problem, curvature, watch } = this;
    watch.reset();
    this.blindSteps = 0;
    for (let rises = 0; ;) {
      const isPlanned = this.plan();
      this.hasSettled = isPlanned && this.isSettled();
      if (this.hasSettled) return 'settled';
      const share = isPlanned ? yield this.search() : 0;
      if (share === 0) {
        // At a feasible point the optimality test has the first word.
        if (curvature.age === 0 || (isPlanned && problem.isFeasible())) return 'blocked';
        this.restart();
        continue;
      }
      curvature.learn(this.multipliers);
      yield problem.report();
      if (problem.isSufficient()) return 'sufficient';
      if (hasDiverged(problem)) return 'diverged';
      if (problem.current.value > problem.trial.value && problem.isFeasible() && problem.isFeasible(problem.trial))
        rises++;
      const isCrawling = share < SHORT_SHARE && this.taken < this.tolerances.xtol && problem.isFeasible();
      if (isCrawling || rises > MOST_RISES || watch.isStuck(this.isElastic || share < SHORT_SHARE)) return 'blocked';
    }
  }

  *polish(): Subtask {
    const { problem, multipliers } = this;
    if (!this.hasSettled || this.isElastic) return 0;
    const { current, trial, scales } = problem;
    const length = scales.length(this.step);
    if (!(length > 1e-13 && length <= 10 * this.tolerances.xtol)) return 0;
    copy(this.target, trial.x);
    if ((yield problem.constrain(trial)) === Infinity || !problem.isFeasible(trial)) return 0;
    trial.value = yield problem.valueAt(trial);
    if (!(this.merit(trial) <= this.merit(current) + problem.valueNoise(multipliers))) return 0;
    copy(trial.x, current.x);
    copy(trial.values, current.values);
    current.value = trial.value;
    return 1;
  }

  /** Finds the step, its multipliers and the merit's weights. Returns false if the model is unusable. */
  private plan(): boolean {
    const { problem, curvature, multipliers, weights, predicted, step, target } = this;
    const { current, scales, rows } = problem;
    let { program } = problem;
    program.assumeHessian(curvature.matrix);
    setLimits(program, problem, current.x, current.values);
    this.isElastic = !program.solve(current.gradient, current.jacobian) || this.isNearlyInconsistent();
    if (this.isElastic) {
      if (rows > MOST_ELASTIC_ROWS) return false;
      this.elastic ??= new ElasticProgram(problem);
      if (!this.elastic.solve(current, curvature.matrix)) return false;
      program = this.elastic.program;
    }
    applySolution(program, problem, current.x, target);
    for (let j = 0; j < step.length; j++) step[j] = target[j] - current.x[j];
    for (let i = 0; i < rows; i++) {
      predicted[i] = current.values[i];
      for (let j = 0; j < step.length; j++) predicted[i] += current.jacobian[i * step.length + j] * step[j];
      multipliers[i] = program.multipliers[i];
      // An elastic step is sure to descend only for weights that equal its multipliers.
      const needed = (this.isElastic ? 1 : WEIGHT_MARGIN) * Math.abs(multipliers[i]);
      weights[i] = this.isElastic ? needed : Math.max(needed, (weights[i] + needed) / 2);
    }
    const remaining = this.isElastic ? problem.penalty(predicted, weights) : 0;
    this.predictedReduction = problem.penalty(current.values, weights) - remaining - dot(current.gradient, step);
    // In exact arithmetic the step descends: if it does not, the Hessian has become too ill-conditioned.
    return (
      this.predictedReduction >= -100 * problem.valueNoise(weights) - 1e-12 * scales.objective &&
      this.predictedReduction < Infinity
    );
  }

  /** Rows that almost contradict each other are met only by a very long step, with multipliers larger still. */
  private isNearlyInconsistent(): boolean {
    const { problem } = this;
    const { program, scales } = problem;
    const length = scales.length(program.solution);
    if (length <= ABSURD_FACTOR * this.reach || problem.isFeasible()) return false;
    const force = scales.objective + length * diagonalLevel(this.curvature.matrix, scales);
    return scales.rows.some((size, i) => Math.abs(program.multipliers[i]) * size > ABSURD_FACTOR * force);
  }

  private isSettled(): boolean {
    const { problem, tolerances, curvature } = this;
    if (!problem.isFeasible()) return false;
    const { scales, current } = problem;
    const length = scales.length(this.step);
    const gain = this.predictedReduction - problem.penalty(current.values, this.weights);
    if (curvature.age > 0 && this.isAbsolutelySettled(gain)) return true;
    if (!this.isNegligible(gain)) return false;
    // Where steps shrink only by a steady factor, as at a degenerate solution, all that are to come add up.
    const shortest = tolerances.xtol * Math.max(0.1, 1 - length / this.taken);
    if (length <= shortest) return true;
    const size = Math.max(
      scales.objective,
      Math.min(diagonalLevel(curvature.matrix, problem.scales), Math.abs(current.value)),
    );
    return Math.abs(gain) <= tolerances.ftol * size;
  }

  private isAbsolutelySettled(gain: number): boolean {
    const { caution } = this;
    const distance = norm(this.step);
    if (!this.problem.isAbsolutelySmall(caution * gain, (caution * gain) / distance, caution * distance)) return false;
    if (!this.isOnItsLimits()) return false;
    this.caution = LATER_CAUTION;
    return true;
  }

  /** Whether the limits that bind at the end of the step bind already, without which the point cannot pass its test. */
  private isOnItsLimits(): boolean {
    const { problem, multipliers, predicted, target } = this;
    const { current, scales, space } = problem;
    const isReached = (row: number): boolean =>
      multipliers[row] === 0 ||
      Math.abs(predicted[row] - current.values[row]) <= this.tolerances.xtol * scales.rows[row];
    const isHeld = (j: number): boolean =>
      target[j] === current.x[j] || (target[j] > space.lower[j] && target[j] < space.upper[j]);
    return multipliers.every((_, row) => isReached(row)) && target.every((_, j) => isHeld(j));
  }

  private isNegligible(gain: number): boolean {
    return gain <= negligibleShare(this.tolerances) * this.problem.objectiveScale();
  }

  private merit({ value, values }: Iterate): number {
    return value + this.problem.penalty(values, this.weights);
  }

  /** Shortens the step until the merit falls. The reply is the fraction of it that was taken, or 0. */
  private *search(): Subtask {
    const { problem, step, predictedReduction } = this;
    const { current, trial, scales } = problem;
    const length = scales.length(step);
    const merit = this.merit(current);
    const noise = 4 * problem.valueNoise(this.weights);
    const isBlind = predictedReduction <= noise;
    this.blindSteps = isBlind ? this.blindSteps + 1 : 0;
    if (this.blindSteps > MOST_BLIND_STEPS || length === 0) return 0;
    const greatestViolation = Math.max(10 * problem.relativeViolation(), 10 * this.reach);
    const shortest =
      problem.isFeasible() && this.isNegligible(predictedReduction * Math.min(1, this.tolerances.xtol / length))
        ? Math.max(this.tolerances.xtol / 100, 1e-15)
        : 1e-13;

    const first = Math.min(1, this.reach / length);
    for (let share = first; share === first || (share * length > shortest && share * predictedReduction > noise);) {
      if (share === 1) copy(this.target, trial.x);
      else problem.aim(share, step);
      let isFinite = (yield problem.constrain(trial)) < Infinity;
      if (isFinite && share === 1 && this.needsCorrection()) isFinite = (yield this.correct()) < Infinity;
      const isSane = isFinite && problem.relativeViolation(trial) <= greatestViolation;
      trial.value = isSane ? yield problem.valueAt(trial) : Infinity;
      const rise = isSane ? this.merit(trial) - merit : Infinity;
      if (rise <= (isBlind ? noise : -SUFFICIENT_DECREASE * share * predictedReduction) && (yield problem.commit())) {
        this.taken = share * length;
        this.reach = Math.max(
          LEAST_REACH,
          (share === first && rise <= -(share * predictedReduction) / 2 ? 4 : 0.5) * this.taken,
        );
        return share / first;
      }
      // The minimum of the parabola through what is known.
      const factor = (share * predictedReduction) / (2 * (rise + share * predictedReduction));
      share *= rise < Infinity && factor > 0 ? clamp(factor, 0.1, 0.5) : 0.3;
    }
    return 0;
  }

  /** Whether the bend of the constraints would eat much of what the step promises: the Maratos effect. */
  private needsCorrection(): boolean {
    return (
      !this.isElastic &&
      this.problem.penalty(this.problem.trial.values, this.weights) > BEND_SHARE * this.predictedReduction
    );
  }

  /** The second-order correction: solves the program again, with the error of the linearization taken off. */
  private *correct(): Subtask {
    const { problem, predicted, shifted, weights, step } = this;
    const { program, current, trial, scales } = problem;
    const before = problem.penalty(trial.values, weights);
    for (let i = 0; i < shifted.length; i++) shifted[i] = current.values[i] + trial.values[i] - predicted[i];
    setLimits(program, problem, current.x, shifted);
    if (!program.solveShifted(current.gradient)) return 0;
    let distance = 0;
    for (let j = 0; j < step.length; j++) {
      distance = Math.max(distance, Math.abs(program.solution[j] - step[j]) / scales.variables[j]);
    }
    if (!(distance < scales.length(step))) return 0;
    copy(trial.values, shifted);
    applySolution(program, problem, current.x, trial.x);
    const violation = yield problem.constrain(trial);
    if (violation < Infinity && problem.penalty(trial.values, weights) < before / 2) return violation;
    copy(this.target, trial.x);
    copy(shifted, trial.values);
    return 0;
  }
}

// A trust-region interior-point method after Byrd, Hribar and Nocedal (1999). For a falling barrier parameter μ it
// lowers the merit f − μ·Σ ln(distance to a bound) + penalty·‖residuals‖ by composite steps.
import type { Subtask, Task } from '../../../core/protocol.ts';
import { maxNorm, norm, subtract } from '../../../linalg/vector.ts';
import { CompositeStep } from './composite-step.ts';
import { diagonalLevel } from '../curvature.ts';
import { Interior } from './interior.ts';
import type { LagrangianHessian } from '../lagrangian-hessian.ts';
import type { Problem } from '../problem.ts';
import { hasDiverged, ViolationWatch, type Pause } from '../stepper.ts';

/** The settings of the barrier method. Each is relative to the problem's own scales. */
export interface BarrierOptions {
  /** The first radius of the trust region, as a fraction of the variables' sizes. Default 1. */
  initialRadius?: number;
  /** The first barrier parameter, as a fraction of the objective's change over the variables' sizes. Default 0.1. */
  initialBarrier?: number;
  /** The barrier parameter, likewise, at which the active set is settled. Default 1e-7; with exact Hessians 1e-10. */
  barrierTolerance?: number;
  /** The first weight of the violation against the objective, likewise. Default 1. */
  initialPenalty?: number;
}

export type BarrierState = Record<'radius' | 'penalty' | 'barrier' | 'barrierError', number>;

/** How far inside its bounds a variable starts, as a fraction of its own scale. */
const MARGINS = [1e-2, 1e-5, 1e-8];
/** A barrier problem is solved once its error is this many times its parameter, which then falls by the factor. */
const BARRIER_ERROR = 3;
const BARRIER_FACTOR = 0.15;
/** At least this fraction of the merit's predicted fall must come from the residuals. */
const FEASIBILITY_SHARE = 0.3;
const ACCEPTABLE_RATIO = 1e-4;
const LEAST_RADIUS = 1e-10;
const GREATEST_RADIUS = 1e3;
const MOST_STEPS_PER_BARRIER = 100;

export class Barrier {
  private readonly problem: Problem;
  private readonly hessian: LagrangianHessian;
  private readonly options: BarrierOptions;
  private readonly interior: Interior;
  private readonly multipliers: Float64Array;
  private readonly trialPosition: Float64Array;
  private readonly trialResiduals: Float64Array;
  private barrier = 0;
  private penalty = 0;
  private radius = 0;

  constructor(problem: Problem, hessian: LagrangianHessian, options: BarrierOptions) {
    this.problem = problem;
    this.hessian = hessian;
    this.options = options;
    this.interior = new Interior(problem);
    this.multipliers = new Float64Array(problem.rows);
    this.trialPosition = new Float64Array(this.interior.size);
    this.trialResiduals = new Float64Array(problem.rows);
  }

  /** Follows the central path from the current point. It has `settled` when the barrier parameter is negligible. */
  *follow(): Task<Pause> {
    const { problem, interior, hessian, multipliers } = this;
    if (!(yield this.begin())) return 'blocked';
    const watch = new ViolationWatch(problem);
    for (let steps = 0, isFirst = true; steps < MOST_STEPS_PER_BARRIER + 2 * problem.size; steps++, isFirst = false) {
      if (this.haveRowsDrifted()) interior.adoptRowUnits();
      const model = new CompositeStep(problem, interior);
      model.estimateMultipliers(multipliers);
      if (!isFirst) hessian.learn(multipliers);
      yield hessian.evaluate(multipliers);
      const before = this.barrier;
      if (this.lowerBarrier(model) || (!isFirst && this.isAbsolutelySettled())) return 'settled';
      if (this.barrier < before) steps = 0;
      model.setHessian(hessian.matrix);
      const left = yield this.takeStep(model);
      if (left < 0) return 'blocked';
      yield problem.report();
      if (hasDiverged(problem)) return 'diverged';
      if (watch.isStuck(left > 0.97 && problem.relativeViolation() > 1e-6)) return 'blocked';
    }
    return 'blocked';
  }

  /** Where the method stands on its path. `barrierError` is the error at which the barrier parameter next falls. */
  describe(): BarrierState {
    const { radius, penalty, barrier } = this;
    return { radius, penalty, barrier, barrierError: BARRIER_ERROR * barrier };
  }

  private *begin(): Subtask {
    const { problem, interior, options } = this;
    if (!(yield this.enter())) return 0;
    const size = problem.scales.objective || Math.abs(problem.current.value) || 1;
    this.barrier = (options.initialBarrier ?? 0.1) * size;
    this.penalty = (options.initialPenalty ?? 1) * size;
    this.radius = options.initialRadius ?? 1;
    this.hessian.reset();
    interior.adoptRowUnits();
    return interior.begin(this.barrier) ? 1 : 0;
  }

  /** Moves the variables that are at their bounds inside. The reply is 0 if the functions are not finite there. */
  private *enter(): Subtask {
    const { problem, interior } = this;
    const { current, trial } = problem;
    for (const margin of MARGINS) {
      trial.x.set(current.x.map((position, j) => interior.inside(j, position, margin)));
      if (trial.x.every((position, j) => position === current.x[j])) return 1;
      if ((yield problem.evaluate(trial)) && (yield problem.commit())) return 1;
    }
    return 0;
  }

  private haveRowsDrifted(): boolean {
    const { rowUnits } = this.interior;
    return this.problem.scales.rows.some((size, i) => size > 10 * rowUnits[i] || size < rowUnits[i] / 10);
  }

  /** Lowers the barrier parameter for as long as the point solves its problem. Returns true once it is negligible. */
  private lowerBarrier(model: CompositeStep): boolean {
    const { problem, hessian, multipliers, interior } = this;
    const { scales, current } = problem;
    const curvature = diagonalLevel(hessian.matrix, scales);
    const size = Math.max(scales.objective, 1e-2 * curvature) || Math.abs(current.value) || 1;
    const least = (this.options.barrierTolerance ?? (hessian.isExact ? 1e-10 : 1e-7)) * size;
    const infeasibility = maxNorm(model.residuals) * size;
    while (Math.max(model.setBarrier(this.barrier), infeasibility) <= BARRIER_ERROR * this.barrier) {
      if (this.barrier <= least) return true;
      this.barrier = Math.max(least, this.barrier * Math.min(BARRIER_FACTOR, (this.barrier / size) ** 0.3));
      this.radius = Math.max(this.radius, 1);
      const needed = norm(multipliers.map((multiplier, i) => multiplier * interior.rowUnits[i]));
      this.penalty = Math.min(this.penalty, 2 * needed + this.barrier);
    }
    return false;
  }

  /** Whether the slope or the last step, and the barrier parameter with it, is within an absolute tolerance. */
  private isAbsolutelySettled(): boolean {
    const { problem, interior } = this;
    const { absoluteGtol, absoluteXtol } = problem.absolute;
    if ((absoluteGtol ?? absoluteXtol) === undefined || !problem.isFeasible()) return false;
    const { current, trial: previous, size } = problem;
    const slopes = current.lagrangianGradient(this.multipliers, new Float64Array(size));
    const slope = norm(slopes.map((entry, j) => entry + interior.dualSlope(j)));
    const length = norm(subtract(current.x, previous.x, slopes));
    const barrier = problem.space.bounded || interior.size > size ? this.barrier : 0;
    return problem.isAbsolutelySmall(Infinity, Math.max(slope, barrier), Math.max(length, barrier));
  }

  /**
   * Shrinks the radius until a step is accepted. The reply is the fraction of the residuals that it was to leave, or
   * −1.
   */
  private *takeStep(model: CompositeStep): Subtask {
    const { problem, interior } = this;
    const residual = norm(model.residuals);
    while (this.radius > LEAST_RADIUS) {
      const step = model.within(this.radius);
      const rise = model.rise(step);
      const gain = residual - model.remainder(step);
      if (gain > 0) this.penalty = Math.max(this.penalty, rise / ((1 - FEASIBILITY_SHARE) * gain));
      const promise = this.penalty * gain - rise;
      if (!(promise > 4 * problem.valueNoise(this.multipliers))) return -1;
      let ratio = (yield this.fallOver(model, step)) / promise;
      const isBent = ratio < 0.3 && ratio > -Infinity && norm(this.trialResiduals) > residual - gain / 2;
      const corrected = isBent ? model.corrected(step, this.trialResiduals) : undefined;
      if (corrected) ratio = (yield this.fallOver(model, corrected)) / promise;
      const isAccepted = ratio >= ACCEPTABLE_RATIO && (yield problem.commit()) === 1;
      this.adjustRadius(isAccepted ? ratio : -1, norm(step));
      if (!isAccepted) continue;
      interior.moveTo(this.trialPosition, this.barrier);
      return residual > 0 ? Math.max(0, 1 - gain / residual) : 0;
    }
    return -1;
  }

  /** Evaluates the end of a step as the trial point. The reply is how much the merit falls. */
  private *fallOver({ lengths, residuals }: CompositeStep, step: Float64Array): Subtask {
    const { problem, interior, trialPosition } = this;
    const { current, trial } = problem;
    for (let k = 0; k < step.length; k++) trialPosition[k] = interior.position[k] + lengths[k] * step[k];
    if (interior.logarithms(trialPosition) === Infinity) return -Infinity;
    trial.x.set(trialPosition.subarray(0, problem.size));
    if (!(yield problem.evaluate(trial))) return -Infinity;
    interior.resetSlacks(trial, trialPosition);
    const gain = norm(residuals) - norm(interior.residuals(trial, trialPosition, this.trialResiduals));
    return current.value - trial.value - this.barrier * interior.logarithms(trialPosition) + this.penalty * gain;
  }

  private adjustRadius(ratio: number, length: number): void {
    if (ratio < 0) this.radius = 0.3 * length;
    else if (ratio < 0.1) this.radius = 0.7 * length;
    else if (ratio > 0.3)
      this.radius = Math.min(Math.max(this.radius, (ratio > 0.8 ? 4 : 2) * length), GREATEST_RADIUS);
  }
}

// The trust region of Powell's hybrid method. Key: `radius` is Δ, and `projected` is Qᵀ·F, both in the model's units.
// The rules for the radius, for a fresh Jacobian and for slow progress follow `hybrd` of MINPACK (Moré, Garbow and
// Hillstrom, Argonne National Laboratory, 1980).
import { clamp } from '../../core/numbers.ts';
import type { Space } from '../../core/space.ts';
import { addScaled, copy, norm, scale } from '../../linalg/vector.ts';
import { doglegMove } from '../../parts/trust-region/subproblem.ts';
import type { ScaledModel } from './scaled-model.ts';
import type { Iterate, System } from './system.ts';

/** Proposes steps, learns from what they bring, and says when the Jacobian should be computed afresh. */
export class DoglegRegion {
  current: Iterate;
  /** After a move, the point that was left. */
  trial: Iterate;
  /** The last step tried, in the caller's units. */
  readonly step: Float64Array;
  needsJacobian = true;

  private readonly space: Space;
  private readonly model: ScaledModel;
  private readonly firstStepBound: number;
  private projected: Float64Array;
  /** The trial's projected residuals, and how far they are from the model's. */
  private reached: Float64Array;
  private readonly miss: Float64Array;
  private readonly scaledStep: Float64Array;
  private radius = NaN;
  private stepLength = NaN;
  private size = NaN;
  /** The fraction of the squared residuals that the last trial removed. */
  private gain = NaN;
  /** Whether the model has yet to learn from the last trial. */
  private hasSecant = false;
  private isFresh = false;
  private hasMoved = false;
  private successes = 0;
  private failures = 0;
  private slowSteps = 0;
  private slowJacobians = 0;

  constructor({ space, workspace }: System, model: ScaledModel, start: Iterate, firstStepBound: number) {
    this.space = space;
    this.model = model;
    this.firstStepBound = firstStepBound;
    this.current = {
      x: copy(start.x, workspace.vector(space.size)),
      values: copy(start.values, workspace.vector(space.size)),
    };
    this.trial = { x: workspace.vector(space.size), values: workspace.vector(space.size) };
    this.step = workspace.vector(space.size);
    this.projected = workspace.vector(space.size);
    this.scaledStep = workspace.vector(space.size);
    this.reached = workspace.vector(space.size);
    this.miss = workspace.vector(space.size);
  }

  /** Takes up a new Jacobian, and carries the radius over into its units. */
  reopen(): void {
    const { model, current } = this;
    this.size = model.project(current.values, this.projected);
    if (this.radius > 0) this.radius *= model.length(this.step) / this.stepLength;
    if (!(this.radius > 0)) this.radius = this.firstStepBound * Math.max(model.length(current.x), this.size);
    this.needsJacobian = this.hasMoved = this.hasSecant = false;
    this.isFresh = true;
    this.failures = 0;
    this.slowJacobians++;
  }

  restart(): void {
    this.needsJacobian = true;
    this.radius = NaN;
    this.slowSteps = this.slowJacobians = 0;
  }

  isSlow(): boolean {
    return this.slowSteps >= 15 || this.slowJacobians > 8;
  }

  /** Sets `trial.x` and `step`. Returns whether the Jacobian behind them was computed at the current point. */
  propose(): boolean {
    const { scaledStep, step, model } = this;
    const { lower, upper } = this.space;
    const { scales } = model;
    const from = this.current.x;
    const to = this.trial.x;
    if (this.hasSecant) model.qr.update(this.miss, scaledStep, this.stepLength, this.projected);
    this.hasSecant = false;
    const newtonLength = norm(model.qr.descend(this.projected, scaledStep));
    if (!(newtonLength <= this.radius)) this.dogleg(newtonLength);
    for (let j = 0; j < step.length; j++) {
      const position = from[j] + scaledStep[j] / scales[j];
      to[j] = Number.isFinite(position) ? clamp(position, lower[j], upper[j]) : from[j];
      step[j] = to[j] - from[j];
      scaledStep[j] = scales[j] * step[j];
    }
    this.stepLength = norm(scaledStep);
    return !this.hasMoved;
  }

  /** Judges the trial, updates the radius, and moves there if it is better. Returns whether it was. */
  review(): boolean {
    const { stepLength } = this;
    const agreement = this.compare();
    const { gain } = this;
    this.resize(agreement);
    // A step that is still far too long says nothing of whether progress is possible, and would spoil the model.
    const isWild = !(gain > -1e4) && stepLength > 0;
    this.slowSteps = gain >= 1e-3 ? 0 : this.slowSteps + (isWild ? 0.1 : 1);
    if (gain >= 0.1) this.slowJacobians = 0;
    if (isWild) this.radius = Math.min(this.radius, stepLength / 4);
    else if (stepLength > 0) {
      this.hasSecant = true;
      this.isFresh = false;
    }

    const moved = agreement >= 1e-4;
    if (moved) this.move();
    this.needsJacobian = this.failures >= 2 && !this.isFresh && (this.hasMoved || this.failures >= 4);
    return moved;
  }

  /** Sets `reached`, `miss` and `gain`. Returns the fall of the squared residuals over what the model predicted. */
  private compare(): number {
    const { projected, reached, miss, scaledStep } = this;
    const { model } = this;
    const unit = 1 / this.size;
    let gain = 1;
    let predictedReduction = 1;
    model.project(this.trial.values, reached);
    model.qr.times(scaledStep, miss);
    for (let i = 0; i < miss.length; i++) {
      const actual = reached[i];
      const predicted = projected[i] + miss[i];
      miss[i] = actual - predicted;
      gain -= actual * unit * (actual * unit);
      predictedReduction -= predicted * unit * (predicted * unit);
    }
    this.gain = gain;
    return predictedReduction > 0 ? gain / predictedReduction : gain > 0 ? 1 : 0;
  }

  private move(): void {
    const { current, projected } = this;
    this.current = this.trial;
    this.trial = current;
    this.projected = this.reached;
    this.reached = projected;
    this.size = norm(this.projected);
    this.hasMoved = true;
  }

  private resize(agreement: number): void {
    if (!(agreement >= 0.1)) {
      this.successes = 0;
      this.failures++;
      this.radius = (this.hasMoved ? Math.min(this.radius, 4 * this.stepLength) : this.stepLength) / 2;
      return;
    }
    this.failures = 0;
    this.successes++;
    if (Math.abs(agreement - 1) <= 0.1) this.radius = 2 * this.stepLength;
    else if (agreement >= 0.5 || this.successes > 1) this.radius = Math.max(this.radius, 2 * this.stepLength);
  }

  /** The point where the path by way of the Cauchy point to Newton's leaves the region. */
  private dogleg(newtonLength: number): void {
    const { radius, projected, scaledStep: newton, reached: downhill, miss: image } = this;
    const { qr } = this.model;
    const slope = norm(qr.transposeTimes(projected, downhill));
    if (slope === 0) {
      scale(radius / newtonLength, newton, newton);
      return;
    }
    scale(-1 / slope, downhill, downhill);
    const cauchyLength = slope / norm(qr.times(downhill, image)) ** 2;
    if (cauchyLength >= radius || !(newtonLength < Infinity)) {
      scale(Math.min(radius, cauchyLength), downhill, newton);
      return;
    }
    const cauchy = scale(cauchyLength, downhill, downhill);
    addScaled(cauchy, 1, doglegMove(cauchy, newton, radius, newton), newton);
  }
}

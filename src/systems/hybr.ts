// Powell, "A hybrid method for nonlinear equations" (1970): dogleg steps in a trust region, on a Jacobian that
// Broyden's update keeps current. Key: `radius` is Δ, and `projected` is Qᵀ·F. Both are in the model's units.
import { checkedLater, positive, type Rules } from '../core/options.ts';
import type { Task } from '../core/protocol.ts';
import type { Space } from '../core/space.ts';
import { times, transposeTimes } from '../linalg/matrix.ts';
import { addScaled, copy, dot, norm, scale, subtract } from '../linalg/vector.ts';
import { errorShare, FULL_ACCURACY, RootTest, type RootTolerances } from './root-test.ts';
import { ScaledModel } from './scaled-model.ts';
import { slopeRules, type SlopeOptions } from './slopes.ts';
import { cloneIterate, solution, type Iterate, type Solution, type System, type SystemMethod } from './system.ts';

export interface HybrSettings extends SlopeOptions, RootTolerances {
  scale?: unknown;
  firstStepBound?: number;
}

export const hybrRules: Rules = { ...slopeRules, scale: checkedLater, firstStepBound: positive };

export const hybrMethod: SystemMethod<HybrSettings> = {
  name: 'hybr',
  rules: hybrRules,
  limits: (size) => ({ maxEvaluations: 400 * (size + 1) }),
  solve: solveHybr,
};

const NO_DESCENT =
  'No step lowers the residuals, which are not small: this is a local minimum of their norm, or they jump here.';

function* solveHybr(system: System, start: Iterate, options: HybrSettings): Task<Solution> {
  const test = new RootTest(system, start, options, FULL_ACCURACY);
  const model = new ScaledModel(system, options, readTypicalSizes(options.scale, system.space));
  const region = new Region(system, model, start, options.firstStepBound ?? 100);
  const { current, trial, step } = region;
  let stop;
  while (!stop) {
    if (region.needsJacobian) {
      yield model.at(current);
      region.reopen();
    }
    const isFresh = region.propose();
    const size = yield system.equations.values(trial.x, trial.values);
    const share = errorShare(current.values, trial.values, model.weights);
    const moved = region.review(size < Infinity);
    if (moved) yield system.report(current);
    if (moved && test.isDue(current, step, share)) stop = yield* test.confirm(current);
    if (stop || !(region.isSlow() || (!moved && isFresh && test.isNegligible(current.x, step)))) continue;
    stop = yield* test.conclude(current, NO_DESCENT);
    if (stop.status !== 'converged' && model.slopes.refine()) {
      stop = undefined;
      region.restart();
    }
  }
  const result = solution(stop, current);
  result.factorize = () => model.factorize(current.values);
  return result;
}

export function readTypicalSizes(option: unknown, space: Space): Float64Array | undefined {
  if (option === undefined) return undefined;
  const sizes = space.read(option, 'scale');
  sizes.forEach((size, j) => positive(size, `The scale of ${space.label(j)}`));
  return sizes;
}

/** The trust region: proposes steps, and learns from what they bring. */
class Region {
  readonly current: Iterate;
  readonly trial: Iterate;
  /** From `current` to `trial`, in the caller's units. */
  readonly step: Float64Array;
  needsJacobian = true;

  private readonly space: Space;
  private readonly model: ScaledModel;
  private readonly firstStepBound: number;
  private readonly projected: Float64Array;
  private readonly scaledStep: Float64Array;
  private readonly first: Float64Array;
  private readonly second: Float64Array;
  private radius = NaN;
  private stepLength = NaN;
  private size = NaN;
  private isFresh = false;
  private hasMoved = false;
  private successes = 0;
  private failures = 0;
  private slowSteps = 0;
  private slowJacobians = 0;

  constructor({ space }: System, model: ScaledModel, start: Iterate, firstStepBound: number) {
    this.space = space;
    this.model = model;
    this.firstStepBound = firstStepBound;
    this.current = cloneIterate(start);
    this.trial = cloneIterate(start);
    this.step = new Float64Array(space.size);
    this.projected = new Float64Array(space.size);
    this.scaledStep = new Float64Array(space.size);
    this.first = new Float64Array(space.size);
    this.second = new Float64Array(space.size);
  }

  /** Takes up a new Jacobian, and carries the radius over into its units. */
  reopen(): void {
    const { model, current } = this;
    this.size = model.project(current.values, this.projected);
    this.radius *= model.length(this.step) / this.stepLength;
    if (!(this.radius > 0)) this.radius = this.firstStepBound * Math.max(model.length(current.x), this.size);
    this.needsJacobian = this.hasMoved = false;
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
    const { scaledStep, step, current, trial } = this;
    const { scales } = this.model;
    this.dogleg();
    for (let j = 0; j < step.length; j++) {
      const position = current.x[j] + scaledStep[j] / scales[j];
      trial.x[j] = Number.isFinite(position) ? position : current.x[j];
    }
    subtract(this.space.project(trial.x), current.x, step);
    for (let j = 0; j < step.length; j++) scaledStep[j] = scales[j] * step[j];
    this.stepLength = norm(scaledStep);
    return !this.hasMoved;
  }

  /** Judges the trial, updates the radius and the model, and moves there if it is better. Returns whether it was. */
  review(isFinite: boolean): boolean {
    const { model, current, trial, size, stepLength, first: predicted, second: reached } = this;
    addScaled(this.projected, 1, times(model.qr.r, this.scaledStep, predicted), predicted);
    const trialSize = isFinite ? model.project(trial.values, reached) : Infinity;
    const gain = 1 - (trialSize / size) ** 2;
    const promise = 1 - (norm(predicted) / size) ** 2;
    const agreement = promise > 0 ? gain / promise : gain > 0 ? 1 : 0;
    this.resize(agreement);
    // A step that is still far too long says nothing of whether progress is possible.
    const isWild = !(trialSize < 100 * size) && stepLength > 0;
    this.slowSteps = gain >= 1e-3 ? 0 : this.slowSteps + (isWild ? 0.1 : 1);
    if (gain >= 0.1) this.slowJacobians = 0;

    const moved = agreement >= 1e-4;
    if (moved) {
      copy(trial.x, current.x);
      copy(trial.values, current.values);
      this.hasMoved = true;
    }
    // A secant through a wild point would spoil the model.
    if (isWild) this.radius = Math.min(this.radius, stepLength / 4);
    else if (stepLength > 0) {
      scale(1 / stepLength, subtract(reached, predicted, reached), reached);
      model.qr.update(reached, scale(1 / stepLength, this.scaledStep, predicted));
      this.size = model.project(current.values, this.projected);
      this.isFresh = false;
    }
    this.needsJacobian = this.failures >= 2 && !this.isFresh && (this.hasMoved || this.failures >= 4);
    return moved;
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
  private dogleg(): void {
    const { radius, projected, scaledStep: newton, first: downhill, second: image } = this;
    const { qr } = this.model;
    const newtonLength = norm(qr.descend(projected, newton));
    if (newtonLength <= radius) return;

    const slope = norm(transposeTimes(qr.r, projected, downhill));
    if (slope === 0) {
      scale(radius / newtonLength, newton, newton);
      return;
    }
    scale(-1 / slope, downhill, downhill);
    const cauchyLength = slope / norm(times(qr.r, downhill, image)) ** 2;
    if (cauchyLength >= radius || !(newtonLength < Infinity)) {
      scale(Math.min(radius, cauchyLength), downhill, newton);
      return;
    }
    const leg = addScaled(newton, -cauchyLength, downhill, newton);
    scale(1 / norm(leg), leg, leg);
    const inside = cauchyLength / radius;
    const along = inside * dot(downhill, leg);
    const distance = radius * (Math.sqrt(along * along + 1 - inside * inside) - along);
    addScaled(scale(distance, leg, leg), cauchyLength, downhill, newton);
  }
}

import { EPSILON } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import type { Request, Subtask, Task } from '../../core/protocol.ts';
import type { Gradient } from '../../derivatives/gradient.ts';
import { probePosition } from '../../derivatives/step-scales.ts';
import { copy } from '../../linalg/vector.ts';
import type { Iterate } from '../../parts/iterate.ts';
import type { Travel } from './travel.ts';

/** The first step of a second difference, relative to its variable's length. */
const STEP = 2e-5;
const MOST_ROUNDS = 8;

/** Requests the exact, row-major Hessian at the current point. */
export type HessianSource = (out: Float64Array) => Request;

/** What is known of the objective along one variable. Slopes and curvatures are per step, so they cannot overflow. */
export interface Axis {
  readonly variable: number;
  /** The signed step. */
  step: number;
  slope: number;
  curvature: number;
  /** The change of the objective over the step. */
  change: number;
  /** Whether a bound or a region with no finite values lies within a step behind the point. */
  obstacle: 'bound' | 'wall' | undefined;
  /** True when no step of sensible length changed the objective by much more than its noise. */
  isLevel: boolean;
}

/** A quadratic model of the objective about a point, measured afresh and owing nothing to the method at work. */
export class LocalModel {
  /** The axes along which the point is free to move. */
  axes: Axis[] = [];
  /** The axes along which the objective presses the point against an obstacle. */
  held: Axis[] = [];
  /** The second derivatives over `axes`, row-major, per step. */
  curvatures: number[] = [];
  isFromGradients = false;
  /** Whether the curvatures are free of the errors of differences. */
  isExact = false;
  private readonly objective: Objective;
  private readonly travel: Travel;
  private readonly probe: Float64Array;

  constructor(objective: Objective, travel: Travel) {
    this.objective = objective;
    this.travel = travel;
    this.probe = new Float64Array(objective.space.size);
  }

  /** Fits to a supplied gradient and Hessian. Returns false if the objective curves down along an axis. */
  *fitToHessian({ x, gradient }: Iterate, source: HessianSource): Task<boolean> {
    const hessian = new Float64Array(x.length * x.length);
    yield source(hessian);
    const axes = this.takeSlopes(x, gradient);
    this.isExact = true;
    this.curvatures = [];
    for (const axis of axes) {
      const row = axis.variable * x.length;
      for (const { variable, step } of axes) this.curvatures.push(hessian[row + variable] * axis.step * step);
      axis.curvature = hessian[row + axis.variable] * axis.step * axis.step;
      axis.isLevel = axis.slope === 0 && axes.every(({ variable }) => hessian[row + variable] === 0);
    }
    return axes.every((axis) => axis.curvature > 0 || axis.isLevel) && this.curvatures.every(Number.isFinite);
  }

  /** Fits by n differences of a supplied gradient. Returns false unless the objective curves up along every axis. */
  *fitToGradients({ x, value, gradient }: Iterate, source: Gradient): Task<boolean> {
    const { probe } = this;
    const axes = this.takeSlopes(x, gradient);
    const count = axes.length;
    const curvatures = (this.curvatures = new Array<number>(count * count).fill(0));
    const moved = new Float64Array(x.length);
    for (let j = 0; j < count; j++) {
      copy(x, probe)[axes[j].variable] += axes[j].step;
      yield source.at(probe, value, moved);
      for (let i = 0; i < count; i++) {
        const half = ((moved[axes[i].variable] - gradient[axes[i].variable]) * axes[i].step) / 2;
        curvatures[i * count + j] += half;
        curvatures[j * count + i] += half;
      }
      axes[j].curvature = curvatures[j * count + j];
      if (!(axes[j].curvature > 0)) return false;
    }
    return curvatures.every(Number.isFinite);
  }

  /** Fits to about n(n + 3)/2 values, with steps of `share` times the usual, grown until they make a `wanted` change. */
  *fitToValues({ x, value }: Iterate, share: number, noise: number, wanted: number): Subtask {
    this.isFromGradients = this.isExact = false;
    const all = this.freshAxes(x, share);
    for (let open = all, round = 0; open.length > 0 && round < MOST_ROUNDS; round++) {
      const steps = open.map((axis) => (axis.isLevel ? this.longerStep(axis, x, wanted) : axis.step));
      const trials = open.map((axis, k) => this.axisAt(axis.variable, x, steps[k], axis.obstacle === 'wall'));
      const samples = new Float64Array(2 * open.length);
      yield this.objective.batch(samples.length, (k) => this.pointOn(trials[k >> 1], x, k % 2 === 1), samples);
      open = open.filter((axis, k) => {
        const isOver = review(axis, trials[k], samples[2 * k] - value, samples[2 * k + 1] - value, wanted);
        return !isOver && (!axis.isLevel || Math.abs(this.longerStep(axis, x, wanted)) > 2 * Math.abs(axis.step));
      });
    }
    const isHeld = (axis: Axis): boolean =>
      axis.obstacle !== undefined && axis.slope > Math.abs(axis.curvature) / 8 + noise;
    this.held = all.filter(isHeld);
    this.axes = all.filter((axis) => !isHeld(axis));
    return yield this.fitCrossTerms(x, value, noise);
  }

  /** Whether along some axis no probe was finite. */
  get isBlind(): boolean {
    return this.axes.some((axis) => axis.obstacle === 'wall' && axis.change === 0 && !axis.isLevel);
  }

  /** The model's change for a move, given in steps along `axes`. */
  predict(move: readonly number[]): number {
    const { axes, curvatures } = this;
    let change = 0;
    for (let i = 0; i < axes.length; i++) {
      change += axes[i].slope * move[i];
      for (let j = 0; j < axes.length; j++) change += (curvatures[i * axes.length + j] * move[i] * move[j]) / 2;
    }
    return change;
  }

  /** Writes the model's gradient at `to`, for a model about `from`. */
  gradientAt(from: Float64Array, to: Float64Array, out: Float64Array): void {
    const { axes, curvatures } = this;
    for (const { variable, slope, step } of this.held) out[variable] = slope / step;
    axes.forEach((axis, i) => {
      let { slope } = axis;
      axes.forEach(
        ({ variable, step }, j) =>
          (slope += (curvatures[i * axes.length + j] * (to[variable] - from[variable])) / step),
      );
      out[axis.variable] = slope / axis.step;
    });
  }

  private *fitCrossTerms(x: Float64Array, value: number, noise: number): Subtask {
    const { axes, probe } = this;
    const count = axes.length;
    const curvatures = (this.curvatures = new Array<number>(count * count).fill(0));
    const pairs: [number, number][] = [];
    for (let i = 0; i < count; i++) {
      curvatures[i * count + i] = axes[i].curvature;
      for (let j = 0; j < i; j++) pairs.push([i, j]);
    }
    const samples = new Float64Array(pairs.length);
    const pointAt = (k: number): Float64Array => {
      copy(x, probe);
      for (const i of pairs[k]) probe[axes[i].variable] += axes[i].step;
      return probe;
    };
    if (pairs.length > 0) yield this.objective.batch(pairs.length, pointAt, samples);
    pairs.forEach(([i, j], k) => {
      const cross = samples[k] - value - axes[i].change - axes[j].change;
      if (Math.abs(cross) > noise && cross < Infinity) curvatures[i * count + j] = curvatures[j * count + i] = cross;
    });
    return 0;
  }

  /** Starts a model from a supplied gradient, and returns its free axes. */
  private takeSlopes(x: Float64Array, gradient: Float64Array): Axis[] {
    this.isFromGradients = true;
    this.axes = [];
    this.held = [];
    for (const axis of this.freshAxes(x, 1)) {
      axis.slope = axis.change = gradient[axis.variable] * axis.step;
      (axis.obstacle && axis.slope > 0 ? this.held : this.axes).push(axis);
    }
    return this.axes;
  }

  private freshAxes(x: Float64Array, share: number): Axis[] {
    const axes: Axis[] = [];
    for (let i = 0; i < x.length; i++) {
      const step = Math.max(share * STEP * this.travel.length(i, x[i]), 16 * EPSILON * Math.abs(x[i]));
      axes.push(this.axisAt(i, x, step, false));
    }
    return axes;
  }

  /** An axis whose step is exact in floating point, and leaves room for a second probe within the bounds. */
  private axisAt(variable: number, x: Float64Array, wanted: number, isWalled: boolean): Axis {
    const { lower, upper } = this.objective.space;
    const position = x[variable];
    const length = Math.abs(wanted);
    const isCramped = position - length < lower[variable] || position + length > upper[variable];
    const far =
      isCramped || isWalled
        ? probePosition(position, 2 * length, Math.sign(wanted), lower[variable], upper[variable])
        : NaN;
    const step = position + (Number.isNaN(far) ? wanted : (far - position) / 2) - position || far - position;
    const obstacle = isWalled ? 'wall' : isCramped ? 'bound' : undefined;
    return { variable, step, slope: 0, curvature: 0, change: 0, obstacle, isLevel: false };
  }

  private longerStep({ variable, step, curvature }: Axis, x: Float64Array, wanted: number): number {
    const { lower, upper } = this.objective.space;
    const room = Math.max(upper[variable] - x[variable], x[variable] - lower[variable]) / 2;
    const longest = Math.min(0.1 * Math.max(this.travel.extent(variable), 1), room);
    const growth = Math.min(1000, 2.5 * Math.sqrt(wanted / Math.abs(curvature)));
    return Math.sign(step) * Math.min(growth * Math.abs(step), longest);
  }

  private pointOn({ variable, step, obstacle }: Axis, x: Float64Array, isSecond: boolean): Float64Array {
    copy(x, this.probe)[variable] += isSecond ? (obstacle ? 2 * step : -step) : step;
    return this.probe;
  }
}

/** Takes in the changes at an axis's two probes. Returns true when no other step is worth trying. */
function review(axis: Axis, trial: Axis, first: number, second: number, wanted: number): boolean {
  const largest = Math.max(Math.abs(first), Math.abs(second));
  // A change out of all proportion to the longer step is a cliff at a distance, and says nothing of this point.
  if (axis.isLevel && largest > 1e6 * wanted) return true;
  // So is a change on one side alone.
  if (axis.isLevel && largest > 100 * wanted && Math.min(Math.abs(first), Math.abs(second)) < 1e-4 * wanted)
    return true;
  if (largest === Infinity) {
    if (first === Infinity) axis.step = -axis.step;
    if (trial.obstacle || first === second) axis.step /= 30;
    axis.obstacle = 'wall';
    return false;
  }
  axis.step = trial.step;
  axis.obstacle = trial.obstacle;
  axis.change = first;
  axis.curvature = trial.obstacle ? second - 2 * first : first + second;
  axis.slope = first - axis.curvature / 2;
  axis.isLevel = Math.abs(axis.curvature) < wanted && largest < 100 * wanted;
  return !axis.isLevel;
}

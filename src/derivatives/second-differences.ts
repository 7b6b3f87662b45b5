import { EPSILON } from '../core/numbers.ts';
import type { Objective } from '../core/objective.ts';
import type { Evaluation, Subtask } from '../core/protocol.ts';
import { copy } from '../linalg/vector.ts';
import { MOST_RETRIES, type CurvatureSteps } from './curvature-steps.ts';
import type { DifferenceOptions } from './differences.ts';
import { probePosition } from './step-scales.ts';

/** The relative steps that balance truncation against rounding: about ε^(1/3) and ε^(1/4). */
const FORWARD_STEP = 6e-6;
const CENTRAL_STEP = 1e-4;
/** A second difference under this many rounding errors of the value has drowned. */
const RESOLUTION = 1e4;
/** Nor is a step made longer once it changes the value by this share. */
const LARGE_CHANGE = 1e-2;
const AGREEMENT = 1e-2;

/** Two probes along one axis, and what they showed. */
interface Axis {
  readonly variable: number;
  /** The step as a multiple of the usual one. */
  factor: number;
  /** 0 for a probe on each side; ±1 for both on one side. */
  side: number;
  near: number;
  far: number;
  /** The value at `near` and at `far`, less that at the centre. */
  nearChange: number;
  farChange: number;
}

/**
 * A Hessian from values alone, within bounds: two probes on each axis, which also settle the steps, and one for each
 * pair of variables. With `differences: 'central'` each pair has a second, opposite probe, and the error is of
 * second order.
 */
export class SecondDifferences {
  private readonly objective: Objective;
  private readonly steps: CurvatureSteps;
  private readonly central: boolean;
  private readonly adaptive: boolean;
  private readonly relative: number;
  private readonly probe: Float64Array;

  constructor(objective: Objective, steps: CurvatureSteps, options: DifferenceOptions) {
    this.objective = objective;
    this.steps = steps;
    this.central = options.differences === 'central';
    this.adaptive = options.differenceStep === undefined;
    this.relative = Math.max(options.differenceStep ?? 0, this.central ? CENTRAL_STEP : FORWARD_STEP);
    this.probe = new Float64Array(objective.space.size);
  }

  *estimate(x: Float64Array, value: number, out: Float64Array): Subtask {
    const size = x.length;
    const axes = Array.from(x, (_, variable): Axis => {
      return { variable, factor: 1, side: 0, near: 0, far: 0, nearChange: 0, farChange: 0 };
    });
    const samples = new Float64Array(2 * size);
    for (let open = axes, round = 0; open.length > 0; round++) {
      yield this.probeAxes(x, open, samples);
      open.forEach((axis, k) => {
        axis.nearChange = samples[2 * k] - value;
        axis.farChange = samples[2 * k + 1] - value;
      });
      open = round < MOST_RETRIES ? open.filter((axis) => this.needsRetry(axis, value)) : [];
    }
    for (const { variable: j, near, far, nearChange, farChange } of axes) {
      const curvature = (2 * (farChange / (far - x[j]) - nearChange / (near - x[j]))) / (far - near);
      // A box only a few rounding errors wide has no room for two distinct probes.
      out[j * size + j] = near === x[j] || near === far ? 0 : curvature;
    }
    if (size > 1) yield this.mixed(x, value, axes, out);
    return 0;
  }

  private probeAxes(x: Float64Array, open: readonly Axis[], samples: Float64Array): Evaluation {
    const { lower, upper } = this.objective.space;
    for (const axis of open) {
      const j = axis.variable;
      const step = this.steps.step(j, x[j], this.relative * axis.factor);
      axis.near = x[j] + step;
      axis.far = x[j] - step;
      if (axis.side === 0 && axis.near <= upper[j] && axis.far >= lower[j]) continue;
      axis.far = probePosition(x[j], 2 * step, axis.side || 1, lower[j], upper[j]);
      axis.near = x[j] + (axis.far - x[j]) / 2;
    }
    const pointAt = (index: number): Float64Array => {
      const axis = open[index >> 1];
      copy(x, this.probe)[axis.variable] = index & 1 ? axis.far : axis.near;
      return this.probe;
    };
    return this.objective.batch(2 * open.length, pointAt, samples);
  }

  /** Changes the side or the step of an axis whose probes cannot be trusted. */
  private needsRetry(axis: Axis, value: number): boolean {
    const { nearChange, farChange, variable, near, far } = axis;
    const change = Math.max(Math.abs(nearChange), Math.abs(farChange));
    if (change === Infinity) {
      if (axis.side === 0 && Math.min(nearChange, farChange) < Infinity) axis.side = nearChange < Infinity ? 1 : -1;
      else axis.factor /= 100;
      return true;
    }
    if (!this.adaptive) return false;
    const { lower, upper } = this.objective.space;
    const bend = Math.min(Math.abs(farChange + nearChange), Math.abs(farChange - 2 * nearChange));
    const needed = RESOLUTION * EPSILON * (Math.abs(value) + change) * (this.central ? 100 : 1);
    const hasRoom = 4 * Math.abs(far - near) < upper[variable] - lower[variable];
    // Along a level axis, or where the value is near zero by chance, the change says nothing of the variable's units.
    const isShort = Math.abs(far - near) < this.relative * Math.max(Math.abs(near), 1);
    const mayGrow = change === 0 ? isShort : change < LARGE_CHANGE * Math.abs(value) || (this.central && isShort);
    if (bend <= needed && mayGrow && axis.factor >= 1 && hasRoom) {
      axis.factor *= Math.min(change === 0 ? 1000 : 30, 2 * Math.sqrt(needed / bend) || Infinity);
      return true;
    }
    // A step that first differences stretched, along a nearly level axis, may have reached where it is not level.
    const isStretched = Math.abs(far - near) > 100 * this.relative * Math.max(Math.abs(near), 1);
    if (
      isStretched &&
      bend > RESOLUTION * needed &&
      axis.factor <= 1 &&
      change > LARGE_CHANGE * Math.abs(value) &&
      value !== 0
    ) {
      axis.factor /= 1000;
      return true;
    }
    if (axis.factor > 1 && bend > needed) this.steps.adopt(variable, axis.factor);
    return false;
  }

  /** Fills in the entries off the diagonal, in one batch. */
  private *mixed(x: Float64Array, value: number, axes: readonly Axis[], out: Float64Array): Subtask {
    const size = x.length;
    const corners = this.central ? 2 : 1;
    const pairs: number[] = [];
    for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) pairs.push(i * size + j);
    const samples = new Float64Array(corners * pairs.length);
    const pointAt = (index: number): Float64Array => {
      const entry = pairs[Math.floor(index / corners)];
      const [i, j] = [Math.floor(entry / size), entry % size];
      const corner = index % corners === 0 ? 'near' : 'far';
      copy(x, this.probe)[i] = axes[i][corner];
      this.probe[j] = axes[j][corner];
      return this.probe;
    };
    yield this.objective.batch(samples.length, pointAt, samples);
    for (const [k, entry] of pairs.entries()) {
      const [i, j] = [Math.floor(entry / size), entry % size];
      const [a, b] = [axes[i], axes[j]];
      let mixed = (samples[corners * k] - value - a.nearChange - b.nearChange) / (a.near - x[i]) / (b.near - x[j]);
      if (this.central) {
        const other = (samples[2 * k + 1] - value - a.farChange - b.farChange) / (a.far - x[i]) / (b.far - x[j]);
        const isOpposite = (a.near - x[i]) * (a.far - x[i]) < 0 && (b.near - x[j]) * (b.far - x[j]) < 0;
        const area = Math.abs((a.near - x[i]) * (b.near - x[j]));
        if (!isOpposite) mixed = Number.isFinite(mixed) ? mixed : other;
        else if (agree(mixed, other, value, area) || !this.adaptive) mixed = (mixed + other) / 2;
        else mixed = yield this.mixedNearer(x, value, a, b, (mixed + other) / 2);
      }
      out[entry] = out[j * size + i] = a.near === x[i] || b.near === x[j] ? 0 : mixed;
    }
    return 0;
  }

  /** Where opposite corners disagree the steps may be too long for this pair: shortens them until two estimates agree. */
  private *mixedNearer(x: Float64Array, value: number, a: Axis, b: Axis, first: number): Subtask {
    const samples = new Float64Array(4);
    const [i, j] = [a.variable, b.variable];
    let [stepA, stepB] = [a.near - x[i], b.near - x[j]];
    const pointAt = (corner: number): Float64Array => {
      copy(x, this.probe)[i] += corner & 1 ? -stepA : stepA;
      this.probe[j] += corner & 2 ? -stepB : stepB;
      return this.probe;
    };
    let estimate = first;
    for (let round = 0; round < 3; round++) {
      stepA /= 10;
      stepB /= 10;
      yield this.objective.batch(4, pointAt, samples);
      const next = (samples[0] - samples[1] - samples[2] + samples[3]) / (4 * stepA * stepB);
      if (agree(estimate, next, value, Math.abs(stepA * stepB))) return estimate;
      estimate = next;
    }
    // Estimates that never settle are noise, which the longest steps suffer least.
    return Number.isFinite(first) ? first : estimate;
  }
}

/** Whether two estimates of a mixed derivative, over a rectangle of this area, differ by little more than rounding. */
function agree(first: number, second: number, value: number, area: number): boolean {
  const allowed = AGREEMENT * Math.min(Math.abs(first), Math.abs(second)) + (100 * EPSILON * Math.abs(value)) / area;
  return Math.abs(first - second) <= allowed;
}

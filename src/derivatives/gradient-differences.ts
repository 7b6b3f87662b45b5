import { EPSILON, SQRT_EPSILON } from '../core/numbers.ts';
import type { Objective, PointAt } from '../core/objective.ts';
import { Counts, Evaluation, type Subtask } from '../core/protocol.ts';
import { allFinite, copy } from '../linalg/vector.ts';
import { MOST_RETRIES, type CurvatureSteps } from './curvature-steps.ts';
import type { Gradient, GradientOptions } from './gradient.ts';
import { probePosition } from './step-scales.ts';

/** The relative step between gradients that are themselves differences, good to about √ε: its square root. */
const NESTED_STEP = 1e-4;
/** A change of gradient under this many rounding errors has drowned. */
const RESOLUTION = 1e4;
const LEAP = 1000;

/** Second derivatives from forward differences of the gradient, within bounds. */
export class GradientDifferences {
  private readonly objective: Objective;
  private readonly source: Gradient;
  private readonly steps: CurvatureSteps;
  private readonly supplied: GradientOptions['gradient'];
  private readonly relative: number;
  private readonly probe: Float64Array;
  private readonly sample: Float64Array;

  constructor(objective: Objective, source: Gradient, steps: CurvatureSteps, options: GradientOptions) {
    const { bundle, space } = objective;
    this.objective = objective;
    this.source = source;
    this.steps = steps;
    this.supplied = options.gradient ?? (bundle.valueAndGradient ? undefined : bundle.gradient?.bind(bundle));
    this.relative = Math.max(options.differenceStep ?? 0, source.differences ? NESTED_STEP : SQRT_EPSILON);
    this.probe = new Float64Array(space.size);
    this.sample = new Float64Array(space.size);
  }

  /** Writes row j of `out` from a probe along variable j. The result is not yet symmetric. */
  *matrix(x: Float64Array, value: number, gradient: Float64Array, out: Float64Array): Subtask {
    const { lower, upper, size } = this.objective.space;
    const { steps, probe } = this;
    let open = Array.from(x, (_, variable) => ({ variable, factor: 1, side: 1, position: 0 }));
    for (let round = 0; open.length > 0 && round <= MOST_RETRIES; round++) {
      for (const axis of open) {
        const j = axis.variable;
        const step = steps.step(j, x[j], this.relative * axis.factor);
        axis.position = probePosition(x[j], step, axis.side, lower[j], upper[j]);
      }
      const probed = open;
      const rows = probed.map(({ variable }) => out.subarray(variable * size, (variable + 1) * size));
      yield this.gradients((k) => ((copy(x, probe)[probed[k].variable] = probed[k].position), probe), rows);
      open = probed.filter((axis, k) => {
        const j = axis.variable;
        const step = axis.position - x[j];
        const bend = Math.abs(rows[k][j] - gradient[j]);
        const hasDrowned = drowns(rows[k], gradient);
        for (let i = 0; i < size; i++) rows[k][i] = (rows[k][i] - gradient[i]) / step;
        const isTooLong = steps.isGuess(j) && value !== 0 && bend * Math.abs(step) > 1e-8 * Math.abs(value);
        if (!allFinite(rows[k])) {
          axis.side = -axis.side;
          if (axis.side > 0) axis.factor /= LEAP;
        } else if (hasDrowned && axis.factor >= 1 && Math.abs(step * gradient[j]) < 1e-4 * Math.abs(value)) {
          axis.factor *= LEAP;
        } else if (isTooLong && axis.factor <= 1 && bend > 1e-4 * Math.abs(gradient[j])) axis.factor /= LEAP;
        else {
          if (axis.factor !== 1 && !hasDrowned) steps.adopt(j, axis.factor);
          return false;
        }
        return true;
      });
    }
    return 0;
  }

  /** The Hessian times a direction: one gradient, or two where bounds let only a part of the direction go forward. */
  *product(
    x: Float64Array,
    value: number,
    gradient: Float64Array,
    direction: Float64Array,
    out: Float64Array,
  ): Subtask {
    let length = this.longestStep(x, direction, this.relative);
    if (length === Infinity) return (out.fill(0), 0);
    for (let round = 0; round <= MOST_RETRIES; round++) {
      out.fill(0);
      let hasDrowned = true;
      let slope = 0;
      for (let part = 0; part < 2; part++) {
        if (!this.place(x, direction, length, part === 1)) continue;
        const { probe, sample } = this;
        const probeValue = this.source.differences ? yield this.objective.value(probe) : NaN;
        if (probeValue === Infinity) sample.fill(NaN);
        else yield this.source.at(probe, probeValue, sample);
        hasDrowned &&= drowns(sample, gradient);
        const weight = (part === 0 ? 1 : -1) / length;
        for (let i = 0; i < x.length; i++) {
          out[i] += weight * (sample[i] - gradient[i]);
          slope += Math.abs(gradient[i] * (probe[i] - x[i]));
        }
      }
      const room = this.longestStep(x, direction, Infinity);
      if (!allFinite(out)) length *= length > 0 ? -1 : -1 / LEAP;
      else if (hasDrowned && slope < 1e-4 * Math.abs(value) && Math.abs(length) * LEAP < room) length *= LEAP;
      else break;
    }
    return 0;
  }

  /** The longest multiple of `direction` that moves no variable by more than `relative`, and fits on one side. */
  private longestStep(x: Float64Array, direction: Float64Array, relative: number): number {
    const { lower, upper } = this.objective.space;
    let length = Infinity;
    for (let j = 0; j < x.length; j++) {
      if (direction[j] === 0) continue;
      const room = Math.max(upper[j] - x[j], x[j] - lower[j]);
      length = Math.min(length, Math.min(this.steps.step(j, x[j], relative), room) / Math.abs(direction[j]));
    }
    return length;
  }

  /** Sets the probe: forward in the variables that can go forward, or backward in the others. False if there are none. */
  private place(x: Float64Array, direction: Float64Array, length: number, backward: boolean): boolean {
    const { lower, upper, bounded } = this.objective.space;
    if (backward && !bounded) return false;
    let moved = false;
    for (let j = 0; j < x.length; j++) {
      const step = length * direction[j];
      const isBlocked = x[j] + step > upper[j] || x[j] + step < lower[j];
      const moves = step !== 0 && isBlocked === backward;
      this.probe[j] = moves ? x[j] + (backward ? -step : step) : x[j];
      moved ||= moves;
    }
    return moved;
  }

  /** The gradients at several points: one batch if users' code gives them. */
  private *gradients(pointAt: PointAt, rows: readonly Float64Array[]): Subtask {
    const { supplied, objective } = this;
    if (!supplied) {
      for (let k = 0; k < rows.length; k++) yield this.source.at(pointAt(k), NaN, rows[k]);
      return 0;
    }
    const request = new Evaluation(
      Counts.gradient,
      (k) => supplied(objective.space.argument(pointAt(k), objective.run.overlapping)),
      (reply, k) => objective.space.read(reply, 'The gradient', rows[k]).length,
    );
    request.size = rows.length;
    return yield request;
  }
}

/** Whether no component of the gradient has changed by much more than its rounding. */
function drowns(moved: Float64Array, gradient: Float64Array): boolean {
  for (let i = 0; i < moved.length; i++) {
    if (!(Math.abs(moved[i] - gradient[i]) <= RESOLUTION * EPSILON * Math.abs(gradient[i]))) return false;
  }
  return true;
}

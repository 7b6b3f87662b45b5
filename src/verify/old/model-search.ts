import type { Subtask } from '../../core/protocol.ts';
import type { Space } from '../../core/space.ts';
import { symmetricEigen } from '../../linalg/eigh.ts';
import { Matrix } from '../../linalg/matrix.ts';
import type { Axis, LocalModel } from './local-model.ts';
import type { Prober } from './prober.ts';
import type { Travel } from './travel.ts';

/** With the Hessian scaled to a unit diagonal, differences cannot be trusted for an eigenvalue below this. */
const SOFT = 1e-3;
/** The same for an exact Hessian, which has only rounding errors. */
const SOFT_IF_EXACT = 1e-13;
/** How many of the model's steps the first probe of a doubtful direction goes. */
const FIRST_REACH = 30;
/** A gain is no more than an accident of rounding if moving the variables by this share of themselves costs as much. */
const JITTER = 1e-12;

/** An eigenvector of the model, in steps along its axes, with the model's slope and curvature along it. */
interface Mode {
  move: number[];
  slope: number;
  curvature: number;
  /** The least change along it that means anything. */
  least: number;
}

/** Newton's step along the directions in which a model is sure, and the directions in which it is not. */
export class ModelSearch {
  /** Newton's step, over all the variables. */
  readonly newton: Float64Array;
  /** The fall that the model promises for it. */
  promised = 0;
  private modes: Mode[] = [];
  private soft: Mode[] = [];
  private readonly model: LocalModel;
  private readonly prober: Prober;
  private readonly travel: Travel;

  constructor(model: LocalModel, prober: Prober, travel: Travel, { lower, upper }: Space, softness: number) {
    this.model = model;
    this.prober = prober;
    this.travel = travel;
    const { x } = prober;
    const { axes, held, curvatures } = model;
    const newton = (this.newton = new Float64Array(x.length));
    const isCoupled = (i: number): boolean => axes.some((_, j) => j !== i && curvatures[i * axes.length + j] !== 0);
    const leaves = ({ variable: i }: Axis): boolean =>
      newton[i] !== 0 && x[i] === (newton[i] < 0 ? lower[i] : upper[i]);
    let members = axes.map((_, i) => i).filter((i) => !axes[i].isLevel || isCoupled(i));
    // A variable that the step would take out through its bound stays there, and the others are solved for again.
    for (let count = Infinity; members.length < count; members = members.filter((i) => !leaves(axes[i]))) {
      count = members.length;
      this.solve(members, Math.max(model.isExact ? SOFT_IF_EXACT : SOFT, softness));
    }
    for (const { variable: i, obstacle, step, slope } of held) {
      if (obstacle !== 'bound') continue;
      const gap = (step > 0 ? lower[i] : upper[i]) - x[i];
      if (Math.abs(gap) > 2 * Math.abs(step)) continue;
      newton[i] = gap;
      this.promised -= (slope * gap) / step;
    }
  }

  /** Whether the model is sure in every direction. */
  get isFirm(): boolean {
    return this.soft.length === 0 && !this.model.axes.some((axis) => axis.isLevel);
  }

  /** Probes by values along each direction in which the model is unsure: level, nearly so, or curving down. */
  *exploreDoubts(): Subtask {
    const { prober, travel, model } = this;
    const direction = new Float64Array(prober.x.length);
    for (const mode of this.soft) {
      const { least } = mode;
      let longest = Infinity;
      this.stepAlong(mode, 1, direction).forEach(
        (move, i) => (longest = Math.min(longest, (travel.extent(i) || 1) / Math.abs(move))),
      );
      // A variable that starts on a hilltop has been nowhere, and must go as far as the model's steps to see it fall.
      if (mode.curvature < -0.5) longest = Math.max(longest, FIRST_REACH);
      const { plateau, value } = prober;
      yield prober.explore(direction, [Math.min(FIRST_REACH, longest / 10), longest], Math.max(least, prober.noise));
      // These steps are too short to tell an asymptote from a long valley.
      prober.plateau = plateau;
      if (prober.value === value) yield this.followSlope(mode, direction);
    }
    for (const { variable, isLevel } of model.axes) {
      if (!isLevel) continue;
      direction.fill(0)[variable] = -prober.x[variable] || travel.length(variable, 0);
      yield prober.explore(direction, PLATEAU_STEPS, prober.noise);
      // No multiple of so small a size may have reached the variable's true scale.
      if (prober.x[variable] !== 0 && Math.abs(prober.x[variable]) < 1e-20) {
        direction[variable] = 1;
        yield prober.explore(direction, PLATEAU_STEPS, prober.noise);
      }
    }
    return 0;
  }

  /** A step along each eigenvector, longer where the model curves less. */
  eigenSteps(): Float64Array[] {
    return this.modes.map((mode) => {
      const length = Math.min(1 / Math.sqrt(Math.abs(mode.curvature)), FIRST_REACH);
      return this.stepAlong(mode, length, new Float64Array(this.newton.length));
    });
  }

  /** Where the objective is straight, a wall close ahead hides the slope from long probes, but not from one of a step. */
  private *followSlope(mode: Mode, direction: Float64Array): Subtask {
    const { prober } = this;
    const length = 1 / Math.max(...mode.move.map(Math.abs));
    const promised = Math.abs(mode.slope) * length;
    // A mode of length 1 has the curvature of one axis.
    if (!(promised > 1e3 * Math.max(length ** 2, mode.least, prober.noise))) return 0;
    return yield prober.descend(this.stepAlong(mode, -Math.sign(mode.slope), direction), promised);
  }

  /** The move along a mode that takes no variable further than `length` of its steps. */
  private stepAlong({ move }: Mode, length: number, out: Float64Array): Float64Array {
    const size = move.reduce((largest, steps) => Math.max(largest, Math.abs(steps)), 0);
    this.model.axes.forEach(({ variable, step }, i) => (out[variable] = (length * move[i] * step) / size));
    return out;
  }

  private solve(members: readonly number[], softness: number): void {
    const { newton, prober } = this;
    const { axes } = this.model;
    newton.fill(0);
    this.promised = 0;
    this.soft = [];
    if (members.length === 0) return;
    this.modes = modesOf(this.model, members, prober);
    for (const mode of this.modes) {
      if (mode.curvature < softness) {
        this.soft.push(mode);
        continue;
      }
      const length = -mode.slope / mode.curvature;
      this.promised -= (length * mode.slope) / 2;
      for (const i of members) newton[axes[i].variable] += length * mode.move[i] * axes[i].step;
    }
  }
}

/** Multiples of a variable's size: close together at first, where a dip is likeliest, and then out to any unit. */
export const PLATEAU_STEPS = [0.1, 0.5, 0.9, 2, 5, 20, 1e3, 1e7, 1e15, 1e30];

/** The eigenvectors of the model over some of its axes, scaled so that units play no part. The stiffest come first. */
function modesOf(
  { axes, curvatures, isFromGradients }: LocalModel,
  members: readonly number[],
  { x, noise }: Prober,
): Mode[] {
  const count = members.length;
  const units = members.map((i) => Math.sqrt(Math.max(Math.abs(axes[i].curvature), isFromGradients ? 0 : 100 * noise)));
  const scaled = new Matrix(count, count);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j <= i; j++)
      scaled.set(i, j, curvatures[members[i] * axes.length + members[j]] / units[i] / units[j]);
  }
  const { values, vectors } = symmetricEigen(scaled);
  const modes: Mode[] = [];
  for (let k = count - 1; k >= 0; k--) {
    const move = axes.map(() => 0);
    let slope = 0;
    let jitter = 0;
    members.forEach((member, i) => {
      const axis = axes[member];
      move[member] = vectors.get(i, k) / units[i];
      slope += move[member] * axis.slope;
      jitter += Math.abs((vectors.get(i, k) * units[i] * JITTER * x[axis.variable]) / axis.step);
    });
    modes.push({ move, slope, curvature: values[k], least: jitter ** 2 });
  }
  return modes;
}

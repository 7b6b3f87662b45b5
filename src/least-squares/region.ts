import type { Space } from '../core/space.ts';
import { DampedStep } from './methods/damped-step.ts';
import { DenseLinearization, type Linearization } from './linearization.ts';
import type { AnySquaresModel, DampedSteps, LocalModel, RestrictedModel, Triangular } from './model.ts';
import { Subspace } from './subspace.ts';

/** What a method needs to propose a step: the point, the model there, and the scale of each variable. */
export class Region {
  readonly space: Space;
  readonly x: Float64Array;
  readonly local: Linearization;
  readonly subspace: RestrictedModel;
  readonly damped: DampedSteps;
  /** The length, in each variable's own units, of one unit of the radius. */
  readonly lengths: Float64Array;
  /** The proposed step. */
  readonly step: Float64Array;

  /** With a `twin`, it is another model of the same point, and shares its step and scales. */
  constructor(model: AnySquaresModel | Triangular, start: Float64Array, twin?: Region) {
    const { space } = model;
    this.space = space;
    this.x = twin?.x ?? start.slice();
    const own = 'localModel' in model ? model.localModel() : model;
    const parts = 'local' in own ? own : denseLocalModel(own, this.x);
    this.local = parts.local;
    this.subspace = parts.subspace;
    this.damped = parts.damped;
    this.lengths = twin?.lengths ?? new Float64Array(space.size);
    this.step = twin?.step ?? new Float64Array(space.size);
  }

  /** How far variable `j` can move with the sign of `direction` before it meets a bound. */
  room(j: number, direction: number): number {
    return direction > 0 ? this.space.upper[j] - this.x[j] : this.x[j] - this.space.lower[j];
  }

  /** The multiple of `direction` that reaches the first bound, from the point moved by `offset`. */
  reach(direction: Float64Array, offset?: Float64Array): number {
    let reach = Infinity;
    for (let j = 0; j < direction.length; j++) {
      if (direction[j] === 0) continue;
      const room = this.room(j, direction[j]) - Math.sign(direction[j]) * (offset?.[j] ?? 0);
      reach = Math.min(reach, Math.max(room, 0) / Math.abs(direction[j]));
    }
    return reach;
  }

  /**
   * Drops from the subspace the variables that lie on a bound which the step would cross.
   * Returns false when there are none.
   */
  dropBlocked(): boolean {
    const { step, subspace } = this;
    if (!this.space.bounded) return false;
    const open = subspace.variables.filter((j) => step[j] === 0 || this.room(j, step[j]) > 1e-10 * Math.abs(step[j]));
    if (open.length === subspace.variables.length) return false;
    subspace.select(open);
    return true;
  }
}

function denseLocalModel(model: Triangular, x: Float64Array): LocalModel {
  const local = new DenseLinearization(model);
  const subspace = new Subspace(local, x);
  return { local, subspace, damped: new DampedStep(subspace, x.length, model) };
}

/** What tells one trust-region method from another. It is made fresh for each run. */
export interface StepRule {
  /** Whether variables are scaled by their columns of the Jacobian, or by their own size. */
  readonly scaling: 'jacobian' | 'size';
  /** The first radius, as a multiple of the scaled start's length. */
  readonly stepBound: number;
  /**
   * Writes to `region.step` a step within the bounds and the radius.
   * Returns its length in the norm that the radius is measured in.
   */
  propose(radius: number): number;
}

/** The Euclidean length of a step in scaled variables. */
export function scaledLength(step: Float64Array, lengths: Float64Array): number {
  let largest = 0;
  for (let j = 0; j < step.length; j++) if (step[j] !== 0) largest = Math.max(largest, Math.abs(step[j] / lengths[j]));
  let sum = 0;
  for (let j = 0; j < step.length; j++) if (step[j] !== 0) sum += (step[j] / lengths[j] / largest) ** 2;
  return largest * Math.sqrt(sum) || 0;
}

import { checkpoint } from '../../../core/checkpoint.ts';
import { clamp } from '../../../core/numbers.ts';
import type { Space } from '../../../core/space.ts';
import { symmetricEigen } from '../../../linalg/eigh.ts';
import { LuFactors } from '../../../linalg/lu.ts';
import { Matrix, times } from '../../../linalg/matrix.ts';
import { addScaled, norm } from '../../../linalg/vector.ts';
import { BoxStep } from './box-step.ts';
import type { Interpolation } from './interpolation.ts';

/** The most by which one reshaping stretches or shrinks a direction, and the least that is worth the work. */
const MOST_STRETCH = 3;
const LEAST_STRETCH = 1.5;

/** A change of coordinates u ↦ forward·u, with its inverse. Both are symmetric. */
export interface Reshaping {
  forward: Matrix;
  backward: Matrix;
}

/**
 * The coordinates u of the model: x = origin + axes·u. They are reshaped as the model learns the curvature, since both
 * a round trust region and the Frobenius norm serve badly in a narrow valley. Within bounds, the axes only change length.
 */
export class Frame {
  private readonly space: Space;
  private readonly origin: Float64Array;
  private readonly axes: Matrix;
  private readonly box: BoxStep;

  constructor(space: Space, origin: Float64Array, steps: Float64Array) {
    this.space = space;
    this.origin = origin.slice();
    this.axes = Matrix.identity(origin.length);
    this.box = new BoxStep(origin.length);
    steps.forEach((step, j) => this.axes.set(j, j, Math.abs(step)));
  }

  /** The point with coordinates `u`. */
  place(u: Float64Array, out: Float64Array): Float64Array {
    return this.space.project(addScaled(times(this.axes, u, out), 1, this.origin, out));
  }

  /** The point at `step` from the best of `set`. A step to the side of the box lands exactly on the bound. */
  pointAt(set: Interpolation, step: Float64Array, radius: number, out: Float64Array): Float64Array {
    const { space } = this;
    const box = this.boxAround(set);
    this.place(
      step.map((length, j) => set.base[j] + set.centre[j] + length),
      out,
    );
    for (let j = 0; j < step.length; j++) {
      if (step[j] - box.lower[j] < 1e-10 * radius) out[j] = space.lower[j];
      else if (box.upper[j] - step[j] < 1e-10 * radius) out[j] = space.upper[j];
    }
    return out;
  }

  /** The bounds, measured from the best point of `set`. */
  boxAround(set: Interpolation): BoxStep {
    const { box, space } = this;
    for (let j = 0; j < space.size; j++) {
      const centre = set.base[j] + set.centre[j];
      box.lower[j] = Math.min(this.coordinateOf(j, space.lower[j]) - centre, 0);
      box.upper[j] = Math.max(this.coordinateOf(j, space.upper[j]) - centre, 0);
    }
    return box;
  }

  /** Writes the gradients of some models with respect to the variables, row after row. */
  slopesOf(models: readonly { gradient: Float64Array }[], out: Float64Array): void {
    const { size } = this.space;
    const factors = new LuFactors(this.axes.transpose());
    models.forEach(({ gradient }, i) => factors.solve(gradient, out.subarray(i * size, (i + 1) * size)));
  }

  /** How far each variable can move within a unit ball. */
  spans(): Float64Array {
    return this.origin.map((_, j) => norm(this.axes.row(j)));
  }

  /** Goes part of the way to coordinates in which `hessian` is round. Returns nothing if it is round enough. */
  reshape(hessian: Matrix): Reshaping | undefined {
    const size = hessian.rows;
    const { values, vectors } = this.space.bounded
      ? { values: this.origin.map((_, j) => hessian.get(j, j)), vectors: Matrix.identity(size) }
      : symmetricEigen(hessian);
    const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    // The square root of a curvature would make it round at once, but the model is not to be trusted so far.
    const logarithms = values.map((value) => Math.log(Math.max(Math.abs(value) / largest, 1e-12)) / 4);
    const mean = logarithms.reduce((sum, value) => sum + value) / size;
    const stretches = logarithms.map((value) => clamp(Math.exp(value - mean), 1 / MOST_STRETCH, MOST_STRETCH));
    if (!(Math.max(...stretches) > LEAST_STRETCH * Math.min(...stretches))) return undefined;
    const [forward, backward] = [1, -1].map((power) => {
      const matrix = new Matrix(size, size);
      stretches.forEach((stretch, k) => {
        checkpoint();
        const weight = stretch ** power;
        for (let i = 0; i < size; i++)
          for (let j = 0; j < size; j++) matrix.data[i * size + j] += weight * vectors.get(i, k) * vectors.get(j, k);
      });
      return matrix;
    });
    for (let j = 0; j < size; j++) transform(backward, this.axes.row(j));
    return { forward, backward };
  }

  /** The coordinate `j` at which variable `j` equals `bound`. */
  private coordinateOf(j: number, bound: number): number {
    return Number.isFinite(bound) ? (bound - this.origin[j]) / this.axes.get(j, j) : bound;
  }
}

/** vector = matrix·vector */
export function transform(matrix: Matrix, vector: Float64Array): void {
  checkpoint();
  times(matrix, vector.slice(), vector);
}

import { checkpoint } from '../../../core/checkpoint.ts';
import { Matrix, times } from '../../../linalg/matrix.ts';
import { addScaled, dot } from '../../../linalg/vector.ts';
import { transform, type Reshaping } from './frame.ts';
import type { Interpolation } from './interpolation.ts';

/** The model of one function: a quadratic around the best point of an interpolation set. */
export class Quadratic {
  /** The function at each point. */
  readonly values: number[];
  readonly gradient: Float64Array;
  readonly hessian: Matrix;
  private readonly set: Interpolation;
  private readonly scratch: Float64Array;

  constructor(set: Interpolation, values: number[]) {
    checkpoint();
    const size = set.base.length;
    this.set = set;
    this.values = values;
    this.gradient = new Float64Array(size);
    this.scratch = new Float64Array(size);
    this.hessian = new Matrix(size, size);
  }

  /** The function at the best point. */
  get value(): number {
    return this.values[this.set.best];
  }

  /** The change of value that it expects at `step` from the best point. */
  predict(step: Float64Array): number {
    return dot(this.gradient, step) + this.curvature(step) / 2;
  }

  curvature(step: Float64Array): number {
    return dot(step, times(this.hessian, step, this.scratch));
  }

  /** The gradient at `step` from the best point. `out` may be `gradient`. */
  gradientAt(step: Float64Array, out: Float64Array): Float64Array {
    return addScaled(this.gradient, 1, times(this.hessian, step, this.scratch), out);
  }

  /** Makes the least change that fits every value. The set's base must be at its best point. */
  interpolate(): void {
    const { set, values, value } = this;
    this.add(set.fit((k) => values[k] - value - this.predict(set.points[k])));
  }

  /** The coefficients of the model that owes nothing to earlier ones: that of least Frobenius norm. */
  leastNorm(): Float64Array {
    return this.set.fit((k) => this.values[k] - this.value);
  }

  /** Becomes the quadratic with these coefficients. */
  assign(coefficients: Float64Array): void {
    this.gradient.fill(0);
    this.hessian.data.fill(0);
    this.add(coefficients);
  }

  /** Adds a multiple of the quadratic with these coefficients. */
  add(coefficients: Float64Array, factor = 1): void {
    const { set, gradient } = this;
    const { data, rows: size } = this.hessian;
    addScaled(gradient, factor, set.gradientOf(coefficients, this.scratch), gradient);
    for (let k = 0; k < set.points.length; k++) {
      checkpoint();
      const point = set.points[k];
      for (let i = 0; i < size; i++) {
        const weight = factor * coefficients[k] * point[i];
        for (let j = 0; j < size; j++) data[i * size + j] += weight * point[j];
      }
    }
  }

  /** Adds a multiple of another model. */
  addModel({ gradient, hessian }: Quadratic, factor: number): void {
    checkpoint();
    addScaled(this.gradient, factor, gradient, this.gradient);
    addScaled(this.hessian.data, factor, hessian.data, this.hessian.data);
  }

  reshape({ backward }: Reshaping): void {
    const { hessian } = this;
    transform(backward, this.gradient);
    for (let side = 0; side < 2; side++) {
      for (let i = 0; i < hessian.rows; i++) transform(backward, hessian.row(i));
      hessian.data.set(hessian.transpose().data);
    }
  }
}

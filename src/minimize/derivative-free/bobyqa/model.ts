import { checkpoint } from '../../../core/checkpoint.ts';
import { Matrix, times } from '../../../linalg/matrix.ts';
import { addScaled, allFinite, dot, norm } from '../../../linalg/vector.ts';
import { transform, type Reshaping } from './frame.ts';
import type { Interpolation } from './interpolation.ts';

/** A quadratic around the best point. Each new value changes its Hessian as little as can be, in Frobenius norm. */
export class Model {
  readonly gradient: Float64Array;
  readonly hessian: Matrix;
  private readonly set: Interpolation;
  private readonly scratch: Float64Array;
  /** For how many steps in a row a model without memory has looked better. */
  private doubts = 0;

  /** Call `rebuild` next. */
  constructor(set: Interpolation) {
    const size = set.base.length;
    this.set = set;
    this.gradient = new Float64Array(size);
    this.scratch = new Float64Array(size);
    this.hessian = new Matrix(size, size);
  }

  /** The change of value that it expects at `step` from the best point. */
  predict(step: Float64Array): number {
    return dot(this.gradient, step) + this.curvature(step) / 2;
  }

  curvature(step: Float64Array): number {
    return dot(step, times(this.hessian, step, this.scratch));
  }

  /** Clears away the rounding that updates have gathered. Returns false when the points determine no model. */
  rebuild(): boolean {
    const { set } = this;
    if (!set.rebuild()) return false;
    this.add(
      set.fit((k) => set.values[k] - set.values[set.best] - this.predict(set.points[k])),
      1,
    );
    return allFinite(this.gradient);
  }

  /** Takes in the point that the set has considered, in place of point `k`. Returns false as `rebuild` does. */
  replace(k: number, step: Float64Array, value: number): boolean {
    const { set } = this;
    const change = value - set.values[set.best];
    const error = change - this.predict(step);
    const isSound = set.replace(k, step, value);
    if (change < 0) addScaled(this.gradient, 1, times(this.hessian, step, this.scratch), this.gradient);
    if (!isSound || norm(set.centre) > 30 * norm(step)) return this.rebuild();
    this.add(set.lagrangeFunction(k), error);
    return true;
  }

  /** Expresses the points and the model in new coordinates. Returns false as `rebuild` does. */
  reshape({ forward, backward }: Reshaping): boolean {
    const { set, hessian } = this;
    for (const point of [set.base, ...set.points]) transform(forward, point);
    transform(backward, this.gradient);
    for (let side = 0; side < 2; side++) {
      for (let i = 0; i < hessian.rows; i++) transform(backward, hessian.row(i));
      hessian.data.set(hessian.transpose().data);
    }
    return this.rebuild();
  }

  /** Forgets curvature learnt far away, once a model without it has had a far smaller gradient three times running. */
  review(ratio: number): void {
    const { set, gradient } = this;
    const fresh = ratio > 0.1 ? undefined : set.fit((k) => set.values[k] - set.values[set.best]);
    this.doubts = fresh && norm(gradient) > 3 * norm(set.gradientOf(fresh, this.scratch)) ? this.doubts + 1 : 0;
    if (!fresh || this.doubts < 3) return;
    this.doubts = 0;
    gradient.fill(0);
    this.hessian.data.fill(0);
    this.add(fresh, 1);
  }

  private add(coefficients: Float64Array, factor: number): void {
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
}

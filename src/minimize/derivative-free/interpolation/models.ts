import { allFinite, norm, subtract } from '../../../linalg/vector.ts';
import { transform, type Reshaping } from './frame.ts';
import type { Interpolation } from './interpolation.ts';
import { Quadratic } from './quadratic.ts';

/**
 * Quadratic models of an objective and its constraints, on one set of points. Each new value changes a Hessian as
 * little as can be, in Frobenius norm: Powell's derivative-free symmetric Broyden update.
 */
export class Models {
  readonly set: Interpolation;
  readonly objective: Quadratic;
  readonly constraints: readonly Quadratic[];
  /** The objective, and then the constraints. */
  private readonly all: readonly Quadratic[];
  private readonly lagrange: Quadratic;
  /** For how many steps in a row a model without memory has looked better. */
  private doubts = 0;

  /** `values` holds, for the objective and then each constraint, its value at each point. Call `rebuild` next. */
  constructor(set: Interpolation, values: number[][]) {
    this.set = set;
    this.all = values.map((each) => new Quadratic(set, each));
    [this.objective, ...this.constraints] = this.all;
    this.lagrange = new Quadratic(set, []);
  }

  /** Clears away the rounding that updates have gathered. Returns false when the points determine no model. */
  rebuild(): boolean {
    if (!this.set.rebuild()) return false;
    for (const model of this.all) model.interpolate();
    return this.all.every(({ gradient }) => allFinite(gradient));
  }

  /**
   * Takes in the point that the set has considered, with each function's value there, in place of point `k`. A better
   * point becomes the best. Returns false as `rebuild` does.
   */
  replace(k: number, step: Float64Array, values: readonly number[], isBetter: boolean): boolean {
    const { set, all, constraints, lagrange } = this;
    const errors = all.map((model, i) => values[i] - model.value - model.predict(step));
    const isSound = set.replace(k, step);
    all.forEach((model, i) => (model.values[k] = values[i]));
    if (isBetter) this.moveBy(step, k);
    if (!isSound || norm(set.centre) > 30 * norm(step)) return this.rebuild();
    this.objective.add(set.lagrangeFunction(k), errors[0]);
    // Every model changes by a multiple of one Lagrange function, whose Hessian is formed once for all constraints.
    if (constraints.length > 0) lagrange.assign(set.lagrangeFunction(k));
    constraints.forEach((model, i) => model.addModel(lagrange, errors[i + 1]));
    return true;
  }

  /** Makes point `k` the best. */
  moveTo(k: number): void {
    const { points, centre } = this.set;
    this.moveBy(subtract(points[k], centre, centre.slice()), k);
  }

  /** Expresses the points and the models in new coordinates. Returns false as `rebuild` does. */
  reshape(reshaping: Reshaping): boolean {
    const { set } = this;
    for (const point of [set.base, ...set.points]) transform(reshaping.forward, point);
    for (const model of this.all) model.reshape(reshaping);
    return this.rebuild();
  }

  /** Forgets curvature learnt far away, once a model without it has had a far smaller gradient three times running. */
  review(ratio: number): void {
    const { set, objective } = this;
    const fresh = ratio > 0.1 ? undefined : set.gradientOf(objective.leastNorm(), set.base.slice());
    this.doubts = fresh && norm(objective.gradient) > 3 * norm(fresh) ? this.doubts + 1 : 0;
    if (this.doubts < 3) return;
    this.doubts = 0;
    for (const model of this.all) model.assign(model.leastNorm());
  }

  private moveBy(step: Float64Array, k: number): void {
    this.set.best = k;
    for (const model of this.all) model.gradientAt(step, model.gradient);
  }
}

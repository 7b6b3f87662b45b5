// The iterations of BOBYQA: Powell (2009), sections 3 and 6. Lengths are in the frame's coordinates.
import { clamp } from '../../../core/numbers.ts';
import type { Subtask, Task } from '../../../core/protocol.ts';
import { times } from '../../../linalg/matrix.ts';
import { copy, dot, norm } from '../../../linalg/vector.ts';
import { Radii, type RadiusOptions } from '../radii.ts';
import { resolvingRadius, type Incumbent } from '../incumbent.ts';
import { Frame } from '../interpolation/frame.ts';
import { farthestPoint, geometrySteps, leastUseful, rankSteps } from '../interpolation/geometry.ts';
import type { Interpolation } from '../interpolation/interpolation.ts';
import type { Models } from '../interpolation/models.ts';
import type { Quadratic } from '../interpolation/quadratic.ts';

/** Beyond this trust radius the first steps were no guide to the scales, and the search had better start again. */
const WIDEST = 1e4;

/** One run of trust-region and geometry steps, from a fresh set of points until the radius is small. */
export class ModelSearch {
  private readonly incumbent: Incumbent;
  private readonly set: Interpolation;
  private readonly options: RadiusOptions;
  private readonly models: Models;
  private readonly model: Quadratic;
  private readonly frame: Frame;
  private readonly radii = new Radii();
  private readonly step: Float64Array;
  private readonly trial: Float64Array;
  /** By how much the model missed the last three values. */
  private readonly errors = [Infinity, Infinity, Infinity];
  private isSound = true;
  private iterations = 0;

  constructor(incumbent: Incumbent, models: Models, options: RadiusOptions) {
    this.incumbent = incumbent;
    this.set = models.set;
    this.options = options;
    this.models = models;
    this.model = models.objective;
    this.frame = new Frame(incumbent.objective.space, incumbent.origin, incumbent.steps);
    this.step = incumbent.x.slice();
    this.trial = incumbent.x.slice();
  }

  /** Returns false if it broke off before the radius was small. */
  *run(): Task<boolean> {
    const { incumbent, models, radii, step } = this;
    this.isSound = models.rebuild();
    while (this.isSound && radii.trust < WIDEST && !incumbent.isFinished()) {
      this.plan();
      const length = Math.min(norm(step), radii.trust);
      let isExhausted = true;
      if (radii.isShort(length)) radii.set(radii.trust / 10);
      else {
        const ratio = yield this.tryStep(length);
        yield incumbent.objective.report(incumbent.x, incumbent.value);
        if (ratio > 0.1) continue;
        isExhausted = !(ratio > 0) && Math.max(length, radii.trust) <= radii.floor;
      }
      const near = Math.max(2 * radii.trust, 10 * radii.floor);
      const farthest = radii.isShort(length) && this.isAccurate() ? -1 : farthestPoint(this.set, near);
      if (farthest >= 0 && (yield this.improveGeometry(farthest))) continue;
      if (isExhausted && !radii.refine(resolvingRadius(incumbent, this.frame.spans(), this.options.finalRadius))) break;
    }
    const hasEnded = this.isSound && radii.trust < WIDEST;
    // The last step is short, but it is the model's best guess.
    this.plan();
    if (this.isSound && norm(step) > 0 && !incumbent.isFinished()) yield this.evaluate();
    return hasEnded;
  }

  /** Finds the trust-region step. */
  private plan(): void {
    const { gradient, hessian } = this.model;
    const box = this.frame.boxAround(this.set);
    box.solve(gradient, (vector, out) => times(hessian, vector, out), 1, this.radii.trust, this.step);
  }

  private reshape(): void {
    const reshaping = this.frame.reshape(this.model.hessian);
    if (reshaping) this.isSound = this.models.reshape(reshaping);
  }

  /** Evaluates the trust-region step and takes the point in. Returns the gain as a fraction of the one predicted. */
  private *tryStep(length: number): Subtask {
    const { set, models, model, radii, step } = this;
    const predictedReduction = -model.predict(step);
    const value = yield this.evaluate();
    const gain = model.value - value;
    const ratio = predictedReduction > 0 ? gain / predictedReduction : -1;
    radii.adapt(length, ratio);
    if (value === Infinity) return ratio;
    set.consider(step);
    this.isSound = models.replace(leastUseful(set, step, gain > 0, radii), step, [value], gain > 0);
    models.review(ratio);
    if (this.isSound && ++this.iterations % (2 * set.points.length) === 0) this.reshape();
    return ratio;
  }

  /** Whether the model's recent errors are below what its curvature lets a step of the least radius gain. */
  private isAccurate(): boolean {
    const { step, model, radii } = this;
    const curvature = model.curvature(step) / dot(step, step);
    return Math.max(...this.errors) <= (curvature * radii.floor ** 2) / 8;
  }

  /** Replaces point `k` with a near one at which its Lagrange function is large. Says whether that worked. */
  private *improveGeometry(k: number): Subtask {
    const { set, radii, step } = this;
    const radius = clamp(Math.sqrt(set.squaredDistance(k)) / 10, radii.floor, radii.trust);
    for (const candidate of rankSteps(set, k, geometrySteps(set, k, this.frame.boxAround(set), radius))) {
      copy(candidate.step, step);
      const value = yield this.evaluate();
      if (value === Infinity) continue;
      set.consider(step);
      this.isSound = this.models.replace(k, step, [value], value < this.model.value);
      return 1;
    }
    return 0;
  }

  /** The value at `step` from the best point. */
  private *evaluate(): Subtask {
    const { incumbent, model, step, trial, errors } = this;
    const value = yield incumbent.objective.value(this.frame.pointAt(this.set, step, this.radii.trust, trial));
    incumbent.offer(trial, value);
    errors.shift();
    errors.push(Math.abs(value - model.value - model.predict(step)));
    return value;
  }
}

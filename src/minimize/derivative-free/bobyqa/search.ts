// The iterations of BOBYQA: Powell (2009), sections 3 and 6. Lengths are in the frame's coordinates.
import { clamp } from '../../../core/numbers.ts';
import type { Subtask, Task } from '../../../core/protocol.ts';
import { times } from '../../../linalg/matrix.ts';
import { copy, dot, norm, scale, subtract } from '../../../linalg/vector.ts';
import { Radii, type RadiusOptions } from '../radii.ts';
import type { Incumbent } from '../incumbent.ts';
import { BoxStep } from './box-step.ts';
import { Frame } from './frame.ts';
import type { Interpolation } from './interpolation.ts';
import { Model } from './model.ts';

/** Beyond this trust radius the first steps were no guide to the scales, and the search had better start again. */
const WIDEST = 1e4;

/** One run of trust-region and geometry steps, from a fresh set of points until the radius is small. */
export class ModelSearch {
  private readonly incumbent: Incumbent;
  private readonly set: Interpolation;
  private readonly options: RadiusOptions;
  private readonly model: Model;
  private readonly frame: Frame;
  private readonly radii = new Radii();
  private readonly box: BoxStep;
  private readonly step: Float64Array;
  private readonly trial: Float64Array;
  /** By how much the model missed the last three values. */
  private readonly errors = [Infinity, Infinity, Infinity];
  private isSound = true;
  private iterations = 0;

  constructor(incumbent: Incumbent, set: Interpolation, options: RadiusOptions) {
    this.incumbent = incumbent;
    this.set = set;
    this.options = options;
    this.model = new Model(set);
    this.frame = new Frame(incumbent);
    this.box = new BoxStep(incumbent.x.length);
    this.step = incumbent.x.slice();
    this.trial = incumbent.x.slice();
  }

  /** Returns false if it broke off before the radius was small. */
  *run(): Task<boolean> {
    const { incumbent, model, radii, step } = this;
    this.isSound = model.rebuild();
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
      const farthest = radii.isShort(length) && this.isAccurate() ? -1 : this.farPoint();
      if (farthest >= 0 && (yield this.improveGeometry(farthest))) continue;
      if (isExhausted && !radii.refine(incumbent.lastRadius(this.frame.spans(), this.options.finalRadius))) break;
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
    this.placeBox().solve(gradient, (vector, out) => times(hessian, vector, out), 1, this.radii.trust, this.step);
  }

  private reshape(): void {
    const reshaping = this.frame.reshape(this.model.hessian);
    if (reshaping) this.isSound = this.model.reshape(reshaping);
  }

  /** Evaluates the trust-region step and takes the point in. Returns the gain as a share of the one predicted. */
  private *tryStep(length: number): Subtask {
    const { set, model, radii, step } = this;
    const predictedReduction = -model.predict(step);
    const value = yield this.evaluate();
    const gain = set.values[set.best] - value;
    const ratio = predictedReduction > 0 ? gain / predictedReduction : -1;
    radii.adapt(length, ratio);
    if (value === Infinity) return ratio;
    set.consider(step);
    this.isSound = model.replace(this.leastUseful(gain > 0), step, value);
    model.review(ratio);
    if (this.isSound && ++this.iterations % (2 * set.points.length) === 0) this.reshape();
    return ratio;
  }

  /** The point that the one considered should replace: a far one, whose loss leaves the set well spread. */
  private leastUseful(isBetter: boolean): number {
    const { set, radii, step, trial } = this;
    const near = Math.max(radii.trust / 10, radii.floor) ** 2;
    let choice = set.best ? 0 : 1;
    let highest = 0;
    for (let k = 0; k < set.points.length; k++) {
      if (k === set.best && !isBetter) continue;
      subtract(set.points[k], set.centre, trial);
      if (isBetter) subtract(trial, step, trial);
      const score = Math.max(1, dot(trial, trial) / near) ** 3 * Math.abs(set.denominator(k));
      if (score > highest) [highest, choice] = [score, k];
    }
    return choice;
  }

  /** Whether the model's recent errors are below what its curvature lets a step of the least radius gain. */
  private isAccurate(): boolean {
    const { step, model, radii } = this;
    const curvature = model.curvature(step) / dot(step, step);
    return Math.max(...this.errors) <= (curvature * radii.floor ** 2) / 8;
  }

  /** The farthest point, or −1 if all are near enough for the model to be trusted. */
  private farPoint(): number {
    const { set, radii } = this;
    let choice = -1;
    let farthest = Math.max(2 * radii.trust, 10 * radii.floor) ** 2;
    for (let k = 0; k < set.points.length; k++) {
      const distance = set.squaredDistance(k);
      if (distance > farthest) [farthest, choice] = [distance, k];
    }
    return choice;
  }

  /** Replaces point `k` with a near one at which its Lagrange function is large. Says whether that worked. */
  private *improveGeometry(k: number): Subtask {
    const { set, radii, step } = this;
    const radius = clamp(Math.sqrt(set.squaredDistance(k)) / 10, radii.floor, radii.trust);
    const denominators = this.geometryCandidates(k, radius).map((candidate) => {
      set.consider(candidate);
      return { candidate, size: Math.abs(set.denominator(k)) };
    });
    for (const { candidate } of denominators.filter(({ size }) => size > 0).sort((a, b) => b.size - a.size)) {
      copy(candidate, step);
      const value = yield this.evaluate();
      if (value === Infinity) continue;
      set.consider(step);
      this.isSound = this.model.replace(k, step, value);
      return 1;
    }
    return 0;
  }

  /** Steps up and down the Lagrange function of point `k`, and both ways along the line to that point. */
  private geometryCandidates(k: number, radius: number): Float64Array[] {
    const { set, step } = this;
    const box = this.placeBox();
    const lagrange = set.lagrangeFunction(k);
    const gradient = set.gradientOf(lagrange, step.slice());
    return [1, -1].flatMap((sign) => {
      const climb = step.slice();
      box.solve(gradient, (vector, out) => set.hessianTimes(lagrange, vector, out), sign, radius, climb);
      const line = subtract(set.points[k], set.centre, step.slice());
      scale((sign * radius) / norm(line), line, line);
      return [climb, line.map((length, j) => clamp(length, box.lower[j], box.upper[j]))];
    });
  }

  /** The value at `step` from the best point. A step to the side of the box lands exactly on the bound. */
  private *evaluate(): Subtask {
    const { incumbent, set, step, trial, errors, box } = this;
    const { space } = incumbent.objective;
    this.frame.place(
      step.map((length, j) => set.base[j] + set.centre[j] + length),
      trial,
    );
    for (let j = 0; j < step.length; j++) {
      if (step[j] - box.lower[j] < 1e-10 * this.radii.trust) trial[j] = space.lower[j];
      else if (box.upper[j] - step[j] < 1e-10 * this.radii.trust) trial[j] = space.upper[j];
    }
    const value = yield incumbent.objective.value(space.project(trial));
    incumbent.offer(trial, value);
    errors.shift();
    errors.push(Math.abs(value - set.values[set.best] - this.model.predict(step)));
    return value;
  }

  /** Measures the bounds from the best point. */
  private placeBox(): BoxStep {
    const { frame, set, box } = this;
    const { lower, upper } = this.incumbent.objective.space;
    for (let j = 0; j < lower.length; j++) {
      const centre = set.base[j] + set.centre[j];
      box.lower[j] = Math.min(frame.coordinateOf(j, lower[j]) - centre, 0);
      box.upper[j] = Math.max(frame.coordinateOf(j, upper[j]) - centre, 0);
    }
    return box;
  }
}

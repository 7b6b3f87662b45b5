import type { Space } from '../core/space.ts';
import { shortestStep, type StepScales } from './step-scales.ts';

/** How often a variable's step may change within one estimate. */
export const MOST_RETRIES = 6;

/** The lengths to which the steps of second differences are proportional. */
export class CurvatureSteps {
  private readonly space: Space;
  private readonly learned: StepScales | undefined;
  /** A fading memory of each variable's size: one that nears zero has not changed its units. */
  private readonly recent: Float64Array;

  /** `learned` holds what first differences have found out, if there are any. */
  constructor(space: Space, learned: StepScales | undefined) {
    this.space = space;
    this.learned = learned;
    this.recent = new Float64Array(space.size);
  }

  /** Notes a new point at which curvature is wanted. */
  visit(x: Float64Array): void {
    const { recent, learned } = this;
    for (let j = 0; j < x.length; j++) {
      recent[j] = Math.max(Math.abs(x[j]), x[j] === 0 ? recent[j] : recent[j] / 2, learned?.floor[j] ?? 0);
    }
  }

  /** Whether nothing is known of the units of variable `j`, so that its length is a guess. */
  isGuess(j: number): boolean {
    return this.recent[j] === 0;
  }

  length(j: number): number {
    const { lower, upper } = this.space;
    return Math.min(this.recent[j] || 1, upper[j] - lower[j], this.learned?.ceiling[j] ?? Infinity);
  }

  /** A step of `relative` times the length of variable `j`, which is now at `position`. */
  step(j: number, position: number, relative: number): number {
    return Math.max(relative * this.length(j), shortestStep(position));
  }

  /** Records that a step `factor` times the usual one suited variable `j`. */
  adopt(j: number, factor: number): void {
    this.recent[j] = factor * this.length(j);
  }
}

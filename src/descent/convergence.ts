import type { Objective } from '../core/objective.ts';
import { flag, type Rules, type Tolerances } from '../core/options.ts';
import type { Task } from '../core/protocol.ts';
import type { Stop } from '../core/status.ts';
import { gradientRules, type Gradient, type GradientOptions } from '../derivatives/gradient.ts';
import { allFinite, copy } from '../linalg/vector.ts';
import type { Iterate } from './iterate.ts';

/** The options of every method that follows a gradient. */
export interface ConvergenceOptions extends Tolerances, GradientOptions {
  /** Compares a supplied gradient with finite differences at the start, and throws if they disagree. */
  checkDerivatives?: boolean;
}

export const convergenceRules: Rules = { ...gradientRules, checkDerivatives: flag };

/** Decides when a method that follows a gradient has finished, and how. */
export class Convergence {
  private readonly objective: Objective;
  private readonly gradient: Gradient;
  private readonly options: ConvergenceOptions;
  private readonly previous: Float64Array;
  private moved = Infinity;

  constructor(objective: Objective, gradient: Gradient, options: ConvergenceOptions) {
    this.objective = objective;
    this.gradient = gradient;
    this.options = options;
    this.previous = new Float64Array(objective.space.size);
  }

  /** Fills in the gradient at the start. Returns a stop if the run ends there. */
  *begin(current: Iterate): Task<Stop | undefined> {
    yield this.gradient.at(current.x, current.value, current.gradient);
    copy(current.x, this.previous);
    if (allFinite(current.gradient)) return undefined;
    return { status: 'not-finite', message: 'The gradient is not finite at the start.' };
  }

  /** Notes an accepted step, and says whether it is time for `check`. It calls nothing. */
  isDue({ x }: Iterate): boolean {
    this.moved = 0;
    for (let i = 0; i < x.length; i++) {
      this.moved = Math.max(this.moved, Math.abs(x[i] - this.previous[i]) / (Math.abs(x[i]) + 1e-3));
    }
    copy(x, this.previous);
    return this.moved <= (this.options.xtol ?? 1e-8);
  }

  /** Returns how the run ends, or nothing if it should go on from `current`, which has then been improved in place. */
  *check(current: Iterate, isStalled: boolean): Task<Stop | undefined> {
    const { x, value, gradient } = current;
    const { lower, upper } = this.objective.space;
    if (this.gradient.refine()) return void (yield this.gradient.at(x, value, gradient));
    const isLevel = gradient.every(
      (slope, i) => Math.abs(slope) <= 1e-5 * (1 + Math.abs(value)) || x[i] === (slope > 0 ? lower[i] : upper[i]),
    );
    if (isLevel) return { status: 'converged', message: 'The gradient vanishes.' };
    return isStalled ? { status: 'stalled', message: 'No step lowers the objective.' } : undefined;
  }
}

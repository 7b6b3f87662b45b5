import { CLEAR_OF_ROUNDING, SHORT_GAIN } from '../../verify/thresholds.ts';

/** The steps before a run can be called long. */
const LONG_RUN = 32;

/** What the last steps of a run say about where it is going. */
export class ConvergenceRateMonitor {
  private steps = 0;
  private lastFailure = -Infinity;
  /** How many steps in a row have cut the residuals to a quarter, and how many are asked for before a leap. */
  private quarterings = 0;
  private patience = 2;
  /** The points after the last two powers of two steps. */
  private earlier: Float64Array | undefined = undefined;
  private later: Float64Array | undefined = undefined;

  /** Notes a step from `x` that multiplied the residuals' norm by `factor`. */
  record(x: Float64Array, factor: number): void {
    this.quarterings = Math.abs(factor - 0.25) < 0.01 ? this.quarterings + 1 : 0;
    this.steps++;
    if (this.steps >= LONG_RUN && (this.steps & (this.steps - 1)) === 0)
      [this.earlier, this.later] = [this.later, x.slice()];
  }

  /** Notes a trial, with the fractions of the cost that it was to remove and did remove. */
  noteTrial(predicted: number, actual: number, noise: number): void {
    if (predicted < SHORT_GAIN && actual < -CLEAR_OF_ROUNDING * noise) this.lastFailure = this.steps;
  }

  /** Whether a short step has failed lately, as it does across a kink or a jump, where the Jacobian is not to be trusted. */
  get wasMisled(): boolean {
    return this.steps - this.lastFailure < 4;
  }

  /** Whether steps halve the distance to a double root, as Newton's do. */
  get isHalving(): boolean {
    return this.quarterings >= this.patience;
  }

  noteLeap(succeeded: boolean): void {
    this.quarterings = 0;
    this.patience = succeeded ? 1 : 2 * this.patience;
  }

  /** A variable that has kept growing through the later part of a long run. */
  runaway(x: Float64Array): number | undefined {
    const { earlier, later } = this;
    const index = earlier && later ? x.findIndex((value, j) => value / later[j] >= 1 && value / earlier[j] > 1.2) : -1;
    return index < 0 ? undefined : index;
  }
}

import { CLEAR_OF_ROUNDING, SHORT_GAIN } from '../../verify/thresholds.ts';

/** The steps before a run can be called long. */
const LONG_RUN = 32;
/** After so many steps in a row that gain little, and not what was predicted, Gauss-Newton is converging linearly. */
const SLOW_STEPS = 4;
/**
 * A valley is endless if, twice running, twice the steps grow a variable by at least this factor, while the gain falls
 * to under this fraction of the cost for each squared logarithm of that growth.
 */
const ENDLESS_GROWTH = 1.4;
const ENDLESS_GAIN = 2e-4;

/** What the last steps of a run say about where it is going. */
export class ConvergenceRateMonitor {
  /** A variable that goes on growing while the cost levels off, as of the last step. */
  endless: number | undefined = undefined;
  private steps = 0;
  private slowSteps = 0;
  /** The points and norms after powers of two steps. */
  private readonly marks: { x: Float64Array; norm: number }[] = [];
  private lastFailure = -Infinity;
  /** How many steps in a row have cut the residuals to a quarter, and how many are asked for before a leap. */
  private quarterings = 0;
  private patience = 2;

  /**
   * Notes a step from `x` that multiplied the residuals' norm by `factor`, to `norm`, with this `ratio` to its
   * prediction.
   */
  record(x: Float64Array, norm: number, factor: number, ratio: number): void {
    this.quarterings = Math.abs(factor - 0.25) < 0.01 ? this.quarterings + 1 : 0;
    if (factor < 0.9) this.slowSteps = 0;
    else if (Math.abs(1 - ratio) > 0.1) this.slowSteps++;
    if (++this.steps < LONG_RUN / 4 || (this.steps & (this.steps - 1)) !== 0) return;
    const [later, earlier] = this.marks;
    this.marks.unshift({ x: x.slice(), norm });
    if (!earlier || later.norm - norm > 0.8 * (earlier.norm - later.norm)) return;
    const least = Math.max(ENDLESS_GROWTH, Math.exp(Math.sqrt(((later.norm / norm) ** 2 - 1) / ENDLESS_GAIN)));
    const index = x.findIndex((value, j) => Math.min(value / later.x[j], later.x[j] / earlier.x[j]) > least);
    if (index >= 0) this.endless = index;
  }

  get isSlow(): boolean {
    return this.slowSteps >= SLOW_STEPS;
  }

  /** Notes a trial, with the fractions of the cost that it was to remove and did remove. */
  noteTrial(predicted: number, actual: number, noise: number): void {
    if (predicted < SHORT_GAIN && actual < -CLEAR_OF_ROUNDING * noise) this.lastFailure = this.steps;
  }

  /**
   * Whether a short step has failed lately, as it does across a kink or a jump, where the Jacobian is not to be
   * trusted.
   */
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
    const [later, earlier] = this.marks;
    if (this.steps < 2 * LONG_RUN) return undefined;
    const index = x.findIndex((value, j) => value / later.x[j] >= 1 && value / earlier.x[j] > 1.2);
    return index < 0 ? undefined : index;
  }
}

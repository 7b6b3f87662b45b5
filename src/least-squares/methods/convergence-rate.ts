/** The steps before a run can be called long. */
const LONG_RUN = 32;

/** What the last steps of a run say about where it is going. */
export class ConvergenceRateMonitor {
  private steps = 0;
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

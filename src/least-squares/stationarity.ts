import { STALLED_COSINE, VANISHED, VANISHING, WEAK_COLUMN, WEAK_EFFECT } from '../verify/thresholds.ts';
import { clamp, EPSILON } from '../core/numbers.ts';
import type { SumOfSquares, SquaresOptions } from './model.ts';
import type { Region } from './region.ts';

/**
 * The default share of the cost that may remain removable. The distance to the solution, in standard errors, is the
 * square root of it times the rows. Differences are costly and resolve less; on many rows the errors are small. Many
 * variables share the distance among them, as they do the noise of the differences.
 */
function defaultFtol({ derivatives, rows, space }: SumOfSquares): number {
  if (derivatives === 'exact') return clamp(1e-24 * rows * rows, 1e-20, 1e-16);
  return (2e-10 * clamp(space.size / SOME_VARIABLES, 1, 200)) / Math.min(rows, 1000);
}

/** From this many variables on, a Jacobian costs far more than a step does. */
export const SOME_VARIABLES = 16;

export const WITHIN_FTOL = 'no step can lower the sum of squares by more than ftol of itself';

/** The tests of a least-squares solution. None depends on the units of the residuals or of a variable. */
export class Stationarity {
  readonly ftol: number;
  private readonly xtol: number;
  private readonly model: SumOfSquares;
  private readonly region: Region;
  private readonly options: SquaresOptions;
  private startNorm: number;
  /** The largest that each variable, and each column of the Jacobian, has been. */
  readonly largestSize: Float64Array;
  readonly largestColumn: Float64Array;
  /** The variables that the last test passed only because they are far smaller than they have been. */
  presumedZero: number[] = [];
  /** The size of the numbers that are subtracted to make the residuals. */
  private magnitude = 0;
  private lastRemovable = Infinity;

  constructor(model: SumOfSquares, region: Region, startNorm: number, options: SquaresOptions) {
    this.model = model;
    this.region = region;
    this.options = options;
    this.startNorm = startNorm;

    this.ftol = options.ftol ?? defaultFtol(model);
    this.xtol = options.xtol ?? (model.derivatives === 'exact' ? 1e-11 : 1e-9);
    this.largestSize = new Float64Array(model.space.size);
    this.largestColumn = new Float64Array(model.space.size);
  }

  /** Takes note of a new linearization. */
  observe(): void {
    const { x, local } = this.region;
    this.magnitude = this.model.dataNorm;
    for (let j = 0; j < x.length; j++) {
      this.largestSize[j] = Math.max(this.largestSize[j], Math.abs(x[j]));
      this.largestColumn[j] = Math.max(this.largestColumn[j], local.columnNorms[j]);
      this.magnitude = Math.max(this.magnitude, local.columnNorms[j] * Math.abs(x[j]));
    }
  }

  /** Takes over what another run of the same problem has seen. */
  inherit(earlier: Stationarity): void {
    this.startNorm = earlier.startNorm;
    this.largestSize.set(earlier.largestSize);
    this.largestColumn.set(earlier.largestColumn);
  }

  /** Forgets how large the variables and the residuals have been: beside a wild start, anything looks like zero. */
  forget(): void {
    this.startNorm = this.region.local.norm;
    this.largestSize.fill(0);
    this.presumedZero = [];
  }

  /** The variable whose differenced slope alone makes residuals that have hardly fallen look like rounding. */
  steepest(): number | undefined {
    const { x, local } = this.region;
    if (this.model.derivatives === 'exact' || local.norm < 1e-8 * Math.min(1, this.startNorm)) return undefined;
    return local.movable.find((j) => local.columnNorms[j] * Math.abs(x[j]) > 1e9 * local.norm);
  }

  /** The fraction of the cost that rounding alone can change. */
  costNoise(): number {
    return 8 * EPSILON * (1 + this.magnitude / this.region.local.norm);
  }

  /** Whether residuals of this norm are no more than the rounding of their terms. */
  isRounding(norm: number): boolean {
    return norm <= 2 * EPSILON * this.magnitude;
  }

  /** Whether a short step has left residuals too small to move any variable, so that no new Jacobian is needed. */
  isSettled(norm: number): boolean {
    const { x, step, local, subspace } = this.region;
    if (norm > 1e-3 * local.norm) return false;
    const allowance = norm / subspace.independence / this.xtol;
    return x.every(
      (value, j) => Math.abs(step[j]) <= 0.01 * Math.abs(value) && allowance <= local.columnNorms[j] * Math.abs(value),
    );
  }

  /**
   * Whether a step ends the run with no new Jacobian, which on many rows or variables is expensive to difference. The
   * step was to remove
   * all that is removable, `predicted`; Gauss-Newton leaves (1 − ratio)² of that, and we allow for 100 times more.
   */
  isLastStep(predicted: number, ratio: number): boolean {
    const { local, subspace } = this.region;
    const isSmall = this.model.rows < 1e4 && local.size < SOME_VARIABLES;
    if (this.model.derivatives === 'exact' || isSmall || subspace.independence < 1e-3) return false;
    const share = (subspace.removable() / local.norm) ** 2;
    return share <= 1e-7 && predicted >= 0.999 * share && 100 * (1 - ratio) ** 2 * share <= this.ftol;
  }

  /** Why the point is a solution, if it is. Every test looks at the undamped step, never at the one taken. */
  reason(): string | undefined {
    const { local, subspace } = this.region;
    const { gtol, xtol } = this.options;
    const removable = subspace.removable();
    const share = (removable / local.norm) ** 2;
    const hasStoppedFalling = share <= this.costNoise() && removable > 0.9 * this.lastRemovable;
    this.lastRemovable = removable;
    if (share <= this.ftol) return WITHIN_FTOL;
    if (this.isRounding(removable) || hasStoppedFalling) return 'what a step could still remove is only rounding';
    if (gtol !== undefined && subspace.variables.every((j) => this.cosine(j) <= gtol)) {
      return 'the residuals are orthogonal to the Jacobian within gtol';
    }
    const hasVanished = this.hasVanished();
    // A step that is small beside a large variable can still matter, so the default also asks for a small gain.
    if ((xtol !== undefined || share <= 1e-8 || hasVanished) && this.isStepWithin(this.xtol, hasVanished)) {
      return 'the Gauss-Newton step is within xtol of each variable';
    }
    return undefined;
  }

  /** Whether a point from which no step succeeds is as good as rounding allows. */
  isNearlyExact(): boolean {
    return (
      this.isRounding(this.region.subspace.removable() / 100) || (this.hasVanished() && this.isStepWithin(1e-6, true))
    );
  }

  /** Whether the residuals are on their way to zero: far below their start, and nearly all removable or rounding. */
  hasVanished(): boolean {
    const { local, subspace } = this.region;
    const isRemovable = subspace.removable() >= 0.5 * local.norm;
    return this.isRounding(local.norm / 1e4) || (isRemovable && local.norm <= VANISHED * this.startNorm);
  }

  /** The movable variables along which the cost still slopes. */
  sloping(): number[] {
    return this.region.local.movable.filter((j) => this.cosine(j) > STALLED_COSINE);
  }

  /** Whether variable `j` has all but lost its effect, so that its derivative says little. */
  isWeak(j: number): boolean {
    const { columnNorms, norm } = this.region.local;
    const size = this.largestSize[j];
    return (
      columnNorms[j] <= WEAK_COLUMN * this.largestColumn[j] || (size > 0 && columnNorms[j] * size <= WEAK_EFFECT * norm)
    );
  }

  /** The variables that are still at their start, where symmetry may have held them on a ridge. */
  idle(): number[] {
    const { x, local, space } = this.region;
    const still = local.movable.filter(
      (j) => Math.abs(x[j] - space.start[j]) * local.columnNorms[j] <= 1e-10 * local.norm,
    );
    if (still.length === 0 || this.hasVanished()) return [];
    return still.length === x.length ? still : still.filter((j) => !this.isWeak(j));
  }

  /**
   * The largest entry of the Gauss-Newton step, relative to its variable, or to its past size if that is all but zero.
   */
  stepLength(): number {
    const { x, step, damped, lengths } = this.region;
    damped.solve(lengths, Infinity, step);
    let length = 0;
    for (let j = 0; j < x.length; j++) {
      length = Math.max(length, Math.abs(step[j]) / (Math.max(Math.abs(x[j]), VANISHING * this.largestSize[j]) || 1));
    }
    return length;
  }

  private cosine(j: number): number {
    const { gradient, columnNorms } = this.region.local;
    return Math.abs(gradient[j]) / columnNorms[j] || 0;
  }

  private isStepWithin(tolerance: number, allowZero: boolean): boolean {
    const { x, step, damped, lengths } = this.region;
    const { norm } = this.region.local;
    const zeros: number[] = [];
    damped.solve(lengths, Infinity, step);
    for (let j = 0; j < x.length; j++) {
      if (Math.abs(step[j]) <= tolerance * Math.abs(x[j])) continue;
      const share = (Math.abs(x[j]) + Math.abs(step[j])) / this.largestSize[j];
      const isSinking = share <= VANISHED / 10 && Math.abs(x[j] + step[j]) <= 0.75 * Math.abs(x[j]);
      if (!allowZero || !(share <= 100 * EPSILON || isSinking)) return false;
      zeros.push(j);
    }
    if (!this.isRounding(norm / 1e4)) this.presumedZero = zeros;
    return true;
  }
}

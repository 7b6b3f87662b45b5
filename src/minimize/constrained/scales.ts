import { clamp } from '../../core/numbers.ts';
import type { Constraints } from './constraints.ts';
import type { Iterate } from './problem.ts';

/** A variable on its way to zero is measured against no less than this fraction of its typical size. */
const LEAST_SHARE = 1e-4;
/** An influence over a length shorter than this shows small units; any other leaves the guess at 1. */
export const SMALL_UNITS = 1e-3;
/** A variable near zero is measured against up to this many times the length of its influence. */
const INFLUENCE_MARGIN = 10;

/** The units of a problem, learnt from the problem itself, so that no test depends on those that users chose. */
export class Scales {
  /** For each variable, the size that it was found to have at the start. */
  readonly typical: number[] = [];
  /** For each variable, the length that steps are measured against near the current point. */
  readonly variables: number[] = [];
  /**
   * For each variable, a length no shorter, for differences: long enough for the objective not to drown in rounding.
   */
  readonly differenceLengths: number[] = [];
  /** For each variable, the most that those two may be, where the objective was seen to turn within less. */
  readonly limits: number[] = [];
  /** For each row, how much it changes over those lengths. Never zero. */
  readonly rows: number[] = [];
  /** For each row, the size of the numbers that its value is made of: rounding is relative to it. */
  readonly terms: number[] = [];
  /** How much the objective changes over those lengths, to first order. */
  objective = 0;

  private readonly constraints: Constraints;
  private readonly largestRows: number[] = [];
  private objectiveTerms = 0;
  private firstTerms = 0;

  constructor(constraints: Constraints) {
    this.constraints = constraints;
    for (let i = 0; i < constraints.count; i++) this.largestRows.push(0);
  }

  /**
   * Guesses the typical sizes at the start. A variable is at least as large as it is now, and at most so large that it
   * changes some function by all its terms. Between those nothing is known, and the guess is 1 if it can be.
   */
  begin(start: Iterate): void {
    const { lower, upper } = this.constraints.space;
    this.measureTerms(start);
    for (let j = 0; j < start.x.length; j++) {
      const size = Math.abs(start.x[j]);
      const length = this.influenceLength(start, j);
      this.typical[j] = Math.min(Math.max(size, length < SMALL_UNITS ? length : 1), upper[j] - lower[j]);
    }
    this.firstTerms = this.objectiveTerms;
    this.visit(start);
  }

  /** Brings the scales, and the constraints' tolerances, up to date at a point that has been differentiated. */
  visit(point: Iterate): void {
    const { variables, typical, constraints, largestRows } = this;
    const { x, gradient, jacobian, values } = point;
    const { lower, upper } = constraints.space;
    this.measureTerms(point);
    // A start far away, where the objective was far larger, says little of the units here.
    const shrinkage = clamp(Math.sqrt(this.objectiveTerms / this.firstTerms) || 1, LEAST_SHARE, 1);
    this.objective = 0;
    for (let j = 0; j < x.length; j++) {
      const size = Math.min(Math.abs(x[j]), upper[j] - lower[j]);
      const ceiling = Math.min(typical[j], Math.max(1, shrinkage * typical[j]));
      variables[j] =
        size >= ceiling
          ? size
          : Math.max(size, clamp(INFLUENCE_MARGIN * this.influenceLength(point, j), LEAST_SHARE * ceiling, ceiling));
      const slopeLength = Math.min(this.objectiveTerms / Math.abs(gradient[j]) || 0, ceiling);
      const limit = (this.limits[j] ??= Infinity);
      variables[j] = Math.min(variables[j], limit);
      this.differenceLengths[j] = Math.min(Math.max(variables[j], slopeLength), limit);
      this.objective = Math.max(this.objective, Math.abs(gradient[j]) * variables[j]);
    }
    for (let i = 0; i < values.length; i++) {
      let change = 0;
      for (let j = 0; j < x.length; j++) change += Math.abs(jacobian[i * x.length + j]) * variables[j];
      largestRows[i] = Math.max(largestRows[i], change);
      // A row whose gradient vanishes at the solution keeps something of the size that it had.
      const size = Math.max(change, Math.min(1, LEAST_SHARE * largestRows[i]));
      this.rows[i] = size || Math.abs(values[i]) || 1;
      constraints.setSize(i, Math.max(size, this.terms[i]));
    }
  }

  /** How far variable `j` must move to change some function by the size of all its terms, to first order. */
  influenceLength({ values, gradient, jacobian }: Iterate, j: number): number {
    const { lower, upper } = this.constraints;
    let length = this.objectiveTerms / Math.abs(gradient[j]) || Infinity;
    for (let i = 0; i < this.terms.length; i++) {
      if (jacobian[i * gradient.length + j] === 0) continue;
      // A row that is near zero but far from its sides says nothing of units.
      const slack = Math.min(values[i] - lower[i], upper[i] - values[i]);
      const change = Math.max(this.terms[i], slack);
      length = Math.min(length, change / Math.abs(jacobian[i * gradient.length + j]) || Infinity);
    }
    return length;
  }

  /**
   * The largest change, from `base` to `point`, of any function as a fraction of its terms at `base`, if it has any.
   */
  relativeChange(base: Iterate, point: Iterate): number {
    const share = (change: number, terms: number): number => (terms > 0 ? Math.abs(change) / terms : 0);
    const shares = this.terms.map((terms, i) => share(point.values[i] - base.values[i], terms));
    return shares.reduce((a, b) => Math.max(a, b), share(point.value - base.value, this.objectiveTerms));
  }

  /** The same as a fraction of what `influenceLength` goes by: for a row far from its sides, the way to the nearer. */
  influence(base: Iterate, point: Iterate): number {
    const { lower, upper } = this.constraints;
    return this.terms.reduce(
      (most, terms, i) => {
        const size = Math.max(terms, Math.min(base.values[i] - lower[i], upper[i] - base.values[i]));
        return size > 0 ? Math.max(most, Math.abs(point.values[i] - base.values[i]) / size) : most;
      },
      this.objectiveTerms > 0 ? Math.abs(point.value - base.value) / this.objectiveTerms : 0,
    );
  }

  /** Whether some variable has ended so far below its first size that the least scale allowed it is still too long. */
  isOutgrown({ x }: Iterate): boolean {
    return this.typical.some((size, j) => LEAST_SHARE ** 2 * size > Math.max(Math.abs(x[j]), LEAST_SHARE));
  }

  /** The length of a step: its largest entry in the variables' units. */
  length(step: Float64Array): number {
    let largest = 0;
    for (let j = 0; j < this.variables.length; j++) largest = Math.max(largest, Math.abs(step[j]) / this.variables[j]);
    return largest;
  }

  private measureTerms({ x, value, values, gradient, jacobian }: Iterate): void {
    this.objectiveTerms = Math.abs(value);
    for (let j = 0; j < x.length; j++) this.objectiveTerms += Math.abs(gradient[j] * x[j]);
    for (let i = 0; i < values.length; i++) {
      let terms = Math.abs(values[i]) + this.constraints.excess(i, values[i]);
      for (let j = 0; j < x.length; j++) terms += Math.abs(jacobian[i * x.length + j] * x[j]);
      this.terms[i] = terms;
    }
  }
}

import { clamp } from '../../core/numbers.ts';
import type { Constraints } from './constraints.ts';
import type { Iterate } from './problem.ts';

/** A variable on its way to zero is measured against no less than this share of its typical size. */
const LEAST_SHARE = 1e-4;

/** The units of a problem, learnt from the problem itself, so that no test depends on those that users chose. */
export class Scales {
  /** For each variable, the size that it was found to have at the start. */
  readonly typical: number[] = [];
  /** For each variable, the length that steps are measured against near the current point. */
  readonly variables: number[] = [];
  /** For each row, how much it changes over those lengths. Never zero. */
  readonly rows: number[] = [];
  /** For each row, the size of the numbers that its value is made of: rounding is relative to it. */
  readonly terms: number[] = [];
  /** How much the objective changes over those lengths, to first order. */
  objective = 0;

  private readonly constraints: Constraints;
  private readonly largestRows: number[] = [];
  private objectiveTerms = 0;

  constructor(constraints: Constraints) {
    this.constraints = constraints;
    for (let i = 0; i < constraints.count; i++) this.largestRows.push(0);
  }

  /**
   * Guesses the typical sizes at the start. A variable is at least as large as it is now, and at most so large that it
   * changes some function by all its terms. Between those, nothing is known, and the guess is the nearest to 1.
   */
  begin(start: Iterate): void {
    const { lower, upper } = this.constraints.space;
    this.measureTerms(start);
    for (let j = 0; j < start.x.length; j++) {
      const size = Math.abs(start.x[j]);
      this.typical[j] = Math.min(Math.max(size, Math.min(1, this.influenceLength(start, j))), upper[j] - lower[j]);
    }
    this.visit(start);
  }

  /** Brings the scales, and the constraints' tolerances, up to date at a point that has been differentiated. */
  visit(point: Iterate): void {
    const { variables, typical, constraints, largestRows } = this;
    const { x, gradient, jacobian, values } = point;
    const { lower, upper } = constraints.space;
    this.measureTerms(point);
    this.objective = 0;
    for (let j = 0; j < x.length; j++) {
      const size = Math.min(Math.abs(x[j]), upper[j] - lower[j]);
      // A start far away says little of the units at the solution.
      const ceiling = Math.min(typical[j], Math.max(1, LEAST_SHARE * typical[j]));
      variables[j] =
        size >= ceiling ? size : Math.max(size, clamp(this.influenceLength(point, j), LEAST_SHARE * ceiling, ceiling));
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
  influenceLength({ gradient, jacobian }: Iterate, j: number): number {
    let length = this.objectiveTerms / Math.abs(gradient[j]) || Infinity;
    for (let i = 0; i < this.terms.length; i++) {
      length = Math.min(length, this.terms[i] / Math.abs(jacobian[i * gradient.length + j]) || Infinity);
    }
    return length;
  }

  /** The largest change, from `base` to `point`, of any function as a share of its terms at `base`. */
  relativeChange(base: Iterate, point: Iterate): number {
    let largest = Math.abs(point.value - base.value) / this.objectiveTerms || 0;
    for (let i = 0; i < this.terms.length; i++) {
      largest = Math.max(largest, Math.abs(point.values[i] - base.values[i]) / this.terms[i] || 0);
    }
    return largest;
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

import type { PointAt } from '../core/objective.ts';
import type { Evaluation, Task } from '../core/protocol.ts';
import type { Constraints } from '../minimize/constrained/constraints.ts';
import type { Probe } from './probe.ts';

/** Ranks points by their constraints, with each row in units of its usual size over the box. */
export class Feasibility {
  readonly constraints: Constraints;
  /** The constraints' values at each point of the last request. */
  private rows: Float64Array = new Float64Array(0);
  private readonly sizes: number[] = [];

  constructor(constraints: Constraints) {
    this.constraints = constraints;
  }

  /** Learns how many rows there are, and their sizes from a few points. */
  *calibrate(count: number, pointAt: PointAt): Task<void> {
    const { constraints } = this;
    this.rows = yield* constraints.first(pointAt(0));
    if (count > 1) yield this.request(count, pointAt);
    for (let row = 0; row < constraints.count; row++) {
      const seen = Array.from({ length: count }, (_, k) => Math.abs(this.rowsAt(k)[row]));
      const finite = seen.filter(Number.isFinite).sort((a, b) => a - b);
      const sides = [constraints.lower[row], constraints.upper[row]].map(Math.abs).filter(Number.isFinite);
      const size = Math.max(finite[finite.length >> 1] ?? 0, ...sides);
      constraints.setSize(row, size);
      this.sizes.push(size || 1);
    }
  }

  get hasEquality(): boolean {
    const { lower, upper } = this.constraints;
    return lower.some((low, row) => low === upper[row]);
  }

  /** Requests the constraints at `count` points, for `rowsAt`. */
  request(count: number, pointAt: PointAt): Evaluation {
    const length = count * this.constraints.count;
    if (this.rows.length < length) this.rows = new Float64Array(length);
    return this.constraints.batch(count, pointAt, this.rows);
  }

  rowsAt(index: number): Float64Array {
    const { count } = this.constraints;
    return this.rows.subarray(index * count, (index + 1) * count);
  }

  /**
   * The infeasibility that counts as none in each generation of a population: Takahama and Sakai's ε level. Without
   * it a population would stop where it first meets an equality. It falls to 0 from a level that the `first` sets.
   */
  slackSchedule(first: readonly Probe[]): (generation: number) => number {
    const { space } = this.constraints;
    const levels = first
      .map((probe) => probe.infeasibility)
      .filter(Number.isFinite)
      .sort((a, b) => a - b);
    const level = this.hasEquality ? (levels[levels.length >> 1] ?? 0) : 0;
    return (generation) => level * Math.max(0, 1 - generation / (30 + 15 * space.size)) ** 4;
  }

  /** A probe's `infeasibility`. */
  measure(rows: Float64Array): number {
    const { constraints, sizes } = this;
    let sum = 0;
    for (let row = 0; row < rows.length; row++) {
      const excess = constraints.excess(row, rows[row]);
      if (excess > constraints.tolerances[row]) sum += excess / sizes[row];
    }
    return sum;
  }
}

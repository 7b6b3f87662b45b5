import { clamp } from '../../../core/numbers.ts';
import type { Iterate, Problem } from '../problem.ts';

/** A step covers at most this fraction of the distance to a bound. */
export const BOUNDARY_SHARE = 0.995;
/** A bound's multiplier stays within this factor of its value on the central path. */
const DUAL_SPREAD = 1e6;
const TETHER = 0.7;

/**
 * The unknowns of the barrier problem: the variables, and after them a slack for each inequality. Each lies strictly
 * within its bounds, and each row becomes an equation: its value equals its slack, or its one side.
 */
export class Interior {
  readonly size: number;
  /** For each row, the index of its slack, or −1 for an equality. */
  readonly slackOf: number[] = [];
  readonly position: Float64Array;
  /** For each row, the size that its residual is measured in. */
  readonly rowUnits: number[] = [];
  private readonly problem: Problem;
  private readonly lower: number[];
  private readonly upper: number[];
  private readonly rowOf: number[] = [];
  /** A lone bound's barrier falls for ever with the distance. A slight slope keeps it from driving its unknown off. */
  private readonly tethers: number[] = [];
  private readonly lowerDuals: Float64Array;
  private readonly upperDuals: Float64Array;

  constructor(problem: Problem) {
    const { space, constraints } = problem;
    this.problem = problem;
    this.lower = Array.from(space.lower);
    this.upper = Array.from(space.upper);
    for (let i = 0; i < problem.rows; i++) {
      const isEquality = constraints.lower[i] === constraints.upper[i];
      this.slackOf.push(isEquality ? -1 : this.lower.length);
      if (isEquality) continue;
      this.lower.push(constraints.lower[i]);
      this.upper.push(constraints.upper[i]);
      this.rowOf.push(i);
    }
    this.size = this.lower.length;
    this.position = new Float64Array(this.size);
    this.lowerDuals = new Float64Array(this.size);
    this.upperDuals = new Float64Array(this.size);
  }

  /** `value`, moved if need be to lie `share` of unknown k's own scale inside its bounds. */
  inside(k: number, value: number, share: number): number {
    const margin = share * Math.min(this.unit(k), this.upper[k] - this.lower[k]);
    return clamp(value, this.lower[k] + margin, this.upper[k] - margin);
  }

  /** Starts from the problem's current point. Returns false if rounding leaves no room inside some bounds. */
  begin(barrier: number): boolean {
    const { position, problem, rowOf } = this;
    position.set(problem.current.x);
    rowOf.forEach((row, k) => {
      position[problem.size + k] = this.inside(problem.size + k, problem.current.values[row], 0.1);
    });
    for (let k = 0; k < this.size; k++) {
      const side = Number(this.lower[k] > -Infinity) - Number(this.upper[k] < Infinity);
      this.tethers[k] = (side * TETHER) / Math.max(this.unit(k), Math.min(this.below(k), this.above(k)));
      this.lowerDuals[k] = barrier / this.below(k);
      this.upperDuals[k] = barrier / this.above(k);
    }
    return this.logarithms(position) < Infinity;
  }

  /** Takes over the rows' present sizes. The merit is comparable only while they stay. */
  adoptRowUnits(): void {
    this.problem.scales.rows.forEach((size, i) => (this.rowUnits[i] = size));
  }

  /** The length that a step of unknown k is measured in: its scale, or the distance to a bound if that is less. */
  length(k: number): number {
    return Math.min(this.unit(k), this.below(k), this.above(k));
  }

  below(k: number): number {
    return this.position[k] - this.lower[k];
  }

  above(k: number): number {
    return this.upper[k] - this.position[k];
  }

  /** The slope of the barrier term along unknown k, its estimate by the multipliers, and the primal-dual curvature. */
  slope(k: number, barrier: number): number {
    return barrier * (1 / this.above(k) - 1 / this.below(k) + this.tethers[k]);
  }

  dualSlope(k: number): number {
    return this.upperDuals[k] - this.lowerDuals[k];
  }

  curvature(k: number): number {
    return this.lowerDuals[k] / this.below(k) + this.upperDuals[k] / this.above(k);
  }

  /** The barrier term for a parameter of 1, less its value at the current position. */
  logarithms(position: Float64Array): number {
    let sum = 0;
    for (let k = 0; k < this.size; k++) sum += this.logarithm(k, position[k]);
    return sum;
  }

  /** Writes the residuals of the equations, each in its row's units. */
  residuals({ values }: Iterate, position: Float64Array, out: Float64Array): Float64Array {
    const { slackOf, rowUnits } = this;
    const { lower } = this.problem.constraints;
    for (let i = 0; i < out.length; i++) {
      out[i] = (values[i] - (slackOf[i] < 0 ? lower[i] : position[slackOf[i]])) / rowUnits[i];
    }
    return out;
  }

  /** Sets each slack to its row's value where that lowers the barrier term too, which costs nothing. */
  resetSlacks({ values }: Iterate, position: Float64Array): void {
    this.rowOf.forEach((row, index) => {
      const k = this.problem.size + index;
      if (this.logarithm(k, values[row]) <= this.logarithm(k, position[k])) position[k] = values[row];
    });
  }

  /** Moves to `position`, with Newton's step on distance·multiplier = barrier for each bound. */
  moveTo(position: Float64Array, barrier: number): void {
    const follow = (dual: number, distance: number, change: number): number => {
      if (distance === Infinity) return 0;
      const central = barrier / (distance + change);
      const newton = (barrier - dual * change) / distance;
      return clamp(newton > 0 ? newton : Math.min(dual, central), central / DUAL_SPREAD, central * DUAL_SPREAD);
    };
    for (let k = 0; k < this.size; k++) {
      const change = position[k] - this.position[k];
      this.lowerDuals[k] = follow(this.lowerDuals[k], this.below(k), change);
      this.upperDuals[k] = follow(this.upperDuals[k], this.above(k), -change);
    }
    this.position.set(position);
  }

  private unit(k: number): number {
    const { scales, size } = this.problem;
    return k < size ? scales.variables[k] : scales.rows[this.rowOf[k - size]];
  }

  private logarithm(k: number, value: number): number {
    if (!(value > this.lower[k] && value < this.upper[k])) return Infinity;
    const change = value - this.position[k];
    return -Math.log1p(change / this.below(k)) - Math.log1p(-change / this.above(k)) + this.tethers[k] * change;
  }
}

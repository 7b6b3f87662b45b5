// An active-set method for min ‖A·x − b‖ in a box, after Lawson and Hanson's for x ≥ 0 and Stark and Parker's
// "Bounded-variable least-squares" (1995). A variable is free, at its best value given the rest, or held. It may be
// held inside its bounds too, where it started: so open sides and dependent columns need no special care.
import { clamp } from '../../core/numbers.ts';
import type { DenseKernels } from '../../kernels/dense-plain.ts';
import type { Matrix } from '../../linalg/matrix.ts';
import { FreeColumns } from './free-columns.ts';

/** min ‖A·x − b‖ with lower ≤ x ≤ upper. */
export interface BoxProblem {
  a: Matrix;
  b: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

export class ActiveSet {
  /** Always within the bounds, and never worse than before. */
  readonly x: Float64Array;
  private readonly problem: BoxProblem;
  private readonly columns: FreeColumns;
  private readonly pulls: Float64Array;

  /** Works on `x` in place. The columns of A should have lengths near 1. */
  constructor(kernels: DenseKernels, problem: BoxProblem, x: Float64Array) {
    const { a, b } = problem;
    this.x = x;
    this.problem = problem;
    this.columns = new FreeColumns(kernels, a, b, x);
    this.pulls = new Float64Array(a.columns);
  }

  /** The held variable that gains most from being freed, or −1 if none gains more than rounding. */
  choose(): number {
    const { columns, pulls, x } = this;
    const { lower, upper } = this.problem;
    for (let j = 0; j < x.length; j++) {
      const pull = columns.isFree[j] ? 0 : columns.pull(j);
      pulls[j] = (pull > 0 ? x[j] < upper[j] : x[j] > lower[j]) ? Math.abs(pull) : 0;
    }
    for (;;) {
      let best = 0;
      for (let j = 1; j < x.length; j++) if (pulls[j] > pulls[best]) best = j;
      if (!(pulls[best] > 0)) return -1;
      if (columns.isSignificant(best, pulls[best]) && columns.isIndependent(best)) return best;
      pulls[best] = 0;
    }
  }

  /** Frees a variable and moves to the best point for the free ones, holding each that meets a bound on the way. */
  release(variable: number): void {
    this.columns.release(variable, this.x[variable]);
    for (let place = this.advance(); place >= 0; place = this.advance()) {
      this.columns.hold(place, this.x[this.columns.free[place]]);
    }
  }

  /** Moves toward the best point as far as the bounds allow. Returns the place of the variable that blocks, or −1. */
  private advance(): number {
    const { x } = this;
    const { lower, upper } = this.problem;
    const { free } = this.columns;
    const goal = this.columns.solve();
    let fraction = Infinity;
    let blocking = -1;
    for (let k = 0; k < free.length; k++) {
      const j = free[k];
      const reach = clamp(goal[k], lower[j], upper[j]);
      const allowed = reach === goal[k] ? Infinity : (reach - x[j]) / (goal[k] - x[j]);
      if (allowed < fraction) [fraction, blocking] = [allowed, k];
    }
    for (let k = 0; k < free.length; k++) {
      const j = free[k];
      const next = blocking < 0 || blocking === k ? goal[k] : x[j] + fraction * (goal[k] - x[j]);
      x[j] = clamp(next, lower[j], upper[j]);
    }
    return blocking;
  }
}

import { copy, norm } from '../../linalg/vector.ts';
import { weighted } from './balance.ts';
import { cloneIterate, type Iterate } from './system.ts';

export const NO_PROGRESS = 'The residuals have stopped falling, and are not small.';

/** So many steps in a row that leave the point where it is are a stall, whatever the patience. */
const MOST_STILL_STEPS = 4;

/** Watches a method whose residuals may rise for a while: keeps its best iterate, and says when it is stuck. */
export class Progress {
  readonly best: Iterate;
  private readonly patience: number;
  private readonly weights: Float64Array | undefined;
  private least: number;
  /** The norm at the last fall that counted. */
  private milestone: number;
  private idleSteps = 0;
  private stillSteps = 0;

  /** `patience` is how many iterations may pass without the norm falling by a hundredth. */
  constructor(start: Iterate, patience: number, weights?: Float64Array) {
    this.weights = weights;
    this.best = cloneIterate(start);
    this.patience = patience;
    this.least = this.milestone = norm(weighted(start.values, weights));
  }

  /** Notes an iteration, which `isStill` if it hardly moved. Returns true when there is no point in going on. */
  note({ x, values }: Iterate, isStill: boolean): boolean {
    const size = norm(weighted(values, this.weights));
    if (size < this.least) {
      this.least = size;
      copy(x, this.best.x);
      copy(values, this.best.values);
    }
    this.idleSteps++;
    this.stillSteps = isStill ? this.stillSteps + 1 : 0;
    if (size < 0.99 * this.milestone) [this.milestone, this.idleSteps, this.stillSteps] = [size, 0, 0];
    return size === 0 || this.idleSteps > this.patience || this.stillSteps >= MOST_STILL_STEPS;
  }

  /** Starts the count again, and gives the iterate to go on from. */
  resume(): Iterate {
    this.idleSteps = this.stillSteps = 0;
    return cloneIterate(this.best);
  }
}

import type { Run } from './run.ts';

/** A first attempt counts as at least this many gradients by differences, however soon it gave up. */
const LEAST_GRADIENTS = 25;

/**
 * What a default may spend on other methods and other starts once its first attempt has failed. A problem with no
 * solution is routine in a loop, and must not cost hundreds of times what the others do.
 */
export class Allowance {
  private readonly run: Run;
  private readonly size: number;
  private readonly firstCost: number;

  /** Made when the first attempt has ended. A caller who gives `maxEvaluations` has said what may be spent. */
  constructor(run: Run, size: number) {
    this.run = run;
    this.size = size;
    this.firstCost = run.maxEvaluations < Infinity ? Infinity : Math.max(this.cost, LEAST_GRADIENTS * (size + 1));
  }

  /** The evaluations so far, with each exact derivative counted as what its differences would have taken. */
  get cost(): number {
    return this.run.evaluations + this.size * (this.run.gradientEvaluations + this.run.hessianEvaluations);
  }

  /** `multiple` times the first attempt's cost. */
  evaluations(multiple: number): number {
    return multiple * this.firstCost;
  }

  /**
   * Gives a test of whether `multiple` times the first attempt's cost has been spent from now on. Progress is not a
   * retry, so the count begins again whenever `error` has halved.
   */
  limit(multiple: number, error: () => number = () => 0): () => boolean {
    let [least, since] = [error(), this.cost];
    return () => {
      if (error() < least / 2) [least, since] = [error(), this.cost];
      return this.cost - since > this.evaluations(multiple);
    };
  }
}

import type { Triple } from './triple.ts';

/** The smaller part of a unit length cut in the golden ratio, (3 − √5)/2. */
export const GOLDEN_CUT = 0.3819660112501051;

/**
 * Shrinks an interval around a minimum by golden sections. Its owner evaluates the function:
 *
 *     while (!search.isWithin(tolerance)) {
 *       const trial = search.ask(tolerance);
 *       search.tell(trial, f(trial));
 *     }
 *
 * The tolerance is absolute, may change from step to step, and must exceed the spacing of numbers at `x`.
 */
export class GoldenSection implements Triple {
  low: number;
  lowValue: number;
  x: number;
  value: number;
  high: number;
  highValue: number;

  constructor(start: Triple) {
    this.low = start.low;
    this.lowValue = start.lowValue;
    this.x = start.x;
    this.value = start.value;
    this.high = start.high;
    this.highValue = start.highValue;
  }

  /** Whether both ends are within twice the tolerance of the best point. */
  isWithin(tolerance: number): boolean {
    return Math.abs(this.largerPart()) <= 2 * tolerance;
  }

  /** The next point to try: strictly inside, and at least `tolerance` from the best point. */
  ask(tolerance: number): number {
    return this.stepBy(GOLDEN_CUT * this.largerPart(), tolerance);
  }

  /** Takes in the value at any point strictly inside. A tie keeps the best point where it is. */
  tell(trial: number, value: number): void {
    const isBetter = value < this.value;
    const end = isBetter ? this.x : trial;
    const endValue = isBetter ? this.value : value;
    if (trial > this.x === isBetter) {
      this.low = end;
      this.lowValue = endValue;
    } else {
      this.high = end;
      this.highValue = endValue;
    }
    if (isBetter) {
      this.x = trial;
      this.value = value;
    }
  }

  /** The signed distance from the best point to the farther end. */
  protected largerPart(): number {
    return this.high - this.x > this.x - this.low ? this.high - this.x : this.low - this.x;
  }

  protected stepBy(step: number, tolerance: number): number {
    return this.x + (Math.abs(step) >= tolerance ? step : step < 0 ? -tolerance : tolerance);
  }
}

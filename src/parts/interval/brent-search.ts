// Brent, Algorithms for Minimization without Derivatives (1973), chapter 5. His w and v are `second` and `third`,
// his d and e are `step` and `earlierStep`.
import { GOLDEN_CUT, GoldenSection } from './golden-section.ts';
import { stepToVertex, type Triple } from './triple.ts';

/** Steps to the vertex of the parabola through the three best points while that gains, and else by golden section. */
export class BrentSearch extends GoldenSection {
  private second: number;
  private secondValue: number;
  private third: number;
  private thirdValue: number;
  private step: number;
  private earlierStep: number;

  constructor(start: Triple) {
    super(start);
    // Values known at the ends make the very first step parabolic.
    const lowIsBetter = start.lowValue < start.highValue;
    this.second = lowIsBetter ? start.low : start.high;
    this.secondValue = lowIsBetter ? start.lowValue : start.highValue;
    this.third = lowIsBetter ? start.high : start.low;
    this.thirdValue = lowIsBetter ? start.highValue : start.lowValue;
    this.step = this.earlierStep = start.high - start.low;
  }

  override ask(tolerance: number): number {
    const { x, low, high, earlierStep } = this;
    const step = stepToVertex(x, this.value, this.second, this.secondValue, this.third, this.thirdValue);
    const isGaining = Math.abs(earlierStep) > tolerance && Math.abs(step) < Math.abs(earlierStep) / 2;
    if (isGaining && x + step > low && x + step < high) {
      const crowdsAnEnd = Math.min(x + step - low, high - x - step) < 2 * tolerance;
      this.earlierStep = this.step;
      this.step = crowdsAnEnd ? Math.sign(this.largerPart()) * tolerance : step;
    } else {
      this.earlierStep = this.largerPart();
      this.step = GOLDEN_CUT * this.earlierStep;
    }
    return this.stepBy(this.step, tolerance);
  }

  override tell(trial: number, value: number): void {
    if (value < this.value) this.makeSecond(this.x, this.value);
    else if (value <= this.secondValue || this.second === this.x) this.makeSecond(trial, value);
    else if (value <= this.thirdValue || this.third === this.x || this.third === this.second) {
      this.third = trial;
      this.thirdValue = value;
    }
    super.tell(trial, value);
  }

  private makeSecond(x: number, value: number): void {
    this.third = this.second;
    this.thirdValue = this.secondValue;
    this.second = x;
    this.secondValue = value;
  }
}

// Ridders, IEEE Transactions on Circuits and Systems 26 (1979).
import { Enclosure } from './enclosure.ts';

/** Takes the midpoint, and then the zero of the line times an exponential that fits it and both ends. */
export class Ridder extends Enclosure {
  private middle = NaN;

  protected override forget(): void {
    this.middle = NaN;
  }

  protected override propose(): number {
    const { x, value, far, farValue, middle } = this;
    if (this.steps === 0 || this.trial !== middle) {
      this.middle = x / 2 + far / 2;
      return NaN;
    }
    const middleIsBest = middle === x;
    const middleValue = middleIsBest ? value : farValue;
    const ratio = -((middleIsBest ? farValue : value) / middleValue) * (this.droppedValue / middleValue);
    // The zero lies 1/√(1 + ratio) of the way from the midpoint to the end that was kept.
    const root = Math.sqrt(1 + ratio);
    this.middle = NaN;
    return (far - x) * (middleIsBest ? 1 / root : ratio / (root * (1 + root)));
  }
}

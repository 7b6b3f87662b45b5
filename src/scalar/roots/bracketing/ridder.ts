// Ridders, IEEE Transactions on Circuits and Systems 26 (1979).
import { Enclosure } from './enclosure.ts';

/** Takes the midpoint, and then the zero of the line times an exponential that fits it and both ends. */
export class Ridder extends Enclosure {
  private middle = NaN;

  protected override propose(): number {
    const { x, far, middle } = this;
    if (this.steps === 0 || this.trial !== middle) return (this.middle = x / 2 + far / 2);
    const middleValue = middle === x ? this.value : this.farValue;
    const keptValue = middle === x ? this.farValue : this.value;
    const kept = middle === x ? far : x;
    this.middle = NaN;
    // The fraction of the way to the kept end is 1/√(1 + r). It is measured from the nearer end, to keep its digits.
    const ratio = -(keptValue / middleValue) * (this.droppedValue / middleValue);
    const root = Math.sqrt(1 + ratio);
    return ratio > 3 ? middle + (kept - middle) / root : kept + (middle - kept) * (ratio / (root * (1 + root)));
  }
}

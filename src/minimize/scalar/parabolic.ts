import { GoldenSection } from '../../parts/interval/golden-section.ts';
import { stepToVertex } from '../../parts/interval/triple.ts';

/**
 * Successive parabolic interpolation through the best point and both ends. An end can stick and slow it down, so a
 * golden section is taken whenever two steps have not halved the interval.
 */
export class ParabolicSearch extends GoldenSection {
  private lastWidth = Infinity;
  private earlierWidth = Infinity;

  override ask(tolerance: number): number {
    const { x, low, high } = this;
    const isGaining = high - low < this.earlierWidth / 2;
    this.earlierWidth = this.lastWidth;
    this.lastWidth = high - low;
    const step = stepToVertex(x, this.value, low, this.lowValue, high, this.highValue);
    if (Math.abs(step) < tolerance && isGaining) return x + Math.sign(this.largerPart()) * tolerance;
    return isGaining && x + step > low && x + step < high ? x + step : super.ask(tolerance);
  }
}

// Chandrupatla, Advances in Engineering Software 28 (1997). His ξ and Φ are `position` and `height`.
import { Enclosure } from './enclosure.ts';
import { inverseQuadraticStep } from './interpolate.ts';

/** Interpolates where the inverse quadratic through the last three points is monotonic, and else bisects. */
export class Chandrupatla extends Enclosure {
  protected override propose(): number {
    const { x, value, far, farValue, dropped, droppedValue, trial } = this;
    const bestIsNewest = trial === x;
    const kept = bestIsNewest ? far : x;
    const keptValue = bestIsNewest ? farValue : value;
    const position = (trial - kept) / (dropped - kept);
    const height = ((bestIsNewest ? value : farValue) - keptValue) / (droppedValue - keptValue);
    const isMonotonic = height * height < position && (1 - height) * (1 - height) < 1 - position;
    return isMonotonic ? inverseQuadraticStep(value, far - x, farValue, dropped - x, droppedValue) : NaN;
  }
}

// Brent, Algorithms for Minimization without Derivatives (1973), chapter 4. His b, c and a are `x`, `far` and
// `dropped`; his d and e are `step` and `earlierStep`.
import { Enclosure } from './enclosure.ts';
import { hyperbolicStep, inverseQuadraticStep, secantStep } from './interpolate.ts';

/** Interpolates while the steps halve at least every other time, and else bisects. */
export class BrentQuadratic extends Enclosure {
  private step = NaN;
  private earlierStep = NaN;
  private lastBest = NaN;

  protected override forget(): void {
    this.lastBest = NaN;
  }

  protected override propose(): number {
    const { x, value, dropped, droppedValue } = this;
    const width = this.far - x;
    const keptSide = dropped === this.lastBest;
    if (!keptSide) this.step = this.earlierStep = width;
    // A third point helps only if the last trial improved on it from the same side.
    const isOnBestSide = keptSide && value < 0 === droppedValue < 0;
    let step = secantStep(value, width, this.farValue);
    if (isOnBestSide) step = Math.abs(value) < Math.abs(droppedValue) ? this.interpolate(width, dropped - x) : NaN;
    const limit = Math.abs(this.earlierStep);
    const isGaining = limit > this.tolerance() / 2 && Math.abs(step) < limit / 2 && step / width < 0.75;
    this.earlierStep = isGaining ? this.step : width / 2;
    this.step = isGaining ? step : width / 2;
    this.lastBest = x;
    return this.step;
  }

  protected interpolate(toFar: number, toDropped: number): number {
    return inverseQuadraticStep(this.value, toFar, this.farValue, toDropped, this.droppedValue);
  }
}

/** Brent's method with the hyperbolic interpolation of Bus and Dekker (1975). */
export class BrentHyperbolic extends BrentQuadratic {
  protected override interpolate(toFar: number, toDropped: number): number {
    return hyperbolicStep(this.value, toFar, this.farValue, toDropped, this.droppedValue);
  }
}

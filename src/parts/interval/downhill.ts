import { clamp } from '../../core/numbers.ts';
import { stepToVertex, type Triple } from './triple.ts';

const GOLDEN_RATIO = 1.618033988749895;
/** After this many steps the growth itself grows, so that the whole range of numbers takes some fifty steps. */
const PATIENT_STEPS = 8;
/** Far enough to call a function unbounded, and near enough that differences of points do not overflow. */
export const HORIZON = 1e300;

export interface DownhillOptions {
  /** No point lies below this. */
  lower?: number;
  /** No point lies above this. */
  upper?: number;
  /** The most by which a parabola may lengthen one step over the last. Default 110. */
  growLimit?: number;
}

/**
 * Walks downhill from two points in growing steps, until the function stops falling or a bound is reached:
 *
 *     while (!walk.triple) {
 *       const trial = walk.ask();
 *       walk.tell(trial, f(trial));
 *     }
 *
 * On a function that falls for ever, `x` ends at ±HORIZON.
 */
export class Downhill {
  /** The lowest point so far. */
  x: number;
  value: number;
  /** Set when the walk is over. */
  triple: Triple | undefined = undefined;
  private last: number;
  private lastValue: number;
  private earlier = NaN;
  private earlierValue = NaN;
  private steps = 0;
  private readonly lower: number;
  private readonly upper: number;
  private readonly growLimit: number;

  /** `a` and `b` differ. On a tie the walk goes on beyond `b`. */
  constructor(a: number, aValue: number, b: number, bValue: number, options: DownhillOptions = {}) {
    const turnsBack = aValue < bValue;
    this.x = turnsBack ? a : b;
    this.value = turnsBack ? aValue : bValue;
    this.last = turnsBack ? b : a;
    this.lastValue = turnsBack ? bValue : aValue;
    this.lower = Math.max(options.lower ?? -HORIZON, -HORIZON);
    this.upper = Math.min(options.upper ?? HORIZON, HORIZON);
    this.growLimit = options.growLimit ?? 110;
    this.closeAtBound();
  }

  ask(): number {
    const { x, last } = this;
    const least = GOLDEN_RATIO * 2 ** Math.max(0, this.steps - PATIENT_STEPS);
    const toVertex = stepToVertex(x, this.value, last, this.lastValue, this.earlier, this.earlierValue) / (x - last);
    const growth = toVertex > least ? Math.max(least, Math.min(toVertex, this.growLimit)) : least;
    return clamp(x + growth * (x - last), this.lower, this.upper);
  }

  tell(trial: number, value: number): void {
    if (value >= this.value) {
      this.close(trial, value);
      return;
    }
    this.steps++;
    this.earlier = this.last;
    this.earlierValue = this.lastValue;
    this.last = this.x;
    this.lastValue = this.value;
    this.x = trial;
    this.value = value;
    this.closeAtBound();
  }

  private closeAtBound(): void {
    if (this.x > this.last ? this.x >= this.upper : this.x <= this.lower) this.close(this.x, this.value);
  }

  private close(end: number, endValue: number): void {
    const { x, value, last, lastValue } = this;
    this.triple =
      last < x
        ? { low: last, lowValue: lastValue, x, value, high: end, highValue: endValue }
        : { low: end, lowValue: endValue, x, value, high: last, highValue: lastValue };
  }
}

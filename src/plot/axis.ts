import { clamp } from '../core/numbers.ts';

export type Interval = readonly [low: number, high: number];

/** A mark on an axis, with its label. */
export interface Tick {
  value: number;
  label: string;
}

/** Beyond these sizes, the width of an axis or the step of its ticks would leave the range of floating point. */
const LARGEST = 1e307;
const SMALLEST = 1e-307;

/** A range of values, laid out evenly or by their logarithms. */
export class Axis {
  readonly low: number;
  readonly high: number;
  readonly isLog: boolean;
  private readonly from: number;
  private readonly span: number;

  /** A range with no width to speak of is widened. */
  constructor([low, high]: Interval, isLog = false) {
    if (!(low <= high)) [low, high] = isLog ? [1, 10] : [0, 1];
    const least = isLog ? SMALLEST : -LARGEST;
    [low, high] = [clamp(low, least, LARGEST), clamp(high, least, LARGEST)];
    if (high - low <= 1e-14 * Math.abs(high) + SMALLEST) {
      const reach = Math.abs(high) > 100 * SMALLEST ? Math.abs(high) / 10 : 1;
      [low, high] = isLog ? [low / 2, high * 2] : [low - reach, high + reach];
    }
    this.low = low;
    this.high = high;
    this.isLog = isLog;
    this.from = isLog ? Math.log(low) : low;
    this.span = (isLog ? Math.log(high) : high) - this.from;
  }

  /** An axis over some lists of values. It is linear, whatever was asked, if no value is positive. */
  static over(lists: readonly ArrayLike<number>[], wantsLog = false): Axis {
    const positives = wantsLog ? extent(lists, 0) : undefined;
    return positives && positives[0] <= positives[1] ? new Axis(positives, true) : new Axis(extent(lists));
  }

  /** An axis with room around the places that a run visited. A move that is mere rounding does not set its scale. */
  static around([low, high]: Interval): Axis {
    return new Axis(high - low < 1e-7 * Math.abs(high) ? [high, high] : [low, high]).padded(0.3);
  }

  /** The same axis with room at each end, as a fraction of its length. */
  padded(room = 0.04): Axis {
    return new Axis([this.valueAt(-room), this.valueAt(1 + room)], this.isLog);
  }

  /** How far along the axis a value lies, from 0 to 1. On a log axis, zero and less lie at −Infinity. */
  share(value: number): number {
    return ((this.isLog ? Math.log(Math.max(value, 0)) : value) - this.from) / this.span;
  }

  valueAt(share: number): number {
    const along = this.from + share * this.span;
    return this.isLog ? clamp(Math.exp(along), Number.MIN_VALUE, Number.MAX_VALUE) : along;
  }

  holds(value: number): boolean {
    return value >= this.low && value <= this.high;
  }

  /** Draws a value that is far out of sight in, since renderers lose a line to a point at 1e300 pixels. */
  limit(value: number): number {
    const share = this.share(value);
    return share < -3 || share > 4 ? this.valueAt(clamp(share, -3, 4)) : value;
  }

  /** `count` evenly spaced values, from one end exactly to the other. */
  spread(count: number): number[] {
    const inner = Array.from({ length: count - 2 }, (_, i) => this.valueAt((i + 1) / (count - 1)));
    return [this.low, ...inner.map((value) => clamp(value, this.low, this.high)), this.high];
  }

  /** Round values, about `count` of them. */
  ticks(count: number): Tick[] {
    const decades = Math.log10(this.high) - Math.log10(this.low);
    return this.isLog && decades > 1 ? this.logTicks(count, decades) : this.evenTicks(count);
  }

  private evenTicks(count: number): Tick[] {
    const { factor, power } = roundStep((this.high - this.low) / count);
    const step = Number(`${factor}e${power}`);
    const first = Math.ceil(this.low / step - 1e-9);
    const length = Math.floor(this.high / step + 1e-9) - first + 1;
    const values = Array.from({ length }, (_, i) => Number(`${(first + i) * factor}e${power}`));
    const size = Math.max(Math.abs(this.low), Math.abs(this.high));
    // Where ticks differ only in late digits, as dates do, an exponent saves nothing.
    const isPlain = size >= 1e-3 && (size < 1e6 || (power < 3 && size < 1e16));
    return values.map((value) => ({
      value,
      label: withMinus(value === 0 ? '0' : isPlain ? value.toFixed(Math.max(0, -power)) : value.toExponential()),
    }));
  }

  private logTicks(count: number, decades: number): Tick[] {
    const { factor, power } = roundStep(Math.max(1, decades / count));
    const stride = factor * 10 ** power;
    const leads = decades < count / 2.5 || decades < 2 ? [1, 2, 5] : [1];
    const values: number[] = [];
    for (let decade = stride * Math.floor(Math.log10(this.low) / stride); decade < 309; decade += stride)
      values.push(...leads.map((lead) => Number(`${lead}e${decade}`)).filter((value) => this.holds(value)));
    const isPlain = values.every((value) => value >= 1e-3 && value < 1e6);
    return values.map((value) => ({
      value,
      label: withMinus(isPlain || value === 1 ? String(value) : value.toExponential()),
    }));
  }
}

/** The least and the greatest finite value above `floor`: `[Infinity, -Infinity]` if there is none. */
export function extent(lists: readonly ArrayLike<number>[], floor = -Infinity): Interval {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      const value = list[i];
      if (!(value > floor && value < Infinity)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return [low, high];
}

/** A number's text as type is set: with a true minus, and no plus in its exponent. */
export function withMinus(text: string): string {
  return text.replace('+', '').replaceAll('-', '−');
}

/** The nearest of 1, 2 and 5 times a power of ten. */
export function roundStep(step: number): { factor: number; power: number } {
  const [lead, power] = step.toExponential(2).split('e').map(Number);
  return lead > 7 ? { factor: 1, power: power + 1 } : { factor: lead > 3.2 ? 5 : lead > 1.4 ? 2 : 1, power };
}

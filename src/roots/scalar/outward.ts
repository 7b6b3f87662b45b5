import { isTrueZero, touchesZero } from '../../verify/scalar.ts';
import { brief, clamp } from '../../core/numbers.ts';
import type { Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import type { Curve, Sample } from '../../parts/interval/curve.ts';
import type { Origin } from './origin.ts';
import { approachEdge, descendDip, differInSign, isDip, type SignChange } from './sign-change.ts';

/** The first step, as a fraction of the start. */
export const FIRST_REACH = 1 / 32;
/** After this many steps on a side the growth itself grows, so that the whole range takes some seventy steps. */
const PATIENT_STEPS = 24;

/** The samples taken in one direction, from the start outwards. */
interface Side {
  readonly samples: Sample[];
  reach: number;
  isOpen: boolean;
}

/** Looks for sign changes on both sides of a start, in growing steps. It can go on after one that was no root. */
export class OutwardSearch {
  /** A root at which f touches zero without crossing, if the search has ended at one. */
  touch: Sample | undefined = undefined;
  private readonly curve: Curve;
  private readonly origin: Origin;
  private readonly start: Sample;
  private readonly growth: number;
  private readonly sides: Side[];
  /** The bottom of the first dip. */
  private miss: Sample | undefined = undefined;

  constructor(curve: Curve, origin: Origin, startValue: number, growth = 2) {
    this.curve = curve;
    this.origin = origin;
    this.start = { x: origin.x0, value: startValue };
    this.growth = growth;
    const step = origin.x1 - origin.x0;
    this.sides = [step, -step].map((reach) => ({ samples: [this.start], reach, isOpen: true }));
  }

  /** The next sign change, or nothing when both sides are exhausted or `touch` has been set. */
  *next(): Task<SignChange | undefined> {
    const { curve, origin } = this;
    for (let side = this.nextSide(); side && !this.touch; side = this.nextSide()) {
      const { samples } = side;
      const last = samples[samples.length - 1];
      const x = clamp(origin.x0 + side.reach, origin.lower, origin.upper);
      side.reach *= this.growth * 2 ** Math.max(0, samples.length - PATIENT_STEPS);
      side.isOpen = x > origin.lower && x < origin.upper;
      if (x === last.x) continue;
      const sample = { x, value: yield curve.at(x) };
      samples.push(sample);
      const change = yield* this.inspect(side, last, sample);
      yield curve.report;
      if (change) return change;
    }
    return undefined;
  }

  /** Why nothing was found. */
  failure(): Stop {
    const [low, high] = this.sides.map(({ samples }) => samples[samples.length - 1].x).sort((a, b) => a - b);
    return {
      status: 'no-bracket',
      message: `Found no sign change of f from ${brief(low)} to ${brief(high)}, so there may be no root. Try another x0, or give a bracket.`,
    };
  }

  /** The sides take turns, so that a near root is found before a far one. The one where |f| is lower goes first. */
  private nextSide(): Side | undefined {
    const [a, b] = this.sides;
    if (!a.isOpen || !b.isOpen) return this.sides.find((side) => side.isOpen);
    const lead = a.samples.length - b.samples.length;
    if (lead !== 0) return lead > 0 ? b : a;
    const size = ({ samples }: Side): number => Math.abs(samples[samples.length - 1].value);
    return size(b) < size(a) ? b : a;
  }

  private *inspect(side: Side, last: Sample, sample: Sample): Task<SignChange | undefined> {
    const { curve, origin } = this;
    if (differInSign(last, sample)) return [last, sample];
    let change: SignChange | undefined = sample.value === 0 && last.value !== 0 ? [last, sample] : undefined;
    if (Number.isNaN(sample.value) && Math.abs(last.value) > 0) change = yield* approachEdge(curve, last, sample.x);
    if (change) {
      const [from, { x, value }] = change;
      return value !== 0 || (yield* isTrueZero(curve, origin, this.start.value, from.x, x)) ? change : undefined;
    }
    const earlier = side.samples.at(-3) ?? this.sides.find((other) => other !== side)?.samples.at(1);
    if (!earlier || !isDip(earlier, last, sample)) return undefined;
    const bottom = yield* descendDip(curve, earlier, last, sample);
    if (bottom.value === 0 || differInSign(last, bottom)) {
      const isBehindLast = bottom.x < last.x === earlier.x < last.x && last !== this.start;
      return [isBehindLast ? earlier : last, bottom];
    }
    // Far beyond a dip that missed zero, numbers lie so far apart that another like it would seem to touch.
    const { miss = bottom } = this;
    const isAlike = Math.abs(bottom.x) > 1e4 * Math.abs(miss.x) && Math.abs(bottom.value) > 1e-4 * Math.abs(miss.value);
    if (!isAlike && (yield* touchesZero(curve, origin, bottom.x, bottom.value, 0))) this.touch = bottom;
    this.miss = miss;
    return undefined;
  }
}

// Finds three points that hold a minimum. Values reach this file as `height` gives them.
import { brief, clamp, EPSILON } from '../../core/numbers.ts';
import type { Task } from '../../core/protocol.ts';
import { converged, type Stop } from '../../core/status.ts';
import { Downhill, HORIZON } from '../../parts/interval/downhill.ts';
import { GOLDEN_CUT } from '../../parts/interval/golden-section.ts';
import type { Triple } from '../../parts/interval/triple.ts';
import type { Curve, Sample } from '../../parts/interval/curve.ts';
import { reachesLevel } from '../../verify/scalar.ts';
import type { Setting } from './setting.ts';

/** Between level ends, the spacing of the samples is halved down to this fraction. */
const FINEST_SCAN = 128;
/** The same between bounds, where a function that stays level passes for constant. */
const FINEST_BOXED_SCAN = 1024;
/** The samples that close in on an end, or on 0, each by a factor of √2. */
const CLOSING_SAMPLES = 100;
/** A level that holds over this many times the distance to it holds for ever: what ends it is an overflow. */
const ENDLESS = 1e30;

/** NaN ranks above every number, so a plain comparison rejects it. */
export const height = (value: number): number => (Number.isNaN(value) ? Infinity : value);

export function unbounded(cause: string): Stop {
  return { status: 'unbounded', message: `f has no minimum here: ${cause}. Give bounds, or a bracket elsewhere.` };
}

function tripleOf(a: Sample, { x, value }: Sample, b: Sample): Triple {
  const [low, high] = a.x <= b.x ? [a, b] : [b, a];
  return { low: low.x, lowValue: low.value, x, value, high: high.x, highValue: high.value };
}

function lowestOf(samples: readonly Sample[]): Sample {
  return samples.reduce((lowest, sample) => (sample.value < lowest.value ? sample : lowest));
}

export class BracketSearch {
  private readonly curve: Curve;
  private readonly setting: Setting;

  constructor(curve: Curve, setting: Setting) {
    this.curve = curve;
    this.setting = setting;
  }

  *solve(): Task<Triple | Stop> {
    const found = yield* this.fromPoints();
    return 'value' in found && found.value === -Infinity ? unbounded(`it is -Infinity at ${found.x}`) : found;
  }

  private *fromPoints(): Task<Triple | Stop> {
    const { points, values } = this.setting;
    const [a, b] = points;
    const isPair = points.length === 2;
    const isFixed = isPair && a === b;
    const inner = clamp(a * (1 - GOLDEN_CUT) + b * GOLDEN_CUT, Math.min(a, b), Math.max(a, b));
    const samples = yield* this.sample(isFixed ? [a] : isPair ? [a, b, inner] : points, values);
    const pit = samples.find(({ value }) => value === -Infinity);
    if (pit) return tripleOf(pit, pit, pit);
    if (isPair && !isFixed) return yield* this.fromPair(samples[0], samples[2], samples[1]);
    const [first, middle = first, last = first] = samples;
    if (middle.value === Infinity)
      return { status: 'not-finite', message: `f is not finite at ${middle.x}. Try other points.` };
    const isValley =
      middle.value <= Math.min(first.value, last.value) && middle.value < Math.max(first.value, last.value);
    if (isValley || isFixed) return tripleOf(first, middle, last);
    const listing = samples.map(({ x, value }) => `f(${x}) = ${value}`).join(', ');
    return {
      status: 'no-bracket',
      message: `${listing}: the middle value must be the lowest. Give two points to search from.`,
    };
  }

  /** Evaluates in one batch the points whose values are not known. */
  private *sample(points: readonly number[], known: readonly number[] = []): Task<Sample[]> {
    const { curve } = this;
    known.forEach((value, i) => {
      if (Number.isFinite(value) && !(curve.value <= value)) [curve.x, curve.value] = [points[i], value];
    });
    if (points.length > known.length) yield curve.batch(points.slice(known.length));
    return points.map((x, i) => ({ x, value: height(i < known.length ? known[i] : curve.values[i - known.length]) }));
  }

  /** Looks between two points, and only then beyond the lower. */
  private *fromPair(a: Sample, inner: Sample, b: Sample): Task<Triple | Stop> {
    const end = a.value < b.value ? a : b;
    if (inner.value < end.value) return tripleOf(a, inner, b);
    const isBoxed = end.x === this.setting.lower || end.x === this.setting.upper;
    if (inner.value === end.value || inner.value === Infinity) {
      const well = (yield* this.scan(a, b, end.value)) ?? (yield* this.closeIn(a, b, end.value));
      if (well) return well;
    }
    if (inner.value === end.value) {
      if (a.value === b.value) return yield* this.leaveLevel(a, b);
      if (end.value < Infinity && isBoxed) return tripleOf(a, inner, b);
    }
    if (isBoxed) return tripleOf(inner, end, end);
    const [near] = yield* this.sample([end.x + 1e-3 * (inner.x - end.x)]);
    return near.value < end.value ? tripleOf(inner, near, end) : yield* this.walk(inner, end);
  }

  /** Samples ever more finely between `a` and `b` for a value below `level`. */
  private *scan(a: Sample, b: Sample, level: number): Task<Triple | undefined> {
    const finest = this.isBoxed() ? FINEST_BOXED_SCAN : FINEST_SCAN;
    for (let parts = 2; parts <= finest; parts *= 2) {
      const fractions = Array.from({ length: parts / 2 }, (_, i) => (2 * i + 1) / parts);
      const samples = yield* this.sample(fractions.map((t) => a.x + t * (b.x / 2 - a.x / 2) * 2));
      const best = lowestOf(samples);
      const index = samples.indexOf(best);
      yield this.curve.report;
      if (best.value < level) return tripleOf(samples[index - 1] ?? a, best, samples[index + 1] ?? b);
    }
    return undefined;
  }

  /** Samples ever closer to each end and to 0, where a well hides when the interval is far too wide. */
  private *closeIn(a: Sample, b: Sample, level: number): Task<Triple | undefined> {
    const ways = [
      [a.x, b.x],
      [b.x, a.x],
    ];
    if (Math.sign(a.x) * Math.sign(b.x) < 0) ways.push([0, a.x], [0, b.x]);
    for (const [goal, from] of ways) {
      const points = Array.from(
        { length: CLOSING_SAMPLES },
        (_, k) => goal + (from / 2 - goal / 2) * 2 ** (-2 - k / 2),
      );
      const best = lowestOf(yield* this.sample(points));
      if (best.value < level) return tripleOf(a, best, b);
    }
    return undefined;
  }

  private isBoxed(): boolean {
    return this.setting.lower > -Infinity && this.setting.upper < Infinity;
  }

  /** Widens an interval on which f is level, on both sides, until f differs. */
  private *leaveLevel(a: Sample, b: Sample): Task<Triple | Stop> {
    const ends: Sample[] = [];
    for (const [behind, front] of [
      [a, b],
      [b, a],
    ]) {
      const [last, next] = yield* this.crossLevel(behind, front);
      if (next.value < last.value) return yield* this.walk(last, next);
      ends.push(next);
    }
    if (a.value === Infinity)
      return { status: 'not-finite', message: 'f is not finite at any point tried. Give a bracket where it is.' };
    if (ends.every(({ value }) => value > a.value && value < Infinity)) return tripleOf(ends[0], a, ends[1]);
    const { lower, upper } = this.setting;
    if (Math.min(a.x, b.x) === lower && Math.max(a.x, b.x) === upper) {
      const message = `f is constant as far as can be seen: no point tried between the bounds is below ${brief(a.value)}.`;
      return converged('flat', message);
    }
    return {
      status: 'no-bracket',
      message: `f is level at ${brief(a.value)}, with nothing lower at any point tried. Give a bracket closer around the minimum, or only bounds if f may be constant.`,
    };
  }

  /** Goes on from `behind` through `front` while f keeps its value, to `rounding`. Returns the last two samples. */
  private *crossLevel(behind: Sample, front: Sample, rounding = 0): Task<[Sample, Sample]> {
    const lower = Math.max(this.setting.lower, -HORIZON);
    const upper = Math.min(this.setting.upper, HORIZON);
    const level = front.value;
    const isLevel = (value: number): boolean => value === level || Math.abs(value - level) <= rounding;
    for (let growth = 1; isLevel(front.value) && front.x > lower && front.x < upper; growth *= 2) {
      const x = clamp(front.x + growth * (front.x - behind.x), lower, upper);
      [behind, front] = [front, { x, value: height(yield this.curve.at(x)) }];
      yield this.curve.report;
    }
    return [behind, front];
  }

  /** Walks downhill from `start` through `front`, across any level stretches. */
  private *walk(start: Sample, front: Sample): Task<Triple | Stop> {
    const { curve, setting } = this;
    const size = Math.abs(front.value);
    for (let behind = start; ;) {
      const walk = new Downhill(behind.x, behind.value, front.x, front.value, setting);
      while (!walk.triple && walk.value > -Infinity) {
        const trial = walk.ask();
        walk.tell(trial, height(yield curve.at(trial)));
        yield curve.report;
      }
      const { triple } = walk;
      if (!triple || walk.value === -Infinity) return unbounded('it falls to -Infinity');
      if (Math.abs(triple.x) >= HORIZON) return unbounded(`it still falls at ${triple.x}`);
      const low = { x: triple.low, value: triple.lowValue };
      const high = { x: triple.high, value: triple.highValue };
      const [back, ahead] = front.x > behind.x ? [low, high] : [high, low];
      const rounding = 4 * EPSILON * Math.max(Math.abs(triple.value), size);
      if (ahead.value > triple.value + rounding || ahead.x === triple.x) return triple;

      // Equal values lie either on both sides of a minimum or on a level stretch.
      const [between] = yield* this.sample([triple.x / 2 + ahead.x / 2]);
      if (between.value < triple.value - rounding) return tripleOf(triple, between, ahead);
      [behind, front] = yield* this.crossLevel(triple, ahead, rounding);
      if (front.value < triple.value - rounding) continue;
      const isEndless =
        front.value === Infinity || Math.abs(front.x) >= Math.min(HORIZON, ENDLESS * Math.abs(ahead.x - start.x));
      if (isEndless && !(yield* reachesLevel(curve, start.x, start.value, triple.x, triple.value))) {
        return unbounded(`it only tends to ${brief(triple.value)}`);
      }
      return tripleOf(back, triple, ahead);
    }
  }
}

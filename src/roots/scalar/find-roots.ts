import { converged } from '../../core/status.ts';
import { touchesZero } from '../../verify/scalar.ts';
import { solve } from '../../core/drive-sync.ts';
import { clamp } from '../../core/numbers.ts';
import { checkRunOptions, numberThat } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import { readFinite } from '../../core/replies.ts';
import { Run } from '../../core/run.ts';
import type { Result, Stop } from '../../core/status.ts';
import { Curve, type Sample, type ScalarFunction } from '../../parts/interval/curve.ts';
import { Chandrupatla } from './bracketing/chandrupatla.ts';
import { enclose, rootToleranceRules, type RootFinderOptions } from './bracketing/enclose.ts';
import { approachEdge, descendDip, differInSign, isDip } from './sign-change.ts';

/** The options of `findRoots`. */
export interface FindRootsOptions extends Omit<RootFinderOptions, 'verify'> {
  /** How many equal parts the interval is cut into. Roots much closer together than one part can be missed. Default 1000. */
  intervals?: number;
}

/** What `findRoots` returns. It is a success when the whole interval was searched, even if it holds no root. */
export interface FindRootsResult extends Result {
  /** The roots, in ascending order. */
  roots: number[];
  /** Where the sign changes with no root: at a pole, a jump or a stretch of NaN. */
  discontinuities: number[];
}

const intervals = numberThat(
  (value) => Number.isInteger(value) && value >= 1 && value <= 1e7,
  'a whole number from 1 to 1e7',
);

/**
 * Finds the roots of `f` from `a` to `b`: it samples the interval, solves each sign change, and looks into each dip
 * of |f| for a close pair or a double root.
 * @example
 * findRoots(Math.tan, 1, 7).roots; // [π, 2π], with the poles in `discontinuities`
 */
export function findRoots(f: ScalarFunction, a: number, b: number, options: FindRootsOptions = {}): FindRootsResult {
  checkRunOptions(options, 'findRoots', rootToleranceRules, { intervals });
  const low = Math.min(readFinite(a, 'a'), readFinite(b, 'b'));
  const run = new Run('find-roots', options, {});
  const sweep = new Sweep(new Curve(f, low, Math.abs), low, Math.max(a, b), options);
  const ascending = (points: number[]): number[] => [...new Set(points)].sort((x, y) => x - y);
  return solve({
    run,
    solver: sweep.solve(),
    finish: (stop) =>
      Object.assign(run.summary(stop), {
        roots: ascending(sweep.roots),
        discontinuities: ascending(sweep.discontinuities),
      }),
  });
}

class Sweep {
  readonly roots: number[] = [];
  readonly discontinuities: number[] = [];
  private readonly curve: Curve;
  private readonly lower: number;
  private readonly upper: number;
  private readonly options: FindRootsOptions;

  constructor(curve: Curve, lower: number, upper: number, options: FindRootsOptions) {
    this.curve = curve;
    this.lower = lower;
    this.upper = upper;
    this.options = options;
  }

  *solve(): Task<Stop> {
    const { curve } = this;
    const points = this.grid();
    yield curve.batch(points);
    const samples = points.map((x, i) => ({ x, value: curve.values[i] }));
    if (samples.every(({ value }) => Number.isNaN(value))) {
      return { status: 'not-finite', message: 'f is NaN at every sample. Try another interval.' };
    }
    if (samples.length > 1 && samples.every(({ value }) => value === 0)) {
      return { status: 'stalled', message: 'f is 0 at every sample, so its roots cannot be told apart.' };
    }
    for (let i = 0; i < samples.length; i++) {
      const [before, here, after] = [samples[Math.max(0, i - 1)], samples[i], samples.at(i + 1)];
      if (here.value === 0) i = yield* this.passZeros(samples, i);
      else if (!after) break;
      else if (differInSign(here, after)) yield* this.refine(here, after);
      else if (Number.isNaN(after.value) && !Number.isNaN(here.value)) yield* this.searchEdge(here, after.x);
      else if (Number.isNaN(here.value) && Math.abs(after.value) > 0) yield* this.searchEdge(after, here.x);
      else if (i > 0 && isDip(before, here, after)) yield* this.searchDip(before, here, after);
    }
    const count = new Set(this.roots).size;
    return converged('residual', `Found ${count || 'no'} root${count > 1 ? 's' : ''}.`);
  }

  private grid(): number[] {
    const { lower, upper } = this;
    const { intervals = 1000 } = this.options;
    const at = (t: number): number => clamp(lower * (1 - t) + upper * t, lower, upper);
    const points = Array.from({ length: intervals + 1 }, (_, i) => at(i / intervals));
    return points.filter((x, i) => i === 0 || x > points[i - 1]);
  }

  /** A run of zeros counts as one root, unless it is a tail that goes on to an end. Returns its last index. */
  private *passZeros(samples: Sample[], first: number): Task<number> {
    let last = first;
    while (samples.at(last + 1)?.value === 0) last++;
    if (last === first || (first > 0 && last < samples.length - 1)) this.roots.push(samples[(first + last) >> 1].x);
    if (last > first) return last;
    // A zero has no sign, so another root could hide between it and a neighbour.
    const { x } = samples[first];
    for (const neighbour of [samples[first - 1], samples[first + 1]].filter(Boolean)) {
      const near = x + 1e-3 * (neighbour.x - x);
      const sample = { x: near, value: yield this.curve.at(near) };
      if (differInSign(sample, neighbour)) yield* this.refine(sample, neighbour);
    }
    return last;
  }

  private *refine(a: Sample, b: Sample): Task<void> {
    const enclosure = new Chandrupatla(this.options).start(a.x, a.value, b.x, b.value);
    const { status } = yield* enclose(this.curve, enclosure);
    (status === 'converged' ? this.roots : this.discontinuities).push(enclosure.x);
  }

  private *searchEdge(inside: Sample, outside: number): Task<void> {
    const change = yield* approachEdge(this.curve, inside, outside);
    if (change) yield* this.refine(...change);
  }

  private *searchDip(before: Sample, here: Sample, after: Sample): Task<void> {
    // Two equal samples at the bottom make the same dip twice.
    if (before.value === here.value) return;
    const bottom = yield* descendDip(this.curve, before, here, after);
    if (differInSign(here, bottom)) {
      yield* this.refine(before, bottom);
      yield* this.refine(bottom, after);
    } else if (
      Math.abs(bottom.value) <= (this.options.ftol ?? 0) ||
      (yield* touchesZero(this.curve, { lower: this.lower, upper: this.upper }, bottom.x, bottom.value, 0))
    ) {
      this.roots.push(bottom.x);
    }
  }
}

import { clamp, EPSILON } from '../core/numbers.ts';
import type { Objective } from '../core/objective.ts';
import type { AnyPoint } from '../core/point.ts';
import { Evaluation, type Report, type Request, type Subtask } from '../core/protocol.ts';
import { Random } from '../core/random.ts';
import type { Run } from '../core/run.ts';
import type { Space } from '../core/space.ts';
import { copy } from '../linalg/vector.ts';
import type { Domain } from './box.ts';
import type { Feasibility } from './feasibility.ts';
import { Probe } from './probe.ts';
import type { GlobalResult, SampledPoint } from './types.ts';

type Extras = Partial<GlobalResult<AnyPoint>>;

/** The median of this many first values stands for an ordinary one. */
const FIRST_VALUES = 31;

/** What every global method works with: the box, the random numbers, a way to evaluate probes, and the best of them. */
export class Search {
  readonly objective: Objective;
  readonly run: Run;
  readonly space: Space;
  readonly size: number;
  readonly random: Random;
  readonly integers: readonly number[];
  readonly feasibility: Feasibility | undefined;
  /** The box of the probes. It reaches half a unit past an integer's bounds, so that all its values are as likely. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The box's sides. Along an open one the size of the start stands in, or 1 if that is 0. */
  readonly width: Float64Array;
  /** The point that users gave, evaluated before the method begins. */
  readonly start: Probe | undefined;
  readonly best: Probe;
  /** The constraints' values at the best point. */
  bestRows: Float64Array | undefined = undefined;
  /** Gives the fields that only this method's result has, even if the run is cut short. */
  extras: (() => Extras) | undefined = undefined;

  /** In rising order. */
  private readonly firstValues: number[] = [];
  private readonly request: Evaluation;
  private readonly rounded: Float64Array;
  private readonly lone: Probe[];
  private probes: readonly Probe[] = [];

  constructor(objective: Objective, { space, integers, hasStart }: Domain, seed?: number, feasibility?: Feasibility) {
    this.objective = objective;
    this.run = objective.run;
    this.space = space;
    this.size = space.size;
    this.random = new Random(seed);
    this.integers = integers;
    this.feasibility = feasibility;
    this.lower = space.lower.map((low, i) => (integers.includes(i) ? low - 0.5 : low));
    this.upper = space.upper.map((high, i) => (integers.includes(i) ? high + 0.5 : high));
    this.width = this.upper.map((high, i) =>
      high - this.lower[i] < Infinity ? high - this.lower[i] : Math.abs(space.start[i]) || 1,
    );
    this.start = hasStart ? new Probe(space.start.slice()) : undefined;
    this.best = new Probe(space.start.slice());
    this.rounded = new Float64Array(space.size);
    this.lone = [this.best];

    objective.tracksBest = false;
    const single = objective.value(this.rounded);
    this.request = new Evaluation(
      single.counts,
      (index) => objective.value(this.pointAt(index)).call(0),
      (reply, index) => this.record(index, single.accept(reply, 0)),
    );
  }

  /** Requests the first `count` probes as one batch, and fills in what is found. */
  evaluate(probes: readonly Probe[], count = probes.length): Request {
    this.probes = probes;
    this.request.size = count;
    return this.feasibility ? this.withConstraints(this.feasibility) : this.request;
  }

  evaluateOne(probe: Probe): Request {
    this.lone[0] = probe;
    return this.evaluate(this.lone);
  }

  /** Ranks a probe by its value and the constraints' `rows`, and keeps it if it is the best yet. */
  judge(probe: Probe, value: number, rows?: Float64Array): void {
    probe.value = value;
    probe.infeasibility = value === Infinity ? Infinity : rows && this.feasibility ? this.feasibility.measure(rows) : 0;
    if (!probe.beats(this.best)) return;
    copy(this.round(probe.x), this.best.assign(probe).x);
    this.bestRows = rows?.slice();
  }

  addToResult(extras: () => Extras): void {
    this.extras = extras;
  }

  /** Ends an iteration. */
  report(details?: () => object): Report {
    const describe = this.feasibility ? () => ({ ...this.violation(), ...details?.() }) : details;
    return this.objective.report(this.best.x, this.best.value, describe);
  }

  /** The field `violation` of a state or a result, where there are constraints. */
  violation(): { violation?: number } {
    const violation = this.bestRows && this.feasibility?.constraints.violation(this.bestRows);
    return violation === undefined ? {} : { violation };
  }

  /** The point at which a probe at `x` is evaluated, to be read before the next call. */
  round(x: Float64Array): Float64Array {
    const { integers, rounded, space } = this;
    if (integers.length === 0) return x;
    copy(x, rounded);
    for (const i of integers) rounded[i] = clamp(Math.round(x[i]), space.lower[i], space.upper[i]) + 0;
    return rounded;
  }

  publish({ x, value }: Probe): SampledPoint<AnyPoint> {
    return { x: this.space.point(this.round(x)), value };
  }

  /** The position that lies `share` of the way along side `i`. */
  along(i: number, share: number): number {
    return Math.min(this.lower[i] + share * this.width[i], this.upper[i]);
  }

  /** Mirrors a position in the walls of side `i` until it lies between them. */
  reflect(i: number, position: number): number {
    const [low, high] = [this.lower[i], this.upper[i]];
    if (position >= low && position <= high) return position;
    if (high - low === Infinity) return position < low ? 2 * low - position : 2 * high - position;
    const phase = Math.abs((position - low) / this.width[i]) % 2;
    return this.along(i, phase > 1 ? 2 - phase : phase);
  }

  /** The largest difference between two points, in sides of the box. */
  distance(a: Float64Array, b: Float64Array): number {
    let largest = 0;
    for (let i = 0; i < this.size; i++) largest = Math.max(largest, Math.abs(a[i] - b[i]) / this.width[i]);
    return largest;
  }

  /** How far the best value lies from an ordinary one: the objective's own unit, whatever constant is added to it. */
  depth(): number {
    const values = this.firstValues;
    // Under constraints the best value may be the median itself, but then it is not the lower quartile too.
    const distanceTo = (index: number): number => Math.abs(values[index] - this.best.value);
    return values.length === 0 ? 0 : Math.max(distanceTo(values.length >> 1), distanceTo(values.length >> 2));
  }

  /** The least difference between two good values that is worth a longer search. */
  resolution(): number {
    const [size, depth] = [Math.abs(this.best.value), this.depth()];
    return 1e-6 * clamp(size, 1e-5 * depth, depth) + 16 * EPSILON * size;
  }

  /** Whether the best point is better than an `earlier` one by more than a finer polish would explain. */
  hasGainedOn(earlier: Probe): boolean {
    const { best } = this;
    if (earlier.infeasibility > 0) return best.infeasibility < 0.999 * earlier.infeasibility;
    const gain = earlier.value - best.value;
    return gain > this.resolution() && (gain > 1e-3 * this.depth() || this.distance(earlier.x, best.x) > 1e-4);
  }

  private pointAt(index: number): Float64Array {
    return this.round(this.probes[index].x);
  }

  private *withConstraints(feasibility: Feasibility): Subtask {
    yield feasibility.request(this.request.size, (index) => this.pointAt(index));
    return yield this.request;
  }

  private record(index: number, value: number): number {
    const { firstValues } = this;
    if (firstValues.length < FIRST_VALUES && value < Infinity) {
      firstValues.splice(firstValues.findLastIndex((other) => other < value) + 1, 0, value);
    }
    this.judge(this.probes[index], value, this.feasibility?.rowsAt(index));
    return value;
  }
}

import { clamp, EPSILON } from '../core/numbers.ts';
import type { Objective } from '../core/objective.ts';
import type { AnyPoint } from '../core/point.ts';
import { Evaluation, type Report, type Request, type Subtask } from '../core/protocol.ts';
import { Random } from '../core/random.ts';
import type { Run } from '../core/run.ts';
import type { Space } from '../core/space.ts';
import { copy } from '../linalg/vector.ts';
import type { Domain } from './box.ts';
import { Coordinates } from './coordinates.ts';
import type { Feasibility } from './feasibility.ts';
import { bestOf, Probe } from './probe.ts';
import type { GlobalResult, SampledPoint } from './types.ts';

type Extras = Partial<GlobalResult<AnyPoint>>;

interface SearchOptions {
  seed?: number;
  maximize?: boolean;
}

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
  readonly coordinates: Coordinates;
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
  private readonly isNegated: boolean;
  private readonly request: Evaluation;
  private readonly lone: Probe[];
  private probes: readonly Probe[] = [];

  constructor(objective: Objective, domain: Domain, { seed, maximize }: SearchOptions, feasibility?: Feasibility) {
    const { space, integers, hasStart } = domain;
    const coordinates = (this.coordinates = new Coordinates(domain));
    this.objective = objective;
    this.run = objective.run;
    this.space = space;
    this.size = space.size;
    this.random = new Random(seed);
    this.integers = integers;
    this.isNegated = maximize === true;
    this.feasibility = feasibility;
    this.lower = space.lower.map((low, i) => coordinates.positionOf(i, integers.includes(i) ? low - 0.5 : low));
    this.upper = space.upper.map((high, i) => coordinates.positionOf(i, integers.includes(i) ? high + 0.5 : high));
    this.width = this.upper.map((high, i) =>
      high - this.lower[i] < Infinity ? high - this.lower[i] : Math.abs(space.start[i]) || 1,
    );
    this.start = hasStart ? new Probe(coordinates.toPosition(space.start.slice())) : undefined;
    this.best = new Probe(coordinates.toPosition(space.start.slice()));
    this.lone = [this.best];

    objective.tracksBest = false;
    const single = objective.value(new Float64Array(space.size));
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

  /**
   * The same, but an infeasible probe is ranked by its constraints alone, and its value is left as Infinity. While no
   * point is feasible, the least infeasible is evaluated too. Under an equality, which no sample meets, all are.
   */
  evaluateFeasible(probes: readonly Probe[]): Request {
    const { feasibility } = this;
    return feasibility && !feasibility.hasEquality ? this.screen(feasibility, probes) : this.evaluate(probes);
  }

  /** Whether a request is for this search's own probes, and not from a local search. */
  isOwn(request: Request): boolean {
    return request === this.request;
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
    return this.objective.report(this.coordinates.toPoint(this.best.x), this.shown(this.best.value), describe);
  }

  /** The field `violation` of a state or a result, where there are constraints. */
  violation(): { violation?: number } {
    const violation = this.bestRows && this.feasibility?.constraints.violation(this.bestRows);
    return violation === undefined ? {} : { violation };
  }

  /** A position with its integers rounded, to be read before the next call. */
  round(x: Float64Array): Float64Array {
    return this.coordinates.round(x);
  }

  publish({ x, value }: Probe): SampledPoint<AnyPoint> {
    return { x: this.space.point(this.coordinates.toPoint(x)), value: this.shown(value) };
  }

  /** A value as users know it: under `maximize` the search works on its negative. */
  shown(value: number): number {
    return this.isNegated ? 0 - value : value;
  }

  /** The position of a point that users gave. */
  read(point: unknown, what: string, out?: Float64Array): Float64Array {
    return this.coordinates.toPosition(this.space.read(point, what, out));
  }

  /** Moves a position onto the box, in place. */
  project(x: Float64Array): Float64Array {
    for (let i = 0; i < x.length; i++) x[i] = clamp(x[i], this.lower[i], this.upper[i]);
    return x;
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
    return this.coordinates.toPoint(this.probes[index].x);
  }

  private *withConstraints(feasibility: Feasibility): Subtask {
    yield feasibility.request(this.request.size, (index) => this.pointAt(index));
    return yield this.request;
  }

  private *screen(feasibility: Feasibility, probes: readonly Probe[]): Subtask {
    this.probes = probes;
    yield feasibility.request(probes.length, (index) => this.pointAt(index));
    probes.forEach((probe, k) => {
      probe.value = Infinity;
      probe.infeasibility = feasibility.measure(feasibility.rowsAt(k));
    });
    const least = bestOf(probes);
    const isWanted = (probe: Probe): boolean =>
      probe.infeasibility === 0 || (probe === least && probe.beats(this.best));
    const wanted = [...probes.keys()].filter((k) => isWanted(probes[k]));
    wanted.forEach((k, place) => feasibility.rowsAt(place).set(feasibility.rowsAt(k)));
    this.probes = wanted.map((k) => probes[k]);
    this.request.size = wanted.length;
    return wanted.length > 0 ? yield this.request : 0;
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

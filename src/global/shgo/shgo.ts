// Simplicial homology global optimization: Endres, Sandrock and Focke (2018). The samples are the vertices of a
// simplicial complex whose edges point downhill. By Sperner's lemma the star of a vertex that no edge leaves holds a
// stationary point, so one local search in each such star finds every minimum that the complex resolves.
import type { AnyPoint } from '../../core/point.ts';
import type { Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import { settled, type GlobalMethod } from '../job.ts';
import type { LocalSearch, Walls } from '../local.ts';
import { Minima } from '../minima.ts';
import { bestOf, Probe } from '../probe.ts';
import type { Search } from '../search.ts';
import type { Complex, Minimizer } from './complex.ts';
import { readComplex, shgoRules, type ShgoOptions } from './options.ts';

type Options = ShgoOptions<AnyPoint>;

/** Minima that are nearer to each other than this fraction of the box are one. */
const SEPARATION = 1e-4;
/** A variable that a descent moved by less than the first share of the box is tried at the second to either side. */
const IDLE_MOVE = 1e-2;
const POLL_STEP = 1e-4;
/** While no value is finite, sampling goes on up to this many points. */
const BLIND_SAMPLES = 2000;

export const shgoMethod: GlobalMethod<Options> = {
  name: 'shgo',
  rules: shgoRules(),
  solve(search, local, options) {
    const exploration = new Exploration(search, local, options);
    search.addToResult(() => exploration.findings());
    return exploration.run();
  },
};

class Exploration {
  private readonly search: Search;
  private readonly local: LocalSearch;
  private readonly options: Options;
  private readonly complex: Complex;
  private readonly minima: Minima;
  private readonly searched = new Set<Probe>();
  private samples = 0;
  private localEvaluations = 0;
  /** The run's evaluations when the local search under way began. */
  private localStart: number | undefined = undefined;

  constructor(search: Search, local: LocalSearch, options: Options) {
    this.search = search;
    this.local = local;
    this.options = options;
    this.complex = readComplex(search, options);
    this.minima = new Minima(search, SEPARATION);
  }

  *run(): Task<Stop> {
    const { search, minima } = this;
    const { rounds = 1, patience = Infinity, maxSamples = Infinity, deferLocalSearches } = this.options;
    // The rank of the homology group, as far as it is known: the number of basins.
    let [rank, quietRounds] = [0, 0];
    const goesOn = (): boolean => quietRounds < patience && this.samples < maxSamples && !this.isOnTarget();
    for (let round = 0; round < rounds && goesOn(); round++) {
      yield* this.sample();
      if (!deferLocalSearches) yield* this.searchPool();
      const found = deferLocalSearches && patience < Infinity ? [...this.pool()].length : minima.list.length;
      quietRounds = found > rank ? 0 : quietRounds + 1;
      rank = Math.max(rank, found);
    }
    if (deferLocalSearches) yield* this.searchPool();
    if (this.isOnTarget()) return settled('it reached the target');
    const vertices = this.samples + (search.start ? 1 : 0);
    return settled(`it searched from the ${this.searched.size} of ${vertices} samples that lie below their neighbours`);
  }

  findings() {
    const { search, samples } = this;
    const { evaluations } = search.run;
    const minima = (search.size > 0 ? this.minima.list : [search.best]).filter((each) => each.infeasibility === 0);
    const localEvaluations = this.localEvaluations + evaluations - (this.localStart ?? evaluations);
    return { samples, localEvaluations, minima: minima.map((minimum) => search.publish(minimum)) };
  }

  private *sample(): Task<void> {
    const { search, options } = this;
    const { samples = options.sampling === 'simplicial' ? 2 ** search.size + 1 : 4 + 2 * search.size } = options;
    const { maxSamples = Infinity } = options;
    do {
      const fresh = this.complex.grow(Math.min(samples, maxSamples - this.samples));
      this.samples += fresh.length;
      yield search.evaluateFeasible(fresh);
    } while (search.best.infeasibility === Infinity && this.samples < Math.min(BLIND_SAMPLES, maxSamples));
    yield search.report();
  }

  private *pool(): Generator<Minimizer, void> {
    const { search, options } = this;
    const keepsAll = options.keepInfeasible !== false || search.best.infeasibility > 0;
    // The start is no vertex of the hypercube's triangulation.
    if (search.start && options.sampling === 'simplicial') yield { vertex: search.start };
    yield* this.complex.pool((vertex) => keepsAll || vertex.infeasibility === 0);
  }

  private *searchPool(): Task<void> {
    const { search, searched } = this;
    const lastSearch = searched.size + (this.options.maxLocalSearches ?? Infinity);
    for (const { vertex, neighbours } of this.pool()) {
      // Once a sample is on target, the best is still refined.
      if (searched.size >= lastSearch || (this.isOnTarget() && this.minima.list[0]?.value <= search.best.value)) break;
      if (searched.has(vertex)) continue;
      searched.add(vertex);
      this.localStart = search.run.evaluations;
      this.minima.add(yield* this.descendFrom(vertex.clone(), neighbours && starOf(search, vertex, neighbours)));
      this.localEvaluations += search.run.evaluations - this.localStart;
      this.localStart = undefined;
      yield search.report();
      if (this.isOnTarget()) break;
    }
  }

  /** The walls keep a long step from leaving the basin. A search that ends on one goes on without them. */
  private *descendFrom(probe: Probe, star: Walls | undefined): Task<Probe> {
    const { search, local } = this;
    const origin = probe.x.slice();
    if (probe.value === Infinity) yield search.evaluateOne(probe);
    if (star && local.honoursBounds && probe.infeasibility === 0) {
      const hasArrived = (yield* local.descend(probe, Infinity, star)) && !(yield* this.hasStoppedShort(probe, origin));
      if (!hasArrived && !touches(search, star, probe)) yield* local.polish(probe, star);
      if (!touches(search, star, probe)) return probe;
    }
    if (!(yield* local.descend(probe)) || (yield* this.hasStoppedShort(probe, origin))) yield* local.polish(probe);
    return probe;
  }

  /** A quick descent can stop while a badly scaled variable has hardly moved. One that may be the answer is polled. */
  private *hasStoppedShort(probe: Probe, origin: Float64Array): Task<boolean> {
    const { search, local, minima } = this;
    const record = minima.list[0]?.value ?? Infinity;
    if (!local.isUnchecked || probe.value >= record - search.resolution()) return false;
    const idle = [...origin.keys()].filter((i) => Math.abs(probe.x[i] - origin[i]) < IDLE_MOVE * search.width[i]);
    const around = idle.flatMap((i) =>
      [POLL_STEP, -POLL_STEP]
        .map((share) => new Probe(search.project(probe.x.with(i, probe.x[i] + share * search.width[i]))))
        .filter(({ x }) => x[i] !== probe.x[i]),
    );
    if (around.length > 0) yield search.evaluate(around);
    const lowest = bestOf([probe, ...around]);
    if (lowest === probe) return false;
    probe.assign(lowest);
    return true;
  }

  private isOnTarget(): boolean {
    const { best } = this.search;
    return best.infeasibility === 0 && best.value <= (this.options.target ?? -Infinity);
  }
}

/** The box around a vertex's star. Where no neighbour lies beyond the vertex, it reaches the bound. */
function starOf({ lower, upper }: Search, { x }: Probe, neighbours: readonly Probe[]): Walls {
  const farthest = (bound: Float64Array, pick: (a: number, b: number) => number): Float64Array =>
    x.map((position, i) => {
      const end = neighbours.reduce((reach, other) => pick(reach, other.x[i]), position);
      return end === position ? bound[i] : end;
    });
  return [farthest(lower, Math.min), farthest(upper, Math.max)];
}

/** Whether a probe lies on a wall that is no bound. */
function touches({ lower, upper }: Search, [low, high]: Walls, { x }: Probe): boolean {
  return x.some((position, i) => {
    const margin = 1e-3 * (high[i] - low[i]);
    return (low[i] > lower[i] && position < low[i] + margin) || (high[i] < upper[i] && position > high[i] - margin);
  });
}

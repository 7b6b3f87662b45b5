// Chooses the points to evaluate. As in TREGO (Diouane, Picheny, Le Riche and Scotto Di Perrotolo, 2023), proposals over
// the whole box alternate with proposals in a trust region around the best point. As in TuRBO (Eriksson et al., 2019),
// the region has a model of its own, and its sides follow that model's length scales.
import { clamp } from '../../core/numbers.ts';
import { bestOf } from '../probe.ts';
import type { Search } from '../search.ts';
import type { History, Observation } from './history.ts';
import { Model } from './model.ts';
import { propose, type Region } from './proposal.ts';

/** The most points in a model, which bounds the cost of a proposal. */
const MOST_POINTS = 120;
/** The trust region's half width, as a fraction of the box. */
const FIRST_RADIUS = 0.2;
const LARGEST_RADIUS = 0.4;
const SMALLEST_RADIUS = 1e-6;
const SHRINKAGE = 0.7;
/** So much of a budget, at its end, goes to the trust region alone. */
const CLOSING_SHARE = 0.2;
/** An expected improvement under this fraction of the objective's depth is not worth an evaluation. */
const NEGLIGIBLE = 1e-6;

export class Planner {
  /** The best point, as the last model saw it. */
  incumbent: Observation | undefined = undefined;

  private readonly search: Search;
  private readonly history: History;
  private readonly whole: Model;
  private readonly near: Model;
  /** Each variable's length scale, relative to their geometric mean. */
  private readonly shape: Float64Array;
  private radius = FIRST_RADIUS;
  /** How many proposals in the trust region come before the next one over the whole box. */
  private localTurns = 0;
  /** Which points of the last batch came from the trust region. */
  private wasLocal: boolean[] = [];

  constructor(search: Search, history: History) {
    this.search = search;
    this.history = history;
    this.whole = new Model(search);
    this.near = new Model(search);
    this.shape = new Float64Array(search.size).fill(1);
  }

  /** Up to `count` new points of the unit cube. `progress` is the fraction of the budget that is spent. */
  next(count: number, progress: number): Float64Array[] {
    const { search, history, whole, near } = this;
    const pending: Float64Array[] = [];
    const fitted = new Set<Model>();
    const proposalOf = (model: Model) => {
      if (!fitted.has(model)) this.fit(model, pending);
      fitted.add(model);
      const centre = (model.incumbent as Observation).x;
      const region = model === near ? this.trustRegion(centre) : { centre, bounds: Array.from(centre, () => [0, 1]) };
      return propose(search, history, model.goals, region, pending);
    };
    this.wasLocal = [];
    while (pending.length < count) {
      const isDue = this.incumbent && (this.localTurns > 0 || progress > 1 - CLOSING_SHARE);
      const local = isDue && this.radius > SMALLEST_RADIUS ? proposalOf(near) : undefined;
      const isLocal = local !== undefined && Math.exp(-local.loss) * near.objective.unit > NEGLIGIBLE * search.depth();
      const proposal = isLocal ? local : proposalOf(whole);
      if (!proposal) break;
      this.localTurns = isLocal ? this.localTurns - 1 : 1;
      this.wasLocal.push(isLocal);
      if (pending.push(proposal.x) < count) for (const model of fitted) model.believe(proposal.x);
    }
    return pending;
  }

  /** Resizes the trust region by what the last batch found. */
  learn(batch: readonly Observation[]): void {
    const { incumbent, shape } = this;
    if (!incumbent) return;
    const index = batch.map(({ probe }) => probe).indexOf(bestOf(batch.map(({ probe }) => probe)));
    const { probe, x } = batch[index];
    if (probe.beats(incumbent.probe)) {
      const step = Math.max(...x.map((position, i) => Math.abs(position - incumbent.x[i]) / shape[i]));
      this.radius = clamp(2 * step, this.radius, LARGEST_RADIUS);
      if (this.wasLocal[index]) this.localTurns = Math.max(this.localTurns, 1);
      this.incumbent = batch[index];
    } else if (this.wasLocal.includes(true) && !this.isWithinNoise(probe.value - incumbent.probe.value)) {
      this.radius *= SHRINKAGE;
    }
  }

  /** The standard deviation of the noise near the best point. */
  noise(): number {
    const { incumbent, objective } = this.near;
    return incumbent ? objective.unit * objective.process.noise : 0;
  }

  /** A rise that noise explains is no reason to trust the model less. */
  private isWithinNoise(rise: number): boolean {
    return rise > 0 && rise < 3 * this.noise();
  }

  private fit(model: Model, pending: readonly Float64Array[]): void {
    const { search, history, shape } = this;
    const { observations } = history;
    const best = bestOf(observations.map(({ probe }) => probe));
    const centre = this.incumbent ?? (observations.find(({ probe }) => probe === best) as Observation);
    const neighbours = Math.min(6 * (search.size + 1), MOST_POINTS);
    model.fit(model === this.near ? history.nearest(centre.x, neighbours, shape) : history.spread(centre, MOST_POINTS));
    for (const x of pending) model.believe(x);
    this.incumbent = model.incumbent;
    const lengths = model.objective.process.parameters.subarray(0, search.size);
    const mean = lengths.reduce((sum, length) => sum + length) / search.size;
    lengths.forEach((length, i) => (shape[i] = Math.exp(clamp(length - mean, -1.5, 1.5))));
  }

  private trustRegion(centre: Float64Array): Region {
    const { search, radius, shape } = this;
    const bounds = Array.from(centre, (position, i) => {
      // An integer can always reach its neighbours.
      const reach = Math.max(
        radius * shape[i],
        search.coordinates.wholeStep(i, search.along(i, position)) / search.width[i],
      );
      return [Math.max(position - reach, 0), Math.min(position + reach, 1)];
    });
    return { centre, bounds };
  }
}

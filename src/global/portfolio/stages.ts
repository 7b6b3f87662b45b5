import { nested } from '../../core/nested.ts';
import { clamp } from '../../core/numbers.ts';
import type { Task } from '../../core/protocol.ts';
import { FEWEST_MEMBERS } from '../breeding.ts';
import { adapt, usualPopulation } from '../cma-es.ts';
import { evolve } from '../evolution.ts';
import type { LocalSearch } from '../local.ts';
import { Minima } from '../minima.ts';
import { minimizerPool } from '../gabriel.ts';
import { bestOf, type Probe } from '../probe.ts';
import { sampler } from '../sampling.ts';
import type { Search } from '../search.ts';
import { leap } from './perturbations.ts';
import { sweep } from './sweep.ts';

/** A part of a round, which aims to spend `calls`. */
type Stage = (calls: number) => Task<void>;

/** How many minima are remembered. */
const MEMORY = 60;
/** Descents start only from this many of a sample's best points. With its size, this bounds the cost of the graph. */
const CANDIDATES = 150;
const LARGEST_SAMPLE = 2000;
/** With more variables, a covariance matrix costs too much and is learnt too slowly. */
const MOST_ADAPTED = 100;

/** The methods of the portfolio, and the minima that they share. */
export class Stages {
  readonly minima: Minima;
  private readonly search: Search;
  private readonly local: LocalSearch;
  private readonly draw: (count: number) => Probe[];
  /** The values that searches from independent starts have reached. */
  private readonly arrivals: number[] = [];
  private turn = 0;

  constructor(search: Search, local: LocalSearch) {
    this.search = search;
    this.local = local;
    this.minima = new Minima(search, 1e-3);
    this.draw = sampler(search, 'halton');
  }

  /** The stages of a round, each with its share of the calls. */
  plan(calls: number): [share: number, stage: Stage][] {
    const { size } = this.search;
    // A population needs many generations to pay, and a sweep some dozens of calls for each axis.
    if (calls < 70 * size)
      return [
        [0.7, this.multistart.bind(this)],
        [0.3, this.hops.bind(this)],
      ];
    if (calls < 200 * size)
      return [
        [0.4, this.multistart.bind(this)],
        [0.35, this.sweeps.bind(this)],
        [0.25, this.hops.bind(this)],
      ];
    const sampling = size <= 2 ? 0.45 : size <= 4 ? 0.3 : 0.15;
    const rest = 1 - sampling;
    return [
      [sampling, this.multistart.bind(this)],
      [0.15 * rest, this.sweeps.bind(this)],
      [0.35 * rest, this.adaptation.bind(this)],
      [0.15 * rest, this.evolution.bind(this)],
      [0.35 * rest, this.hops.bind(this)],
    ];
  }

  /** How many rounds without a gain end the search: fewer if independent searches keep reaching the best value. */
  patience(): number {
    const { search, arrivals } = this;
    // On a plateau every search reaches the same value, which shows nothing.
    if (search.depth() === 0) return 3;
    const goal = search.best.value + 100 * search.resolution();
    const hits = arrivals.filter((value) => value <= goal).length;
    return hits >= 4 ? 1 : 2;
  }

  /** As `shgo`: samples the box, and descends from the points that are lower than their neighbours. */
  private *multistart(calls: number): Task<void> {
    const { search } = this;
    const end = search.run.evaluations + calls;
    if (search.start && this.minima.list.length === 0) yield* this.settle(search.start.clone());
    while (search.run.evaluations < end) {
      const count = Math.ceil((end - search.run.evaluations) * (search.size <= 4 ? 0.5 : 0.2));
      const sample = this.draw(Math.min(count, LARGEST_SAMPLE));
      yield search.evaluate(sample);
      yield search.report();
      for (const vertex of minimizerPool(search, sample, CANDIDATES)) {
        if (search.run.evaluations >= end) return;
        yield* this.settle(vertex, true);
      }
    }
  }

  private *sweeps(calls: number): Task<void> {
    const { search } = this;
    const end = search.run.evaluations + calls;
    const count = clamp(Math.floor(calls / search.size / 2) - 30, 15, 300);
    const current = search.best.clone();
    for (let isGaining = true; isGaining && search.run.evaluations < end;) {
      const record = search.best.clone();
      yield* sweep(search, current, count);
      if (current.beats(record)) yield* this.settle(current);
      isGaining = search.hasGainedOn(record);
    }
  }

  /** CMA-ES with as large a population as can converge within the calls. */
  private *adaptation(calls: number): Task<void> {
    const { search } = this;
    if (search.size > MOST_ADAPTED) return;
    const populationSize = Math.max(usualPopulation(search.size), Math.floor(calls / (25 + 9 * search.size)));
    const [xtol, ftol] = this.local.isEnabled ? [3e-4, 1e-4] : [1e-9, 1e-10];
    yield* this.settle(yield* adapt(search, { populationSize, stepSize: 0.25, xtol, ftol }), true);
  }

  private *evolution(calls: number): Task<void> {
    const { search } = this;
    const members = this.draw(Math.max(FEWEST_MEMBERS, Math.floor(calls / (20 + 10 * search.size))));
    yield search.evaluate(members);
    yield* nested(search.run, evolve(search, members, { strategy: 'randtobest1bin', mutation: [0.4, 0.9] }), {
      maxEvaluations: calls,
    });
    yield* this.settle(bestOf(members), true);
  }

  private *hops(calls: number): Task<void> {
    const { search, minima } = this;
    const end = search.run.evaluations + calls;
    const trial = search.best.clone();
    while (search.run.evaluations < end && minima.list.length > 0) {
      leap(search, minima.list, this.turn++, trial);
      yield search.evaluateOne(trial);
      yield* this.settle(trial);
    }
  }

  /** Descends from a probe and remembers where that led. */
  private *settle(probe: Probe, isIndependent = false): Task<void> {
    const { search, minima } = this;
    yield* this.local.descend(probe, search.best.value);
    minima.add(probe);
    minima.list.length = Math.min(minima.list.length, MEMORY);
    if (isIndependent && probe.infeasibility === 0) this.arrivals.push(probe.value);
    yield search.report();
  }
}

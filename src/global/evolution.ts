// Differential evolution: Storn and Price (1997), with Deb's rules for constraints.
import { checkedLater, count, fraction, nonNegative, numberThat, oneOf, type Check } from '../core/options.ts';
import type { AnyPoint, VectorLike } from '../core/point.ts';
import type { Mode, Task } from '../core/protocol.ts';
import type { Random } from '../core/random.ts';
import { isList, readList } from '../core/replies.ts';
import type { Limits } from '../core/run.ts';
import type { Stop } from '../core/status.ts';
import { allFinite } from '../linalg/vector.ts';
import { constraintRules } from '../minimize/constrained/constraints.ts';
import type { ConstraintOptions } from '../minimize/constrained/types.ts';
import { hasLimits } from '../minimize/stage.ts';
import { breeder, FEWEST_MEMBERS, keepInside, strategyNames, type Breed, type StrategyName } from './breeding.ts';
import { settled, type GlobalMethod } from './job.ts';
import { bestOf, byRank, makeProbes, Probe } from './probe.ts';
import { sampler, samplings, type Sampling } from './sampling.ts';
import type { Search } from './search.ts';
import type { IntegerOptions, SampledPoint } from './types.ts';

/** The options of the method `differential-evolution`. */
export interface DifferentialEvolutionOptions<P, M extends Mode = 'sync'>
  extends ConstraintOptions<P, M>, IntegerOptions<P> {
  /**
   * How a trial is bred, by name or by a function that gives the challenger of one member, where `population[0]` is the
   * best. Default `best1bin`.
   */
  strategy?: StrategyName | ((target: number, population: P[], random: Random) => VectorLike<P>);
  /** How many members there are. Default 15 for each free variable. */
  populationSize?: number;
  /**
   * The most generations before the polish. Default 1000 + 100n, unless `maxIterations` or `maxEvaluations` is given.
   */
  generations?: number;
  /** How the first generation is spread, or its points. Default `latin-hypercube`. */
  initialPopulation?: Sampling | readonly VectorLike<P>[];
  /** The weight of a difference, or a range from which each generation draws it (dither). Default `[0.5, 1]`. */
  mutation?: number | readonly [low: number, high: number];
  /** The chance that a variable comes from the mutant. Default 0.7. */
  recombination?: number;
  /** `deferred`, the default, makes a generation one batch. With `immediate` each trial breeds from the last. */
  updating?: 'deferred' | 'immediate';
  /** Stops when the values' standard deviation is at most this fraction of their mean, plus `absoluteFtol`. */
  ftol?: number;
  /** Default 0. */
  absoluteFtol?: number;
  /** Stops when all members are within this fraction of the box from the best. Default 1e-7, or 0 given `ftol`. */
  xtol?: number;
}

type Options = DifferentialEvolutionOptions<AnyPoint> & Limits;

/** A population with no feasible member, or with one value, gives up after this many generations without a gain. */
const PATIENCE = 50;
const LEVEL_PATIENCE = 10;

const checkMutation: Check = (value, name) => {
  const check = numberThat((weight) => weight >= 0 && weight <= 2, 'between 0 and 2');
  for (const weight of isList(value) ? Array.from(readList(value, name, 2)) : [value]) check(weight, name);
};

const evolutionRules = () => ({
  ...constraintRules,
  integer: checkedLater,
  strategy: (value: unknown, name: string) => typeof value === 'function' || oneOf(strategyNames())(value, name),
  populationSize: numberThat(
    (size) => Number.isInteger(size) && size >= FEWEST_MEMBERS,
    `a whole number, ${FEWEST_MEMBERS} or more`,
  ),
  initialPopulation: (value: unknown, name: string) => Array.isArray(value) || oneOf(samplings)(value, name),
  generations: count,
  mutation: checkMutation,
  recombination: fraction,
  updating: oneOf(['deferred', 'immediate']),
  ftol: nonNegative,
  absoluteFtol: nonNegative,
  xtol: nonNegative,
});

export const evolutionMethod: GlobalMethod<Options> = {
  name: 'differential-evolution',
  rules: evolutionRules(),
  *solve(search, local, options) {
    const members = firstGeneration(search, options);
    search.addToResult(() => ({ population: published(search, members) }));
    // The start has been evaluated already, and takes the place of the first member.
    if (search.start) members[0].assign(search.start);
    yield search.evaluateFeasible(members.slice(search.start ? 1 : 0));
    const stop = yield* evolve(search, members, options);
    yield* local.polish();
    return stop;
  },
};

/** Evolves evaluated members in place, until they agree. */
export function* evolve(search: Search, members: Probe[], options: Options): Task<Stop> {
  const { strategy = 'best1bin', mutation = [0.5, 1], recombination = 0.7 } = options;
  const { generations = hasLimits(options) ? Infinity : 1000 + 100 * search.size } = options;
  const [low, high] = typeof mutation === 'number' ? [mutation, mutation] : mutation;
  const breed = typeof strategy === 'string' ? breeder(search, strategy, recombination) : ownBreeder(search, strategy);
  const trials = makeProbes(members.length, search.size);
  const details = () => ({ spread: statistics(members).deviation, population: published(search, members) });
  const best = bestOf(members).clone();
  const slackAt = search.feasibility?.slackSchedule(members);
  let [idle, slack] = [0, 0];

  function select(k: number): void {
    const trial = trials[k];
    // A tie goes to the trial, so that the population can drift across a plateau.
    if (members[k].beats(trial, slack)) return;
    trials[k] = members[k];
    members[k] = trial;
    if (!trial.beats(best, slack)) return;
    best.assign(trial);
    idle = 0;
  }

  for (let generation = 0; generation < generations; generation++) {
    const weight = low + (high - low) * search.random.uniform();
    idle++;
    if (slackAt) best.assign(bestOf(members, (slack = slackAt(generation))));
    if (options.updating === 'immediate') {
      for (let k = 0; k < members.length; k++) {
        breed(members, k, best, weight, trials[k]);
        yield search.feasibility ? search.evaluateFeasible([trials[k]]) : search.evaluateOne(trials[k]);
        select(k);
      }
    } else {
      for (let k = 0; k < members.length; k++) breed(members, k, best, weight, trials[k]);
      yield search.evaluateFeasible(trials);
      for (let k = 0; k < members.length; k++) select(k);
    }
    yield search.report(details);
    const stop = slack === 0 && agreement(search, members, best, idle, options);
    if (stop) return stop;
  }
  const message = `The population still disagrees after ${generations} generations. Raise generations, or loosen ftol.`;
  return { status: 'max-iterations', message };
}

function agreement(search: Search, members: Probe[], best: Probe, idle: number, options: Options): Stop | undefined {
  const { ftol, absoluteFtol = 0, xtol = ftol === undefined ? 1e-7 : 0 } = options;
  if (members.every(({ x }) => search.distance(x, best.x) <= xtol)) return settled('the population met at one point');
  if (best.infeasibility > 0) return idle >= PATIENCE ? settled('the population stopped improving') : undefined;
  if (members.some((member) => member.infeasibility > 0)) return undefined;
  const { mean, deviation } = statistics(members);
  // Values that have all been the same from the start show a plateau, which may yet have a hole in it.
  if (search.depth() === 0 && idle < LEVEL_PATIENCE) return undefined;
  // By default a constant added to the objective does not loosen the test.
  const tolerance = ftol === undefined ? 0.01 * Math.min(Math.abs(mean), search.depth()) : ftol * Math.abs(mean);
  return deviation <= tolerance + absoluteFtol ? settled('the values of the population agree') : undefined;
}

function published(search: Search, members: readonly Probe[]): SampledPoint<AnyPoint>[] {
  return members.toSorted(byRank).map((member) => search.publish(member));
}

function statistics(members: readonly Probe[]): { mean: number; deviation: number } {
  const first = members[0].value;
  let [sum, largest, squares] = [0, 0, 0];
  for (const { value } of members) {
    sum += value - first;
    largest = Math.max(largest, Math.abs(value - first));
  }
  if (!(largest < Infinity)) return { mean: Infinity, deviation: Infinity };
  const mean = first + sum / members.length;
  // Dividing by the largest difference keeps the squares from underflowing.
  for (const { value } of members) squares += ((value - mean) / (largest || 1)) ** 2;
  return { mean, deviation: largest * Math.sqrt(squares / members.length) };
}

function firstGeneration(search: Search, options: Options): Probe[] {
  const { initialPopulation = 'latin-hypercube', populationSize, strategy } = options;
  const fewest = strategy === 'rand2bin' || strategy === 'rand2exp' ? FEWEST_MEMBERS : FEWEST_MEMBERS - 1;
  const { space, size } = search;
  if (typeof initialPopulation === 'string') return sampler(search, initialPopulation)(populationSize ?? 15 * size);
  const points = initialPopulation.map((point, k) => space.read(point, `initialPopulation[${k}]`));
  if (points.length < fewest || !points.every(allFinite) || (populationSize ?? points.length) !== points.length) {
    throw new RangeError(`initialPopulation must hold ${populationSize ?? `${fewest} or more`} finite points.`);
  }
  return points.map((point) => new Probe(search.coordinates.toPosition(space.project(point))));
}

function ownBreeder(search: Search, strategy: Exclude<Options['strategy'], string | undefined>): Breed {
  return (members, target, _best, _weight, { x }) => {
    // The best member changes places with the first.
    const best = members.indexOf(bestOf(members));
    const place = (k: number): number => (k === 0 ? best : k === best ? 0 : k);
    const population = members.map((_, k) => search.publish(members[place(k)]).x);
    search.read(strategy(place(target), population, search.random), 'The reply of strategy', x);
    for (let i = 0; i < x.length; i++) x[i] = keepInside(search, i, x[i]);
  };
}

// Basin hopping: Wales and Doye (1997). A Metropolis walk in which every step is followed by a local search.
import { callable, checkedLater, count, nonNegative, numberThat, positive, positiveCount } from '../core/options.ts';
import type { AnyPoint, VectorLike } from '../core/point.ts';
import type { Mode, Task } from '../core/protocol.ts';
import type { Random } from '../core/random.ts';
import { wrongType } from '../core/replies.ts';
import type { Stop } from '../core/status.ts';
import { allFinite } from '../linalg/vector.ts';
import { constraintRules } from '../minimize/constrained/constraints.ts';
import type { ConstraintOptions } from '../minimize/constrained/types.ts';
import { readPerVariable } from './box.ts';
import { settled, type GlobalMethod } from './job.ts';
import type { LocalSearch } from './local.ts';
import { bestOf, type Probe } from './probe.ts';
import { sampler } from './sampling.ts';
import type { Search } from './search.ts';
import type { PerVariable, SampledPoint } from './types.ts';

/** The options of the method `basinhopping`. */
export interface BasinHoppingOptions<P, M extends Mode = 'sync'> extends ConstraintOptions<P, M> {
  /** How many hops to make. By default 100, and more while the best value is still falling. */
  hops?: number;
  /** Stops sooner, once this many hops in a row have found nothing lower. */
  patience?: number;
  /**
   * An increase of this size is accepted with the chance 1/e. By default it follows the increases that the walk meets.
   */
  temperature?: number;
  /** The longest move of a variable at first. Default a tenth of its bounds' width, or else half its size at first. */
  stepSize?: PerVariable<P>;
  /** The steps are adjusted after this many hops. Default 5. */
  adjustmentInterval?: number;
  /** They grow if a larger fraction of hops than this was accepted, and otherwise shrink. Default 0.5. */
  targetAcceptance?: number;
  /** The factor by which they shrink. Default 0.8; with 1 they stay as they are. */
  adjustmentFactor?: number;
  /** Your own step: gives the point to descend from. `scale` is what the adjustments have made of 1. */
  step?: (x: P, random: Random, scale: number) => VectorLike<P>;
  /**
   * Your own rule in place of Metropolis's, which is used where it returns nothing. A refused point can be the answer.
   */
  accept?: (trial: SampledPoint<P>, current: SampledPoint<P>, random: Random) => boolean | undefined;
}

type Options = BasinHoppingOptions<AnyPoint>;

const HOPS = 100;
/** By default the search goes on until this many hops have brought no gain. */
const QUIET_HOPS = 30;
/** The default temperature, as a fraction of the median rise. */
const WARMTH = 0.3;

const hoppingRules = () => ({
  ...constraintRules,
  hops: count,
  patience: positiveCount,
  temperature: nonNegative,
  stepSize: checkedLater,
  adjustmentInterval: positiveCount,
  targetAcceptance: numberThat((share) => share > 0 && share < 1, 'above 0 and below 1'),
  adjustmentFactor: numberThat((factor) => factor > 0 && factor <= 1, 'above 0 and at most 1'),
  step: callable,
  accept: callable,
});

export const hoppingMethod: GlobalMethod<Options> = {
  name: 'basinhopping',
  rules: hoppingRules(),
  mayBeOpen: true,
  limits: (_, { hops = 100 * HOPS }) => ({ maxIterations: hops + 1 }),
  solve: (search, local, options) => hop(search, local, new Walk(search, options), options),
};

/** The same with one local search from the start and one for each hop, and no polish besides. */
export function hopUnpolished(search: Search, local: LocalSearch, options: Options): Task<Stop> {
  return hop(search, local, new Walk(search, options), options, false);
}

function* hop(search: Search, local: LocalSearch, walk: Walk, options: Options, polishes = true): Task<Stop> {
  const { hops, patience = Infinity } = options;
  const { run, best } = search;
  const current = yield* firstPoint(search);
  if (current.value === Infinity)
    return { status: 'not-finite', message: 'The objective is not finite at the initial guess.' };
  yield* local.descend(current);
  // A quick descent cannot tell a long slope from an endless one.
  if (polishes && !isBoxed(search)) yield* local.polish();
  walk.begin(current);
  const [trial, record] = [current.clone(), best.clone()];
  let [quietHops, accepted] = [0, false];
  const details = () => ({ temperature: walk.temperature(), hop: { ...search.publish(trial), accepted } });
  const isDone = (): boolean =>
    hops === undefined ? run.iterations >= HOPS && quietHops >= QUIET_HOPS : run.iterations >= hops;

  while (!isDone() && quietHops < patience && !local.unbounded) {
    walk.step(current, trial);
    yield search.evaluateOne(trial);
    yield* local.descend(trial);
    accepted = walk.judge(trial, current);
    if (accepted) current.assign(trial);
    quietHops = search.hasGainedOn(record) ? 0 : quietHops + 1;
    if (quietHops === 0) record.assign(best);
    yield search.report(details);
  }
  if (polishes && !local.unbounded) yield* local.polish();
  return settled(`it made ${run.iterations} hops, of which the last ${quietHops} found nothing lower`);
}

function isBoxed({ lower, upper }: Search): boolean {
  return allFinite(lower) && allFinite(upper);
}

/** A first sample is no larger than this, and the search for a finite value ends with one that is as large. */
const LARGE_SAMPLE = 1000;

function* firstPoint(search: Search): Task<Probe> {
  const { start } = search;
  if (start && (start.value < Infinity || !isBoxed(search))) return start.clone();
  const draw = sampler(search, 'halton');
  for (let count = Math.min(10 * search.size, LARGE_SAMPLE); ; count *= 10) {
    const sample = draw(count);
    yield search.evaluate(sample);
    if (search.best.value < Infinity || count >= LARGE_SAMPLE) return bestOf(sample).clone();
  }
}

/** The steps and the acceptance rule, with what they have learnt. */
class Walk {
  private readonly search: Search;
  private readonly options: Options;
  private readonly givenLengths: (number | undefined)[];
  private readonly lengths: Float64Array;
  /** The latest rises from one minimum to the next. */
  private readonly rises: number[] = [];
  private scale = 1;
  private hasEscaped = false;
  private tried = 0;
  private accepted = 0;

  constructor(search: Search, options: Options) {
    const given = readPerVariable(options.stepSize, search.space.shape, 'stepSize', positive);
    this.search = search;
    this.options = options;
    this.givenLengths = search.space.free.map((index) => given[index]);
    this.lengths = search.width.slice();
  }

  /** Sets the lengths of the steps. With no box, the first minimum and the start are all that shows the units. */
  begin({ x }: Probe): void {
    const { lower, upper, width } = this.search;
    this.givenLengths.forEach((given, i) => {
      const usual = upper[i] - lower[i] < Infinity ? width[i] / 10 : Math.max(width[i], Math.abs(x[i])) / 2;
      this.lengths[i] = given ?? usual;
    });
  }

  step(from: Probe, { x }: Probe): void {
    const { search, options, lengths, scale } = this;
    const { random } = search;
    if (!options.step) {
      x.forEach((_, i) => (x[i] = search.reflect(i, from.x[i] + scale * lengths[i] * (2 * random.uniform() - 1))));
      return;
    }
    search.read(options.step(search.publish(from).x, random, scale), 'The reply of step', x);
    if (!allFinite(x)) throw new RangeError(`The reply of step must be finite, but holds ${x.join(', ')}.`);
    search.project(x);
  }

  /** Whether the walk moves on to `trial`. */
  judge(trial: Probe, current: Probe): boolean {
    const rise = trial.value - current.value;
    if (trial.infeasibility === 0 && rise > this.search.resolution() && this.rises.push(rise) > 15) this.rises.shift();
    const isAccepted = trial.value < Infinity && (this.ownVerdict(trial, current) ?? this.metropolis(trial, current));
    this.hasEscaped ||= !(Math.abs(rise) <= this.search.resolution());
    this.adjust(isAccepted);
    return isAccepted;
  }

  temperature(): number {
    const { options, rises } = this;
    return options.temperature ?? WARMTH * (rises.toSorted((a, b) => a - b)[rises.length >> 1] ?? 0);
  }

  private ownVerdict(trial: Probe, current: Probe): boolean | undefined {
    const { search, options } = this;
    const verdict: unknown = options.accept?.(search.publish(trial), search.publish(current), search.random);
    if (verdict === undefined || typeof verdict === 'boolean') return verdict;
    throw wrongType('The reply of accept', 'true, false or undefined', verdict);
  }

  private metropolis(trial: Probe, current: Probe): boolean {
    if (trial.infeasibility !== current.infeasibility) return trial.beats(current);
    const rise = trial.value - current.value;
    // A return to the same minimum counts as accepted, so that steps which are too short grow.
    const isLevel = rise <= (this.options.temperature === 0 ? 0 : this.search.resolution());
    return isLevel || this.search.random.uniform() < Math.exp(-rise / this.temperature());
  }

  private adjust(isAccepted: boolean): void {
    const { adjustmentInterval = 5, targetAcceptance = 0.5, adjustmentFactor = 0.8 } = this.options;
    if (isAccepted) this.accepted++;
    // Until a hop has left the first basin, there is no reason to wait for more evidence.
    if (++this.tried < (this.hasEscaped ? adjustmentInterval : (this.options.adjustmentInterval ?? 1))) return;
    const factor = this.accepted > targetAcceptance * this.tried ? 1 / adjustmentFactor : adjustmentFactor;
    this.scale = Math.min(this.scale * factor, 1e3);
    this.tried = this.accepted = 0;
  }
}

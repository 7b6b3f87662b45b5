// Generalized simulated annealing (Tsallis and Stariolo, 1996) with local searches, after Xiang, Sun, Fan and Gong
// (1997). Their q_v is `visit` and q_a is `accept`.
import { checkedLater, numberThat, positive, positiveCount } from '../core/options.ts';
import type { AnyPoint } from '../core/point.ts';
import type { Task } from '../core/protocol.ts';
import type { Random } from '../core/random.ts';
import type { Stop } from '../core/status.ts';
import { settled, type GlobalMethod } from './job.ts';
import type { LocalSearch } from './local.ts';
import { bestOf, type Probe } from './probe.ts';
import { sampler } from './sampling.ts';
import type { Search } from './search.ts';
import type { IntegerOptions } from './types.ts';

/** The options of the method `dual-annealing`. */
export interface DualAnnealingOptions<P = AnyPoint> extends IntegerOptions<P> {
  /** How many times the temperature falls. By default 1000, and more while the best value is still falling. */
  coolingSteps?: number;
  /** Default 5230. It has no units: jumps are measured by the box, and rises by the spread of the values. */
  initialTemperature?: number;
  /** Starts again from a new point when the temperature has fallen to this fraction of the first. Default 2e-5. */
  restartTemperatureRatio?: number;
  /** Between 1 and 3: the higher, the more long jumps there are. Default 2.62. */
  visit?: number;
  /** Below 1: the lower, the fewer rises are accepted. Default −5. */
  accept?: number;
}

const COOLING_STEPS = 1000;
/** By default the search goes on until this many steps have brought no gain. */
const QUIET_STEPS = 100;
/** The unit of a jump as a fraction of the box, and that of a rise as a fraction of the objective's depth. */
const UNIT = 0.02;
/** The walk descends from where it stands this often, even if it has found no new best point. */
const DESCENT_INTERVAL = 25;

const annealingRules = () => ({
  integer: checkedLater,
  coolingSteps: positiveCount,
  initialTemperature: positive,
  restartTemperatureRatio: numberThat((ratio) => ratio > 0 && ratio < 1, 'above 0 and below 1'),
  visit: numberThat((visit) => visit > 1 && visit < 3, 'above 1 and below 3'),
  accept: numberThat((accept) => accept < 1 && accept > -Infinity, 'finite and below 1'),
});

export const annealingMethod: GlobalMethod<DualAnnealingOptions> = {
  name: 'dual-annealing',
  rules: annealingRules(),
  limits: (_, { coolingSteps = 20 * COOLING_STEPS }) => ({ maxIterations: coolingSteps + 1 }),
  solve: anneal,
};

function* anneal(search: Search, local: LocalSearch, options: DualAnnealingOptions): Task<Stop> {
  const {
    coolingSteps,
    initialTemperature = 5230,
    restartTemperatureRatio = 2e-5,
    visit = 2.62,
    accept = -5,
  } = options;
  const { size, random, best, run } = search;
  const current = yield* freshPoint(search, search.start);
  const [trial, record, descended] = [current.clone(), best.clone(), current.clone()];
  let [age, quietSteps, temperature] = [0, 0, initialTemperature];
  const details = () => ({ temperature });
  const isDone = (): boolean =>
    coolingSteps ? run.iterations >= coolingSteps : run.iterations >= COOLING_STEPS && quietSteps >= QUIET_STEPS;

  while (!isDone()) {
    temperature = (initialTemperature * (2 ** (visit - 1) - 1)) / ((++age + 1) ** (visit - 1) - 1);
    const reach = (UNIT * temperature ** (1 / (3 - visit))) / Math.sqrt(3 - visit);
    const allowance = (UNIT * search.depth() * temperature) / age;
    const valueBefore = best.value;
    // The first half of the chain moves all variables at once, and the second half each in turn.
    for (let link = -size; link < size; link++) {
      trial.assign(current);
      for (let i = Math.max(link, 0); i < (link < 0 ? size : link + 1); i++) {
        trial.x[i] = wrap(search, i, current.x[i], reach * heavyTailed(random, visit));
      }
      yield search.evaluateOne(trial);
      if (isAccepted(trial.value, current.value, allowance, accept, random)) current.assign(trial);
    }
    const isRecord = best.value < valueBefore;
    if (isRecord || (age % DESCENT_INTERVAL === 0 && current.value !== descended.value)) {
      if (isRecord) current.assign(best);
      yield* local.descend(current, best.value);
      descended.assign(current);
    }
    quietSteps = search.hasGainedOn(record) ? 0 : quietSteps + 1;
    if (quietSteps === 0) record.assign(best);
    yield search.report(details);
    if (temperature < restartTemperatureRatio * initialTemperature) {
      current.assign(yield* freshPoint(search));
      age = 0;
    }
  }
  yield* local.polish();
  return settled(`it cooled for ${run.iterations} steps, of which the last ${quietSteps} found nothing lower`);
}

/** Where a walk begins. The sample also shows how much the objective varies. */
function* freshPoint(search: Search, start?: Probe): Task<Probe> {
  const sample = sampler(search, 'latin-hypercube')(10 + search.size);
  yield search.evaluate(sample);
  return (start && start.value < Infinity ? start : bestOf(sample)).clone();
}

/** A draw from the q-Gaussian, by the generalized Box-Muller transform of Thistleton, Marsh, Nelson and Tsallis. */
function heavyTailed(random: Random, q: number): number {
  const exponent = 1 - (1 + q) / (3 - q);
  const logarithm = ((1 - random.uniform()) ** exponent - 1) / exponent;
  return Math.sqrt(-2 * logarithm) * Math.cos(2 * Math.PI * random.uniform());
}

/** Moves by `jump` sides of the box, coming in again at the far wall. A jump of very many sides lands anywhere. */
function wrap(search: Search, i: number, position: number, jump: number): number {
  if (!(Math.abs(jump) < 1e3)) return search.along(i, search.random.uniform());
  const share = (position - search.lower[i]) / search.width[i] + jump;
  return search.along(i, share - Math.floor(share));
}

/** The generalized Metropolis rule. */
function isAccepted(value: number, current: number, temperature: number, q: number, random: Random): boolean {
  if (value <= current) return true;
  const base = 1 - ((1 - q) * (value - current)) / temperature;
  return base > 0 && random.uniform() < base ** (1 / (1 - q));
}

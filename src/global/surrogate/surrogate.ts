// Bayesian optimization: Jones, Schonlau and Welch (1998). Each point is chosen by a model of all the values so far.
import { brief, clamp } from '../../core/numbers.ts';
import { checkedLater, positiveCount } from '../../core/options.ts';
import type { AnyPoint } from '../../core/point.ts';
import type { Mode, Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import { constraintRules } from '../../minimize/constrained/constraints.ts';
import type { ConstraintOptions } from '../../minimize/constrained/types.ts';
import { settled, type GlobalMethod } from '../job.ts';
import type { LocalSearch } from '../local.ts';
import { within } from '../portfolio/portfolio.ts';
import type { Probe } from '../probe.ts';
import { sampler } from '../sampling.ts';
import type { Search } from '../search.ts';
import type { IntegerOptions } from '../types.ts';
import { History } from './history.ts';
import { hasFailed } from './model.ts';
import { Planner } from './planner.ts';

/** The options of the method `surrogate`. */
export interface SurrogateOptions<P, M extends Mode = 'sync'> extends ConstraintOptions<P, M>, IntegerOptions<P> {
  /** How many points are proposed at once, for `concurrency` to evaluate side by side. Default 1. */
  batchSize?: number;
  /** How many points are spread over the box before the first model. Default 2n + 4, or a third of the budget. */
  samples?: number;
  /** Stops when this many evaluations in a row find nothing clearly lower. Default 30 + 10n. */
  patience?: number;
}

type Options = SurrogateOptions<AnyPoint>;

/** A gain under this fraction of the objective's depth does not put off the end. */
const SLIGHT_GAIN = 1e-4;
/** The most variables. A model costs their number times the square of its points. */
const MOST_VARIABLES = 200;

const surrogateRules = () => ({
  ...constraintRules,
  integer: checkedLater,
  batchSize: positiveCount,
  samples: positiveCount,
  patience: positiveCount,
});

export const surrogateMethod: GlobalMethod<Options> = {
  name: 'surrogate',
  rules: surrogateRules(),
  isFrugal: true,
  limits: (size) => ({ maxEvaluations: 400 + 100 * size }),
  solve(search, local, options) {
    if (search.size > MOST_VARIABLES) {
      throw new RangeError(
        `surrogate takes at most ${MOST_VARIABLES} free variables, but has ${search.size}. Use cma-es or portfolio.`,
      );
    }
    return optimize(search, local, options);
  },
};

function* optimize(search: Search, local: LocalSearch, options: Options): Task<Stop> {
  const { run, size, best } = search;
  const { batchSize = 1, patience = 30 + 10 * size } = options;
  const history = new History(search);
  const planner = new Planner(search, history);
  const budget = run.maxEvaluations - reserveOf(search, local);
  const points = pointCount(search);
  const draw = designer(search, history);
  if (search.start) history.add([search.start]);
  const usual = clamp(Math.floor(budget / 3), 2, 2 * size + 4);
  const { samples = batchSize * Math.ceil(usual / batchSize) } = options;
  const record = best.clone();
  let lastGain = 0;
  const isQuiet = (): boolean => run.evaluations - lastGain >= patience && best.infeasibility < Infinity;

  for (let isFirst = true; run.evaluations < Math.min(budget, points) && !isQuiet(); isFirst = false) {
    const count = Math.min(isFirst ? samples : batchSize, budget - run.evaluations);
    const isModelled = !isFirst && history.observations.filter((each) => !hasFailed(each)).length >= 2;
    const proposed = isModelled ? planner.next(count, run.evaluations / budget).map((x) => history.probeAt(x)) : [];
    const probes = proposed.length > 0 ? proposed : draw(count);
    if (probes.length === 0) continue;
    yield search.evaluate(probes);
    planner.learn(history.add(probes));
    if (isFirst || hasGained(search, record)) {
      record.assign(best);
      lastGain = run.evaluations;
    }
    yield search.report();
  }

  if (run.evaluations >= points) return settled(`all ${points} points of the box were tried`);
  let stop = isQuiet()
    ? settled(`the last ${run.evaluations - lastGain} evaluations found nothing clearly lower`)
    : outOfBudget(search, lastGain, run.maxEvaluations - budget);
  const noise = planner.noise();
  const isNoisy = search.depth() > 0 && noise > 10 * SLIGHT_GAIN * search.depth();
  if (run.evaluations < run.maxEvaluations && (!isNoisy || best.infeasibility > 0)) {
    const start = best.infeasibility > 0 ? planner.incumbent?.probe : undefined;
    let isPolished = false as boolean;
    const polish = function* (): Task<void> {
      yield* local.polish(start?.clone());
      isPolished = true;
    };
    record.assign(best);
    // The last evaluation of a search that has settled is kept for the job's own look at the best point.
    yield* within(run, polish(), run.maxEvaluations - run.evaluations - (isQuiet() ? 1 : 0));
    local.collect();
    // A polish that the budget cut off while it gained shows that the search had not settled.
    if (!isPolished && hasGained(search, record)) stop = outOfBudget(search, run.evaluations, 0);
  }
  if (!isNoisy) return stop;
  const caveat = `The model puts the noise or roughness of the values at ${brief(noise, 2)}, so the best may be a lucky one.`;
  return { ...stop, message: `${stop.message} ${caveat}` };
}

function outOfBudget({ run }: Search, lastGain: number, reserve: number): Stop {
  const kept = reserve > 0 ? `, less ${reserve} kept for meeting the equalities,` : '';
  const message = `Reached the limit of ${run.maxEvaluations} evaluations${kept} before the search settled: its last clear gain came after ${lastGain}. This is the best point so far. Allow more with maxEvaluations.`;
  return { status: 'max-evaluations', message };
}

function hasGained(search: Search, record: Probe): boolean {
  const { best } = search;
  if (record.infeasibility > 0) return best.infeasibility < 0.9 * record.infeasibility;
  return record.value - best.value > SLIGHT_GAIN * search.depth();
}

/** The evaluations that are kept for a local method, which alone can meet an equality to its tolerance. */
function reserveOf({ feasibility, run, size, integers }: Search, local: LocalSearch): number {
  if (!feasibility?.hasEquality || !local.isEnabled || integers.length === size) return 0;
  return Math.min(Math.floor(run.maxEvaluations / 2), 12 * (size + 1));
}

/** How many points the box holds. */
function pointCount({ integers, size, space }: Search): number {
  if (integers.length < size) return Infinity;
  return integers.reduce((product, i) => product * (space.upper[i] - space.lower[i] + 1), 1);
}

/** Returns a function that spreads up to `count` probes over the box, new ones if it can. */
function designer(search: Search, history: History): (count: number) => Probe[] {
  const draw = sampler(search, 'sobol');
  return (count) => {
    const taken: Float64Array[] = [];
    const drawn = draw(count);
    const fresh = drawn.filter((probe) => {
      const x = history.toCube(search.round(probe.x));
      return history.isNew(x, taken) && taken.push(x) > 0;
    });
    // A very narrow box holds few floating-point numbers, and may have no new ones.
    return fresh.length > 0 || pointCount(search) < Infinity ? fresh : drawn;
  };
}

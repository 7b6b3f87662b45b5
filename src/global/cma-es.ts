// The covariance matrix adaptation evolution strategy, restarted with a growing population: Auger and Hansen (2005).
import { checkDenseSize } from '../core/dense-limit.ts';
import { checkedLater, count, fraction, nonNegative, numberThat } from '../core/options.ts';
import type { AnyPoint } from '../core/point.ts';
import type { Mode, Task } from '../core/protocol.ts';
import type { Stop } from '../core/status.ts';
import { constraintRules } from '../minimize/constrained/constraints.ts';
import type { ConstraintOptions } from '../minimize/constrained/types.ts';
import { Distribution } from './distribution.ts';
import { settled, type GlobalMethod } from './job.ts';
import type { LocalSearch } from './local.ts';
import { byRank, makeProbes, Probe } from './probe.ts';
import type { Search } from './search.ts';
import type { IntegerOptions } from './types.ts';

/** The options of the method `cma-es`. */
export interface CmaEsOptions<P, M extends Mode = 'sync'> extends ConstraintOptions<P, M>, IntegerOptions<P> {
  /** The draws in a generation of the first run. Default 4 + ⌊3 ln n⌋ for n free variables. */
  populationSize?: number;
  /** The first standard deviation, as a fraction of the box. Default 0.25. */
  stepSize?: number;
  /** How many runs follow the first. By default from 5 to 9: until two in a row find nothing lower. */
  restarts?: number;
  /** The factor by which each restart enlarges the population. Default 2. */
  populationGrowth?: number;
  /**
   * A run ends when the standard deviation is under this fraction of the box. Default 1e-6, or 1e-11 with no polish.
   */
  xtol?: number;
  /**
   * It also ends when its values differ by under this fraction of their size. Default 1e-6, or 1e-12 with no polish.
   */
  ftol?: number;
}

/** The settings of one run. It begins at a random point if it has no `start`. */
export interface Strategy {
  start?: Probe;
  populationSize: number;
  stepSize: number;
  xtol: number;
  ftol: number;
}

const FEWEST_RESTARTS = 5;
const MOST_RESTARTS = 9;

const cmaRules = () => ({
  ...constraintRules,
  integer: checkedLater,
  populationSize: numberThat((size) => Number.isInteger(size) && size >= 4, 'a whole number, 4 or more'),
  stepSize: numberThat((share) => share > 0 && share <= 1, 'a fraction of the box, above 0 and at most 1'),
  restarts: count,
  populationGrowth: numberThat((factor) => factor >= 1 && factor < Infinity, 'finite, and 1 or more'),
  xtol: fraction,
  ftol: nonNegative,
});

export const cmaEsMethod: GlobalMethod<CmaEsOptions<AnyPoint>> = {
  name: 'cma-es',
  rules: cmaRules(),
  solve: restart,
};

export function usualPopulation(size: number): number {
  return 4 + Math.floor(3 * Math.log(size));
}

function* restart(search: Search, local: LocalSearch, options: CmaEsOptions<AnyPoint>): Task<Stop> {
  const { populationSize: first = usualPopulation(search.size), populationGrowth = 2, restarts } = options;
  const { stepSize = 0.25, xtol = local.isEnabled ? 1e-6 : 1e-11, ftol = local.isEnabled ? 1e-6 : 1e-12 } = options;
  let [runs, quietRuns] = [0, 0];
  while (runs <= (restarts ?? (quietRuns >= 2 ? FEWEST_RESTARTS : MOST_RESTARTS))) {
    const record = search.best.clone();
    const populationSize = Math.round(first * populationGrowth ** runs);
    const start = runs++ === 0 ? search.start : undefined;
    yield* local.descend(yield* adapt(search, { start, populationSize, stepSize, xtol, ftol }), record.value);
    quietRuns = search.hasGainedOn(record) ? 0 : quietRuns + 1;
  }
  yield* local.polish();
  return settled(`it made ${runs} runs, of which the last ${quietRuns} found nothing lower`);
}

/** One run, which returns its best point. Draws are mirrored into the box, so the distribution knows of no walls. */
export function* adapt(search: Search, { start, populationSize, stepSize, xtol, ftol }: Strategy): Task<Probe> {
  const { size, random, lower, width } = search;
  checkDenseSize(3 * populationSize, size, 'cma-es', 'Use a smaller population, or fewer restarts.');
  const mean = lower.map((low, i) => (start ? (start.x[i] - low) / width[i] : 0.1 + 0.8 * random.uniform()));
  const distribution = new Distribution(mean, stepSize, populationSize);
  const probes = makeProbes(populationSize, size);
  const draws = probes.map((probe) => ({ probe, normal: new Float64Array(size), step: new Float64Array(size) }));
  const best = new Probe(new Float64Array(size));
  const middle = new Probe(new Float64Array(size));
  const patience = 20 + Math.ceil((60 * size) / populationSize);
  const mostGenerations = 100 + (150 * (size + 3) ** 2) / Math.sqrt(populationSize);
  let slackAt: ((generation: number) => number) | undefined;

  for (let generation = 0, idle = 0, level = 0; generation < mostGenerations && idle < patience; generation++) {
    for (const draw of draws) {
      distribution.draw(random, draw);
      for (let i = 0; i < size; i++) {
        draw.probe.x[i] = search.reflect(i, lower[i] + width[i] * (mean[i] + distribution.stepSize * draw.step[i]));
      }
    }
    yield search.evaluate(probes);
    const slack = (slackAt ??= search.feasibility?.slackSchedule(probes))?.(generation) ?? 0;
    draws.sort((a, b) => byRank(a.probe, b.probe, slack));
    const [top, median] = [draws[0].probe, draws[populationSize >> 1].probe];
    idle = slack > 0 || top.beats(best) || median.beats(middle) ? 0 : idle + 1;
    if (slack > 0 || top.beats(best)) best.assign(top);
    if (median.beats(middle)) middle.assign(median);
    // Draws that all tie teach nothing.
    if (top.beats(draws[populationSize - 1].probe, slack)) distribution.update(draws);
    yield search.report();

    const isLevel = Math.abs(median.value - top.value) <= ftol * Math.min(Math.abs(top.value), search.depth());
    level = isLevel && median.infeasibility === 0 ? level + 1 : 0;
    if (level >= 5 || distribution.reach() <= xtol || distribution.isDegenerate()) break;
  }
  return best;
}

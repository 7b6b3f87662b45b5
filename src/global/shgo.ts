// After SHGO (Endres, Sandrock and Focke, 2018), but with no simplicial complex: this is topographical multistart on a
// Gabriel graph. Edges between neighbouring samples point downhill, and a local search starts where no edge leaves.
import { count, finite, oneOf, positiveCount } from '../core/options.ts';
import type { AnyPoint } from '../core/point.ts';
import type { Mode, Task } from '../core/protocol.ts';
import type { Stop } from '../core/status.ts';
import { constraintRules } from '../minimize/constrained/constraints.ts';
import type { ConstraintOptions } from '../minimize/constrained/types.ts';
import { settled, type GlobalMethod } from './job.ts';
import type { LocalSearch } from './local.ts';
import { Minima } from './minima.ts';
import { minimizerPool } from './pool.ts';
import type { Probe } from './probe.ts';
import { sampler, samplings, type Sampling } from './sampling.ts';
import type { Search } from './search.ts';

/** The options of the method `shgo`. */
export interface ShgoOptions<P, M extends Mode = 'sync'> extends ConstraintOptions<P, M> {
  /** How many points each round adds. The more there are, the more minima are found. Default 4 + 2n, a quick look. */
  samples?: number;
  /** How many rounds of sampling and local searches there are. Default 1. */
  rounds?: number;
  /** How the points are spread. Default `sobol`. */
  sampling?: Sampling;
  /** The most local searches in a round, from the best of the pool. By default the whole pool is searched. */
  maxLocalSearches?: number;
  /** Settles sooner, once this many rounds in a row have found no new minimum. */
  patience?: number;
  /** Settles when a value is at most this. */
  target?: number;
}

/** Minima that are nearer to each other than this share of the box are one. */
const SEPARATION = 1e-4;
/** While no value is finite, sampling goes on up to this many points. */
const BLIND_SAMPLES = 2000;

const shgoRules = () => ({
  ...constraintRules,
  samples: positiveCount,
  rounds: positiveCount,
  sampling: oneOf(samplings),
  maxLocalSearches: count,
  patience: positiveCount,
  target: finite,
});

export const shgoMethod: GlobalMethod<ShgoOptions<AnyPoint>> = {
  name: 'shgo',
  rules: shgoRules(),
  solve(search, local, options) {
    const minima = new Minima(search, SEPARATION);
    const drawn = { samples: 0 };
    search.addToResult(() => ({
      ...drawn,
      minima: (search.size > 0 ? minima.list : [search.best])
        .filter((minimum) => minimum.infeasibility === 0)
        .map((minimum) => search.publish(minimum)),
    }));
    return explore(search, local, minima, drawn, options);
  },
};

function* explore(
  search: Search,
  local: LocalSearch,
  minima: Minima,
  drawn: { samples: number },
  options: ShgoOptions<AnyPoint>,
): Task<Stop> {
  const { samples = 4 + 2 * search.size, rounds = 1, maxLocalSearches = Infinity, patience = Infinity } = options;
  const { best } = search;
  const draw = sampler(search, options.sampling ?? 'sobol');
  const searched = new Set<Probe>();
  const isOnTarget = (): boolean => best.infeasibility === 0 && best.value <= (options.target ?? -Infinity);
  let vertices = search.start ? [search.start] : [];

  for (let round = 0, quietRounds = 0; round < rounds && quietRounds < patience && !isOnTarget(); round++) {
    do {
      const fresh = draw(samples);
      yield search.evaluate(fresh);
      vertices = vertices.concat(fresh);
      drawn.samples += fresh.length;
    } while (best.infeasibility === Infinity && vertices.length < BLIND_SAMPLES);
    yield search.report();
    quietRounds++;

    const lastSearch = searched.size + maxLocalSearches;
    for (const vertex of minimizerPool(search, vertices)) {
      if (searched.size >= lastSearch || isOnTarget()) break;
      if (searched.has(vertex)) continue;
      searched.add(vertex);
      const probe = vertex.clone();
      if (!(yield* local.descend(probe))) yield* local.polish(probe);
      if (minima.add(probe)) quietRounds = 0;
      yield search.report();
    }
  }
  if (isOnTarget()) return settled('it reached the target');
  return settled(`it searched from the ${searched.size} of ${vertices.length} samples that lie below their neighbours`);
}

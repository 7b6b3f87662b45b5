import { count, fraction, nonNegative, positiveCount } from '../../core/options.ts';
import type { Random } from '../../core/random.ts';
import type { StrategyName } from '../../global/breeding.ts';
import type { GlobalResult as Found, GlobalState } from '../../global/types.ts';
import { broadcast, item, ravel, readArray, type Numbers } from '../arrays.ts';
import { readPairs, slacks, type BoundPairs } from '../bounds.ts';
import {
  asksToStop,
  bind,
  intermediate,
  throughMap,
  type Extra,
  type Intermediate,
  type Of,
  type WithArgs,
} from '../calls.ts';
import { readConstraints, rowsAt, type Constraints, type ReadConstraint } from '../constraints.ts';
import { keyword, own, ownFlag, renamed, renamedWord, shared, table, translate } from '../keywords.ts';
import type { Flag, Given, Keywords, Settings } from '../keywords.ts';
import { globalFields, search, type GlobalResult } from './search.ts';

type Strategy = StrategyName | ((candidate: number, population: number[][], rng: Random) => ArrayLike<number>);
type Polisher = (func: never, x0: number[], keywords: never) => { x: number[]; fun: number; success: boolean };
type Sampling = 'latinhypercube' | 'sobol' | 'halton' | 'random';

const evolutionKeywords = table(() => {
  const samplings = { latinhypercube: 'latin-hypercube', sobol: 'sobol', halton: 'halton', random: 'random' };
  const sampling = renamedWord('initialPopulation', samplings);
  return {
    args: shared.args,
    strategy: renamed<Strategy>('strategy'),
    maxiter: renamed('generations', count),
    popsize: own<number>('the members for each variable', positiveCount),
    tol: renamed('ftol', nonNegative),
    atol: renamed('absoluteFtol', nonNegative),
    mutation: renamed<number | readonly [number, number]>('mutation'),
    recombination: renamed('recombination', fraction),
    rng: shared.seed,
    seed: shared.seed,
    callback: shared.callback,
    disp: ownFlag('prints each generation'),
    polish: keyword<Flag | Polisher>("nadir's polish", (value) => ({
      polish: typeof value !== 'function' && Boolean(value),
    })),
    init: keyword<Sampling | readonly ArrayLike<number>[]>(sampling.meaning, (value, name) =>
      typeof value === 'string' ? sampling.translate(value, name) : { initialPopulation: value },
    ),
    updating: renamed<'immediate' | 'deferred'>('updating'),
    workers: shared.workers,
    constraints: own<Constraints>('the constraints'),
    x0: renamed<ArrayLike<number>>('start'),
    integrality: own<Flag | readonly Flag[]>('which variables are whole numbers'),
    vectorized: ownFlag('the functions receive a row for each variable, here with one column'),
  };
});

/** What `differential_evolution` returns. */
export interface EvolutionResult extends GlobalResult {
  /** The last generation, best first. */
  population: number[][];
  /** Its values. */
  population_energies: number[];
  /** With constraints: the amount by which each row of each is violated. */
  constr?: number[][];
  /** With constraints: the largest violation. */
  constr_violation?: number;
  /** The same. */
  maxcv?: number;
}

interface Watching {
  /** Sees the best point of each generation. The run ends about when `convergence` passes 1. */
  callback?: ((xk: Intermediate<{ convergence: number }>, convergence: number) => unknown) | null;
}

/** nadir's strategies need this many members. */
const FEWEST_MEMBERS = 6;

/**
 * Searches a box for the global minimum by differential evolution.
 *
 * @example
 * differential_evolution(rosen, [[0, 2], [0, 2]], { rng: 1 }).x; // [1, 1]
 */
export function differential_evolution<A extends Extra = [], V extends Flag = false>(
  func: Of<V extends true | 1 ? number[][] : number[], A, Numbers>,
  bounds: BoundPairs,
  keywords: Keywords<typeof evolutionKeywords, WithArgs<A> & Watching & { vectorized?: V }> = {},
): EvolutionResult {
  const updating = keywords?.vectorized || typeof keywords?.workers === 'function' ? 'deferred' : 'immediate';
  const given = translate('differential_evolution', keywords, evolutionKeywords);
  const settings: Settings = { ftol: 0.01, generations: 1000, updating, ...given };
  const box = readPairs(bounds);
  const { callback, disp, polish, vectorized } = keywords;
  const f = throughMap(inColumns(bind(func, keywords.args, 'func', item), vectorized), keywords.workers);
  const constraints = readConstraints(keywords.constraints).map((each) => {
    const { fun } = each;
    return fun && vectorized ? { ...each, fun: inColumns((x) => ravel(fun(x)), true) } : each;
  }) as ReadConstraint[];
  const watch = (state: GlobalState<number[]>): boolean => {
    if (disp) console.log(`differential_evolution step ${state.iteration}: f(x)= ${state.value}`);
    const convergence =
      ((settings.ftol as number) * Math.abs(state.value)) / ((state.spread ?? NaN) + Number.MIN_VALUE);
    return asksToStop(callback, intermediate(state, { convergence }), convergence);
  };
  const options = { ...settings, ...populationSettings(box, keywords), constraints };
  const found = search('differential-evolution', f, box, {
    ...options,
    callback: callback || disp ? watch : undefined,
  });
  if (typeof polish === 'function') adopt(found, polish, f, { bounds, constraints: keywords.constraints ?? [] });

  const { population = [] } = found;
  return {
    ...globalFields(found),
    population: population.map(({ x }, rank) => (rank === 0 ? found.x.slice() : x)),
    population_energies: population.map(({ value }, rank) => (rank === 0 ? found.value : value)),
    ...(constraints.length > 0 && violations(constraints, found.x)),
  };
}

/** A vectorized function takes a matrix with a column for each point. */
function inColumns<Reply>(f: (x: number[]) => Reply, isVectorized: unknown): (x: number[]) => Reply {
  return isVectorized ? (x) => f(x.map((entry) => [entry]) as never) : f;
}

function populationSettings(
  box: number[][],
  { popsize, init, integrality, x0 }: Given<typeof evolutionKeywords>,
): Settings {
  if (x0 && readArray(x0, 'x0', box.length).some((entry, i) => entry < box[i][0] || entry > box[i][1])) {
    throw new RangeError('x0 must lie within the bounds.');
  }
  const flags = broadcast([integrality ?? 0].flat().map(Number), box.length, 'integrality');
  const members = Math.max(FEWEST_MEMBERS, (popsize ?? 15) * box.filter(([low, high]) => low < high).length);
  const size = init === 'sobol' ? 2 ** Math.ceil(Math.log2(members)) : members;
  return {
    integer: flags.flatMap((flag, i) => (flag ? i : [])),
    populationSize: Array.isArray(init) ? undefined : size,
  };
}

/** Takes the answer of the caller's own polish, if that is a success and lower. */
function adopt(found: Found<number[]>, polish: Polisher, f: (x: number[]) => number, keywords: object): void {
  const counted = (x: number[]): number => (found.evaluations++, f(x));
  const { x, fun, success } = polish(counted as never, found.x.slice(), keywords as never);
  if (success && fun < found.value) Object.assign(found, { x, value: fun });
}

function violations(constraints: ReadConstraint[], x: number[]) {
  const constr = constraints.map((constraint) => {
    const [above, below] = slacks(rowsAt(constraint, x), { lb: constraint.lower, ub: constraint.upper });
    return above.map((slack, i) => Math.max(0, -slack, -below[i]));
  });
  const maxcv = Math.max(...constr.flat());
  return { constr, constr_violation: maxcv, maxcv };
}

import { EPSILON } from '../../core/numbers.ts';
import { fraction, nonNegative, numberThat, positiveCount } from '../../core/options.ts';
import type { Random } from '../../core/random.ts';
import { FEWEST_MEMBERS, type StrategyName } from '../../global/breeding.ts';
import { evolutionMethod } from '../../global/evolution.ts';
import type { GlobalState, SampledPoint } from '../../global/types.ts';
import { broadcast, item, ravel, readArray, type Numbers } from '../arrays.ts';
import { readPairs, type BoundPairs } from '../bounds.ts';
import { asksToStop, bind, intermediate, throughMap } from '../calls.ts';
import type { Extra, Intermediate, MapLike, Of, WithArgs } from '../calls.ts';
import { listed, NonlinearConstraint, readConstraints, type Constraints, type ReadConstraint } from '../constraints.ts';
import { RuntimeError, warn } from '../errors.ts';
import { keyword, own, ownFlag, renamed, renamedLimit, renamedWord, shared, table } from '../keywords.ts';
import type { Flag, Given, Keywords, Settings } from '../keywords.ts';
import { minimize } from '../minimize/minimize.ts';
import { hasEquality, pullInside, violationsAt, type Polisher } from './evolution-polish.ts';
import { globalFields, search, translateSeeded, type GlobalResult } from './search.ts';

type Strategy = StrategyName | ((candidate: number, population: number[][], rng: Random) => ArrayLike<number>);
type Sampling = 'latinhypercube' | 'sobol' | 'halton' | 'random';

const evolutionKeywords = table(() => {
  const samplings = { latinhypercube: 'latin-hypercube', sobol: 'sobol', halton: 'halton', random: 'random' };
  const sampling = renamedWord('initialPopulation', samplings);
  return {
    args: shared.args,
    strategy: renamed<Strategy>('strategy'),
    maxiter: renamedLimit('generations'),
    popsize: own<number>('the members for each variable', positiveCount),
    tol: renamed('ftol', nonNegative),
    atol: renamed('absoluteFtol', nonNegative),
    mutation: renamed<number | readonly [number, number]>('mutation', (value, name) => {
      const check = numberThat((weight) => weight >= 0 && weight < 2, 'in the range [0, 2)');
      for (const weight of readArray(value, name)) check(weight, name);
    }),
    recombination: renamed('recombination', fraction),
    rng: shared.seed,
    seed: shared.seed,
    callback: shared.callback,
    disp: ownFlag('prints each generation'),
    polish: own<Flag | Polisher>('refines the best member by minimize, or by a function like it'),
    init: keyword<Sampling | readonly ArrayLike<number>[]>(sampling.meaning, (value, name) =>
      typeof value === 'string' ? sampling.translate(value, name) : { initialPopulation: value },
    ),
    updating: renamed<'immediate' | 'deferred'>('updating'),
    workers: shared.workers,
    constraints: own<Constraints>('the constraints'),
    x0: renamed<ArrayLike<number>>('start'),
    integrality: own<Flag | readonly Flag[]>('which variables are whole numbers'),
    vectorized: ownFlag('the functions receive a row for each variable, and a column for each point'),
  };
});

/** What `differential_evolution` returns. */
export interface EvolutionResult extends GlobalResult {
  /** The last generation, best first. */
  population: number[][];
  /** Its values. */
  population_energies: number[];
  /** The gradient, if the polish found a lower point. */
  jac?: number[];
  /** With constraints: the amount by which each row of each is violated. */
  constr?: number[][];
  /** With constraints: the largest violation. */
  constr_violation?: number;
  /** The same. */
  maxcv?: number;
}

type Progress = Pick<EvolutionResult, 'population' | 'population_energies' | 'success' | 'message'> & {
  convergence: number;
};

interface Watching {
  /** Sees the best point of each generation. The run ends when `convergence` passes 1. */
  callback?: ((xk: Intermediate<Progress>, convergence: number) => unknown) | null;
}

/** Where the minimum is 0 no relative test of the values can hold, so members that differ only by rounding agree too. */
const DEFAULTS = { ftol: 0.01, absoluteFtol: 0, xtol: EPSILON, generations: 1000, updating: 'immediate' };
const POLISH_TOLERANCE = 1e-12;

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
  const settings: Settings = { ...DEFAULTS, ...translateSeeded('differential_evolution', keywords, evolutionKeywords) };
  const box = readPairs(bounds);
  const isParallel = (keywords.workers ?? 1) !== 1;
  const isVectorized = Boolean(keywords.vectorized) && !isParallel;
  warnOfOverrides(keywords, isParallel);
  const { f, calls } = readObjective(func, keywords, isVectorized);
  const constraints = readConstraints(keywords.constraints).map((each) => {
    const { fun } = each;
    return fun && isVectorized ? { ...each, fun: (x: number[]) => ravel(fun(inColumns([x]) as never)) } : each;
  }) as ReadConstraint[];
  const isExact = !hasEquality(constraints);
  const population = populationSettings(box, keywords);
  const found = search(evolutionMethod, f, box, {
    ...settings,
    ...population,
    ...((isParallel || isVectorized) && { updating: 'deferred' }),
    ...(isExact && { ctol: 0 }),
    constraints,
    polish: false,
    callback: keywords.callback || keywords.disp ? watcher(keywords, settings) : undefined,
  });

  const result: EvolutionResult = { ...globalFields(found), ...populationFields(found.population) };
  const polisher = readPolisher(keywords, bounds, population.integer, constraints, isVectorized);
  if (polisher && Number.isFinite(found.value)) {
    const { success, jac, ...end } = polisher(f, found.x.slice());
    const answer = readArray(end.x, 'The point from polish', box.length);
    const x = success && isExact ? pullInside(constraints, answer, found.x) : success ? answer : undefined;
    const fun = x && x !== answer ? f(x.slice()) : end.fun;
    const isRescued = found.status === 'infeasible';
    if (x && (fun < found.value || isRescued)) Object.assign(result, { x, fun }, jac && { jac });
    if (x && isRescued)
      Object.assign(result, { success, message: 'No member was feasible, but the polish converged.' });
  }
  result.nfev = calls.count;
  [result.population[0], result.population_energies[0]] = [result.x.slice(), result.fun];
  if (constraints.length === 0) return result;
  const constr = violationsAt(constraints, result.x);
  const maxcv = Math.max(...constr.flat());
  return { ...result, constr, constr_violation: maxcv, maxcv };
}

type Chosen = Given<typeof evolutionKeywords>;

/** A vectorized function takes a matrix with a column for each point. */
function inColumns(points: number[][]): number[][] {
  return points[0].map((_, i) => points.map((x) => x[i]));
}

/** The objective at one point. Whole generations reach `workers`, or a vectorized function, through its map. */
function readObjective(func: unknown, { args, workers }: Chosen, isVectorized: boolean) {
  const calls = { count: 0 };
  const call = bind(func, args, 'func', (reply) => reply);
  const single = (x: number[]): number => item(call(x)) as number;
  const map = (_: unknown, points: number[][]): Iterable<number> => {
    calls.count += isVectorized ? 1 : points.length;
    if (!isVectorized) return (workers as MapLike)(single, points);
    const values = ravel(call(inColumns(points) as never)) as number[];
    if (values.length === points.length) return values;
    throw new RuntimeError(`The vectorized function must return a value for each of the ${points.length} columns.`);
  };
  const counted = (x: number[]): number => (calls.count++, single(x));
  return { f: throughMap(counted, isVectorized || typeof workers === 'function' ? map : 1), calls };
}

function warnOfOverrides({ updating, vectorized }: Chosen, isParallel: boolean): void {
  const overridden = (keyword: string, what: string): void =>
    warn(`differential_evolution: the '${keyword}' keyword has overridden ${what}.`, 'UserWarning');
  if (isParallel && vectorized) overridden('workers', "the 'vectorized' keyword");
  if (updating === 'immediate' && (isParallel || vectorized)) {
    overridden(isParallel ? 'workers' : 'vectorized', "updating='immediate' to updating='deferred'");
  }
}

function watcher({ callback, disp }: Chosen, { ftol, absoluteFtol }: Settings) {
  return (state: GlobalState<number[]>): boolean => {
    if (disp) console.log(`differential_evolution step ${state.iteration}: f(x)= ${state.value}`);
    const fields = populationFields(state.population);
    const mean = fields.population_energies.reduce((sum, value) => sum + value) / fields.population.length;
    const tolerance = (absoluteFtol as number) + (ftol as number) * Math.abs(mean);
    const convergence = Number.isFinite(mean) ? tolerance / ((state.spread ?? NaN) + Number.MIN_VALUE) : 0;
    const progress = { ...fields, convergence, success: true, message: 'in progress' };
    return asksToStop(callback, intermediate(state, progress), convergence);
  };
}

function populationFields(members: SampledPoint<number[]>[] = []) {
  return { population: members.map(({ x }) => x), population_energies: members.map(({ value }) => value) };
}

/** The polish, with its keywords. The default holds the integers still. */
function readPolisher(
  keywords: Chosen,
  given: BoundPairs,
  integers: number[],
  read: ReadConstraint[],
  isVectorized: boolean,
) {
  const { polish = true } = keywords;
  const box = readPairs(given);
  if (!polish || (typeof polish !== 'function' && integers.length === box.length)) return undefined;
  const constraints = listed(keywords.constraints).map((each, k) => {
    const { fun, lower, upper } = read[k];
    return isVectorized && fun ? new NonlinearConstraint(fun, lower, upper) : each;
  });
  return (f: unknown, x0: number[]): ReturnType<Polisher> => {
    const bounds = integers.length === 0 ? given : box.map((pair, i) => (integers.includes(i) ? [x0[i], x0[i]] : pair));
    if (typeof polish === 'function') return polish(f as never, x0, { bounds, constraints } as never);
    const end = minimize(f as never, x0, {
      bounds,
      constraints,
      tol: POLISH_TOLERANCE,
    } as never) as ReturnType<Polisher>;
    // Without constraints a lower point is better, whether or not it is shown to be a minimum.
    return { ...end, success: end.success || constraints.length === 0 };
  };
}

function populationSettings(box: number[][], { popsize, init, integrality, x0 }: Chosen) {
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

import { clamp } from '../../core/numbers.ts';
import { callable, count, finite, nonNegative, positiveCount } from '../../core/options.ts';
import type { GlobalState } from '../../global/types.ts';
import type { Numbers } from '../arrays.ts';
import { readPairs, type BoundPairs } from '../bounds.ts';
import { asksToStop, throughMap, type Extra, type Of, type WithArgs } from '../calls.ts';
import type { Constraints } from '../constraints.ts';
import { keyword, moot, own, renamed, renamedWord, shared, table, translate } from '../keywords.ts';
import type { Flag, Given, Keywords } from '../keywords.ts';
import { printSummary } from '../results.ts';
import { readLocalInBox } from './local.ts';
import { globalFields, globalKeywords, search, targetNear } from './search.ts';
import type { GlobalResult, MinimizerKwargs } from './search.ts';

const shgoOptions = table(() => ({
  maxfev: shared.maxfev,
  maxev: shared.maxfev,
  maxiter: own<number>('the most rounds', positiveCount),
  maxtime: keyword<number>("nadir's maxTimeMs, in seconds", (seconds) => ({ maxTimeMs: 1000 * seconds })),
  f_min: own<number>('the least value, if it is known', finite),
  f_tol: own<number>('how near to f_min is near enough', nonNegative),
  minhgrd: renamed('patience', positiveCount),
  local_iter: keyword<number | false>("nadir's maxLocalSearches", (most, name) =>
    most === false ? undefined : (count(most, name), { maxLocalSearches: most }),
  ),
  jac: own<MinimizerKwargs['jac']>('the gradient, for the local searches'),
  hess: own<MinimizerKwargs['hess']>('the Hessian, for the local searches'),
  hessp: own<MinimizerKwargs['hessp']>('its product, for the local searches'),
  disp: shared.disp,
  symmetry: moot<Flag | readonly number[]>('the whole box is sampled', false),
  minimize_every_iter: moot<Flag>('every round has its local searches', true),
  infty_constraints: moot<Flag>('infeasible samples always rank last', true),
}));

const shgoKeywords = table(() => ({
  args: shared.args,
  constraints: own<Constraints>('the constraints'),
  n: renamed('samples', positiveCount),
  iters: renamed('rounds', positiveCount),
  callback: own<(xk: number[]) => unknown>('sees the best point after each local search', callable),
  minimizer_kwargs: globalKeywords.minimizer_kwargs,
  options: own<Given<typeof shgoOptions>>('further limits'),
  sampling_method: renamedWord('sampling', { simplicial: 'sobol', sobol: 'sobol', halton: 'halton' }),
  workers: shared.workers,
}));

/** What `shgo` returns. */
export interface ShgoResult extends GlobalResult {
  /** The local minima, lowest first. */
  xl: number[][];
  /** Their values. */
  funl: number[];
  /** Calls in the local searches: of the function, the gradient and the Hessian. */
  nlfev: number;
  nljev: number;
  nlhev: number;
}

/** Where a side is open, samples reach this many times the size of the other side, or of 1. */
const OPEN_REACH = 1e6;
/** The most rounds of a search that is to go on until it reaches `f_min`. */
const MOST_ROUNDS = 20;

/**
 * Lists the local minima in a box, by local searches from each sample that lies below its neighbours.
 *
 * @example
 * shgo(([x]) => Math.sin(3 * x), [[0, 6]]).xl; // three minima, and the bound 0
 */
export function shgo<A extends Extra = []>(
  func: Of<number[], A, Numbers | readonly Numbers[]>,
  bounds: BoundPairs,
  keywords: Keywords<typeof shgoKeywords, WithArgs<A>> = {},
): ShgoResult {
  const options = keywords?.options ?? {};
  const settings = { ...translate('shgo', keywords, shgoKeywords), ...translate('shgo', options, shgoOptions) };
  const given = readPairs(bounds);
  const box = given.map(closeUp);
  const { args, constraints, minimizer_kwargs: kwargs, callback } = keywords;
  const { jac, hess, hessp } = options;
  const local = readLocalInBox(func, box, { args, constraints, jac, hess, hessp, ...kwargs });
  const target = targetNear(options.f_min, options.f_tol);
  const samples = keywords.n ?? 100;
  const rounds = options.maxiter ?? keywords.iters ?? (target === undefined && !options.minhgrd ? 1 : MOST_ROUNDS);
  const { f } = local.problem;
  const { workers } = keywords;
  const mapped =
    typeof f === 'function' ? throughMap(f, workers) : { valueAndGradient: throughMap(f.valueAndGradient, workers) };
  const found = search('shgo', mapped, box, {
    ...settings,
    ...local.settings,
    ...(!kwargs && !hess && !hessp && { polish: true }),
    samples,
    rounds,
    target,
    start: given.map(([low, high]) => (Number.isFinite(high - low) ? (low + high) / 2 : clamp(0, low, high))),
    callback: ({ x }: GlobalState<number[]>) => asksToStop(callback, x),
  });
  const { minima = [] } = found;
  const drawn = found.samples ?? 0;
  const result = {
    ...globalFields(found, 'maxfev'),
    nit: Math.floor(drawn / samples),
    xl: minima.map(({ x }) => x),
    funl: minima.map(({ value }) => value),
    nlfev: Math.max(0, found.evaluations - drawn),
    nljev: found.gradientEvaluations,
    nlhev: found.hessianEvaluations,
  };
  if (options.disp) printSummary(result);
  return result;
}

function closeUp([low, high]: number[]): number[] {
  const reach = OPEN_REACH * Math.max(1, ...[low, high].filter(Number.isFinite).map(Math.abs));
  return [Math.max(low, -reach), Math.min(high, reach)];
}

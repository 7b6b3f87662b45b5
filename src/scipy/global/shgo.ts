import { clamp } from '../../core/numbers.ts';
import { callable, count, finite, nonNegative, oneOf, positiveCount } from '../../core/options.ts';
import { isList } from '../../core/replies.ts';
import { MOST_CUBE_VARIABLES } from '../../global/shgo/hypercube.ts';
import { shgoMethod } from '../../global/shgo/shgo.ts';
import type { GlobalState } from '../../global/types.ts';
import { readArray, type Numbers } from '../arrays.ts';
import { readPairs, type BoundPairs } from '../bounds.ts';
import { asksToStop, throughMap, type Extra, type Of, type WithArgs } from '../calls.ts';
import { listed, readConstraints, type Constraints } from '../constraints.ts';
import { warn } from '../errors.ts';
import { keyword, own, ownFlag, renamed, renamedFlag, renamedLimit, shared, table } from '../keywords.ts';
import { translate, translateOptions, type Flag, type Given, type Keywords, type Settings } from '../keywords.ts';
import { printSummary } from '../results.ts';
import { readLocalInBox } from './local.ts';
import { globalFields, globalKeywords, search, targetNear } from './search.ts';
import type { GlobalResult, MinimizerKwargs } from './search.ts';

type Sampling = 'simplicial' | 'sobol' | 'halton' | ((n: number, dim: number) => readonly ArrayLike<number>[]);

const shgoOptions = table(() => ({
  maxfev: shared.maxfev,
  maxev: renamedLimit('maxSamples', 1),
  maxiter: renamedLimit('rounds', 1),
  maxtime: keyword<number>("nadir's maxTimeMs, in seconds", (seconds, name) => {
    nonNegative(seconds, name);
    return { maxTimeMs: 1000 * seconds };
  }),
  f_min: own<number>('the least value, if it is known', finite),
  f_tol: own<number>('how near to f_min is near enough', nonNegative),
  minhgrd: renamed('patience', positiveCount),
  local_iter: keyword<number | false>("nadir's maxLocalSearches", (most, name) =>
    most ? (count(most, name), { maxLocalSearches: most }) : undefined,
  ),
  jac: own<MinimizerKwargs['jac']>('the gradient, for the local searches'),
  hess: own<MinimizerKwargs['hess']>('the Hessian, for the local searches'),
  hessp: own<MinimizerKwargs['hessp']>('its product, for the local searches'),
  disp: shared.disp,
  symmetry: own<Flag | readonly number[]>('for each variable, the first with which it can be exchanged'),
  minimize_every_iter: ownFlag('with false, only the last pool is searched'),
  infty_constraints: renamedFlag('keepInfeasible'),
}));

const shgoKeywords = table(() => ({
  args: shared.args,
  constraints: own<Constraints>('the constraints'),
  n: own<number>('the points that each iteration adds', positiveCount),
  iters: own<number>('the iterations, unless options has a stopping criterion', positiveCount),
  callback: own<(xk: number[]) => unknown>('sees the best point after each sampling and local search', callable),
  minimizer_kwargs: globalKeywords.minimizer_kwargs,
  options: own<Given<typeof shgoOptions>>('stopping criteria, and what is known of the function'),
  sampling_method: own<Sampling>(
    'how the points are placed',
    (value, name) => typeof value === 'function' || oneOf(['simplicial', 'sobol', 'halton'])(value, name),
  ),
  workers: shared.workers,
}));

/** What `shgo` returns. */
export interface ShgoResult extends GlobalResult {
  /** The local minima, lowest first. */
  xl: number[][];
  /** Their values. */
  funl: number[];
  /** Evaluations in the local searches: of the function, the gradient and the Hessian. */
  nlfev: number;
  nljev: number;
  nlhev: number;
}

/** Where a side is open, samples reach this many times the size of the other side, or of 1. */
const OPEN_REACH = 1e6;
/** A search that waits for `f_min` or `minhgrd` alone gives up after this many samples, or this many iterations' worth. */
const MOST_SAMPLES = 2000;
const MOST_ITERATIONS = 20;

/**
 * Lists the local minima in a box, by simplicial homology global optimization. The default samples only the corners and
 * the centre: raise `n` or `iters` to find more.
 *
 * @example
 * shgo(([x]) => Math.sin(3 * x), [[0, 6]], { n: 32 }).xl; // three minima, and the bound 0
 */
export function shgo<A extends Extra = []>(
  func: Of<number[], A, Numbers | readonly Numbers[]>,
  bounds: BoundPairs,
  keywords: Keywords<typeof shgoKeywords, WithArgs<A>> = {},
): ShgoResult {
  translate('shgo', keywords, shgoKeywords);
  const options = keywords.options ?? {};
  const settings = translateOptions('shgo', options, shgoOptions);
  const given = readPairs(bounds);
  const box = given.map(closeUp);
  const isOpen = given.some(([low, high]) => high - low === Infinity);
  const { problem, settings: local } = readSearches(func, box, keywords);
  const { f } = problem;
  const { workers, callback } = keywords;
  const mapped =
    typeof f === 'function' ? throughMap(f, workers) : { valueAndGradient: throughMap(f.valueAndGradient, workers) };
  const { sampling, samples } = readSampling(keywords, box.filter(([low, high]) => low < high).length);
  const target = targetNear(options.f_min, options.f_tol);
  const found = search(shgoMethod, mapped, box, {
    ...defaultLimits({ ...settings, target }, keywords.iters ?? 1, samples),
    ...settings,
    ...local,
    sampling,
    samples,
    target,
    symmetry: readSymmetry(options.symmetry, box.length),
    deferLocalSearches: !(options.minimize_every_iter ?? true),
    start: isOpen
      ? given.map(([low, high]) => (high - low < Infinity ? (low + high) / 2 : clamp(0, low, high)))
      : undefined,
    callback: ({ x }: GlobalState<number[]>) => asksToStop(callback, x),
  });

  const { minima = [] } = found;
  const result = {
    ...globalFields(found, 'maxfev'),
    nit: Math.ceil((found.samples ?? 0) / samples),
    xl: minima.map(({ x }) => x),
    funl: minima.map(({ value }) => value),
    nlfev: found.localEvaluations ?? 0,
    nljev: found.gradientEvaluations,
    nlhev: found.hessianEvaluations,
  };
  // To SciPy these limits are stopping criteria. That is a success if the best point is a minimum that was reached.
  if (['max-evaluations', 'max-time'].includes(found.status) && minima[0]?.value <= found.value) {
    const limit = found.status === 'max-time' ? 'maxtime' : 'maxfev';
    Object.assign(result, { success: true, message: `The search ended at ${limit}, with the lowest minimum so far.` });
  } else if (found.success && found.value > (target ?? Infinity) && hasNoLimit(settings)) {
    const message = `f_min was not reached with ${found.samples} samples. Check it, or allow more with maxev.`;
    Object.assign(result, { success: false, message });
  }
  if (options.disp) printSummary(result);
  return result;
}

type Chosen = Given<typeof shgoKeywords>;

/** The local searches. A method that knows no constraints runs without them, and its infeasible answers are dropped. */
function readSearches(func: unknown, box: number[][], keywords: Chosen): ReturnType<typeof readLocalInBox> {
  const { args, constraints, minimizer_kwargs: kwargs } = keywords;
  const { jac, hess, hessp } = keywords.options ?? {};
  const method = kwargs?.method ?? (hess || hessp ? 'trust-constr' : undefined);
  const common = { args, jac, hess, hessp, ...kwargs, method };
  const isBlind = typeof method === 'string' && !honoursConstraints(method);
  if (listed(constraints).length > 0 && (isBlind || kwargs?.constraints)) {
    const { problem, settings } = readLocalInBox(func, box, common, () => undefined);
    return {
      problem,
      settings: { ...settings, constraints: [...readConstraints(constraints), ...problem.constraints] },
    };
  }
  const local = readLocalInBox(func, box, { constraints, ...common });
  return kwargs || method ? local : { ...local, settings: { ...local.settings, polish: true } };
}

function honoursConstraints(method: string): boolean {
  return ['cobyla', 'cobyqa', 'slsqp', 'trust-constr'].includes(method.toLowerCase());
}

/** As in SciPy, 100 asks the simplicial method for its default, and Sobol's points come in powers of 2. */
function readSampling({ n, sampling_method: method }: Chosen, size: number): { sampling: Sampling; samples: number } {
  let sampling: Sampling = method ?? 'simplicial';
  const samples = n ?? 100;
  if (!method && size > MOST_CUBE_VARIABLES) {
    warn(`shgo samples by 'sobol', since a box in ${size} variables has too many corners for 'simplicial'.`);
    sampling = 'sobol';
  }
  if (sampling === 'simplicial') return { sampling, samples: Math.max(2 ** size + 1, samples === 100 ? 0 : samples) };
  return { sampling, samples: sampling === 'sobol' ? 2 ** Math.ceil(Math.log2(samples)) : samples };
}

function hasNoLimit({ maxEvaluations, maxSamples, rounds, maxTimeMs, patience }: Settings): boolean {
  return (maxEvaluations ?? maxSamples ?? rounds ?? maxTimeMs ?? patience) === undefined;
}

/** Any stopping criterion takes the place of `iters`. */
function defaultLimits(settings: Settings, iters: number, samples: number): Settings {
  if (hasNoLimit(settings) && settings.target === undefined) return { rounds: iters };
  if ((settings.rounds ?? settings.maxTimeMs) !== undefined) return { rounds: Infinity };
  // Infeasible samples are not evaluated, so maxfev alone need never be reached.
  const most = Math.max(MOST_SAMPLES, MOST_ITERATIONS * samples, 10 * Number(settings.maxEvaluations ?? 0));
  return { rounds: Infinity, maxSamples: most };
}

function readSymmetry(symmetry: unknown, size: number): number[][] {
  const variables = Array.from({ length: size }, (_, i) => i);
  if (!isList(symmetry)) return symmetry ? [variables] : [];
  const firsts = readArray(symmetry, 'symmetry', size);
  return [...new Set(firsts)].map((first) => variables.filter((i) => firsts[i] === first));
}

function closeUp([low, high]: number[]): number[] {
  const reach = OPEN_REACH * Math.max(1, ...[low, high].filter(Number.isFinite).map(Math.abs));
  return [Math.max(low, -reach), Math.min(high, reach)];
}

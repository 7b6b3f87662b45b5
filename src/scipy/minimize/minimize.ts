import type { Symbolic } from '../../core/symbolic.ts';
import { minimizeJob } from '../../minimize/choose-method.ts';
import type { MinimizeState } from '../../minimize/types.ts';
import { readArray, type Argument, type Numbers } from '../arrays.ts';
import type { BoundPairs } from '../bounds.ts';
import { asksToStop, intermediate, isCallable, readArgs, splitPair, type Extra, type Of } from '../calls.ts';
import type { Constraints } from '../constraints.ts';
import { warn } from '../errors.ts';
import { translate, type Settings } from '../keywords.ts';
import { printSummary, solveCounting } from '../results.ts';
import { mapBatches } from '../workers.ts';
import { buildResult } from './fields.ts';
import { minimizeKeywords, readProblem } from './problem.ts';
import { describeState } from './trust-constr.ts';
import type {
  Chosen,
  CustomMethod,
  MinimizeKeywords,
  MinimizeResult,
  OptionsOf,
  ProblemKeywords,
  ResultOf,
} from './types.ts';
import { Witness } from './witness.ts';

/** What an objective returns: its value, or with `jac: true` also its gradient. */
export type Objective<X, A extends Extra> = Of<Argument<X>, A, Numbers | readonly Numbers[]>;

/**
 * Finds a local minimum. With no `method` it runs SLSQP under constraints, L-BFGS-B within bounds, and otherwise BFGS.
 *
 * @example
 * const res = minimize(rosen, [-1.2, 1], { method: 'L-BFGS-B', jac: rosen_der, options: { maxiter: 200 } });
 * res.x; // [1, 1]
 */
export function minimize<
  X extends Numbers,
  A extends Extra = [],
  M extends string = never,
  Given extends keyof MinimizeKeywords = never,
>(
  fun: Objective<X, A> | Symbolic,
  x0: X,
  keywords?: ProblemKeywords<Argument<X>, A> & {
    method?: M | null;
    bounds?: BoundPairs | null;
    constraints?: Constraints | null;
    options?: NoInfer<OptionsOf<Chosen<M, 'bounds'> | Chosen<M, 'constraints'> | Chosen<M, never>>> | null;
  } & { [Name in Given]?: unknown },
): ResultOf<Chosen<M, Given>>;
export function minimize<X extends Numbers, R, A extends Extra = []>(
  fun: Objective<X, A>,
  x0: X,
  keywords: Omit<MinimizeKeywords<Argument<X>, A>, 'options'> & { method: CustomMethod<R>; options?: object },
): R;
export function minimize(fun: unknown, x0: unknown, keywords: object = {}): unknown {
  const given: MinimizeKeywords = keywords;
  if (typeof given?.method !== 'function') return runMinimize(fun, x0, given);
  translate('minimize', given, minimizeKeywords);
  const { method, options, tol, jac, args, ...rest } = given;
  // As in SciPy, a method of one's own sees a gradient only as a function.
  const [value, gradient] = jac === true ? splitPair(fun as () => unknown) : [fun, isCallable(jac) ? jac : null];
  const absent = { hess: null, hessp: null, bounds: null, constraints: [], callback: null };
  const all = {
    ...absent,
    ...rest,
    args: readArgs(args),
    jac: gradient,
    ...(typeof tol === 'number' && { tol }),
    ...options,
  };
  return method(value as never, readArray(x0, 'x0'), all as never);
}

/** The methods that warn of a failure under `disp`, each with its class if that is not `OptimizeWarning`. */
const WARNINGS: Record<string, 'RuntimeWarning' | undefined> = {
  cg: undefined,
  bfgs: undefined,
  'newton-cg': undefined,
  'nelder-mead': 'RuntimeWarning',
  powell: 'RuntimeWarning',
  dogleg: 'RuntimeWarning',
  'trust-ncg': 'RuntimeWarning',
  'trust-krylov': 'RuntimeWarning',
  'trust-exact': 'RuntimeWarning',
};

/** `minimize` with one of SciPy's methods. `callLimit` is the caller's name for the limit on calls. */
export function runMinimize(fun: unknown, x0: unknown, given: MinimizeKeywords, callLimit?: string): MinimizeResult {
  const problem = readProblem(fun, x0, given);
  const witness = new Witness(problem, Boolean(given.callback));
  const { f, bounds, settings } = problem;
  const level = verbosity(problem.options, problem.name === 'slsqp');
  const callback = (state: MinimizeState<number[]>): boolean => {
    witness.see(state);
    if (level > 1) console.log(`${state.iteration}: ${state.evaluations} evaluations, value ${state.value}`);
    if (!given.callback) return false;
    const xk = intermediate(state, { constr_violation: state.violation ?? 0 });
    if (problem.name === 'trust-constr') describeState(problem, witness, state, xk);
    return asksToStop(given.callback, ...(problem.name === 'trust-constr' ? [xk, xk] : [xk]));
  };
  const options = { ...settings, bounds, constraints: witness.constraints };
  const isWatched = witness.needsStates || level > 1 || given.callback;
  const job = minimizeJob<number[]>(f, problem.x0, isWatched ? { ...options, callback } : options);
  mapBatches(job.run, typeof f === 'function' ? f : f.valueAndGradient);
  const found = solveCounting(job);
  const result = buildResult(problem, found, witness, callLimit);
  if (level > 0 && !result.success && found.status !== 'stopped' && problem.name in WARNINGS) {
    warn(result.message, WARNINGS[problem.name]);
  }
  if (level > 0) printSummary(result);
  return result;
}

/** 1 prints how the run ended, and 2 each iteration too. */
function verbosity({ disp, iprint, mesg_num, verbose }: Settings, needsDisp: boolean): number {
  if (needsDisp) return disp ? Number(iprint ?? 1) : 0;
  return Math.max(disp ? 1 : 0, Number(verbose ?? 0), Math.min(1, Number(iprint ?? mesg_num ?? 0)));
}

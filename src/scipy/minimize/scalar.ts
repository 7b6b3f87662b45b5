import { choose, count, nonNegative, numberThat } from '../../core/options.ts';
import { readFinite } from '../../core/replies.ts';
import { bracketMinimum, minimizeScalar, type MinimizeScalarOptions } from '../../minimize/scalar/index.ts';
import { item, readArray, type Numbers } from '../arrays.ts';
import { bindScalar, type Extra, type Of, type WithArgs } from '../calls.ts';
import { RuntimeError, warn } from '../errors.ts';
import { own, renamed, shared, table, translate } from '../keywords.ts';
import type { Flag, Given, Keywords, Settings, When } from '../keywords.ts';
import { commonFields, messageOf, printSummary, statusNumber, type OptimizeResult } from '../results.ts';

export const scalarOptions = table(() => {
  const disp = own<Flag>('1 or 2 warns of a failure, and 3 prints how the run ended');
  const bracketed = { xtol: renamed('rtol', nonNegative), maxiter: shared.maxiter, disp };
  return { brent: bracketed, golden: bracketed, bounded: { xatol: shared.xtol, maxiter: shared.maxfev, disp } };
});

const tables = table(() => {
  const { args, full_output, maxiter } = shared;
  const points = own<ArrayLike<number>>('two points to search from, or three that hold a minimum');
  return {
    door: {
      args,
      bracket: points,
      bounds: own<ArrayLike<number>>('the interval of the method bounded'),
      method: own('brent, golden or bounded'),
      tol: own<number>('the default of xtol or xatol', nonNegative),
      options: own<Given<typeof scalarOptions.brent & typeof scalarOptions.bounded>>("the method's own options"),
    },
    bracketed: { args, brack: points, tol: scalarOptions.brent.xtol, full_output, maxiter },
    fminbound: { args, xtol: shared.xtol, maxfun: shared.maxfev, full_output, disp: scalarOptions.bounded.disp },
    bracket: {
      args,
      xa: own<number>('the first point'),
      xb: own<number>('the second'),
      grow_limit: renamed(
        'growLimit',
        numberThat((limit) => limit > 1, 'more than 1'),
      ),
      maxiter: renamed('maxIterations', count),
    },
  };
});

/** What `minimize_scalar` returns. */
export interface MinimizeScalarResult extends OptimizeResult<number> {
  /** Iterations completed. */
  nit: number;
  /** 0 on success, 1 at a limit, and otherwise 2. */
  status: number;
}

type Scalar<A extends Extra> = Of<number, A, Numbers>;
type Full<A extends Extra, F> = WithArgs<A> & { full_output?: F };

function search(f: (x: number) => number, settings: Settings, disp: unknown, callLimit?: string): MinimizeScalarResult {
  const found = minimizeScalar(f, settings as MinimizeScalarOptions);
  const points = settings.bracket as number[] | undefined;
  if (found.status === 'no-bracket' && points?.length === 3) throw new RangeError(found.message);
  const status = statusNumber(found, { converged: 0, 'max-iterations': 1, 'max-evaluations': 1, stalled: 2 });
  const result = { ...commonFields(found, callLimit), nit: found.iterations, status };
  if (disp && !result.success) warn(result.message);
  else if (Number(disp) > 1) printSummary(result);
  return result;
}

function readInterval(ends: unknown): number[] {
  return readArray(ends, 'bounds', 2).map((end) => readFinite(end, 'Each bound'));
}

function readBracket(points: unknown): number[] | undefined {
  return points === undefined || points === null ? undefined : readArray(points, 'bracket');
}

/**
 * Finds a local minimum of a function of one number: within `bounds`, or by searching from a `bracket`.
 *
 * @example
 * minimize_scalar((x) => (x - 2) * x * (x + 2) ** 2, { bounds: [-3, -1] }).x; // -2
 */
export function minimize_scalar<A extends Extra = []>(
  fun: Scalar<A>,
  keywords?: Keywords<typeof tables.door, WithArgs<A> & { method?: string | null }>,
): MinimizeScalarResult;
export function minimize_scalar<R, A extends Extra = []>(
  fun: Scalar<A>,
  keywords: Keywords<
    typeof tables.door,
    WithArgs<A> & { method: (fun: never, keywords: never) => R; options?: object }
  >,
): R;
export function minimize_scalar(fun: unknown, keywords: object = {}): unknown {
  translate('minimize_scalar', keywords, tables.door);
  const { method: given, options: entries, ...rest } = keywords as Settings;
  const options: Settings = { ...(entries as object) };
  if (typeof given === 'function') return given(fun, { args: [], ...rest, ...options });
  const { args, bracket, bounds, tol } = rest;
  const method = String(given ?? (bounds ? 'bounded' : 'brent')).toLowerCase();
  const known = choose(scalarOptions, method, 'method');
  if (Boolean(bounds) !== (method === 'bounded')) {
    throw new RangeError('bounds and the method "bounded" go together. The other methods take a bracket.');
  }
  if (bounds && bracket) warn('The method bounded does not use bracket.');
  options[bounds ? 'xatol' : 'xtol'] ??= tol;
  const place = bounds ? { bounds: readInterval(bounds) } : { bracket: readBracket(bracket) };
  const settings = { ...translate(`the method ${method}`, options, known), ...place, method };
  return search(bindScalar(fun, args, 'fun'), settings, options.disp, 'maxiter');
}

function fromBracket(method: 'brent' | 'golden', func: unknown, keywords: Settings): MinimizeScalarResult {
  const settings = { ...translate(method, keywords, tables.bracketed), bracket: readBracket(keywords.brack), method };
  const result = search(bindScalar(func, keywords.args, 'func'), settings, false);
  if (result.status === 2) throw new RuntimeError(result.message);
  if (!result.success) warn(result.message);
  return result;
}

/**
 * Finds a local minimum by Brent's method.
 *
 * @example
 * brent((x) => (x - 1) ** 2, { brack: [-1, 0.5, 2] }); // 1
 */
export function brent<A extends Extra = [], F extends Flag = false>(
  func: Scalar<A>,
  keywords: Keywords<typeof tables.bracketed, Full<A, F>> = {},
): When<F, [xmin: number, fval: number, iter: number, funcalls: number], number> {
  const { x, fun, nit, nfev } = fromBracket('brent', func, keywords as Settings);
  return (keywords.full_output ? [x, fun, nit, nfev] : x) as never;
}

/**
 * Finds a local minimum by golden sections.
 *
 * @example
 * golden((x) => (x - 1) ** 2, { brack: [-1, 0.5, 2] }); // 1
 */
export function golden<A extends Extra = [], F extends Flag = false>(
  func: Scalar<A>,
  keywords: Keywords<typeof tables.bracketed, Full<A, F>> = {},
): When<F, [xmin: number, fval: number, funcalls: number], number> {
  const { x, fun, nfev } = fromBracket('golden', func, keywords as Settings);
  return (keywords.full_output ? [x, fun, nfev] : x) as never;
}

/**
 * Finds a local minimum from `x1` to `x2`.
 *
 * @example
 * fminbound((x) => (x - 1) ** 2, 3, 4); // 3
 */
export function fminbound<A extends Extra = [], F extends Flag = false>(
  func: Scalar<A>,
  x1: Numbers,
  x2: Numbers,
  keywords: Keywords<typeof tables.fminbound, Full<A, F>> = {},
): When<F, [xopt: number, fval: number, ierr: number, numfunc: number], number> {
  const settings = translate('fminbound', keywords, tables.fminbound);
  Object.assign(settings, { method: 'bounded', bounds: readInterval([item(x1), item(x2)]) });
  const f = bindScalar(func, keywords.args, 'func');
  const { x, fun, status, nfev } = search(f, settings, keywords.disp ?? 1, 'maxfun');
  return (keywords.full_output ? [x, fun, status, nfev] : x) as never;
}

/**
 * Finds three points of which the middle one is lowest, going downhill from `xa` and `xb`.
 *
 * @example
 * const [xa, xb, xc] = bracket((x) => 10 * x * x + 3 * x + 5, { xa: 0.1, xb: 1 });
 */
export function bracket<A extends Extra = []>(
  func: Scalar<A>,
  keywords: Keywords<typeof tables.bracket, WithArgs<A>> = {},
): [xa: number, xb: number, xc: number, fa: number, fb: number, fc: number, funcalls: number] {
  const settings = translate('bracket', keywords, tables.bracket);
  const found = bracketMinimum(bindScalar(func, keywords.args, 'func'), keywords.xa ?? 0, keywords.xb ?? 1, settings);
  if (!found.bracket || !found.bracketValues) throw new RuntimeError(messageOf(found));
  return [...found.bracket, ...found.bracketValues, found.evaluations];
}

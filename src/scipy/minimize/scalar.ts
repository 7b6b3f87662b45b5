import { choose, count, nonNegative, numberThat } from '../../core/options.ts';
import { isList, readList } from '../../core/replies.ts';
import { bracketMinimum, minimizeScalar, type MinimizeScalarOptions } from '../../minimize/scalar/index.ts';
import type { ScalarState } from '../../parts/interval/curve.ts';
import { item, readArray, type Numbers } from '../arrays.ts';
import { bindScalar, readArgs, type Extra, type Of, type WithArgs } from '../calls.ts';
import { checked, RuntimeError, warn } from '../errors.ts';
import { own, renamed, shared, table, translate, translateOptions } from '../keywords.ts';
import type { Flag, Given, Keywords, Settings, When } from '../keywords.ts';
import { commonFields, headed, messageOf, printSummary, statusNumber, type OptimizeResult } from '../results.ts';

export const scalarOptions = table(() => {
  const disp = own<Flag>('1 warns of a failure, 2 prints how the run ended, and 3 each iteration too');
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

const NO_BRACKET =
  'The algorithm terminated without finding a valid bracket. Consider trying different initial points.';
const BRACKETING = 'Bracketing values (xa, xb, xc) do not fulfill this requirement:';

function search(f: (x: number) => number, settings: Settings, disp: unknown, callLimit?: string): MinimizeScalarResult {
  const callback = ({ evaluations, x, value }: ScalarState) => console.log(`${evaluations}: x = ${x}, f(x) = ${value}`);
  const found = minimizeScalar(f, (Number(disp) > 2 ? { ...settings, callback } : settings) as MinimizeScalarOptions);
  const points = settings.bracket as number[] | undefined;
  if (found.status === 'no-bracket' && points?.length === 3) {
    throw new RangeError(`${BRACKETING} (f(xb) < f(xa)) and (f(xb) < f(xc)). ${found.message}`);
  }
  const status = statusNumber(found, { converged: 0, 'max-iterations': 1, 'max-evaluations': 1, stalled: 2 });
  const sentences = settings.bounds
    ? [
        'Solution found.',
        'Maximum number of function calls reached.',
        found.status === 'not-finite' ? 'NaN result encountered.' : undefined,
      ]
    : ['Optimization terminated successfully.', 'Maximum number of iterations exceeded.', NO_BRACKET];
  const result = { ...commonFields(found, callLimit), nit: found.iterations, status };
  result.message = headed(sentences[status], found, result.message);
  if (disp && !result.success) warn(result.message);
  else if (Number(disp) > (settings.bounds ? 1 : 0)) printSummary(result);
  return result;
}

function readInterval(given: unknown): number[] {
  if (isList(given) && given.length !== 2) throw new RangeError('bounds must have two elements.');
  const ends = Array.from(readList(given, 'bounds'), item);
  if (!ends.every(Number.isFinite)) throw new RangeError('Optimization bounds must be finite scalars.');
  if (ends[0] > ends[1])
    throw new RangeError(`The lower bound exceeds the upper bound: they are ${ends.join(' and ')}.`);
  return ends;
}

function readBracket(given: unknown): number[] | undefined {
  if (given === undefined || given === null) return undefined;
  const points = readArray(given, 'bracket');
  if (points.length !== 2 && points.length !== 3)
    throw new RangeError('Bracketing interval must be length 2 or 3 sequence.');
  if (points.length === 3 && !((points[1] - points[0]) * Math.sign(points[2] - points[1]) > 0)) {
    throw new RangeError(`${BRACKETING} (xa < xb) and (xb < xc). They are ${points.join(', ')}.`);
  }
  return points;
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
  if (typeof given === 'function')
    return given(fun, { bracket: null, bounds: null, ...rest, args: readArgs(rest.args), ...options });
  const { args, bracket, bounds, tol } = rest;
  const method = String(given ?? (bounds ? 'bounded' : 'brent')).toLowerCase();
  const known = checked(`Unknown solver ${given}.`, () => choose(scalarOptions, method, 'method'));
  if (bounds && method !== 'bounded')
    throw new RangeError(`Use of \`bounds\` is incompatible with 'method=${given}'. Give a bracket.`);
  if (!bounds && method === 'bounded')
    throw new RangeError('The `bounds` parameter is mandatory for method `bounded`.');
  if (bounds && typeof tol === 'number' && options.xatol === undefined) {
    warn(
      "Method 'bounded' does not support relative tolerance in x; defaulting to absolute tolerance.",
      'RuntimeWarning',
    );
  }
  if (bounds && bracket) warn('The method bounded does not use bracket.');
  options[bounds ? 'xatol' : 'xtol'] ??= tol;
  const place = bounds ? { bounds: readInterval(bounds) } : { bracket: readBracket(bracket) };
  const settings = { ...translateOptions(`the method ${method}`, options, known), ...place, method };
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
  if (!found.bracket || !found.bracketValues) {
    const sentence =
      found.status === 'max-iterations'
        ? 'No valid bracket was found before the iteration limit was reached.'
        : NO_BRACKET;
    throw new RuntimeError(`${sentence} ${messageOf(found)}`);
  }
  return [...found.bracket, ...found.bracketValues, found.evaluations];
}

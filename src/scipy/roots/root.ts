import { solve } from '../../core/drive-sync.ts';
import { choose, nonNegative } from '../../core/options.ts';
import { toArray, type MatrixLike } from '../../core/point.ts';
import { isList, readVector } from '../../core/replies.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { norm } from '../../linalg/vector.ts';
import { rootJob } from '../../roots/systems/root.ts';
import type { Factorization } from '../../roots/systems/system.ts';
import type { RootResult as Found } from '../../roots/systems/types.ts';
import { ravel, readArray, reshape, unknownMatrix } from '../arrays.ts';
import type { Argument, Nested, Shaped } from '../arrays.ts';
import { bind, bindJacobian, bindShaped, splitPair, type Extra, type Of, type WithArgs } from '../calls.ts';
import type { Rows } from '../constraints.ts';
import { checked, warn } from '../errors.ts';
import { factorsAt, type Factors } from '../fitting/factors.ts';
import { own, shared, table, translate, translateOptions } from '../keywords.ts';
import type { Flag, Given, Keywords, Settings, When } from '../keywords.ts';
import { toDense } from '../operators.ts';
import { headed, messageOf, statusNumber, type OptimizeResult } from '../results.ts';
import { approximationKeywords, withoutUnknownInner } from './jacobians.ts';
import { iterate, loopSettings, type Approximation, type RootCallback } from './nonlinear.ts';
import { rootOptions } from './options.ts';

const tables = table(() => {
  const { eps: epsfcn, ...hybr } = rootOptions.hybr;
  return {
    fsolve: { ...hybr, epsfcn, args: shared.args, fprime: own('the Jacobian'), full_output: shared.full_output },
    root: {
      args: shared.args,
      method: own('the method'),
      jac: own('the Jacobian'),
      tol: own<number>("the default of the method's main tolerance", nonNegative),
      callback: shared.callback,
      options: own("the method's own options"),
    },
  };
});

/** The last Jacobian of `hybr`, as Q·R. */
interface HybrFactors {
  /** The transpose of Q. */
  fjac: number[][];
  /** The upper triangle of R, row after row. */
  r: number[];
  /** The transpose of Q, times the residuals. */
  qtf: number[];
}

/** What every method of `root` returns. `status` is 1 on success. */
export interface RootResult<X = number[]> extends OptimizeResult<X, number[]> {
  status: number;
  method: string;
  nit: number;
  /** Evaluations of a supplied Jacobian. */
  njev?: number;
}

type MethodName = keyof typeof rootOptions;
type Named<M> = M extends string ? (Lowercase<M> extends MethodName ? Lowercase<M> : MethodName) : never;
type OptionsOf<Name extends MethodName> = Name extends unknown ? Given<(typeof rootOptions)[Name]> : never;
type PointOf<X, Name> = X extends number ? Argument<X> : Name extends 'hybr' | 'lm' ? number[] : Shaped<X>;
type ResultOf<X, Name> = Name extends 'hybr'
  ? RootResult & HybrFactors
  : Name extends 'lm'
    ? RootResult & Factors
    : RootResult<Shaped<X>>;

/** SciPy's sentence for a status. */
function sentenceFor(method: string, status: number): string | undefined {
  const limit = 'The number of calls to function has reached maxfev.';
  const sentences: Record<string, Record<number, string>> = {
    hybr: { 1: 'The solution converged.', 2: limit, 5: 'The iteration is not making good progress.' },
    lm: { 1: 'The solution converged.', 5: limit },
    'df-sane': { 1: 'successful convergence' },
  };
  return (sentences[method] ?? { 1: 'A solution was found at the specified tolerance.' })[status];
}

/** The fields that every method gives. */
function rootFields(found: Found<number[]>, status: number, method: string, hasJacobian = false): RootResult {
  const { x, residuals: fun, success, evaluations: nfev, iterations: nit } = found;
  const result = {
    x,
    fun,
    success,
    status,
    message: headed(sentenceFor(method, status), found, messageOf(found)),
    method,
    nfev,
    nit,
  };
  return hasJacobian ? { ...result, njev: found.gradientEvaluations } : result;
}

const MISMATCH = 'fsolve: there is a mismatch between the input and output shape of the';

function hybrid(f: (x: number[]) => unknown, x0: number[], settings: Settings): RootResult & HybrFactors {
  const square = (x: number[]): unknown => {
    const residuals = f(x);
    if (!isList(residuals) || residuals.length === x.length) return residuals;
    throw new TypeError(
      `${MISMATCH} 'func' argument. It must return as many residuals as its ${x.length} unknowns, but returns ${residuals.length}. Use least_squares.`,
    );
  };
  const given = settings.jacobian as ((x: number[]) => MatrixLike) | undefined;
  const jacobian =
    given &&
    ((x: number[]): Matrix => {
      const matrix = toDense(given(x), 'The Jacobian', x.length);
      if (matrix.rows === x.length && matrix.columns === x.length) return matrix;
      throw new TypeError(
        `${MISMATCH} 'fprime' argument. It must be ${x.length} × ${x.length}, but is ${matrix.rows} × ${matrix.columns}.`,
      );
    });
  const job = rootJob<number[]>(square, x0, { xtol: 1.49012e-8, ...settings, jacobian, method: 'hybr' } as Settings);
  return solve({
    ...job,
    finish(stop, outcome) {
      const found = job.finish(stop, outcome);
      const status = statusNumber(found, { converged: 1, 'max-evaluations': 2, stalled: outcome?.isAtFloor ? 3 : 5 });
      const fields = rootFields(found, status, 'hybr', settings.jacobian !== undefined);
      return { ...fields, ...packFactors(outcome?.factorize?.(), x0.length) };
    },
  });
}

/** Unlike SciPy's, it succeeds only at a root, and not at any least sum of squares. */
function levenbergMarquardt(f: unknown, x0: number[], settings: Settings): RootResult & Factors {
  const found = solve(rootJob<number[]>(f, x0, { xtol: 1.49012e-8, ...settings, method: 'lm' } as Settings));
  const status = statusNumber(found, { converged: 1, 'max-evaluations': 5, 'max-iterations': 5, stalled: 6 });
  const fields = rootFields(found, status, 'lm', settings.jacobian !== undefined);
  const { jacobian } = settings as { jacobian?: (x: number[]) => MatrixLike };
  const counted = jacobian && ((x: number[]) => ((fields.njev as number)++, jacobian(x)));
  const factors = factorsAt(f, found.x, found.residuals, { ...settings, jacobian: counted as never });
  return { ...fields, message: headed(sentenceFor('lm', status), found, messageOf(found, 'maxiter')), ...factors };
}

/** A run that was cut short, or that started on a root, has no factors. */
function packFactors(factors: Factorization | undefined, size: number): HybrFactors {
  const rows = (data?: Float64Array) => (data ? new Matrix(size, size, data).toArray() : unknownMatrix(size));
  const fjac = rows(factors?.qTransposed);
  const r = rows(factors?.r).flatMap((row, i) => row.slice(i));
  return { fjac, r, qtf: factors ? toArray(factors.projected) : fjac.map(() => NaN) };
}

/**
 * Finds a root of a system by Powell's hybrid method. After a failure it warns, unless `full_output` is set.
 *
 * @example
 * fsolve(([x, y]) => [x * Math.cos(y) - 4, x * y - y - 5], [1, 1]); // [6.504, 0.908]
 */
export function fsolve<X extends Nested, A extends Extra = [], F extends Flag = false>(
  func: Of<Argument<X>, A, Nested>,
  x0: X,
  keywords: Keywords<
    typeof tables.fsolve,
    WithArgs<A> & { fprime?: Of<Argument<X>, A, Rows> | null; full_output?: F }
  > = {},
): When<
  F,
  [x: number[], infodict: HybrFactors & { nfev: number; njev?: number; fvec: number[] }, ier: number, mesg: string],
  number[]
> {
  const settings = translate('fsolve', keywords, tables.fsolve);
  const { args, fprime, col_deriv } = keywords;
  if (fprime) settings.jacobian = bindJacobian(fprime, args, 'fprime', col_deriv);
  const result = hybrid(bind(func, args, 'func', ravel), readArray(ravel(x0), 'x0'), settings);
  const { x, fun: fvec, nfev, njev, fjac, r, qtf, status, message } = result;
  if (keywords.full_output) return [x, { nfev, ...(fprime && { njev }), fjac, r, qtf, fvec }, status, message] as never;
  if (!result.success) warn(message, 'RuntimeWarning');
  return x as never;
}

/**
 * Finds a root of a system. The default method is `hybr`.
 *
 * @example
 * root(([x, y]) => [x * Math.cos(y) - 4, x * y - y - 5], [1, 1], { method: 'lm' }).x; // [6.504, 0.908]
 */
export function root<X extends Nested, A extends Extra = [], M extends string = 'hybr'>(
  fun: Of<PointOf<X, Named<M>>, A, Nested>,
  x0: X,
  keywords?: Keywords<
    typeof tables.root,
    WithArgs<A> & {
      method?: M;
      /** The Jacobian, or `true` if `fun` returns `[residuals, Jacobian]`. */
      jac?: Of<Argument<X>, A, Rows> | boolean | null;
      callback?: RootCallback;
      options?: NoInfer<OptionsOf<Named<M>>> | null;
    }
  >,
): ResultOf<X, Named<M>>;
export function root(fun: unknown, x0: unknown, keywords: object = {}): RootResult<unknown> {
  translate('root', keywords, tables.root);
  // The factors of `lm`, the first norm of `df-sane` and a Jacobian under `jac: true` take calls that no run counts.
  let nfev = 0;
  const counted = (...values: unknown[]): unknown => (nfev++, (fun as (...values: unknown[]) => unknown)(...values));
  const result = solveSystem(typeof fun === 'function' ? counted : fun, x0, keywords as Settings);
  return nfev > 0 ? { ...result, nfev } : result;
}

function solveSystem(fun: unknown, x0: unknown, given: Settings): RootResult<unknown> {
  const method = String(given.method ?? 'hybr').toLowerCase();
  const options: Settings = { ...(given.options as object) };
  options[method === 'df-sane' ? 'ftol' : 'xtol'] ??= given.tol;
  const settings = translateOptions(
    `the method ${method}`,
    options,
    checked(`Unknown solver ${method}.`, () => choose(rootOptions, method, 'method')),
  );
  const start = readArray(ravel(x0), 'x0');
  if (method === 'hybr' || method === 'lm') {
    if (given.callback) warn(`Method ${method} does not accept callback.`, 'RuntimeWarning');
    const { f, jacobian } = readSystem(fun, given, options.col_deriv);
    return (method === 'lm' ? levenbergMarquardt : hybrid)(f, start, { ...settings, jacobian });
  }

  if (given.jac) warn(`Method ${method} does not use the jacobian (jac).`, 'RuntimeWarning');
  const residuals =
    given.jac === true ? (...values: unknown[]) => (fun as Of<never, [], unknown[]>)(...(values as [never]))[0] : fun;
  const f = bindShaped(residuals, given.args, 'fun', typeof x0 === 'number' ? [x0] : x0);
  const own =
    method === 'df-sane'
      ? spectralSettings(f, start, options, settings)
      : newtonSettings(method, given, options, settings);
  const found = iterate(f, start, { ...own, method }, { callback: given.callback, disp: options.disp });
  return { ...rootFields(found, found.success ? 1 : 2, method), x: reshape(found.x, x0) };
}

function readSystem(fun: unknown, { args, jac }: Settings, byColumns: unknown) {
  if (jac !== true) {
    return { f: bind(fun, args, 'fun', ravel), jacobian: jac ? bindJacobian(jac, args, 'jac', byColumns) : undefined };
  }
  const [residuals, jacobian] = splitPair(bind(fun, args, 'fun', (pair) => pair));
  return { f: (x: number[]) => ravel(residuals(x)), jacobian: bindJacobian(jacobian, [], 'jac', byColumns) };
}

function newtonSettings(method: string, { tol }: Settings, options: Settings, settings: Settings): Settings {
  const approximation = translate(
    'jac_options',
    withoutUnknownInner(options.jac_options ?? {}),
    approximationKeywords[method as Approximation],
  );
  // In SciPy, `tol` takes the place of the default bound on the residuals.
  return loopSettings({ ...(typeof tol === 'number' && { ftol: Infinity }), ...settings, ...approximation }, options);
}

/** SciPy adds DF-SANE's two tolerances, where nadir would ask for both. */
function spectralSettings(
  f: (x: number[]) => number[],
  start: number[],
  options: Settings,
  settings: Settings,
): Settings {
  const measure = (settings.norm ?? norm) as typeof norm;
  const { ftol, fatol } = options as Given<(typeof rootOptions)['df-sane']>;
  if (!fatol) return { ...settings, norm: measure, relativeFtol: ftol ?? 1e-8 };
  const first = measure(readVector(f(start.slice()), 'The residuals'));
  return { ...settings, norm: measure, ftol: fatol + ((ftol ?? 1e-8) * first || 0) };
}

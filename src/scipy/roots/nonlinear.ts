// The solvers that hold no Jacobian. They keep the shape of the start, so a grid stays a grid.
import { solve } from '../../core/drive-sync.ts';
import { EPSILON } from '../../core/numbers.ts';
import { rootJob } from '../../roots/systems/root.ts';
import type { RootResult, RootState } from '../../roots/systems/types.ts';
import { ravel, readArray, reshape, type Nested, type Shaped } from '../arrays.ts';
import { asksToStop, bindShaped } from '../calls.ts';
import { NoConvergence } from '../errors.ts';
import { shared, table, translate, type Keywords, type Settings } from '../keywords.ts';
import { messageOf } from '../results.ts';
import { approximationKeywords, withoutUnknownInner } from './jacobians.ts';
import { loopKeywords } from './options.ts';

const commonKeywords = table(() => ({
  iter: loopKeywords.nit,
  verbose: loopKeywords.disp,
  maxiter: loopKeywords.maxiter,
  f_tol: loopKeywords.fatol,
  f_rtol: loopKeywords.ftol,
  x_tol: loopKeywords.xatol,
  x_rtol: loopKeywords.xtol,
  tol_norm: loopKeywords.tol_norm,
  line_search: loopKeywords.line_search,
  callback: shared.callback,
}));

export type Approximation = keyof typeof approximationKeywords;

/** Sees the point and the residuals after each iteration, both flat. */
export type RootCallback = ((x: number[], f: number[]) => unknown) | null;

/** The shape of `broyden1` and its like. */
type NonlinearSolver<Name extends Approximation> = <X extends Nested>(
  F: (x: Shaped<X>) => Nested,
  xin: X,
  keywords?: Keywords<typeof commonKeywords & (typeof approximationKeywords)[Name], { callback?: RootCallback }>,
) => Shaped<X>;

/** SciPy's default bound on the largest residual. */
const USUAL_RESIDUAL = Math.cbrt(EPSILON);

/** Runs a method of `root` on a flat function. */
export function iterate(
  f: (x: number[]) => number[],
  x0: number[],
  settings: Settings,
  { callback, disp }: { callback?: unknown; disp?: unknown },
): RootResult<number[]> {
  const watch = ({ iteration, x, residuals, value }: RootState<number[]>): boolean => {
    if (disp) console.log(`${iteration}:  |F(x)| = ${value}`);
    return asksToStop(callback, x, residuals);
  };
  const options: Settings = { ...settings, callback: callback || disp ? watch : undefined };
  // SciPy also hands the function to a preconditioner's `setup`.
  const inner = settings.preconditioner as { setup?: (...values: unknown[]) => unknown } | undefined;
  if (inner?.setup) options.preconditioner = { ...inner, setup: (...start: unknown[]) => inner.setup?.(...start, f) };
  return solve(rootJob<number[]>(f, x0, options));
}

/** SciPy's defaults for the inexact Newton loop, where an infinite tolerance is none and `null` is no line search. */
export function loopSettings(settings: Settings, { line_search }: Settings): Settings {
  const all: Settings = { ftol: USUAL_RESIDUAL, lineSearch: line_search === null ? 'none' : undefined, ...settings };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== Infinity));
}

function nonlinear<Name extends Approximation>(method: Name, owner: string = method): NonlinearSolver<Name> {
  return (F, xin, keywords = {} as never) => {
    const given = keywords as Settings;
    const settings = loopSettings(
      translate(owner, method === 'krylov' ? withoutUnknownInner(given) : given, {
        ...commonKeywords,
        ...approximationKeywords[method],
      }),
      given,
    );
    const watchers = { callback: given.callback, disp: given.verbose };
    const found = iterate(bindShaped(F, [], 'F', xin), readArray(ravel(xin), 'xin'), { ...settings, method }, watchers);
    const x = reshape(found.x, xin);
    // `iter` asks for the last iterate, whatever it is worth.
    if (found.success || found.iterations === settings.iterations) return x;
    throw new NoConvergence(x, messageOf(found));
  };
}

/**
 * Finds a root by Broyden's first method, or throws `NoConvergence`.
 *
 * @example
 * broyden1((x) => x.map((entry) => Math.cos(entry) - entry), [0, 1]); // [0.739, 0.739]
 */
export const broyden1: NonlinearSolver<'broyden1'> = nonlinear('broyden1');

/**
 * Finds a root by Broyden's second method, or throws `NoConvergence`.
 *
 * @example
 * broyden2((x) => x.map((entry) => Math.cos(entry) - entry), [0, 1]); // [0.739, 0.739]
 */
export const broyden2: NonlinearSolver<'broyden2'> = nonlinear('broyden2');

/**
 * Finds a root by Anderson mixing, or throws `NoConvergence`.
 *
 * @example
 * anderson((x) => x.map((entry) => Math.cos(entry) - entry), [0, 1]); // [0.739, 0.739]
 */
export const anderson: NonlinearSolver<'anderson'> = nonlinear('anderson');

/**
 * Finds a root by Broyden's update of a diagonal Jacobian, or throws `NoConvergence`.
 *
 * @example
 * diagbroyden((x) => x.map((entry) => Math.cos(entry) - entry), [0, 1]); // [0.739, 0.739]
 */
export const diagbroyden: NonlinearSolver<'diagbroyden'> = nonlinear('diagbroyden');

/**
 * Finds a root by steps of a fixed multiple of the residuals, or throws `NoConvergence`.
 *
 * @example
 * linearmixing((x) => x.map((entry) => Math.cos(entry) - entry), [0, 1], { alpha: 0.5 }); // [0.739, 0.739]
 */
export const linearmixing: NonlinearSolver<'linearmixing'> = nonlinear('linearmixing');

/**
 * Finds a root by a diagonal Jacobian that follows the signs of the residuals, or throws `NoConvergence`.
 *
 * @example
 * excitingmixing((x) => x.map((entry) => Math.cos(entry) - entry), [0, 1], { alpha: 0.5 }); // [0.739, 0.739]
 */
export const excitingmixing: NonlinearSolver<'excitingmixing'> = nonlinear('excitingmixing');

/**
 * Finds a root by Newton's method with an iterative linear solver, or throws `NoConvergence`.
 *
 * @example
 * newton_krylov((x) => x.map((entry) => Math.cos(entry) - entry), [0, 1]); // [0.739, 0.739]
 */
export const newton_krylov: NonlinearSolver<'krylov'> = nonlinear('krylov', 'newton_krylov');

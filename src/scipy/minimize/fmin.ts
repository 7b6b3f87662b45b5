// The `fmin` functions that take no bounds. As in SciPy, they print a summary unless `disp` is false.
import type { Argument, Numbers } from '../arrays.ts';
import type { Extra, Of } from '../calls.ts';
import type { Rows } from '../constraints.ts';
import { own, shared, table, type Flag, type Keywords } from '../keywords.ts';
import { passed, prepare, returned, type LegacyKeywords, type Returned, type Returning } from './legacy.ts';
import { minimizeOptions } from './options.ts';

const tables = table(() => {
  const { 'nelder-mead': simplex, powell, bfgs, 'newton-cg': newton } = minimizeOptions;
  const common = {
    args: shared.args,
    callback: shared.callback,
    full_output: shared.full_output,
    maxiter: passed(bfgs, 'maxiter'),
    disp: passed(bfgs, 'disp'),
    retall: passed(bfgs, 'return_all'),
  };
  const wolfe = { ...common, epsilon: passed(bfgs, 'eps'), c1: passed(bfgs, 'c1'), c2: passed(bfgs, 'c2') };
  const cg = { ...wolfe, fprime: own('the gradient'), gtol: passed(bfgs, 'gtol'), norm: passed(bfgs, 'norm') };
  const maxfun = passed(simplex, 'maxfev');
  return {
    fmin: {
      ...common,
      maxfun,
      xtol: passed(simplex, 'xatol'),
      ftol: passed(simplex, 'fatol'),
      initial_simplex: passed(simplex, 'initial_simplex'),
    },
    powell: {
      ...common,
      maxfun,
      xtol: passed(powell, 'xtol'),
      ftol: passed(powell, 'ftol'),
      direc: passed(powell, 'direc'),
    },
    cg,
    bfgs: { ...cg, xrtol: passed(bfgs, 'xrtol'), hess_inv0: passed(bfgs, 'hess_inv0') },
    ncg: { ...wolfe, avextol: passed(newton, 'xtol'), fhess: own('the Hessian'), fhess_p: own('its product') },
  };
});

type Common<A extends Extra, F extends Flag, R extends Flag> = LegacyKeywords<A> & Returning<F, R>;

interface Sloped<X, A extends Extra> {
  /** The gradient. */
  fprime?: Of<Argument<X>, A, Numbers> | null;
}

interface Curved<X, A extends Extra> {
  /** The Hessian. */
  fhess?: Of<Argument<X>, A, Rows> | null;
  /** The Hessian times `p`. */
  fhess_p?: ((x: Argument<X>, p: Argument<X>, ...args: A) => Numbers) | null;
}

const LOUD = { disp: true };

/**
 * Minimizes by Nelder and Mead's simplex search.
 *
 * @example
 * const [x, value] = fmin(rosen, [-1.2, 1], { full_output: true, disp: false });
 */
export function fmin<X extends Numbers, A extends Extra = [], F extends Flag = false, R extends Flag = false>(
  func: Of<Argument<X>, A, Numbers>,
  x0: X,
  keywords: Keywords<typeof tables.fmin, Common<A, F, R>> = {},
): Returned<F, R, [fopt: number, iter: number, funcalls: number, warnflag: number]> {
  const result = prepare('fmin', 'nelder-mead', keywords, tables.fmin)(func, x0, {}, LOUD);
  return returned(keywords, result, [result.fun, result.nit, result.nfev, result.status]);
}

/**
 * Minimizes by Powell's conjugate directions.
 *
 * @example
 * fmin_powell(rosen, [-1.2, 1], { disp: false }); // [1, 1]
 */
export function fmin_powell<X extends Numbers, A extends Extra = [], F extends Flag = false, R extends Flag = false>(
  func: Of<Argument<X>, A, Numbers>,
  x0: X,
  keywords: Keywords<typeof tables.powell, Common<A, F, R>> = {},
): Returned<F, R, [fopt: number, direc: number[][], iter: number, funcalls: number, warnflag: number]> {
  const result = prepare('fmin_powell', 'powell', keywords, tables.powell)(func, x0, {}, LOUD);
  return returned(keywords, result, [result.fun, result.direc, result.nit, result.nfev, result.status]);
}

/**
 * Minimizes by nonlinear conjugate gradients.
 *
 * @example
 * fmin_cg(rosen, [-1.2, 1], { fprime: rosen_der, disp: false }); // [1, 1]
 */
export function fmin_cg<X extends Numbers, A extends Extra = [], F extends Flag = false, R extends Flag = false>(
  f: Of<Argument<X>, A, Numbers>,
  x0: X,
  keywords: Keywords<typeof tables.cg, Common<A, F, R> & Sloped<X, A>> = {},
): Returned<F, R, [fopt: number, func_calls: number, grad_calls: number, warnflag: number]> {
  const result = prepare('fmin_cg', 'cg', keywords, tables.cg)(f, x0, { jac: keywords.fprime }, LOUD);
  return returned(keywords, result, [result.fun, result.nfev, result.njev, result.status]);
}

/**
 * Minimizes by the BFGS method.
 *
 * @example
 * fmin_bfgs(rosen, [-1.2, 1], { fprime: rosen_der, disp: false }); // [1, 1]
 */
export function fmin_bfgs<X extends Numbers, A extends Extra = [], F extends Flag = false, R extends Flag = false>(
  f: Of<Argument<X>, A, Numbers>,
  x0: X,
  keywords: Keywords<typeof tables.bfgs, Common<A, F, R> & Sloped<X, A>> = {},
): Returned<
  F,
  R,
  [fopt: number, gopt: number[], Bopt: number[][], func_calls: number, grad_calls: number, warnflag: number]
> {
  const result = prepare('fmin_bfgs', 'bfgs', keywords, tables.bfgs)(f, x0, { jac: keywords.fprime }, LOUD);
  return returned(keywords, result, [result.fun, result.jac, result.hess_inv, result.nfev, result.njev, result.status]);
}

/**
 * Minimizes by Newton's method, with conjugate gradients for each step.
 *
 * @example
 * fmin_ncg(rosen, [-1.2, 1], rosen_der, { fhess: rosen_hess, disp: false }); // [1, 1]
 */
export function fmin_ncg<X extends Numbers, A extends Extra = [], F extends Flag = false, R extends Flag = false>(
  f: Of<Argument<X>, A, Numbers>,
  x0: X,
  fprime: Of<Argument<X>, A, Numbers>,
  keywords: Keywords<typeof tables.ncg, Common<A, F, R> & Curved<X, A>> = {},
): Returned<F, R, [fopt: number, fcalls: number, gcalls: number, hcalls: number, warnflag: number]> {
  const run = prepare('fmin_ncg', 'newton-cg', keywords, tables.ncg);
  const result = run(f, x0, { jac: fprime, hess: keywords.fhess, hessp: keywords.fhess_p }, LOUD);
  return returned(keywords, result, [result.fun, result.nfev, result.njev, result.nhev, result.status]);
}

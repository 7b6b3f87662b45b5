// The `fmin` functions that take bounds or constraints.
import { EPSILON } from '../../core/numbers.ts';
import { nonNegative } from '../../core/options.ts';
import type { Argument, Numbers } from '../arrays.ts';
import type { BoundPairs } from '../bounds.ts';
import { isCallable, type Extra, type Of } from '../calls.ts';
import type { Rows } from '../constraints.ts';
import { keyword, own, ownFlag, shared, table, type Flag, type Keywords, type When } from '../keywords.ts';
import { passed, prepare, type LegacyKeywords } from './legacy.ts';
import type { Objective } from './minimize.ts';
import { minimizeOptions } from './options.ts';

const tables = table(() => {
  const { 'l-bfgs-b': lbfgsb, tnc, cobyla, slsqp } = minimizeOptions;
  const common = { args: shared.args, callback: shared.callback };
  const sloped = {
    ...common,
    fprime: own('the gradient'),
    bounds: own<BoundPairs>('the bounds'),
    epsilon: passed(tnc, 'eps'),
  };
  const boxed = {
    ...sloped,
    approx_grad: ownFlag('takes differences; otherwise, with no fprime, func returns [value, gradient]'),
    maxfun: passed(tnc, 'maxfun'),
    pgtol: passed(tnc, 'gtol'),
    disp: passed(tnc, 'disp'),
  };
  return {
    lbfgsb: {
      ...boxed,
      m: passed(lbfgsb, 'maxcor'),
      factr: keyword<number>('ftol, in units of the machine epsilon', (value, name) => {
        nonNegative(value, name);
        return { ftol: value * EPSILON };
      }),
      iprint: passed(lbfgsb, 'iprint'),
      maxiter: passed(lbfgsb, 'maxiter'),
      maxls: passed(lbfgsb, 'maxls'),
    },
    tnc: {
      ...boxed,
      scale: passed(tnc, 'scale'),
      offset: passed(tnc, 'offset'),
      messages: own<number>('0 prints nothing, as disp: 0 does'),
      maxCGit: passed(tnc, 'maxCGit'),
      eta: passed(tnc, 'eta'),
      stepmx: passed(tnc, 'stepmx'),
      accuracy: passed(tnc, 'accuracy'),
      fmin: passed(tnc, 'minfev'),
      ftol: passed(tnc, 'ftol'),
      xtol: passed(tnc, 'xtol'),
      rescale: passed(tnc, 'rescale'),
    },
    cobyla: {
      ...common,
      consargs: own<readonly unknown[]>('further arguments of the constraints, by default args'),
      rhobeg: passed(cobyla, 'rhobeg'),
      rhoend: passed(cobyla, 'tol'),
      maxfun: passed(cobyla, 'maxiter'),
      disp: passed(cobyla, 'disp'),
      catol: passed(cobyla, 'catol'),
    },
    slsqp: {
      ...sloped,
      eqcons: own('functions that must be 0'),
      f_eqcons: own('one function for all of them'),
      fprime_eqcons: own('its Jacobian'),
      ieqcons: own('functions that must be 0 or more'),
      f_ieqcons: own('one function for all of them'),
      fprime_ieqcons: own('its Jacobian'),
      iter: passed(slsqp, 'maxiter'),
      acc: passed(slsqp, 'ftol'),
      iprint: own<number>('1 prints how the run ended, and 2 each iteration too'),
      disp: own<Flag>('overrides iprint'),
      full_output: shared.full_output,
    },
  };
});

interface Sloped<X, A extends Extra> extends LegacyKeywords<A> {
  /** The gradient. */
  fprime?: Of<Argument<X>, A, Numbers> | null;
}

interface SlsqpFunctions<X, A extends Extra> extends Sloped<X, A> {
  eqcons?: readonly Of<Argument<X>, A, Numbers>[];
  f_eqcons?: Of<Argument<X>, A, Numbers> | null;
  fprime_eqcons?: Of<Argument<X>, A, Rows> | null;
  ieqcons?: readonly Of<Argument<X>, A, Numbers>[];
  f_ieqcons?: Of<Argument<X>, A, Numbers> | null;
  fprime_ieqcons?: Of<Argument<X>, A, Rows> | null;
}

/** What `fmin_l_bfgs_b` says of its run. `warnflag` is 0 on success, 1 at a limit, and otherwise 2. */
interface LbfgsbInfo {
  grad: number[];
  task: string;
  funcalls: number;
  nit: number;
  warnflag: number;
}

function boxedProblem({ fprime, approx_grad, bounds }: { fprime?: unknown; approx_grad?: unknown; bounds?: unknown }) {
  return { jac: approx_grad ? undefined : (fprime ?? true), bounds };
}

/**
 * Minimizes within bounds by L-BFGS-B. With neither `fprime` nor `approx_grad`, `func` returns `[value, gradient]`.
 *
 * @example
 * const [x, value, info] = fmin_l_bfgs_b(rosen, [-1.2, 1], { fprime: rosen_der });
 */
export function fmin_l_bfgs_b<X extends Numbers, A extends Extra = []>(
  func: Objective<X, A>,
  x0: X,
  keywords: Keywords<typeof tables.lbfgsb, Sloped<X, A>> = {},
): [x: number[], f: number, d: LbfgsbInfo] {
  const run = prepare('fmin_l_bfgs_b', 'l-bfgs-b', keywords, tables.lbfgsb);
  const { x, fun, jac, message, nfev, nit, status } = run(func, x0, boxedProblem(keywords));
  return [x, fun, { grad: jac, task: message, funcalls: nfev, nit, warnflag: Math.min(status, 2) }];
}

/**
 * Minimizes within bounds by a truncated Newton method. Its gradient is given as for `fmin_l_bfgs_b`.
 *
 * @example
 * const [x, calls, code] = fmin_tnc(rosen, [-1.2, 1], { fprime: rosen_der, disp: 0 });
 */
export function fmin_tnc<X extends Numbers, A extends Extra = []>(
  func: Objective<X, A>,
  x0: X,
  keywords: Keywords<typeof tables.tnc, Sloped<X, A>> = {},
): [x: number[], nfeval: number, rc: number] {
  const run = prepare('fmin_tnc', 'tnc', keywords, tables.tnc);
  const { x, nfev, status } = run(func, x0, boxedProblem(keywords), { disp: keywords.messages ?? true });
  return [x, nfev, status];
}

/**
 * Minimizes without derivatives, where each function of `cons` must be 0 or more.
 *
 * @example
 * fmin_cobyla(([x, y]) => x * y, [0, 0.1], [([x, y]) => 1 - x * x - y * y, ([, y]) => y]); // [-0.707, 0.707]
 */
export function fmin_cobyla<X extends Numbers, A extends Extra = [], C extends Extra = A>(
  func: Of<Argument<X>, A, Numbers>,
  x0: X,
  cons: NoInfer<Of<Argument<X>, C, Numbers> | readonly Of<Argument<X>, C, Numbers>[]>,
  keywords: Keywords<typeof tables.cobyla, LegacyKeywords<A> & { consargs?: readonly [...C] | null }> = {},
): number[] {
  const run = prepare('fmin_cobyla', 'cobyla', keywords, tables.cobyla);
  const args = keywords.consargs ?? keywords.args;
  if (![cons].flat().every(isCallable))
    throw new TypeError('cons must be a sequence of callable functions or a single callable function.');
  return run(func, x0, { constraints: [cons].flat().map((fun) => ({ type: 'ineq', fun, args })) }).x;
}

/**
 * Minimizes under constraints by sequential quadratic programming.
 *
 * @example
 * fmin_slsqp(([x, y]) => x * x + y * y, [2, 0], { eqcons: [([x, y]) => x + y - 1], iprint: 0 }); // [0.5, 0.5]
 */
export function fmin_slsqp<X extends Numbers, A extends Extra = [], F extends Flag = false>(
  func: Of<Argument<X>, A, Numbers>,
  x0: X,
  keywords: Keywords<typeof tables.slsqp, SlsqpFunctions<X, A> & { full_output?: F }> = {},
): When<F, [out: number[], fx: number, its: number, imode: number, smode: string], number[]> {
  const run = prepare('fmin_slsqp', 'slsqp', keywords, tables.slsqp);
  const { args, bounds, fprime, eqcons, ieqcons } = keywords;
  const constraints = [
    ...((keywords.f_eqcons ? null : eqcons) ?? []).map((fun) => ({ type: 'eq', fun, args })),
    ...((keywords.f_ieqcons ? null : ieqcons) ?? []).map((fun) => ({ type: 'ineq', fun, args })),
    { type: 'eq', fun: keywords.f_eqcons, jac: keywords.fprime_eqcons, args },
    { type: 'ineq', fun: keywords.f_ieqcons, jac: keywords.fprime_ieqcons, args },
  ].filter((constraint) => constraint.fun || ('jac' in constraint && constraint.jac));
  const printing = { disp: true, iprint: Number(keywords.disp ?? keywords.iprint ?? 1) };
  const { x, fun, nit, status, message } = run(func, x0, { jac: fprime, bounds, constraints }, printing);
  return (keywords.full_output ? [x, fun, nit, status, message] : x) as never;
}

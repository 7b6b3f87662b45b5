// The `options` of each method of `root`.
import { callable, choose, count, finite, nonNegative, positive, positiveCount } from '../../core/options.ts';
import { toArray } from '../../core/point.ts';
import { readArray } from '../arrays.ts';
import { keyword, moot, own, ownFlag, renamed, renamedUnless, renamedWord, shared, table } from '../keywords.ts';
import type { Given, Table } from '../keywords.ts';
import { approximationKeywords } from './jacobians.ts';

/** The keywords that SciPy has from MINPACK. `bound` is the option of nadir's that limits the first step. */
export function minpackKeywords(bound: string) {
  return {
    col_deriv: ownFlag('the Jacobian comes with a row for each variable'),
    xtol: shared.xtol,
    maxfev: renamedUnless(0, 'maxEvaluations', positiveCount),
    epsfcn: keyword<number>(
      "the function's relative noise, whose square root is nadir's differenceStep",
      (value, name) =>
        (finite(value, name) as number) > Number.EPSILON ? { differenceStep: Math.sqrt(value) } : undefined,
    ),
    factor: renamed(bound, positive),
    diag: keyword<ArrayLike<number>>("the reciprocals of nadir's scale", (value, name) => ({
      scale: readArray(value, name).map((entry) => 1 / entry),
    })),
  };
}

function normKeyword() {
  return keyword<(v: number[]) => number>("nadir's norm", (norm, name) => {
    callable(norm, name);
    return { norm: (v: Float64Array) => norm(toArray(v)) };
  });
}

/** The keywords of the inexact Newton loop, under the names that `root` has for them. */
export const loopKeywords = table(() => ({
  nit: renamed('iterations', count),
  disp: ownFlag('prints each iteration'),
  maxiter: shared.maxiter,
  ftol: renamed('relativeFtol', nonNegative),
  fatol: renamed('ftol', nonNegative),
  xtol: shared.xtol,
  xatol: renamed('absoluteXtol', nonNegative),
  tol_norm: normKeyword(),
  line_search: keyword<'armijo' | 'wolfe' | false>("nadir's lineSearch; null is none", (value, name) => ({
    lineSearch: value === false ? 'none' : choose({ armijo: 'armijo', wolfe: 'wolfe' }, value, name),
  })),
}));

export const rootOptions = table(() => {
  const { maxfev, epsfcn: eps, ...minpack } = minpackKeywords('firstStepBound');
  const onlyRoots = 'the run goes on to a root, where the sum of squares has no relative accuracy';
  const loop = <T extends Table>(keywords: T) => ({
    ...loopKeywords,
    jac_options: own<Given<T>>(`the approximation's keywords: ${Object.keys(keywords).join(', ')}`),
  });
  const { broyden1, broyden2, anderson, diagbroyden, linearmixing, excitingmixing, krylov } = approximationKeywords;
  return {
    hybr: { ...minpack, maxfev, eps, band: renamed<readonly [number, number]>('band') },
    lm: { ...minpack, maxiter: maxfev, eps, ftol: moot(onlyRoots, 1.49012e-8), gtol: moot(onlyRoots, 0) },
    broyden1: loop(broyden1),
    broyden2: loop(broyden2),
    anderson: loop(anderson),
    diagbroyden: loop(diagbroyden),
    linearmixing: loop(linearmixing),
    excitingmixing: loop(excitingmixing),
    krylov: loop(krylov),
    'df-sane': {
      ftol: own<number>(
        'converges when the norm of the residuals is under fatol plus this share of the first',
        nonNegative,
      ),
      fatol: own<number>('see ftol', nonNegative),
      fnorm: normKeyword(),
      maxfev: shared.maxfev,
      disp: loopKeywords.disp,
      eta_strategy: keyword<(k: number, x: number[], F: number[]) => number>("nadir's slack", (slack, name) => {
        callable(slack, name);
        return { slack: (k: number, x: Float64Array, F: Float64Array) => slack(k, toArray(x), toArray(F)) };
      }),
      sigma_eps: renamed('spectralLimit', positive),
      sigma_0: renamed('firstSpectral', finite),
      M: renamed('memory', positiveCount),
      line_search: renamedWord('lineSearch', { cruz: 'cruz', cheng: 'cheng' }),
    },
  };
});

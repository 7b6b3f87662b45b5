// The `options` of each method of `minimize`.
import { count, finite, fraction, nonNegative, positive, positiveCount } from '../../core/options.ts';
import type { MatrixLike } from '../../core/point.ts';
import { readNumber } from '../../core/replies.ts';
import type { Numbers } from '../arrays.ts';
import {
  keyword,
  moot,
  own,
  ownFlag,
  renamed,
  renamedFlag,
  renamedUnless,
  shared,
  table,
  type Flag,
} from '../keywords.ts';

type Vectors = readonly ArrayLike<number>[];

export const minimizeOptions = table(() => {
  const { disp, maxiter, maxfev, xtol, ftol, gtol, workers, relativeStep } = shared;
  const common = { disp, maxiter, tol: own<number>('the default of the main tolerances', nonNegative) };
  const return_all = ownFlag('adds every iterate to the result, as allvecs');
  const eps = renamed<Numbers>('absoluteStep');
  const differenced = { ...common, eps, finite_diff_rel_step: relativeStep, workers };
  const wolfe = { c1: renamed('sufficientDecrease', fraction), c2: renamed('curvature', fraction) };
  const descent = { ...differenced, ...wolfe, gtol, norm: own<number>('the norm of gtol', readNumber), return_all };
  const iprint = own<number>('above 0, prints how the run ended', finite);
  const trust = {
    ...common,
    gtol,
    initial_trust_radius: renamed('initialRadius', positive),
    max_trust_radius: renamed('maxRadius', positive),
    eta: renamed('sufficientDecrease', fraction),
    return_all,
    workers,
  };
  const flooredFtol = keyword<number>("nadir's ftol and absoluteFtol", (value, name) => {
    nonNegative(value, name);
    return { ftol: value, absoluteFtol: value };
  });
  const target = renamedUnless(-Infinity, 'target', finite);
  const selfScaling = "nadir's method finds the scales itself";
  const denseAlgebra = "nadir's method has one dense factorization";
  return {
    'nelder-mead': {
      ...common,
      maxfev,
      return_all,
      initial_simplex: renamed<Vectors>('initialSimplex'),
      xatol: renamed('absoluteXtol', nonNegative),
      fatol: renamed('absoluteFtol', nonNegative),
      adaptive: renamedFlag('adaptive'),
    },
    powell: { ...common, maxfev, xtol, ftol, direc: renamed<Vectors>('directions'), return_all },
    cg: descent,
    bfgs: {
      ...descent,
      xrtol: renamedUnless(0, 'xtol', nonNegative),
      hess_inv0: renamed<MatrixLike>('initialInverseHessian'),
    },
    'newton-cg': { ...common, ...wolfe, xtol, eps: relativeStep, return_all, workers },
    'l-bfgs-b': {
      ...differenced,
      maxcor: renamed('memory', positiveCount),
      ftol: flooredFtol,
      gtol,
      maxfun: maxfev,
      maxls: renamed('maxTrials', positiveCount),
      iprint,
    },
    tnc: {
      ...differenced,
      maxfun: maxfev,
      maxCGit: renamedUnless(-1, 'maxInnerIterations', count),
      eta: renamedUnless(-1, 'curvature', fraction),
      stepmx: renamedUnless(0, 'maxStep', positive),
      accuracy: keyword<number>("its square root is nadir's differenceStep", (value, name) =>
        readNumber(value, name) > 0 ? { differenceStep: Math.sqrt(value) } : undefined,
      ),
      ftol: renamedUnless(-1, 'absoluteFtol', nonNegative),
      xtol: renamedUnless(-1, 'xtol', nonNegative),
      gtol: renamedUnless(-1, 'gtol', nonNegative),
      mesg_num: own<number>('above 0, prints how the run ended', count),
      scale: own<ArrayLike<number>>('the units of the variables, in which gtol is measured'),
      offset: moot<ArrayLike<number>>(selfScaling),
      minfev: moot(selfScaling, 0),
      rescale: moot(selfScaling, -1),
    },
    cobyla: {
      disp,
      maxiter: maxfev,
      tol: renamed('finalRadius', positive),
      rhobeg: renamed('initialRadius', positive),
      catol: renamed('ctol', nonNegative),
      f_target: target,
    },
    slsqp: {
      ...differenced,
      ftol: renamed('absoluteFtol', nonNegative),
      iprint: own<number>('0 silences disp, and 2 also prints each iteration', finite),
    },
    dogleg: trust,
    'trust-ncg': trust,
    'trust-krylov': { ...trust, inexact: renamedFlag('inexact') },
    'trust-exact': { ...trust, subproblem_maxiter: renamed('maxInnerIterations', positiveCount) },
    'trust-constr': {
      ...common,
      gtol: renamed('absoluteGtol', nonNegative),
      xtol: renamed('absoluteXtol', nonNegative),
      barrier_tol: renamed('barrierTolerance', positive),
      initial_tr_radius: renamed('initialRadius', positive),
      initial_constr_penalty: renamed('initialPenalty', positive),
      initial_barrier_parameter: renamed('initialBarrier', positive),
      initial_barrier_tolerance: moot('the barrier parameter sets the tolerance of each stage', 0.1),
      sparse_jacobian: moot<Flag>(denseAlgebra, false),
      factorization_method: moot<string>(denseAlgebra),
      finite_diff_rel_step: relativeStep,
      verbose: own<number>('1 prints how the run ended, and 2 each iteration too', count),
      workers,
    },
  };
});

/** The name of a method of `minimize`, in lower case. */
export type MethodName = keyof typeof minimizeOptions;

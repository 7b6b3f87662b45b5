// The `options` of each method of `minimize`.
import { count, finite, fraction, nonNegative, positive, positiveCount, type Check } from '../../core/options.ts';
import type { MatrixLike } from '../../core/point.ts';
import { readNumber } from '../../core/replies.ts';
import type { Numbers } from '../arrays.ts';
import { checked } from '../errors.ts';
import { keyword, moot, own, ownFlag, renamed, renamedFlag, renamedUnless, shared, table } from '../keywords.ts';
import { cobyqaOptions } from './cobyqa.ts';

type Vectors = readonly ArrayLike<number>[];

/** To TNC, any negative number asks for the default. */
function unlessNegative(option: string, check: Check = nonNegative) {
  const { meaning, translate } = renamed(option, check);
  return keyword<number>(`${meaning}; below 0, the default`, (value, name) =>
    value < 0 ? undefined : translate(value, name),
  );
}

export const minimizeOptions = table(() => {
  const { disp, maxiter, maxfev, xtol, ftol, gtol, workers, relativeStep, relativeSteps } = shared;
  const common = { disp, maxiter, tol: own<number>('the default of the main tolerances', nonNegative) };
  const return_all = ownFlag('adds every iterate to the result, as allvecs');
  const eps = renamed<Numbers>('absoluteStep');
  const differenced = { ...common, eps, finite_diff_rel_step: relativeSteps, workers };
  const wolfe = { c1: renamed('sufficientDecrease', readNumber), c2: renamed('curvature', readNumber) };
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
      maxls: renamed('maxTrials', (value, name) =>
        checked('maxls must be positive.', () => positiveCount(value, name)),
      ),
      iprint,
    },
    tnc: {
      ...differenced,
      maxfun: keyword<number>(maxfev.meaning, (limit, name) => maxfev.translate(limit === 0 ? 1 : limit, name)),
      maxCGit: unlessNegative('maxInnerIterations', count),
      eta: keyword<number>("nadir's curvature; outside 0 to 1, the default", (value, name) =>
        readNumber(value, name) >= 0 && value <= 1 ? { curvature: value } : undefined,
      ),
      stepmx: keyword<number>("nadir's maxStep; 0 is the default", (value, name) =>
        readNumber(value, name) > 0 ? { maxStep: value } : undefined,
      ),
      accuracy: keyword<number>("its square root is nadir's differenceStep", (value, name) =>
        readNumber(value, name) > 0 ? { differenceStep: Math.sqrt(value) } : undefined,
      ),
      ftol: unlessNegative('absoluteFtol'),
      xtol: unlessNegative('xtol'),
      gtol: unlessNegative('gtol'),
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
    cobyqa: cobyqaOptions,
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
      sparse_jacobian: ownFlag("whether the result's jac holds sparse matrices"),
      factorization_method: moot<string>("nadir's method picks its factorization by the size of the problem"),
      finite_diff_rel_step: relativeSteps,
      verbose: own<number>('1 prints how the run ended, and 2 each iteration too', count),
      workers,
    },
  };
});

/** The name of a method of `minimize`, in lower case. */
export type MethodName = keyof typeof minimizeOptions;

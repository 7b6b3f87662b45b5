// The keywords `jac`, `hess` and `hessp` of `minimize`, as nadir's options.
import { wrongType } from '../../core/replies.ts';
import { Jacobian } from '../../derivatives/jacobian.ts';
import { atLeast1d, atLeast2d, numeric } from '../arrays.ts';
import { bind, bindVector, isCallable, readArgs } from '../calls.ts';
import { listed, NonlinearConstraint } from '../constraints.ts';
import { schemeSettings } from '../derivatives.ts';
import { warn } from '../errors.ts';
import { jacobianAt } from '../jacobian-at.ts';
import type { Settings } from '../keywords.ts';
import { HessianUpdateStrategy } from './hessian-update.ts';
import { methods } from './methods.ts';
import type { MethodName } from './options.ts';
import type { Problem } from './problem.ts';
import type { MinimizeKeywords } from './types.ts';

const NEEDS = {
  'newton-cg': ['Jacobian is required for Newton-CG method'],
  dogleg: ['Jacobian is required for dogleg minimization', 'Hessian is required for dogleg minimization'],
  'trust-ncg': [
    'Jacobian is required for Newton-CG trust-region minimization',
    'Either the Hessian or the Hessian-vector product is required for Newton-CG trust-region minimization',
  ],
  'trust-krylov': [
    'Jacobian is required for trust region exact minimization',
    'Either the Hessian or the Hessian-vector product is required for Krylov trust-region minimization',
  ],
  'trust-exact': [
    'Jacobian is required for trust region exact minimization',
    'Hessian matrix is required for trust region exact minimization',
  ],
} as Partial<Record<MethodName, string[]>>;

/** SciPy's Newton methods refuse to run without their derivatives, though a scheme of differences will do. */
export function checkDerivatives(name: MethodName, { jac, hess, hessp, method }: MinimizeKeywords): void {
  const [noGradient, noHessian] = NEEDS[name] ?? [];
  const missing = noGradient && !jac ? 'jac' : noHessian && !hess && !hessp ? 'hess' : undefined;
  if (missing) {
    const advice = `The method ${name} needs ${missing}: a function, or "2-point" for differences.`;
    throw new RangeError(`${missing === 'jac' ? noGradient : noHessian}. ${advice}`);
  }
  const unused = (what: string) => warn(`Method ${method ?? name} does not use ${what}.`, 'RuntimeWarning');
  if (jac && methods[name].order < 1) unused('gradient information (jac)');
  if (hess && methods[name].order < 2) unused('Hessian information (hess)');
  if (hessp && methods[name].order < 2) unused('Hessian-vector product information (hessp)');
}

export function gradientSettings(name: MethodName, { jac, args }: MinimizeKeywords): Settings {
  if (methods[name].order === 0) return {};
  return isCallable(jac) ? { gradient: bindVector(jac, args, 'jac') } : schemeSettings(jac);
}

export function hessianSettings(problem: Problem, { hess, hessp, args, constraints }: MinimizeKeywords): Settings {
  const { name } = problem;
  if (methods[name].order < 2) return {};
  if (typeof hess === 'function') return { hessian: bind(hess, args, 'hess', atLeast2d) };
  if (hess instanceof HessianUpdateStrategy) return updateSettings(name, hess);
  if (hessp) {
    if (typeof hessp !== 'function') throw wrongType('hessp', 'a function', hessp);
    const extra = readArgs(args);
    return { hessianProduct: (x: number[], p: number[]) => atLeast1d(hessp(numeric(x), numeric(p), ...extra)) };
  }
  // The other methods take differences of the gradient by themselves.
  if (name !== 'trust-constr') return {};
  if (hess) return differencedHessian(problem, hess);
  const strategies = listed(constraints).map((each) => each instanceof NonlinearConstraint && each.hess);
  const strategy = strategies.find((each) => each instanceof HessianUpdateStrategy);
  return strategy?.isTuned || strategy?.kind === 'sr1' ? updateSettings(name, strategy) : {};
}

function updateSettings(name: MethodName, strategy: HessianUpdateStrategy): Settings {
  if (name === 'newton-cg') {
    warn('newton-cg takes differences of the gradient in place of an update. Use trust-ncg.');
    return {};
  }
  if (strategy.kind !== 'bfgs' && strategy.kind !== 'sr1') {
    throw new TypeError('minimize runs only the updates BFGS and SR1. Give hess as one of them, or as a function.');
  }
  if (strategy.initialScale !== 'auto')
    warn('init_scale has no effect: minimize fits the first matrix to the problem.');
  return { hessian: strategy.kind, safeguard: strategy.isTuned ? strategy.safeguard : undefined };
}

/** Differences of a supplied gradient. Differences of differences are too coarse, so there an update stands in. */
function differencedHessian({ f, settings, bounds, extra }: Problem, scheme: unknown): Settings {
  const supplied = settings.gradient as ((x: number[]) => number[]) | undefined;
  const gradient =
    typeof f === 'function' ? supplied : (x: number[]) => (extra.evaluations++, f.valueAndGradient(x)[1]);
  if (!gradient) return {};
  const counted = (x: number[]): number[] => (extra.gradientEvaluations++, gradient(x));
  extra.isHessianEstimated = true;
  return {
    hessian: (x: number[]) => jacobianAt(counted, x, (source) => new Jacobian(source, schemeSettings(scheme)), bounds),
  };
}

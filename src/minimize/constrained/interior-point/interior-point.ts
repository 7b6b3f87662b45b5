import type { Minimizer } from '../../../core/minimizer.ts';
import type { ObjectiveDerivatives } from '../../../core/objective.ts';
import { callable, checkedLater, oneOf, positive } from '../../../core/options.ts';
import type { Mode } from '../../../core/protocol.ts';
import { gradientRules } from '../../../derivatives/gradient.ts';
import { constraintRules } from '../constraints.ts';
import type { SlsqpOptions } from '../sqp/slsqp.ts';
import type { HessianSparsityOptions } from '../types.ts';
import { solveInteriorPoint, type Options } from './solve.ts';

/** The options of `interior-point`, besides those that every minimizer takes. */
export interface InteriorPointOptions<P, M extends Mode = 'sync'> extends SlsqpOptions<P, M>, HessianSparsityOptions {
  /** The objective's Hessian, dense or sparse; or `l-bfgs`, which then stands in for every Hessian. */
  hessian?: ObjectiveDerivatives<P, M>['hessian'] | 'l-bfgs';
  /** The first weight of the barrier, beside an objective whose slopes are scaled to at most 100. By default 0.1. */
  initialBarrier?: number;
  /** The result of a similar problem, whose multipliers the run begins with. Give its `x` as the initial guess. */
  warmStart?: { readonly multipliers?: ArrayLike<number> };
}

export const interiorPointMethod: Minimizer<Options> = {
  name: 'interior-point',
  rules: {
    ...gradientRules,
    ...constraintRules,
    hessian: (value, name) => (typeof value === 'string' ? oneOf(['l-bfgs']) : callable)(value, name),
    hessianSparsity: checkedLater,
    initialBarrier: positive,
    warmStart: checkedLater,
  },
  honoursBounds: true,
  honoursConstraints: true,
  limits: (size) => ({ maxIterations: 1000 + 20 * Math.min(size, 200) }),
  solve: solveInteriorPoint,
};

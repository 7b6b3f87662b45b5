import { checkedLater, oneOf, positive, toleranceRules, verifyRules, type Rules } from '../core/options.ts';
import type { AnyPoint } from '../core/point.ts';
import { boundRules, type Space } from '../core/space.ts';
import { jacobianRules } from '../derivatives/jacobian.ts';
import type { SquaresOptions } from './model.ts';
import type { FitOptions } from './types.ts';

const ownRules: Rules = {
  method: checkedLater,
  loss: checkedLater,
  lossScale: positive,
  scale: checkedLater,
  stepBound: positive,
};

/** The rules for `FitOptions`, and for a Jacobian. */
export const fitRules: readonly Rules[] = [ownRules, boundRules, toleranceRules, verifyRules, jacobianRules];

export const linearSolverRules: Rules = { linearSolver: oneOf(['qr', 'cholesky', 'lsmr']) };

/** The options that a method reads, over the free variables. */
export function methodOptions(options: FitOptions<AnyPoint>, space: Space): SquaresOptions {
  const { ftol, xtol, gtol, stepBound } = options;
  if (options.scale === 'jacobian') return { ftol, xtol, gtol, stepBound, scaling: 'jacobian' };
  const scale = options.scale && space.read(options.scale, 'scale');
  scale?.forEach((size, j) => positive(size, `The scale of ${space.label(j)}`));
  return { ftol, xtol, gtol, stepBound, scale };
}

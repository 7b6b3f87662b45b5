// A truncated Newton method after Nash, but not his TNC code: Bertsekas's projection takes the place of its active set.
import type { Minimizer } from '../../core/minimizer.ts';
import { count, positive } from '../../core/options.ts';
import { Gradient } from '../../derivatives/gradient.ts';
import { Hessian, hessianRules, type HessianOptions } from '../../derivatives/hessian.ts';
import { convergenceRules, type ConvergenceOptions } from '../gradient/convergence.ts';
import { iterateAt } from '../../parts/iterate.ts';
import { strongWolfe, wolfeRules, type WolfeOptions } from '../../parts/line-search/wolfe.ts';
import { CorrectionPairs } from '../../parts/quasi-newton/correction-pairs.ts';
import { searchInBox } from './search-in-box.ts';
import { TruncatedNewton } from './truncated-newton.ts';
import { searchByValues } from '../../parts/line-search/value-search.ts';

/** The settings of the truncated Newton method. */
export interface TncSettings extends WolfeOptions {
  /** The most Hessian products for one step; 0 leaves the preconditioned gradient. Default twice the variables, up to 50. */
  maxInnerIterations?: number;
  /** The fraction of the derivative that may remain after a line search. Default 0.25; with differences, values alone decide. */
  curvature?: number;
  /** The greatest length of a step. By default there is none. */
  maxStep?: number;
}

const PRECONDITIONER_PAIRS = 5;

export const tncMethod: Minimizer<ConvergenceOptions & HessianOptions & TncSettings> = {
  name: 'tnc',
  rules: (() => ({
    ...convergenceRules,
    ...hessianRules,
    ...wolfeRules,
    maxInnerIterations: count,
    maxStep: positive,
  }))(),
  honoursBounds: true,
  limits: (size) => ({ maxIterations: Math.max(2000, Math.min(10 * size, 15_000)) }),
  solve(objective, start, options) {
    const { space } = objective;
    const { sufficientDecrease, curvature, maxStep, maxInnerIterations = Math.min(2 * space.size, 50) } = options;
    const current = iterateAt(start);
    const gradient = new Gradient(objective, options);
    const usesWolfe = !gradient.differences || (sufficientDecrease ?? curvature) !== undefined;
    const lineSearch = usesWolfe ? strongWolfe({ sufficientDecrease, curvature: curvature ?? 0.25 }) : searchByValues;
    return searchInBox(objective, gradient, current, options, () => {
      const pairs = new CorrectionPairs(current, space, PRECONDITIONER_PAIRS, objective.run);
      const newton = new TruncatedNewton(space, new Hessian(objective, gradient, options), pairs, maxInnerIterations);
      return { pairs, lineSearch, maxStep, propose: (from, step) => newton.find(from, step) };
    });
  },
};

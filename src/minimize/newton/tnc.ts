import type { Minimizer } from '../../core/minimizer.ts';
import { count, positive } from '../../core/options.ts';
import { Gradient } from '../../derivatives/gradient.ts';
import { Hessian, hessianRules, type HessianOptions } from '../../derivatives/hessian.ts';
import { convergenceRules, type ConvergenceOptions } from '../../descent/convergence.ts';
import { iterateAt } from '../../descent/iterate.ts';
import { strongWolfe, wolfeRules, type WolfeOptions } from '../../descent/line-search/wolfe.ts';
import { CorrectionPairs } from './correction-pairs.ts';
import { searchInBox } from './search-in-box.ts';
import { TruncatedNewton } from './truncated-newton.ts';

/** The settings of the truncated Newton method. */
export interface TncSettings extends WolfeOptions {
  /** The most Hessian products for one step; 0 leaves the preconditioned gradient. Default twice the variables, up to 50. */
  maxInnerIterations?: number;
  /** The greatest length of a step. By default there is none. */
  maxStep?: number;
}

const PRECONDITIONER_PAIRS = 5;

export const tncMethod: Minimizer<ConvergenceOptions & HessianOptions & TncSettings> = {
  name: 'tnc',
  rules: /* @__PURE__ */ (() => ({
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
    const {
      sufficientDecrease,
      curvature = 0.25,
      maxStep,
      maxInnerIterations = Math.min(2 * space.size, 50),
    } = options;
    const lineSearch = strongWolfe({ sufficientDecrease, curvature });
    const current = iterateAt(start);
    const gradient = new Gradient(objective, options);
    return searchInBox(objective, gradient, current, options, () => {
      const pairs = new CorrectionPairs(current, PRECONDITIONER_PAIRS);
      const newton = new TruncatedNewton(space, new Hessian(objective, gradient, options), pairs, maxInnerIterations);
      return { pairs, lineSearch, maxStep, propose: (step) => newton.find(current, step) };
    });
  },
};

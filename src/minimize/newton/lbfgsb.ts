import type { Minimizer } from '../../core/minimizer.ts';
import { positiveCount } from '../../core/options.ts';
import { Gradient } from '../../derivatives/gradient.ts';
import { convergenceRules, type ConvergenceOptions } from '../../descent/convergence.ts';
import { iterateAt } from '../../descent/iterate.ts';
import { strongWolfe } from '../../descent/line-search/wolfe.ts';
import { BoxStep } from './box-step.ts';
import { CorrectionPairs } from './correction-pairs.ts';
import { searchInBox } from './search-in-box.ts';
import { searchByValues } from './value-search.ts';

/** The settings of L-BFGS-B. */
export interface LbfgsbSettings {
  /** How many pairs of steps and changes of gradient are kept. Default 10. */
  memory?: number;
}

export const lbfgsbMethod: Minimizer<ConvergenceOptions & LbfgsbSettings> = {
  name: 'l-bfgs-b',
  rules: /* @__PURE__ */ (() => ({ ...convergenceRules, memory: positiveCount }))(),
  honoursBounds: true,
  limits: () => ({ maxIterations: 15_000 }),
  solve(objective, start, options) {
    const { space } = objective;
    const current = iterateAt(start);
    const gradient = new Gradient(objective, options);
    return searchInBox(objective, gradient, current, options, () => {
      const pairs = new CorrectionPairs(current, options.memory ?? 10);
      const boxStep = space.bounded ? new BoxStep(space, pairs) : undefined;
      const propose = (step: Float64Array): undefined => {
        if (boxStep) return void boxStep.find(current, step);
        // With no bounds every variable is free at the Cauchy point, and the two-loop recursion gives the same step.
        pairs.prepare(current, space.lower, space.upper, step);
        pairs.solve(step);
        for (let i = 0; i < step.length; i++) step[i] *= -pairs.units[i];
      };
      return { pairs, lineSearch: gradient.differences ? searchByValues : strongWolfe(), propose };
    });
  },
};

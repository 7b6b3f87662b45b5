import type { Minimizer } from '../../core/minimizer.ts';
import { positiveCount } from '../../core/options.ts';
import type { Space } from '../../core/space.ts';
import { Gradient } from '../../derivatives/gradient.ts';
import { convergenceRules, type ConvergenceOptions } from '../gradient/convergence.ts';
import { iterateAt, type Iterate } from '../../parts/iterate.ts';
import { limitTrials } from '../../parts/line-search/limited.ts';
import { strongWolfe } from '../../parts/line-search/wolfe.ts';
import { longestMultiple } from './box.ts';
import { BoxStep } from './cauchy-point.ts';
import { CorrectionPairs } from '../../parts/quasi-newton/correction-pairs.ts';
import { searchInBox } from './search-in-box.ts';
import { searchByValues } from '../../parts/line-search/value-search.ts';

/** The settings of L-BFGS-B. */
export interface LbfgsbSettings {
  /** How many pairs of steps and changes of gradient are kept. Default 10. */
  memory?: number;
  /** The most trial steps of one line search, after which it takes the lowest. By default there is no limit. */
  maxTrials?: number;
}

export const lbfgsbMethod: Minimizer<ConvergenceOptions & LbfgsbSettings> = {
  name: 'l-bfgs-b',
  rules: (() => ({ ...convergenceRules, memory: positiveCount, maxTrials: positiveCount }))(),
  honoursBounds: true,
  limits: () => ({ maxIterations: 15_000 }),
  solve(objective, start, options) {
    const { space } = objective;
    const current = iterateAt(start);
    const gradient = new Gradient(objective, options);
    return searchInBox(objective, gradient, current, options, () => {
      const pairs = new CorrectionPairs(current, options.memory ?? 10, objective.run);
      let boxStep: BoxStep | undefined;
      const propose = (step: Float64Array): undefined => {
        if (!findFreeStep(space, pairs, current, step)) (boxStep ??= new BoxStep(space, pairs)).find(current, step);
      };
      const search = gradient.differences ? searchByValues : strongWolfe();
      return { pairs, lineSearch: options.maxTrials ? limitTrials(search, options.maxTrials) : search, propose };
    });
  },
};

/** Writes the model's minimum with no regard to bounds. If that lies within them, it is the minimum over the box too. */
function findFreeStep(space: Space, pairs: CorrectionPairs, current: Iterate, step: Float64Array): boolean {
  const { units, work } = pairs;
  if (pairs.prepare(current, space, work) > 0) return false;
  pairs.store.multiply(-1 / pairs.theta, pairs.solve(work), units, step);
  return !(longestMultiple(space, current.x, step) < 1);
}

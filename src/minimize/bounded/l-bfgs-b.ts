import type { Minimizer } from '../../core/minimizer.ts';
import { positiveCount } from '../../core/options.ts';
import type { Space } from '../../core/space.ts';
import { Gradient } from '../../derivatives/gradient.ts';
import { convergenceRules, type ConvergenceOptions } from '../gradient/convergence.ts';
import type { WithQuadraticSteps } from '../gradient/quadratic-steps.ts';
import { iterateAt, type Iterate } from '../../parts/iterate.ts';
import { limitTrials } from '../../parts/line-search/limited.ts';
import { strongWolfe } from '../../parts/line-search/wolfe.ts';
import { multipleWithin, projectIfDownhill } from './box.ts';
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

/** Exact line searches need fewer pairs. But they work on few variables at a time, so the scaling must fade slowly. */
const SHORT_MEMORY = 6;
const SLOW_FADING = 0.8;
/** A step may simply be cut back to the box if that changes its slope by less than this fraction. */
const SLIGHT_CUT = 0.3;

export const lbfgsbMethod: Minimizer<ConvergenceOptions & LbfgsbSettings & WithQuadraticSteps> = {
  name: 'l-bfgs-b',
  rules: (() => ({ ...convergenceRules, memory: positiveCount, maxTrials: positiveCount }))(),
  honoursBounds: true,
  limits: () => ({ maxIterations: 15_000 }),
  solve(objective, start, options) {
    const { space } = objective;
    const current = iterateAt(start);
    const gradient = new Gradient(objective, options);
    return searchInBox(objective, gradient, current, options, () => {
      const { quadraticSteps, memory = quadraticSteps ? SHORT_MEMORY : 10 } = options;
      const pairs = new CorrectionPairs(current, space, memory, objective.run, quadraticSteps && SLOW_FADING);
      const findCheaply = quadraticSteps ? findProjectedStep : findFreeStep;
      let boxStep: BoxStep | undefined;
      const propose = (from: Iterate, step: Float64Array): undefined => {
        if (!findCheaply(pairs, from, step, space)) (boxStep ??= new BoxStep(space, pairs)).find(from, step);
      };
      const search = gradient.differences ? searchByValues : strongWolfe();
      const lineSearch = options.maxTrials ? limitTrials(search, options.maxTrials) : search;
      return { pairs, lineSearch, propose, quadraticSteps };
    });
  },
};

/** Writes the model's minimum with no regard to bounds. If that lies within them, it is the minimum over the box too. */
function findFreeStep(pairs: CorrectionPairs, from: Iterate, step: Float64Array): boolean {
  return pairs.prepare(from, pairs.work) === 0 && minimizeOverFree(pairs, from, step, false);
}

/** Bertsekas's projected step (1982). It costs a fraction of the Cauchy point, and serves while few bounds change. */
function findProjectedStep(pairs: CorrectionPairs, from: Iterate, step: Float64Array, space: Space): boolean {
  const { store, work } = pairs;
  if (minimizeOverFree(pairs, from, step, pairs.prepare(from, work) > 0)) return true;
  const slope = store.dot(from.gradient, step);
  return projectIfDownhill(space, from, step) && Math.abs(store.dot(from.gradient, step) / slope - 1) < SLIGHT_CUT;
}

/** Turns the scaled gradient in the pairs' scratch into a step, and says whether that stays within the box. */
function minimizeOverFree(pairs: CorrectionPairs, from: Iterate, step: Float64Array, isReduced: boolean): boolean {
  const { store, sides, units, work } = pairs;
  store.multiply(-1 / pairs.theta, pairs.solve(work, isReduced), units, step);
  return !(multipleWithin(store, sides, from.x, step) < 1);
}

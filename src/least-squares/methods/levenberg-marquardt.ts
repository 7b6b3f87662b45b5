// Levenberg-Marquardt in Moré's trust-region form, with an active set for bounds.
import { clamp } from '../../core/numbers.ts';
import { copy, scale } from '../../linalg/vector.ts';
import { iterate, iterationLimit } from './trust-region-loop.ts';
import type { SquaresMethod } from '../model.ts';
import { scaledLength, type Region, type StepRule } from '../region.ts';

export const lmMethod: SquaresMethod = {
  name: 'lm',
  iterationLimit,
  solve: (model, start, options) => iterate(model, start, options, levenbergMarquardtRule),
};

function levenbergMarquardtRule(region: Region): StepRule {
  const { step, lengths, damped } = region;
  return {
    scaling: 'jacobian',
    stepBound: 100,
    propose(radius) {
      do damped.solve(lengths, radius, step);
      while (region.dropBlocked());
      if (region.space.bounded) confine(region);
      return scaledLength(step, lengths);
    },
  };
}

/** Brings a step into the box by shortening it, or by the projection of it or of a part that the model prefers. */
function confine(region: Region): void {
  const { step, local } = region;
  const reach = region.reach(step);
  if (reach >= 1) return;
  const whole = step.slice();
  let bestFall = local.predictedFall(scale(reach, step, step));
  // Among many bounds the first is very near, and a search along the projected path meets many of them in one step.
  for (let share = 1, lastFall = -Infinity; share > Math.max(reach, 1e-6); share /= 2) {
    const projected = whole.map((entry, j) => clamp(share * entry, -region.room(j, -1), region.room(j, 1)));
    const fall = local.predictedFall(projected);
    if (fall > 0 && fall < lastFall) break;
    if (fall > bestFall) copy(projected, step);
    bestFall = Math.max(bestFall, (lastFall = fall));
  }
}

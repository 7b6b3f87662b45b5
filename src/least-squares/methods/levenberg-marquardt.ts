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

/** Brings a step into the box by projection or by shortening, whichever the model prefers. */
function confine(region: Region): void {
  const { step, local } = region;
  const reach = region.reach(step);
  if (reach >= 1) return;
  const projected = step.map((entry, j) => clamp(entry, -region.room(j, -1), region.room(j, 1)));
  scale(reach, step, step);
  if (local.predictedFall(projected) > local.predictedFall(step)) copy(projected, step);
}

// Voglis and Lagaris, "A rectangular trust region dogleg approach for unconstrained and bound constrained nonlinear
// optimization" (2004). The trust region is a box, so its intersection with the bounds is a box too.
import { addScaled, scale, subtract } from '../../linalg/vector.ts';
import { iterate, iterationLimit } from './trust-region-loop.ts';
import type { SquaresMethod } from '../model.ts';
import type { Region, StepRule } from '../region.ts';

export const dogboxMethod: SquaresMethod = {
  name: 'dogbox',
  iterationLimit,
  solve: (model, start, options) => iterate(model, start, options, dogboxRule),
};

function dogboxRule(region: Region): StepRule {
  const { step, lengths, local, subspace, damped } = region;
  const cauchy = new Float64Array(step.length);

  /** The multiple of `direction` that reaches a wall of the box from `origin`. */
  function reach(direction: Float64Array, radius: number, origin?: Float64Array): number {
    let reach = region.reach(direction, origin);
    for (const j of subspace.variables) {
      const room = radius * lengths[j] - Math.sign(direction[j]) * (origin?.[j] ?? 0);
      if (direction[j] !== 0) reach = Math.min(reach, Math.max(room, 0) / Math.abs(direction[j]));
    }
    return reach;
  }

  /** Walks down the gradient to the Cauchy point, then towards the Gauss-Newton step, as far as the box allows. */
  function dogleg(radius: number): void {
    cauchy.fill(0);
    for (const j of subspace.variables) cauchy[j] = (-local.gradient[j] / local.norm) * lengths[j] * lengths[j];
    const best = -local.slope(cauchy) / 2 / local.curvature(cauchy, cauchy);
    scale(Math.min(best, reach(cauchy, radius)) || 0, cauchy, cauchy);
    subtract(step, cauchy, step);
    addScaled(cauchy, Math.min(1, reach(step, radius, cauchy)), step, step);
  }

  return {
    scaling: 'size',
    stepBound: 1,
    propose(radius) {
      do damped.solve(lengths, Infinity, step);
      while (region.dropBlocked());
      if (reach(step, radius) < 1) dogleg(radius);
      return subspace.variables.reduce((longest, j) => Math.max(longest, Math.abs(step[j]) / lengths[j]), 0);
    },
  };
}

// The Karush-Kuhn-Tucker conditions at a feasible point (Nocedal and Wright, theorems 12.1 and 12.6). Given multipliers,
// they ask that the Lagrangian have a minimum along the binding constraints: the test of a minimum, on their tangents.
import type { Candidate } from '../core/minimizer.ts';
import type { Task } from '../core/protocol.ts';
import { isSuccess, type Finding } from './evidence.ts';
import { testMinimum, type MinimumSettings } from './minimum.ts';
import { Sampler, type Oracle } from './sampler.ts';
import type { VariableScaleTracker } from './scales.ts';
import { DEFAULT_XTOL } from './thresholds.ts';

/**
 * What a constrained method presents. The multipliers may be its own, and so may a model among the `sources`, with the
 * shape that the inertia of its KKT matrix shows. With `isLarge`, the test then costs no more than that model does.
 */
export interface KktPoint extends Candidate {
  /** The Lagrangian, shifted to equal the objective at x. A value below that is always one at a feasible point. */
  lagrangian: Oracle;
  /** The complementarity gap, Σ |multiplier|·(distance to its limit), and the change of the objective that it is small beside. */
  gap: number;
  objectiveScale: number;
  /** The uncertainty of the Lagrangian, and whether that is more than rounding. */
  noise: number;
  isNoisy: boolean;
  /** Whether the derivatives that gave the multipliers predict the functions nearby. */
  derivativesHold(sampler: Sampler): Task<boolean>;
}

/** The verdict is `rough` where the conditions cannot be shown, and no lower point was found. */
export function* testKkt(point: KktPoint, scales: VariableScaleTracker, settings: MinimumSettings): Task<Finding> {
  const { xtol = DEFAULT_XTOL, ftol = 0, absoluteFtol = 0 } = settings;
  const { x, value, gap, noise, isNoisy } = point;
  const sampler = new Sampler(point.lagrangian, point, scales);
  sampler.raiseNoise(noise, isNoisy);
  sampler.isNoisy = isNoisy;
  // Huge multipliers make a limit that is all but reached worth much: the solution is degenerate, and not yet at hand.
  const allowance = Math.max(xtol, ftol) * point.objectiveScale + absoluteFtol + 100 * sampler.noise;
  if (!(gap <= allowance && (isNoisy || (yield* point.derivativesHold(sampler))))) {
    return {
      verdict: 'rough',
      x,
      value,
      step: 0,
      gain: 0,
      noise,
      isNoisy,
      model: undefined,
      isAsPredicted: false,
      isDoubtful: false,
    };
  }
  const finding = yield* testMinimum(sampler, settings);
  if (isSuccess(finding.verdict) && finding.step <= xtol) finding.gain += gap;
  return finding;
}

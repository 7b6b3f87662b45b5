import { clamp } from '../../core/numbers.ts';
import { checkOptions, fraction, positive } from '../../core/options.ts';
import type { LineSearch } from './line.ts';

/** A variable at zero takes a thousand halvings to round a step away. This many span every useful length. */
const MOST_HALVINGS = 100;

/**
 * The step to try after one that was refused: the minimum of the parabola that has the slope behind
 * `predictedReduction` and passes through the trial, kept from the share `least` to a half of the step.
 */
export function shorterStep(step: number, predictedReduction: number, reduction: number, least = 0.1): number {
  return step * clamp(predictedReduction / (2 * (predictedReduction - reduction)) || 0, least, 0.5);
}

/**
 * Always the same multiple of the direction, even uphill. It is halved only where the objective is not finite.
 *
 * @example
 * descent({ direction: steepestDescent(), lineSearch: fixedStep(0.01) });
 */
export function fixedStep(step = 1): LineSearch {
  positive(step, 'step');
  return halving(step, () => Infinity);
}

/**
 * Starts from the same multiple of the direction each time, and halves it until the objective falls.
 *
 * @example
 * descent({ direction: newtonDirection(), lineSearch: dampedHalving() });
 */
export function dampedHalving(step = 1): LineSearch {
  positive(step, 'step');
  return halving(step, (value) => value);
}

function halving(first: number, ceiling: (value: number) => number): LineSearch {
  return function* (line) {
    for (let k = 0, step = first; k < MOST_HALVINGS && !line.isNegligible(step); k++, step /= 2) {
      if ((yield line.valueAt(step)) < ceiling(line.value)) return step;
    }
    return 0;
  };
}

/**
 * Shortens the step, by parabolas, until the objective decreases by the fraction `sufficientDecrease` (by default
 * 1e-4) of what the derivative predicted.
 *
 * @example
 * descent({ direction: bfgsDirection(), lineSearch: armijo() });
 */
export function armijo(options: { sufficientDecrease?: number } = {}): LineSearch {
  checkOptions(options, 'armijo', { sufficientDecrease: fraction });
  const { sufficientDecrease = 1e-4 } = options;
  return function* (line) {
    for (let k = 0, step = line.firstStep; k < MOST_HALVINGS && !line.isNegligible(step); k++) {
      const predictedReduction = -step * line.slope;
      const gain = line.value - (yield line.valueAt(step));
      if (gain > 0 && gain >= sufficientDecrease * predictedReduction) return step;
      step = shorterStep(step, predictedReduction, gain);
    }
    return 0;
  };
}

import { clamp } from '../../core/numbers.ts';
import { checkOptions, fraction, positive } from '../../core/options.ts';
import type { LineSearch } from './line.ts';

/** A variable at zero takes a thousand halvings to round a step away. This many span every useful length. */
const MOST_HALVINGS = 100;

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
 * Shortens the step, by parabolas, until the objective falls by the share `sufficientDecrease` (by default 1e-4) of
 * what the slope promised.
 *
 * @example
 * descent({ direction: bfgsDirection(), lineSearch: armijo() });
 */
export function armijo(options: { sufficientDecrease?: number } = {}): LineSearch {
  checkOptions(options, 'armijo', { sufficientDecrease: fraction });
  const { sufficientDecrease = 1e-4 } = options;
  return function* (line) {
    for (let k = 0, step = line.firstStep; k < MOST_HALVINGS && !line.isNegligible(step); k++) {
      const promised = -step * line.slope;
      const gain = line.value - (yield line.valueAt(step));
      if (gain > 0 && gain >= sufficientDecrease * promised) return step;
      step *= clamp(promised / (2 * (promised - gain)) || 0, 0.1, 0.5);
    }
    return 0;
  };
}

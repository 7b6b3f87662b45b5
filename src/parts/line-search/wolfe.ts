import { checkOptions, fraction } from '../../core/options.ts';
import { searchWith, type LineSearch } from './line.ts';
import { MoreThuente } from './more-thuente.ts';

/** The two constants of the Wolfe conditions. */
export interface WolfeOptions {
  /** The fraction of the decrease predicted by the derivative that a step must achieve, c₁. Default 1e-4. */
  sufficientDecrease?: number;
  /** The fraction of the derivative that may remain, c₂. Smaller is more exact. Default 0.9. */
  curvature?: number;
}

export const wolfeRules = { sufficientDecrease: fraction, curvature: fraction };

/**
 * Moré and Thuente's search for a step that meets the strong Wolfe conditions.
 *
 * @example
 * descent({ direction: conjugateGradient(), lineSearch: strongWolfe({ curvature: 0.1 }) });
 */
export function strongWolfe(options: WolfeOptions = {}): LineSearch {
  checkOptions(options, 'strongWolfe', wolfeRules);
  const { sufficientDecrease = 1e-4, curvature = 0.9 } = options;
  return wolfeSearch(sufficientDecrease, curvature);
}

export function wolfeSearch(sufficientDecrease: number, curvature: number): LineSearch {
  if (!(sufficientDecrease < curvature)) {
    throw new RangeError(`sufficientDecrease (${sufficientDecrease}) must be less than curvature (${curvature}).`);
  }
  return searchWith(() => new MoreThuente(NaN, NaN, NaN, NaN, sufficientDecrease, curvature));
}

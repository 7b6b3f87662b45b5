import { solve } from '../../core/drive-sync.ts';
import type { ScalarFunction, ScalarResult } from '../../parts/interval/curve.ts';
import { minimizeScalarJob, type MinimizeScalarOptions } from './minimize-scalar.ts';

export {
  bounded,
  bracketMinimum,
  brent,
  golden,
  parabolic,
  type BracketMinimumOptions,
  type BracketMinimumResult,
} from './methods.ts';
export type { MinimizeScalarOptions, ScalarMinimizerOptions } from './minimize-scalar.ts';

/**
 * Finds a local minimum of a function of one variable, within `bounds` or from a `bracket`.
 * @example
 * minimizeScalar((x) => x ** 4 + 4 * x ** 3 + (x - 2) ** 2, { bounds: [-4, -2] }).x; // -2.672981…
 */
export function minimizeScalar(f: ScalarFunction, options: MinimizeScalarOptions = {}): ScalarResult {
  return solve(minimizeScalarJob(f, options));
}

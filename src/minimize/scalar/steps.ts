import { solveInSteps, type Steps } from '../../core/drive-steps.ts';
import type { ScalarFunction, ScalarResult, ScalarState } from '../../parts/interval/curve.ts';
import { minimizeScalarJob, type MinimizeScalarOptions } from './minimize-scalar.ts';

/**
 * Finds a local minimum of a function of one variable, an iteration at a time.
 * @example
 * for (const { x, value } of minimizeScalar(Math.cos, { bounds: [0, 5] })) console.log(x, value);
 */
export function minimizeScalar(
  f: ScalarFunction,
  options: MinimizeScalarOptions = {},
): Steps<ScalarState, ScalarResult> {
  return solveInSteps(minimizeScalarJob(f, options));
}

import { solveInSteps, type Steps } from '../../core/drive-steps.ts';
import type { ScalarFunction, ScalarResult, ScalarState } from '../../parts/interval/curve.ts';
import { rootScalarJob, type RootScalarOptions } from './root-scalar.ts';

/**
 * Finds a root of a function of one variable, an iteration at a time.
 * @example
 * for (const { bracket } of rootScalar((x) => Math.cos(x) - x, { bracket: [0, 1] })) console.log(bracket);
 */
export function rootScalar(f: ScalarFunction, options: RootScalarOptions): Steps<ScalarState, ScalarResult> {
  return solveInSteps(rootScalarJob(f, options));
}

import { solve } from '../../core/drive-sync.ts';
import type { ScalarFunction, ScalarResult } from '../../parts/interval/curve.ts';
import { rootScalarJob, type RootScalarOptions } from './root-scalar.ts';

export type { ScalarBundle, ScalarFunction, ScalarResult, ScalarState } from '../../parts/interval/curve.ts';
export { fixedPoint, type FixedPointOptions, type FixedPointResult } from '../fixed-point.ts';
export { rootBatchStatuses, type RootBatchResult } from './batch/rows.ts';
export { rootBatch, type RootBatchOptions } from './batch/root-batch.ts';
export { bracketRoot, type BracketRootOptions } from './bracket-root.ts';
export type { RootFinderOptions } from './bracketing/enclose.ts';
export { bisect, brenth, brentq, chandrupatla, ridder, toms748 } from './bracketing/methods.ts';
export { findRoots, type FindRootsOptions, type FindRootsResult } from './find-roots.ts';
export { halley, newton, secant, type NewtonRootOptions, type SecantOptions } from './open/methods.ts';
export type { RootScalarOptions } from './root-scalar.ts';

/**
 * Finds a root of a function of one variable, within a `bracket` or from an initial guess `x0`. A pole or a jump is
 * never reported as a root.
 * @example
 * rootScalar((x) => Math.cos(x) - x, { bracket: [0, 1] }).x; // 0.73908513…
 * rootScalar(formula('x*exp(x) = 10'), { x0: 1 }).x; // 1.74552800…
 */
export function rootScalar(f: ScalarFunction, options: RootScalarOptions): ScalarResult {
  return solve(rootScalarJob(f, options));
}

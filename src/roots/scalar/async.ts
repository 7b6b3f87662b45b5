import { solveAsync, type AsyncOptions } from '../../core/drive-async.ts';
import type { ScalarFunction, ScalarResult } from '../../parts/interval/curve.ts';
import { rootScalarJob, type RootScalarOptions } from './root-scalar.ts';

/**
 * Finds a root of a function of one variable that may return promises.
 * @example
 * const { x } = await rootScalar(async (x) => Math.cos(x) - x, { bracket: [0, 1] });
 */
export function rootScalar(
  f: ScalarFunction<'async'>,
  options: RootScalarOptions<'async'> & AsyncOptions,
): Promise<ScalarResult> {
  return solveAsync(options, (rest: RootScalarOptions<'async'>) => rootScalarJob(f, rest));
}

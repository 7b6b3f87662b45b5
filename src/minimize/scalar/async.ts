import { solveAsync, type AsyncOptions } from '../../core/drive-async.ts';
import type { ScalarFunction, ScalarResult } from '../../parts/interval/curve.ts';
import { minimizeScalarJob, type MinimizeScalarOptions } from './minimize-scalar.ts';

/**
 * Finds a local minimum of a function of one variable that may return promises.
 * @example
 * const { x } = await minimizeScalar(async (x) => (x - 2) ** 2, { bounds: [0, 5] });
 */
export function minimizeScalar(
  f: ScalarFunction<'async'>,
  options: MinimizeScalarOptions & AsyncOptions = {},
): Promise<ScalarResult> {
  return solveAsync(options, (rest: MinimizeScalarOptions) => minimizeScalarJob(f, rest));
}

import { solveAsync, type AsyncOptions } from '../core/drive-async.ts';
import type { ObjectiveFunction } from '../core/objective.ts';
import { globalJob, type GlobalOptions } from './methods.ts';
import type { Box, BoxPoint, GlobalResult } from './types.ts';

/**
 * Searches a box for the lowest point of a function that may return promises. With `concurrency`, the evaluations of a
 * population, a grid or a sample overlap, and the result stays the same.
 *
 * @example
 * const { x } = await minimizeGlobal(async ([a, b]) => simulate(a, b), [[0, 1], [0, 5]], { concurrency: 8 });
 */
export function minimizeGlobal<const B extends Box<B>>(
  f: ObjectiveFunction<BoxPoint<NoInfer<B>>, 'async'>,
  bounds: B,
  options?: GlobalOptions<BoxPoint<NoInfer<B>>, 'async'> & AsyncOptions,
): Promise<GlobalResult<BoxPoint<B>>> {
  return solveAsync(options, (rest: object) => globalJob<BoxPoint<B>>(f, bounds, rest));
}

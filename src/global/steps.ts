import { solveInSteps, type Steps } from '../core/drive-steps.ts';
import type { ObjectiveFunction } from '../core/objective.ts';
import { globalJob, type GlobalOptions } from './methods.ts';
import type { Box, BoxPoint, GlobalResult, GlobalState } from './types.ts';

/**
 * Searches a box one iteration at a time: the iterator yields the best point so far, and returns the result.
 *
 * @example
 * for (const { value } of minimizeGlobal(([x]) => Math.sin(5 * x) + x * x, [[-3, 3]])) console.log(value);
 */
export function minimizeGlobal<const B extends Box<B>>(
  f: ObjectiveFunction<BoxPoint<NoInfer<B>>>,
  bounds: B,
  options: GlobalOptions<BoxPoint<NoInfer<B>>> = {},
): Steps<GlobalState<BoxPoint<B>>, GlobalResult<BoxPoint<B>>> {
  return solveInSteps(globalJob<BoxPoint<B>>(f, bounds, options));
}

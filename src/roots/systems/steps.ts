import { solveInSteps, type Steps } from '../../core/drive-steps.ts';
import type { Point, Start } from '../../core/point.ts';
import type { ResidualFunction } from '../../core/vector-function.ts';
import { rootJob } from './root.ts';
import type { RootOptions, RootResult, RootState } from './types.ts';

/**
 * Solves a system of equations one iteration at a time.
 *
 * @example
 * for (const { x, value } of root(([x, y]) => [x * x + y * y - 25, x - y - 1], [5, 2])) console.log(x, value);
 */
export function root<const S extends Start<S>>(
  f: ResidualFunction<NoInfer<Point<S>>>,
  x0: S,
  options: RootOptions<NoInfer<Point<S>>> = {},
): Steps<RootState<Point<S>>, RootResult<Point<S>>> {
  return solveInSteps(rootJob<Point<S>>(f, x0, options));
}

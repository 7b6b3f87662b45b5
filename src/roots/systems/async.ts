import { solveAsync, type AsyncOptions } from '../../core/drive-async.ts';
import type { Point, Start } from '../../core/point.ts';
import type { ResidualFunction } from '../../core/vector-function.ts';
import { rootJob } from './root.ts';
import type { Solution } from './system.ts';
import type { RootOptions, RootResult } from './types.ts';

/**
 * Solves a system of equations whose function may return promises. The calls for one Jacobian can overlap.
 *
 * @example
 * const { x } = await root(async ([x, y]) => [x * x + y * y - 25, x - y - 1], [5, 2], { concurrency: 2 });
 */
export function root<const S extends Start<S>>(
  f: ResidualFunction<NoInfer<Point<S>>, 'async'>,
  x0: S,
  options: RootOptions<NoInfer<Point<S>>, 'async'> & AsyncOptions = {},
): Promise<RootResult<Point<S>>> {
  return solveAsync<RootOptions<Point<S>, 'async'>, RootResult<Point<S>>, Solution>(options, (rest) =>
    rootJob<Point<S>>(f, x0, rest),
  );
}

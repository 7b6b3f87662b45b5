import { solveAsync, type AsyncOptions } from '../core/drive-async.ts';
import type { ObjectiveFunction } from '../core/objective.ts';
import type { Point, Start } from '../core/point.ts';
import { minimizeJob } from './choose-method.ts';
import type { MinimizeOptions } from './methods.ts';
import type { ConstrainedResult, MinimizeResult, WithConstraints } from './types.ts';

/**
 * Finds a local minimum of a function that may return promises. With `concurrency`, the evaluations of a finite difference
 * overlap.
 *
 * @example
 * const { x } = await minimize(async ([a, b]) => simulate(a, b), [1, 1], { concurrency: 4 });
 */
export function minimize<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>, 'async'>,
  x0: S,
  options: MinimizeOptions<Point<NoInfer<S>>, 'async'> & AsyncOptions & WithConstraints,
): Promise<ConstrainedResult<Point<S>>>;
/** The same with no `constraints`, or with options that may lack them. */
export function minimize<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>, 'async'>,
  x0: S,
  options?: MinimizeOptions<Point<NoInfer<S>>, 'async'> & AsyncOptions,
): Promise<MinimizeResult<Point<S>>>;
export function minimize(f: unknown, x0: unknown, options?: AsyncOptions): unknown {
  return solveAsync(options, (rest: object) => minimizeJob(f, x0, rest));
}

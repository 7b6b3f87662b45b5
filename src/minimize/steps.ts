import { solveInSteps, type Steps } from '../core/drive-steps.ts';
import type { ObjectiveFunction } from '../core/objective.ts';
import type { Point, Start } from '../core/point.ts';
import { minimizeJob } from './choose-method.ts';
import type { MinimizeOptions } from './methods.ts';
import type { ConstrainedResult, MinimizeResult, MinimizeState, WithConstraints } from './types.ts';

/**
 * Finds a local minimum one iteration at a time: the iterator yields each state, and returns the result.
 *
 * @example
 * for (const { x, value } of minimize(rosenbrock, [-1.2, 1])) console.log(x, value);
 */
export function minimize<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>>,
  x0: S,
  options: MinimizeOptions<Point<NoInfer<S>>> & WithConstraints,
): Steps<MinimizeState<Point<S>>, ConstrainedResult<Point<S>>>;
/** The same with no `constraints`, or with options that may lack them. */
export function minimize<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>>,
  x0: S,
  options?: MinimizeOptions<Point<NoInfer<S>>>,
): Steps<MinimizeState<Point<S>>, MinimizeResult<Point<S>>>;
export function minimize(f: unknown, x0: unknown, options: object = {}): unknown {
  return solveInSteps(minimizeJob(f, x0, options));
}

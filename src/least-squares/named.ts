// Each least-squares method as a function of its own.
import { solve } from '../core/drive-sync.ts';
import type { Point, Start } from '../core/point.ts';
import type { ResidualFunction } from '../core/vector-function.ts';
import { dogboxMethod } from './methods/dogbox.ts';
import { leastSquaresJob } from './least-squares.ts';
import { lmMethod } from './methods/levenberg-marquardt.ts';
import type { SquaresMethod } from './model.ts';
import { trfMethod } from './methods/trust-region-reflective.ts';
import type { LeastSquaresOptions, LeastSquaresResult } from './types.ts';

/** `leastSquares` with its method already chosen. */
type NamedMethod = <const S extends Start<S>>(
  residuals: ResidualFunction<NoInfer<Point<S>>>,
  x0: S,
  options?: Omit<LeastSquaresOptions<NoInfer<Point<S>>>, 'method'>,
) => LeastSquaresResult<Point<S>>;

function named(method: SquaresMethod): NamedMethod {
  return (residuals, x0, options = {}) => {
    if (Object.hasOwn(options, 'method')) throw new TypeError('Only leastSquares takes the option method.');
    return solve(leastSquaresJob(method, residuals, x0, options));
  };
}

/**
 * Least squares by Levenberg-Marquardt, in Moré's trust-region form. The fastest on most problems.
 *
 * @example
 * levenbergMarquardt(([x, y]) => [10 * (y - x * x), 1 - x], [-1.2, 1]).x; // [1, 1]
 */
export const levenbergMarquardt = named(lmMethod);

/**
 * Least squares by the trust-region reflective method, which approaches bounds from inside.
 *
 * @example
 * trf(([x, y]) => [10 * (y - x * x), 1 - x], [2, 2], { bounds: [null, [1.5, null]] }).x; // [1.224, 1.5]
 */
export const trf = named(trfMethod);

/**
 * Least squares by dogleg steps in a box-shaped trust region, for small problems with bounds.
 *
 * @example
 * dogbox(([x, y]) => [10 * (y - x * x), 1 - x], [2, 2], { bounds: [null, [1.5, null]] }).x; // [1.224, 1.5]
 */
export const dogbox = named(dogboxMethod);

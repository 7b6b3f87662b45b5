import { solveAsync, type AsyncOptions } from '../core/drive-async.ts';
import type { Point, Start } from '../core/point.ts';
import type { Symbolic } from '../core/symbolic.ts';
import type { ResidualFunction } from '../core/vector-function.ts';
import { curveFitJob } from './curve-fit/job.ts';
import type {
  CurveFitOptions,
  CurveFitResult,
  Column,
  FitStart,
  ModelFunction,
  Predictors,
} from './curve-fit/types.ts';
import { leastSquaresJob } from './least-squares.ts';
import { chooseMethod } from './methods/default.ts';
import type { LeastSquaresOptions, LeastSquaresResult } from './types.ts';

/**
 * Minimizes a sum of squared residuals that may come as promises.
 *
 * @example
 * const { x } = await leastSquares(async (p) => simulate(p), [1, 1], { concurrency: 4 });
 */
export function leastSquares<const S extends Start<S>>(
  residuals: ResidualFunction<NoInfer<Point<S>>, 'async'>,
  x0: S,
  options: LeastSquaresOptions<NoInfer<Point<S>>, 'async'> & AsyncOptions = {},
): Promise<LeastSquaresResult<Point<S>>> {
  return solveAsync(options, (rest) => leastSquaresJob<Point<S>>(chooseMethod(rest.method), residuals, x0, rest));
}

/**
 * Fits a formula to data.
 *
 * @example
 * const fit = await curveFit(formula('a*exp(-b*x)'), x, y, { signal });
 */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> = Record<string, number>>(
  model: Symbolic,
  x: X,
  y: Column,
  options?: Omit<CurveFitOptions<X, NoInfer<Point<S>>, S, 'async'>, 'jacobian'> & AsyncOptions,
): Promise<CurveFitResult<Point<S>, X>>;
/**
 * Fits a function that may return promises. The rows of one pass are awaited in turn.
 *
 * @example
 * const fit = await curveFit(async (x, [a, b]) => simulate(x, a, b), x, y, { start: [1, 1] });
 */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> = number[]>(
  model: ModelFunction<NoInfer<X>, NoInfer<Point<S>>, 'async'>,
  x: X,
  y: Column,
  options?: CurveFitOptions<NoInfer<X>, NoInfer<Point<S>>, S, 'async'> & AsyncOptions,
): Promise<CurveFitResult<Point<S>, X, 'async'>>;
export function curveFit(model: unknown, x: unknown, y: unknown, options: object = {}): unknown {
  return solveAsync(options, (rest) => curveFitJob(model, x, y, rest));
}

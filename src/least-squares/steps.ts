import { solveInSteps, type Steps } from '../core/drive-steps.ts';
import type { Point, Start } from '../core/point.ts';
import type { Symbolic } from '../core/symbolic.ts';
import type { ResidualFunction } from '../core/vector-function.ts';
import { curveFitJob } from './curve-fit/job.ts';
import type {
  CurveFitOptions,
  CurveFitResult,
  Column,
  FitStart,
  GroupedFitOptions,
  ModelFunction,
  Predictors,
} from './curve-fit/types.ts';
import { leastSquaresJob } from './least-squares.ts';
import { chooseMethod } from './methods/default.ts';
import type { LeastSquaresOptions, LeastSquaresResult, LeastSquaresState } from './types.ts';

/**
 * Minimizes a sum of squared residuals, one iteration at a time.
 *
 * @example
 * for (const { x, value } of leastSquares(([a, b]) => [10 * (b - a * a), 1 - a], [-1.2, 1])) console.log(x, value);
 */
export function leastSquares<const S extends Start<S>>(
  residuals: ResidualFunction<NoInfer<Point<S>>>,
  x0: S,
  options: LeastSquaresOptions<NoInfer<Point<S>>> = {},
): Steps<LeastSquaresState<Point<S>>, LeastSquaresResult<Point<S>>> {
  return solveInSteps(leastSquaresJob<Point<S>>(chooseMethod(options?.method), residuals, x0, options));
}

/**
 * Fits a model of `nadir/models`. A start may give only some of its parameters.
 *
 * @example
 * curveFit(namedModel('hill'), x, y, { start: { hill: 2 }, fixed: ['hill'] });
 */
export function curveFit<X extends Predictors<X>>(
  model: Symbolic & { readonly parameters: readonly string[] },
  x: X,
  y: Column,
  options?: Omit<CurveFitOptions<X, Record<string, number>, Record<string, number | null>>, 'jacobian'>,
): Steps<LeastSquaresState<Record<string, number>>, CurveFitResult<Record<string, number>, X>>;
/**
 * Fits a formula to data, one iteration at a time.
 *
 * @example
 * for (const state of curveFit(formula('a*exp(-b*x)'), x, y, { start: { a: 1, b: 1 } })) console.log(state.x.b);
 */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> = Record<string, number>>(
  model: Symbolic,
  x: X,
  y: Column,
  options?: Omit<CurveFitOptions<X, NoInfer<Point<S>>, S>, 'jacobian'>,
): Steps<LeastSquaresState<Point<S>>, CurveFitResult<Point<S>, X>>;
/** Fits a function, called for one row at a time, to data, one iteration at a time. */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> = number[]>(
  model: ModelFunction<NoInfer<X>, NoInfer<Point<S>>>,
  x: X,
  y: Column,
  options?: CurveFitOptions<NoInfer<X>, NoInfer<Point<S>>, S>,
): Steps<LeastSquaresState<Point<S>>, CurveFitResult<Point<S>, X>>;
/**
 * Fits a curve to each group of rows, with some parameters in common.
 *
 * @example
 * for (const { x } of curveFit(formula('a*exp(-k*x)'), x, y, { groups, shared: ['k'] })) console.log(x.k);
 */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> = Record<string, number>>(
  model: Symbolic | ModelFunction<NoInfer<X>, NoInfer<Point<S>>>,
  x: X,
  y: Column,
  options: GroupedFitOptions<NoInfer<X>, NoInfer<Point<S>>, S>,
): Steps<LeastSquaresState<Record<string, number>>, CurveFitResult<Record<string, number>, X>>;
export function curveFit(model: unknown, x: unknown, y: unknown, options: object = {}): unknown {
  return solveInSteps(curveFitJob(model, x, y, options));
}

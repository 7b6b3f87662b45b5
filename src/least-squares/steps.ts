import { solveInSteps, type Steps } from '../core/drive-steps.ts';
import type { Point, Start } from '../core/point.ts';
import type { Symbolic } from '../core/symbolic.ts';
import type { ResidualFunction } from '../core/vector-function.ts';
import { curveFitJob } from './curve-fit/job.ts';
import type {
  CurveFitOptions,
  CurveFitResult,
  Column,
  FitParameters,
  FitStart,
  GroupLabel,
  Outputs,
  OutputsFitOptions,
  OutputsFitResult,
  Responses,
  Row,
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
 * Fits a model of `nadir/models`. An initial guess may give only some of its parameters.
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
/**
 * Fits a model that gives all rows at once, such as a simulation. With a record as y, it gives a record of columns.
 *
 * @example
 * for (const state of curveFit((times, { k }) => simulate(times, k), t, y, { start: { k: 1 }, vectorized: true })) console.log(state.x);
 */
export function curveFit<
  X extends Predictors<X>,
  Y extends Responses<Y>,
  const S extends FitStart<S> | undefined = undefined,
  G extends ArrayLike<GroupLabel | null> | undefined = undefined,
>(
  model: (x: NoInfer<X>, params: NoInfer<FitParameters<S>>) => NoInfer<Outputs<Y, ArrayLike<number>>>,
  x: X,
  y: Y,
  options: NoInfer<OutputsFitOptions<X, Y, S, G>> & { start?: S; groups?: G; vectorized: true },
): Steps<
  LeastSquaresState<[G] extends [undefined] ? FitParameters<S> : Record<string, number>>,
  OutputsFitResult<X, Y, S, G>
>;
/**
 * Fits a function with several outputs, such as the two parts of a complex number, to a record of columns.
 *
 * @example
 * for (const state of curveFit((w, { r, l }) => ({ re: r, im: w * l }), omega, { re, im }, { start: { r: 1, l: 1 } })) console.log(state.x);
 */
export function curveFit<
  X extends Predictors<X>,
  Y extends Readonly<Record<keyof Y, Column>>,
  const S extends FitStart<S> | undefined = undefined,
  G extends ArrayLike<GroupLabel | null> | undefined = undefined,
>(
  model: (x: Row<NoInfer<X>>, params: NoInfer<FitParameters<S>>) => NoInfer<Outputs<Y, number>>,
  x: X,
  y: Y,
  options?: NoInfer<OutputsFitOptions<X, Y, S, G>> & { start?: S; groups?: G },
): Steps<
  LeastSquaresState<[G] extends [undefined] ? FitParameters<S> : Record<string, number>>,
  OutputsFitResult<X, Y, S, G>
>;
/** Fits a function, called for one row at a time, to data, one iteration at a time. */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> | undefined = undefined>(
  model: ModelFunction<NoInfer<X>, NoInfer<FitParameters<S>>>,
  x: X,
  y: Column,
  options?: CurveFitOptions<NoInfer<X>, NoInfer<FitParameters<S>>, S>,
): Steps<LeastSquaresState<FitParameters<S>>, CurveFitResult<FitParameters<S>, X>>;
/**
 * Fits a curve to each group of rows, with some parameters in common.
 *
 * @example
 * for (const { x } of curveFit(formula('a*exp(-k*x)'), x, y, { groups, shared: ['k'] })) console.log(x.k);
 */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> | undefined = undefined>(
  model: Symbolic | ModelFunction<NoInfer<X>, NoInfer<FitParameters<S>>>,
  x: X,
  y: Column,
  options: GroupedFitOptions<NoInfer<X>, NoInfer<FitParameters<S>>, S>,
): Steps<LeastSquaresState<Record<string, number>>, CurveFitResult<Record<string, number>, X>>;
export function curveFit(model: unknown, x: unknown, y: unknown, options: object = {}): unknown {
  return solveInSteps(curveFitJob(model, x, y, options));
}

import { solve } from '../core/drive-sync.ts';
import type { Point, Start } from '../core/point.ts';
import type { Symbolic } from '../core/symbolic.ts';
import type { ResidualFunction } from '../core/vector-function.ts';
import { curveTasks } from './curve-fit/each.ts';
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
  CurveFitEachOptions,
  ModelFunction,
  Predictors,
} from './curve-fit/types.ts';
import { leastSquaresJob } from './least-squares.ts';
import { chooseMethod } from './methods/default.ts';
import type { LeastSquaresOptions, LeastSquaresResult } from './types.ts';

export type {
  Column,
  CurveFitEachOptions,
  CurveFitOptions,
  CurveFitResult,
  FitParameters,
  FitStart,
  GroupedFitOptions,
  GroupLabel,
  ModelFunction,
  Outputs,
  OutputsFitOptions,
  OutputsFitResult,
  Predict,
  Predictors,
  Responses,
  Row,
} from './curve-fit/types.ts';
export type { LossFunction, LossName } from './loss.ts';
export type { LeastSquaresMethod } from './methods/default.ts';
export { dogbox, levenbergMarquardt, trf } from './named.ts';
export type {
  FitOptions,
  LeastSquaresOptions,
  LeastSquaresResult,
  LeastSquaresState,
  LeastSquaresSolver,
} from './types.ts';

/**
 * Minimizes a sum of squared residuals.
 *
 * @example
 * leastSquares(([a, b]) => t.map((ti, i) => a * Math.exp(-b * ti) - y[i]), [1, 1], { loss: 'huber' }).x;
 */
export function leastSquares<const S extends Start<S>>(
  residuals: ResidualFunction<NoInfer<Point<S>>>,
  x0: S,
  options: LeastSquaresOptions<NoInfer<Point<S>>> = {},
): LeastSquaresResult<Point<S>> {
  return solve(leastSquaresJob<Point<S>>(chooseMethod(options?.method), residuals, x0, options));
}

/**
 * Fits a model of `nadir/models`. An initial guess may give only some of its parameters.
 *
 * @example
 * curveFit(namedModel('hill'), x, y, { start: { hill: 2 }, fixed: ['hill'] }).params.vmax;
 */
export function curveFit<X extends Predictors<X>>(
  model: Symbolic & { readonly parameters: readonly string[] },
  x: X,
  y: Column,
  options?: Omit<CurveFitOptions<X, Record<string, number>, Record<string, number | null>>, 'jacobian'>,
): CurveFitResult<Record<string, number>, X>;
/**
 * Fits a formula to data, with exact derivatives. Its names are parameters, but for those that are data.
 *
 * @example
 * curveFit(formula('a*exp(-b*x) + c'), x, y, { start: { a: 1, b: 1, c: 0 } }).stderr.b;
 */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> = Record<string, number>>(
  model: Symbolic,
  x: X,
  y: Column,
  options?: Omit<CurveFitOptions<X, NoInfer<Point<S>>, S>, 'jacobian'>,
): CurveFitResult<Point<S>, X>;
/**
 * Fits a model that gives all rows at once, such as a simulation. With a record as y, it gives a record of columns.
 *
 * @example
 * const fit = curveFit((times, { k }) => simulate(times, k), t, y, { start: { k: 1 }, vectorized: true });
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
): OutputsFitResult<X, Y, S, G>;
/**
 * Fits a function with several outputs, such as the two parts of a complex number, to a record of columns.
 *
 * @example
 * const fit = curveFit((w, { r, l }) => ({ re: r, im: w * l }), omega, { re, im }, { start: { r: 1, l: 1 } });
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
): OutputsFitResult<X, Y, S, G>;
/**
 * Fits a function, called for one row at a time, to data.
 *
 * @example
 * curveFit((x, [a, b]) => a * x + b, x, y, { start: [1, 0], sigma }).params;
 */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> | undefined = undefined>(
  model: ModelFunction<NoInfer<X>, NoInfer<FitParameters<S>>>,
  x: X,
  y: Column,
  options?: CurveFitOptions<NoInfer<X>, NoInfer<FitParameters<S>>, S>,
): CurveFitResult<FitParameters<S>, X>;
/**
 * Fits a curve to each group of rows, with some parameters in common.
 *
 * @example
 * curveFit(formula('a*exp(-k*x)'), x, y, { groups: sample, shared: ['k'] }).params['a[control]'];
 */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> | undefined = undefined>(
  model: Symbolic | ModelFunction<NoInfer<X>, NoInfer<FitParameters<S>>>,
  x: X,
  y: Column,
  options: GroupedFitOptions<NoInfer<X>, NoInfer<FitParameters<S>>, S>,
): CurveFitResult<Record<string, number>, X>;
export function curveFit(model: unknown, x: unknown, y: unknown, options: object = {}): unknown {
  return solve(curveFitJob(model, x, y, options));
}

/**
 * Fits each group of rows on its own, and gives the results by label. A group that has too few rows, or for which the
 * model throws, gets a result that says so, and the others are fitted all the same. Limits apply to each fit.
 *
 * @example
 * const fits = curveFitEach(formula('a*exp(-k*x)'), x, y, { groups: subject });
 * fits['7'].params.k;
 */
export function curveFitEach<X extends Predictors<X>, const S extends FitStart<S> | undefined = undefined>(
  model: Symbolic | ModelFunction<NoInfer<X>, NoInfer<FitParameters<S>>>,
  x: X,
  y: Column,
  options: CurveFitEachOptions<NoInfer<X>, NoInfer<FitParameters<S>>, S>,
): Record<string, CurveFitResult<FitParameters<S>, X>> {
  const fits: [string, unknown][] = [];
  for (const { label, begin, recover } of curveTasks(model, x, y, options ?? {})) {
    try {
      fits.push([label, solve(begin())]);
    } catch (error) {
      fits.push([label, recover(error)]);
    }
  }
  return Object.fromEntries(fits) as Record<string, CurveFitResult<FitParameters<S>, X>>;
}

import { solveAsync, type AsyncOptions } from '../core/drive-async.ts';
import type { Point, Start } from '../core/point.ts';
import type { Reply } from '../core/protocol.ts';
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
 * Fits a model of `nadir/models`. An initial guess may give only some of its parameters.
 *
 * @example
 * await curveFit(namedModel('hill'), x, y, { start: { hill: 2 }, fixed: ['hill'] });
 */
export function curveFit<X extends Predictors<X>>(
  model: Symbolic & { readonly parameters: readonly string[] },
  x: X,
  y: Column,
  options?: Omit<CurveFitOptions<X, Record<string, number>, Record<string, number | null>, 'async'>, 'jacobian'> &
    AsyncOptions,
): Promise<CurveFitResult<Record<string, number>, X>>;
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
 * Fits a model that gives all rows at once, such as a simulation. With a record as y, it gives a record of columns.
 *
 * @example
 * const fit = await curveFit((times, { k }) => simulate(times, k), t, y, { start: { k: 1 }, vectorized: true });
 */
export function curveFit<
  X extends Predictors<X>,
  Y extends Responses<Y>,
  const S extends FitStart<S> | undefined = undefined,
  G extends ArrayLike<GroupLabel | null> | undefined = undefined,
>(
  model: (x: NoInfer<X>, params: NoInfer<FitParameters<S>>) => Reply<NoInfer<Outputs<Y, ArrayLike<number>>>, 'async'>,
  x: X,
  y: Y,
  options: NoInfer<OutputsFitOptions<X, Y, S, G, 'async'>> & { start?: S; groups?: G; vectorized: true } & AsyncOptions,
): Promise<OutputsFitResult<X, Y, S, G, 'async'>>;
/**
 * Fits a function with several outputs, such as the two parts of a complex number, to a record of columns.
 *
 * @example
 * const fit = await curveFit((w, { r, l }) => ({ re: r, im: w * l }), omega, { re, im }, { start: { r: 1, l: 1 } });
 */
export function curveFit<
  X extends Predictors<X>,
  Y extends Readonly<Record<keyof Y, Column>>,
  const S extends FitStart<S> | undefined = undefined,
  G extends ArrayLike<GroupLabel | null> | undefined = undefined,
>(
  model: (x: Row<NoInfer<X>>, params: NoInfer<FitParameters<S>>) => Reply<NoInfer<Outputs<Y, number>>, 'async'>,
  x: X,
  y: Y,
  options?: NoInfer<OutputsFitOptions<X, Y, S, G, 'async'>> & { start?: S; groups?: G } & AsyncOptions,
): Promise<OutputsFitResult<X, Y, S, G, 'async'>>;
/**
 * Fits a function that may return promises. The rows of one pass are awaited in turn.
 *
 * @example
 * const fit = await curveFit(async (x, [a, b]) => simulate(x, a, b), x, y, { start: [1, 1] });
 */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> | undefined = undefined>(
  model: ModelFunction<NoInfer<X>, NoInfer<FitParameters<S>>, 'async'>,
  x: X,
  y: Column,
  options?: CurveFitOptions<NoInfer<X>, NoInfer<FitParameters<S>>, S, 'async'> & AsyncOptions,
): Promise<CurveFitResult<FitParameters<S>, X, 'async'>>;
/**
 * Fits a curve to each group of rows, with some parameters in common.
 *
 * @example
 * (await curveFit(formula('a*exp(-k*x)'), x, y, { groups: sample, shared: ['k'] })).params['a[control]'];
 */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> | undefined = undefined>(
  model: Symbolic | ModelFunction<NoInfer<X>, NoInfer<FitParameters<S>>, 'async'>,
  x: X,
  y: Column,
  options: GroupedFitOptions<NoInfer<X>, NoInfer<FitParameters<S>>, S, 'async'> & AsyncOptions,
): Promise<CurveFitResult<Record<string, number>, X, 'async'>>;
export function curveFit(model: unknown, x: unknown, y: unknown, options: object = {}): unknown {
  return solveAsync(options, (rest) => curveFitJob(model, x, y, rest));
}

/**
 * Fits each group of rows on its own, and gives the results by label. A group that has too few rows, or for which the
 * model throws, gets a result that says so, and the others are fitted all the same. Limits apply to each fit.
 *
 * @example
 * const fits = await curveFitEach(formula('a*exp(-k*x)'), x, y, { groups: subject });
 * fits['7'].params.k;
 */
export async function curveFitEach<X extends Predictors<X>, const S extends FitStart<S> | undefined = undefined>(
  model: Symbolic | ModelFunction<NoInfer<X>, NoInfer<FitParameters<S>>, 'async'>,
  x: X,
  y: Column,
  options: CurveFitEachOptions<NoInfer<X>, NoInfer<FitParameters<S>>, S, 'async'> & AsyncOptions,
): Promise<Record<string, CurveFitResult<FitParameters<S>, X, 'async'>>> {
  const { concurrency, ...rest } = options ?? {};
  const fits: [string, unknown][] = [];
  for (const { label, begin, recover } of curveTasks(model, x, y, rest)) {
    fits.push([label, await solveAsync({ concurrency }, begin).catch(recover)]);
  }
  return Object.fromEntries(fits) as Record<string, CurveFitResult<FitParameters<S>, X, 'async'>>;
}

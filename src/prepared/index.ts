import type { BoundOptions } from '../core/bounds.ts';
import type { ObjectiveFunction } from '../core/objective.ts';
import type { Point, Start } from '../core/point.ts';
import type { Symbolic } from '../core/symbolic.ts';
import type { ResidualFunction } from '../core/vector-function.ts';
import type {
  Column,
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
  Predictors,
  Responses,
  Row,
} from '../least-squares/curve-fit/types.ts';
import type { LeastSquaresOptions, LeastSquaresResult } from '../least-squares/types.ts';
import type { MinimizeOptions } from '../minimize/methods.ts';
import type { ConstrainedResult, MinimizeResult, WithConstraints } from '../minimize/types.ts';
import type { RootOptions, RootResult } from '../roots/systems/types.ts';
import { curveFitEngine, leastSquaresEngine } from './fits.ts';
import { minimizeEngine } from './minimize.ts';
import { rootEngine } from './root.ts';
import { prepare } from './solver.ts';
import type { Changes, FitChanges, Guess, PreparedSolver } from './types.ts';

export type { Changes, FitChanges, PreparedSolver };

type SolverOf<S, R> = PreparedSolver<Guess<Point<S>>, R, Changes<BoundOptions<Point<S>>['bounds']>>;
type FitSolverOf<P, R, Y = Column> = PreparedSolver<Guess<P>, R, FitChanges<CurveFitOptions<unknown, P>['bounds'], Y>>;

/**
 * Prepares `minimize`: checks the problem and compiles its formulas, but solves nothing. Each solve begins with the
 * Hessian approximation, the active set and the scales of the last.
 *
 * @example
 * const cost = formula('(x - target)^2 + y^2', { constants: { target: 0 } });
 * const solver = minimize(cost, { x: 0, y: 0 }, { constraints: [formula('x + y <= 2')] });
 * solver.solve(undefined, { constants: { target: 4 } }).x; // { x: 3, y: -1 }
 */
export function minimize<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>>,
  x0: S,
  options: MinimizeOptions<Point<NoInfer<S>>> & WithConstraints,
): SolverOf<S, ConstrainedResult<Point<S>>>;
/** The same with no `constraints`, or with options that may lack them. */
export function minimize<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>>,
  x0: S,
  options?: MinimizeOptions<Point<NoInfer<S>>>,
): SolverOf<S, MinimizeResult<Point<S>>>;
export function minimize(f: unknown, x0: unknown, options: object = {}): unknown {
  return prepare(minimizeEngine, { f, x0, options });
}

/**
 * Prepares `leastSquares`. It keeps its compiled formulas, and the ordering of a sparse problem.
 *
 * @example
 * const solver = leastSquares(formula(['x - a', 'x - 1'], { constants: { a: 1 } }), { x: 0 });
 * solver.solve(undefined, { constants: { a: 3 } }).x; // { x: 2 }
 */
export function leastSquares<const S extends Start<S>>(
  residuals: ResidualFunction<NoInfer<Point<S>>>,
  x0: S,
  options: LeastSquaresOptions<NoInfer<Point<S>>> = {},
): SolverOf<S, LeastSquaresResult<Point<S>>> {
  return prepare(leastSquaresEngine, { f: residuals, x0, options });
}

/**
 * Prepares `root`. A Jacobian from finite differences serves later solves for as long as that saves evaluations.
 *
 * @example
 * const solver = root(formula(['x*y = area', 'x = 2*y'], { constants: { area: 2 } }), { x: 1, y: 1 });
 * solver.solve(undefined, { constants: { area: 8 } }).x; // { x: 4, y: 2 }
 */
export function root<const S extends Start<S>>(
  f: ResidualFunction<NoInfer<Point<S>>>,
  x0: S,
  options: RootOptions<NoInfer<Point<S>>> = {},
): SolverOf<S, RootResult<Point<S>>> {
  return prepare(rootEngine, { f, x0, options });
}

/**
 * Prepares `curveFit` for one model at fixed predictors. Each solve may bring a new `y`.
 *
 * @example
 * const solver = curveFit(formula('a*x + b'), [0, 1, 2], [1, 2, 3]);
 * solver.solve(undefined, { y: [0, 2, 4] }).params; // { a: 2, b: 0 }
 */
export function curveFit<X extends Predictors<X>>(
  model: Symbolic & { readonly parameters: readonly string[] },
  x: X,
  y: Column,
  options?: Omit<CurveFitOptions<X, Record<string, number>, Record<string, number | null>>, 'jacobian'>,
): FitSolverOf<Record<string, number>, CurveFitResult<Record<string, number>, X>>;
/** The same for a formula. */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> = Record<string, number>>(
  model: Symbolic,
  x: X,
  y: Column,
  options?: Omit<CurveFitOptions<X, NoInfer<Point<S>>, S>, 'jacobian'>,
): FitSolverOf<Point<S>, CurveFitResult<Point<S>, X>>;
/** The same for a model that gives all rows at once. */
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
): FitSolverOf<FitParameters<S>, OutputsFitResult<X, Y, S, G>, Outputs<Y, Column>>;
/** The same for a function with several outputs. */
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
): FitSolverOf<FitParameters<S>, OutputsFitResult<X, Y, S, G>, Outputs<Y, Column>>;
/** The same for a function that is called for one row at a time. */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> | undefined = undefined>(
  model: ModelFunction<NoInfer<X>, NoInfer<FitParameters<S>>>,
  x: X,
  y: Column,
  options?: CurveFitOptions<NoInfer<X>, NoInfer<FitParameters<S>>, S>,
): FitSolverOf<FitParameters<S>, CurveFitResult<FitParameters<S>, X>>;
/** The same with `groups`. Each solve then begins at `start`, and not at the last solution. */
export function curveFit<X extends Predictors<X>, const S extends FitStart<S> | undefined = undefined>(
  model: Symbolic | ModelFunction<NoInfer<X>, NoInfer<FitParameters<S>>>,
  x: X,
  y: Column,
  options: GroupedFitOptions<NoInfer<X>, NoInfer<FitParameters<S>>, S>,
): FitSolverOf<FitParameters<S>, CurveFitResult<Record<string, number>, X>>;
export function curveFit(
  model: unknown,
  x: unknown,
  y: unknown,
  options: { start?: unknown; bounds?: unknown } = {},
): unknown {
  return prepare(curveFitEngine, { f: model, x0: options?.start, options, data: { x, y } });
}

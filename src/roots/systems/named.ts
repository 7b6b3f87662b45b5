// Each method of `root` as a function of its own, so that a bundle holds only those that it uses.
import type { Point, Start } from '../../core/point.ts';
import type { ResidualFunction } from '../../core/vector-function.ts';
import { dfSaneMethod } from './df-sane.ts';
import { hybrMethod } from './hybr.ts';
import * as inexact from './inexact-methods.ts';
import { solveWith } from './job.ts';
import { lmRootMethod } from './lm.ts';
import { newtonMethod } from './newton.ts';
import type { CommonRootOptions, RootMethod, RootMethodOptions, RootResult } from './types.ts';

type Equations<S> = ResidualFunction<NoInfer<Point<S>>>;
type Options<S, Name extends RootMethod> = NoInfer<CommonRootOptions<Point<S>> & RootMethodOptions<Point<S>>[Name]>;

/**
 * Solves a square system by Powell's hybrid method: a trust region, and a Jacobian kept by rank-one updates.
 *
 * @example
 * hybr(([x, y]) => [x * x + y * y - 25, x - y - 1], [5, 2]).x; // [4, 3]
 */
export function hybr<const S extends Start<S>>(
  f: Equations<S>,
  x0: S,
  options: Options<S, 'hybr'> = {},
): RootResult<Point<S>> {
  return solveWith(hybrMethod, f, x0, options);
}

/**
 * Solves a square system by Newton's method with a line search. With `band`, it stores and factors only the band.
 *
 * @example
 * dampedNewton(([x, y]) => [x * x + y * y - 25, x - y - 1], [5, 2]).x; // [4, 3]
 */
export function dampedNewton<const S extends Start<S>>(
  f: Equations<S>,
  x0: S,
  options: Options<S, 'newton'> = {},
): RootResult<Point<S>> {
  return solveWith(newtonMethod, f, x0, options);
}

/**
 * Solves a system of any shape by Levenberg-Marquardt. Unlike a least-squares fit, it succeeds only at a root.
 *
 * @example
 * levenbergMarquardtRoot(([x, y]) => [x * x + y * y - 25, x - y - 1], [5, 2]).x; // [4, 3]
 */
export function levenbergMarquardtRoot<const S extends Start<S>>(
  f: Equations<S>,
  x0: S,
  options: Options<S, 'lm'> = {},
): RootResult<Point<S>> {
  return solveWith(lmRootMethod, f, x0, options);
}

/**
 * Solves a large system by Jacobian-free Newton-Krylov, in memory proportional to its size.
 *
 * @example
 * newtonKrylov(([x, y]) => [x * x + y * y - 25, x - y - 1], [5, 2]).x; // [4, 3]
 */
export function newtonKrylov<const S extends Start<S>>(
  f: Equations<S>,
  x0: S,
  options: Options<S, 'krylov'> = {},
): RootResult<Point<S>> {
  return solveWith(inexact.krylovMethod, f, x0, options);
}

/**
 * Solves a system by Broyden's first method, in limited memory.
 *
 * @example
 * broyden1(([x, y]) => [Math.cos(y) / 2 - x, x / 2 - y], [0, 0]).x; // [0.4853…, 0.2426…]
 */
export function broyden1<const S extends Start<S>>(
  f: Equations<S>,
  x0: S,
  options: Options<S, 'broyden1'> = {},
): RootResult<Point<S>> {
  return solveWith(inexact.broyden1Method, f, x0, options);
}

/**
 * Solves a system by Broyden's second method, in limited memory.
 *
 * @example
 * broyden2(([x, y]) => [Math.cos(y) / 2 - x, x / 2 - y], [0, 0]).x; // [0.4853…, 0.2426…]
 */
export function broyden2<const S extends Start<S>>(
  f: Equations<S>,
  x0: S,
  options: Options<S, 'broyden2'> = {},
): RootResult<Point<S>> {
  return solveWith(inexact.broyden2Method, f, x0, options);
}

/**
 * Solves a system by Anderson mixing, which suits equations of the form g(x) − x.
 *
 * @example
 * anderson(([x, y]) => [Math.cos(y) / 2 - x, x / 2 - y], [0, 0]).x; // [0.4853…, 0.2426…]
 */
export function anderson<const S extends Start<S>>(
  f: Equations<S>,
  x0: S,
  options: Options<S, 'anderson'> = {},
): RootResult<Point<S>> {
  return solveWith(inexact.andersonMethod, f, x0, options);
}

/**
 * Solves a system whose Jacobian is nearly diagonal, by Broyden's update of the diagonal alone.
 *
 * @example
 * diagBroyden(([x, y]) => [Math.cos(y) / 2 - x, x / 2 - y], [0, 0]).x; // [0.4853…, 0.2426…]
 */
export function diagBroyden<const S extends Start<S>>(
  f: Equations<S>,
  x0: S,
  options: Options<S, 'diagbroyden'> = {},
): RootResult<Point<S>> {
  return solveWith(inexact.diagBroydenMethod, f, x0, options);
}

/**
 * Solves a system whose Jacobian is nearly a multiple of the identity, by damped fixed-point iteration.
 *
 * @example
 * linearMixing(([x, y]) => [Math.cos(y) / 2 - x, x / 2 - y], [0, 0]).x; // [0.4853…, 0.2426…]
 */
export function linearMixing<const S extends Start<S>>(
  f: Equations<S>,
  x0: S,
  options: Options<S, 'linearmixing'> = {},
): RootResult<Point<S>> {
  return solveWith(inexact.linearMixingMethod, f, x0, options);
}

/**
 * Solves a system whose Jacobian is nearly diagonal, by mixing with a factor for each unknown.
 *
 * @example
 * excitingMixing(([x, y]) => [Math.cos(y) / 2 - x, x / 2 - y], [0, 0]).x; // [0.4853…, 0.2426…]
 */
export function excitingMixing<const S extends Start<S>>(
  f: Equations<S>,
  x0: S,
  options: Options<S, 'excitingmixing'> = {},
): RootResult<Point<S>> {
  return solveWith(inexact.excitingMixingMethod, f, x0, options);
}

/**
 * Solves a large system by the spectral residual method DF-SANE, in the memory of a few vectors.
 *
 * @example
 * dfSane(([x, y]) => [Math.cos(y) / 2 - x, x / 2 - y], [0, 0]).x; // [0.4853…, 0.2426…]
 */
export function dfSane<const S extends Start<S>>(
  f: Equations<S>,
  x0: S,
  options: Options<S, 'df-sane'> = {},
): RootResult<Point<S>> {
  return solveWith(dfSaneMethod, f, x0, options);
}

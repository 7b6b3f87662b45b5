import { solve } from '../../core/drive-sync.ts';
import type { Point, Start } from '../../core/point.ts';
import type { ResidualFunction } from '../../core/vector-function.ts';
import { rootJob } from './root.ts';
import type { RootOptions, RootResult } from './types.ts';

export type { AndersonOptions } from './approximations/anderson.ts';
export type { BroydenOptions } from './approximations/broyden.ts';
export type { ExcitingMixingOptions } from './approximations/diagonal.ts';
export type { KrylovOptions, Preconditioner } from './approximations/krylov.ts';
export type { DfSaneOptions } from './df-sane.ts';
export type { InexactNewtonOptions } from './inexact-newton.ts';
export * from './named.ts';
export type { RootTolerances } from '../../verify/root.ts';
export type * from './types.ts';

/**
 * Solves a system of equations f(x) = 0. With no `method` it chooses by the size and shape of the system, and tries
 * other methods and other starts before it gives up. Success means that every residual was checked to be negligible.
 *
 * @example
 * root(([x, y]) => [x * x + y * y - 25, x - y - 1], [5, 2]).x; // [4, 3]
 * root(formula(['x^2 + y^2 = 4', 'x*y = 1']), { x: 2, y: 0 }).x.y; // 0.5176…
 */
export function root<const S extends Start<S>>(
  f: ResidualFunction<NoInfer<Point<S>>>,
  x0: S,
  options: RootOptions<NoInfer<Point<S>>> = {},
): RootResult<Point<S>> {
  return solve(rootJob<Point<S>>(f, x0, options));
}

import type { ObjectiveFunction } from '../../core/objective.ts';
import type { Point, Start } from '../../core/point.ts';
import { minimizeWith } from '../job.ts';
import type { CommonMinimizeOptions, MinimizeResult } from '../types.ts';
import { doglegMethod, trustExactMethod, trustKrylovMethod, trustNcgMethod } from './methods.ts';
import type { TrustExactOptions, TrustKrylovOptions, TrustRegionOptions } from './types.ts';

export type { TrustExactOptions, TrustKrylovOptions, TrustRegionOptions };

/**
 * Newton's method in a trust region, with Powell's dogleg step: one factorization for each Hessian.
 *
 * @example
 * dogleg(rosenbrock, [-1.2, 1]).x; // [1, 1]
 */
export function dogleg<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: CommonMinimizeOptions<Point<S>> & TrustRegionOptions<Point<S>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(doglegMethod, f, x0, options);
}

/**
 * Newton's method in a trust region, with steps from conjugate gradients. It needs only products with the Hessian.
 *
 * @example
 * trustNcg(rosenbrock, new Float64Array(1000).fill(1.5)).success; // true
 */
export function trustNcg<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: CommonMinimizeOptions<Point<S>> & TrustRegionOptions<Point<S>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(trustNcgMethod, f, x0, options);
}

/**
 * Newton's method in a trust region, with steps from the Lanczos process: for large problems that are not convex.
 *
 * @example
 * trustKrylov(rosenbrock, new Float64Array(1000).fill(1.5)).success; // true
 */
export function trustKrylov<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: CommonMinimizeOptions<Point<S>> & TrustKrylovOptions<Point<S>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(trustKrylovMethod, f, x0, options);
}

/**
 * Newton's method in a trust region, with nearly exact steps: the fewest iterations, for up to some hundred variables.
 *
 * @example
 * trustExact(rosenbrock, [-1.2, 1]).x; // [1, 1]
 */
export function trustExact<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: CommonMinimizeOptions<Point<S>> & TrustExactOptions<Point<S>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(trustExactMethod, f, x0, options);
}

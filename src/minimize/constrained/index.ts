import type { ObjectiveFunction } from '../../core/objective.ts';
import type { Point, Start } from '../../core/point.ts';
import { minimizeWith } from '../job.ts';
import type { CommonMinimizeOptions, ConstrainedResult, MinimizeResult, WithConstraints } from '../types.ts';
import { interiorPointMethod, type InteriorPointOptions } from './interior-point/interior-point.ts';
import { slsqpMethod, type SlsqpOptions } from './sqp/slsqp.ts';
import { trustConstrMethod, type TrustConstrOptions } from './trust-constr/trust-constr.ts';

export type { InteriorPointOptions, SlsqpOptions, TrustConstrOptions };
export type { Constraint, ConstraintOptions, ConstraintSide, LinearConstraint, NonlinearConstraint } from './types.ts';

/**
 * Minimizes a smooth function under constraints and bounds, by sequential quadratic programming with damped BFGS.
 *
 * @example
 * slsqp(([x, y]) => x + y, [1, 0], { constraints: [{ fun: ([x, y]) => x * x + y * y, upper: 2 }] }).x; // [-1, -1]
 */
export function slsqp<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: CommonMinimizeOptions<Point<S>> & SlsqpOptions<Point<S>> & WithConstraints,
): ConstrainedResult<Point<S>>;
/** The same with no `constraints`, or with options that may lack them. */
export function slsqp<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options?: CommonMinimizeOptions<Point<S>> & SlsqpOptions<Point<S>>,
): MinimizeResult<Point<S>>;
export function slsqp(f: unknown, x0: unknown, options: object = {}): unknown {
  return minimizeWith(slsqpMethod, f, x0, options);
}

/**
 * Minimizes a smooth function under constraints and bounds, by a trust-region interior-point method that uses exact
 * Hessians where there are any.
 *
 * @example
 * trustConstr(([x, y]) => x * x + y * y, [3, 0], { constraints: [{ matrix: [[1, 1]], lower: 2 }] }).x; // [1, 1]
 */
export function trustConstr<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: CommonMinimizeOptions<Point<S>> & TrustConstrOptions<Point<S>> & WithConstraints,
): ConstrainedResult<Point<S>>;
/** The same with no `constraints`, or with options that may lack them. */
export function trustConstr<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options?: CommonMinimizeOptions<Point<S>> & TrustConstrOptions<Point<S>>,
): MinimizeResult<Point<S>>;
export function trustConstr(f: unknown, x0: unknown, options: object = {}): unknown {
  return minimizeWith(trustConstrMethod, f, x0, options);
}

/**
 * Minimizes a smooth function under constraints and bounds, by a primal-dual interior-point method with a filter line
 * search. Its time and memory grow with the nonzeros of the derivatives, so it suits large sparse problems.
 *
 * @example
 * const matrix = { rows: 1, entries: [[0, 0, 1], [0, 1, 1]] };
 * interiorPoint(([x, y]) => x * x + y * y, [3, 0], { constraints: [{ matrix, lower: 2 }] }).x; // [1, 1]
 */
export function interiorPoint<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: CommonMinimizeOptions<Point<S>> & InteriorPointOptions<Point<S>> & WithConstraints,
): ConstrainedResult<Point<S>>;
/** The same with no `constraints`, or with options that may lack them. */
export function interiorPoint<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options?: CommonMinimizeOptions<Point<S>> & InteriorPointOptions<Point<S>>,
): MinimizeResult<Point<S>>;
export function interiorPoint(f: unknown, x0: unknown, options: object = {}): unknown {
  return minimizeWith(interiorPointMethod, f, x0, options);
}

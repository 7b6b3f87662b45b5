import { solve } from '../core/drive-sync.ts';
import type { ObjectiveFunction } from '../core/objective.ts';
import type { Point, Start } from '../core/point.ts';
import {
  bfgsMethod,
  cgMethod,
  newtonCgMethod,
  type BfgsOptions,
  type CgOptions,
  type NewtonCgOptions,
} from './gradient/methods.ts';
import { minimizeJob } from './choose-method.ts';
import { minimizeWith } from './job.ts';
import type { MinimizeMethodName, MinimizeOptions } from './methods.ts';
import type {
  CommonMinimizeOptions,
  ConstrainedResult,
  MinimizeResult,
  MinimizeState,
  WithConstraints,
} from './types.ts';

export type {
  BfgsOptions,
  CgOptions,
  CommonMinimizeOptions,
  ConstrainedResult,
  MinimizeMethodName,
  MinimizeOptions,
  MinimizeResult,
  MinimizeState,
  NewtonCgOptions,
};

/**
 * Finds a local minimum of a function of several variables, with or without bounds and constraints. With no `method`
 * it chooses one, and turns to another if that stalls.
 *
 * @example
 * minimize(([x, y]) => (1 - x) ** 2 + 100 * (y - x * x) ** 2, [-1.2, 1]).x; // [1, 1]
 * minimize(({ a, b }) => (a - 3) ** 2 + b * b, { a: 0, b: 1 }, { bounds: { a: [0, 2] } }).x.a; // 2
 * minimize(([x]) => x * Math.exp(-x), [0], { maximize: true }).x; // [1]
 */
export function minimize<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>>,
  x0: S,
  options: MinimizeOptions<Point<NoInfer<S>>> & WithConstraints,
): ConstrainedResult<Point<S>>;
/** The same with no `constraints`, or with options that may lack them. */
export function minimize<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>>,
  x0: S,
  options?: MinimizeOptions<Point<NoInfer<S>>>,
): MinimizeResult<Point<S>>;
export function minimize(f: unknown, x0: unknown, options: object = {}): unknown {
  return solve(minimizeJob(f, x0, options));
}

/**
 * The quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno, for smooth functions of up to some hundred
 * variables. The result holds its `inverseHessian`.
 *
 * @example
 * bfgs(([x, y]) => x * x + 2 * y * y - x * y, [5, 5]).x; // [0, 0]
 */
export function bfgs<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>>,
  x0: S,
  options: CommonMinimizeOptions<Point<NoInfer<S>>> & BfgsOptions<Point<NoInfer<S>>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(bfgsMethod, f, x0, options);
}

/**
 * Nonlinear conjugate gradients, which keep only a few vectors.
 *
 * @example
 * cg(([x, y]) => (x - 1) ** 2 + 10 * (x - y) ** 2, [0, 0]).x; // [1, 1]
 */
export function cg<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>>,
  x0: S,
  options: CommonMinimizeOptions<Point<NoInfer<S>>> & CgOptions<Point<NoInfer<S>>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(cgMethod, f, x0, options);
}

/**
 * Newton's method with a line search, and with steps from conjugate gradients: it needs only products with the Hessian.
 *
 * @example
 * newtonCg(rosenbrock, [-1.2, 1]).x; // [1, 1]
 */
export function newtonCg<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>>,
  x0: S,
  options: CommonMinimizeOptions<Point<NoInfer<S>>> & NewtonCgOptions<Point<NoInfer<S>>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(newtonCgMethod, f, x0, options);
}

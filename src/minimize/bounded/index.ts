import type { ObjectiveFunction } from '../../core/objective.ts';
import type { Point, Start } from '../../core/point.ts';
import { minimizeWith } from '../job.ts';
import type { CommonMinimizeOptions, MinimizeResult } from '../types.ts';
import { lbfgsbMethod } from './l-bfgs-b.ts';
import { tncMethod } from './tnc.ts';
import type { LbfgsbOptions, TncOptions } from './types.ts';

export type { LbfgsbOptions, TncOptions };

/**
 * L-BFGS-B: a quasi-Newton method for bounds and for very many variables. It keeps a few vectors and no matrix.
 *
 * @example
 * lbfgsb(([x, y]) => (x - 3) ** 2 + (y + 1) ** 2, [1, 1], { bounds: [[0, 2], [0, 2]] }).x; // [2, 0]
 */
export function lbfgsb<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: CommonMinimizeOptions<Point<S>> & LbfgsbOptions<Point<S>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(lbfgsbMethod, f, x0, options);
}

/**
 * Nash's truncated Newton method, with bounds. It needs only products with the Hessian, and differences give them.
 *
 * @example
 * tnc(([x, y]) => (x - 3) ** 2 + (y + 1) ** 2, [1, 1], { bounds: [[0, 2], [0, 2]] }).x; // [2, 0]
 */
export function tnc<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: CommonMinimizeOptions<Point<S>> & TncOptions<Point<S>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(tncMethod, f, x0, options);
}

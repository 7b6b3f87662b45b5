import type { ObjectiveFunction } from '../../core/objective.ts';
import type { Point, Start } from '../../core/point.ts';
import { minimizeWith } from '../job.ts';
import type { CommonMinimizeOptions, MinimizeResult } from '../types.ts';
import { bobyqaMethod, type BobyqaOptions } from './bobyqa/bobyqa.ts';
import { cobylaMethod, type CobylaOptions } from './cobyla/cobyla.ts';
import { cobyqaMethod, type CobyqaOptions } from './cobyqa/cobyqa.ts';
import { nelderMeadMethod, type NelderMeadOptions } from './nelder-mead.ts';
import { powellMethod, type PowellOptions } from './powell.ts';
import { ralgMethod, type RalgOptions } from './ralg.ts';

export type { BobyqaOptions, CobylaOptions, CobyqaOptions, NelderMeadOptions, PowellOptions, RalgOptions };

/**
 * Minimizes by Nelder and Mead's simplex search, which only compares values: for a few variables and rough functions.
 *
 * @example
 * nelderMead(([x, y]) => (1 - x) ** 2 + 100 * (y - x * x) ** 2, [-1.2, 1]).x; // [1, 1]
 */
export function nelderMead<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: NoInfer<CommonMinimizeOptions<Point<S>> & NelderMeadOptions<Point<S>>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(nelderMeadMethod, f, x0, options);
}

/**
 * Minimizes by Powell's conjugate directions: line searches without derivatives.
 *
 * @example
 * powell(([x, y]) => (x - 1) ** 2 + (x - y) ** 2, [0, 0]).x; // [1, 1]
 */
export function powell<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: NoInfer<CommonMinimizeOptions<Point<S>> & PowellOptions<Point<S>>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(powellMethod, f, x0, options);
}

/**
 * Minimizes with quadratic models in a trust region: for smooth functions that are expensive and have no derivatives.
 *
 * @example
 * bobyqa(([x, y]) => (x - 3) ** 2 + (x - y) ** 2, [0, 0], { bounds: [[0, 2], [0, 5]] }).x; // [2, 2]
 */
export function bobyqa<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: NoInfer<CommonMinimizeOptions<Point<S>> & BobyqaOptions> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(bobyqaMethod, f, x0, options);
}

/**
 * Minimizes by Shor's r-algorithm: for nonsmooth convex functions, with or without subgradients.
 *
 * @example
 * ralg(([x, y]) => Math.abs(x - 1) + 10 * Math.abs(x - y), [0, 0]).x; // [1, 1]
 */
export function ralg<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: NoInfer<CommonMinimizeOptions<Point<S>> & RalgOptions<Point<S>>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(ralgMethod, f, x0, options);
}

/**
 * Minimizes under constraints with linear models in a trust region, without derivatives.
 *
 * @example
 * cobyla(([x, y]) => x + y, [0, 0], { constraints: [{ fun: ([x, y]) => x * x + y * y, upper: 2 }] }).x; // [-1, -1]
 */
export function cobyla<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: NoInfer<CommonMinimizeOptions<Point<S>> & CobylaOptions<Point<S>>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(cobylaMethod, f, x0, options);
}

/**
 * Minimizes under constraints by trust-region SQP on quadratic models (Ragonneau and Zhang's COBYQA): for smooth
 * functions that are expensive and have no derivatives.
 *
 * @example
 * cobyqa(([x, y]) => x + y, [0, 0], { constraints: [{ fun: ([x, y]) => x * x + y * y, upper: 2 }] }).x; // [-1, -1]
 */
export function cobyqa<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x0: S,
  options: NoInfer<CommonMinimizeOptions<Point<S>> & CobyqaOptions<Point<S>>> = {},
): MinimizeResult<Point<S>> {
  return minimizeWith(cobyqaMethod, f, x0, options);
}

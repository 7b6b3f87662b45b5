import type { BoundOptions } from '../core/bounds.ts';
import { solve } from '../core/drive-sync.ts';
import type { ObjectiveFunction } from '../core/objective.ts';
import type { Point, Start } from '../core/point.ts';
import { annealingMethod, type DualAnnealingOptions } from './annealing.ts';
import { bruteMethod, type BruteOptions } from './brute.ts';
import { cmaEsMethod, type CmaEsOptions } from './cma-es.ts';
import { directMethod, type DirectOptions } from './direct.ts';
import { evolutionMethod, type DifferentialEvolutionOptions } from './evolution.ts';
import { hoppingMethod, type BasinHoppingOptions } from './hopping.ts';
import { boxJob, startJob } from './job.ts';
import { globalJob, type GlobalMethodName, type GlobalOptions } from './methods.ts';
import type { ShgoOptions } from './shgo/options.ts';
import { shgoMethod } from './shgo/shgo.ts';
import type { SurrogateOptions } from './surrogate/surrogate.ts';
import type { Box, BoxPoint, CommonGlobalOptions, GlobalResult, GlobalState } from './types.ts';

export type { Random } from '../core/random.ts';
export type {
  BasinHoppingOptions,
  Box,
  BoxPoint,
  BruteOptions,
  CmaEsOptions,
  CommonGlobalOptions,
  DifferentialEvolutionOptions,
  DirectOptions,
  DualAnnealingOptions,
  GlobalMethodName,
  GlobalOptions,
  GlobalResult,
  GlobalState,
  ShgoOptions,
  SurrogateOptions,
};

/**
 * Searches a box for the lowest point of a function with many local minima. With no `method` it runs a portfolio of
 * methods until none finds a lower point. Success says that the search met its stopping criterion: no search can prove
 * more.
 * With `maxEvaluations` of 150 or fewer it takes the function to be expensive, and runs `surrogate` instead.
 *
 * @example
 * minimizeGlobal(([x, y]) => Math.sin(5 * x) + x * x + (y - 1) ** 2, [[-3, 3], [0, 10]]).x; // [-0.291, 1]
 * minimizeGlobal(({ n }) => (n - 2.4) ** 2, { n: [0, 9] }, { integer: ['n'] }).x.n; // 2
 * minimizeGlobal(({ rate }) => Math.log(rate / 3e-4) ** 2, { rate: [1e-6, 1] }, { maxEvaluations: 20, logScale: ['rate'] });
 */
export function minimizeGlobal<const B extends Box<B>>(
  f: ObjectiveFunction<BoxPoint<NoInfer<B>>>,
  bounds: B,
  options: GlobalOptions<BoxPoint<NoInfer<B>>> = {},
): GlobalResult<BoxPoint<B>> {
  return solve(globalJob<BoxPoint<B>>(f, bounds, options));
}

/**
 * Tries every point of a grid, and polishes the best.
 *
 * @example
 * brute(([x]) => Math.sin(5 * x) + x * x, [[-3, 3]], { step: 0.1, polish: false }).x; // [-0.3]
 */
export function brute<const B extends Box<B>>(
  f: ObjectiveFunction<BoxPoint<NoInfer<B>>>,
  bounds: B,
  options: CommonGlobalOptions<BoxPoint<NoInfer<B>>> & BruteOptions<BoxPoint<NoInfer<B>>> = {},
): GlobalResult<BoxPoint<B>> {
  return solve(boxJob<BoxPoint<B>>(bruteMethod, f, bounds, options));
}

/**
 * Storn and Price's differential evolution: a population that breeds by adding differences between its members.
 *
 * @example
 * differentialEvolution(([x]) => Math.sin(5 * x) + x * x, [[-3, 3]], { seed: 1 }).x; // [-0.291]
 */
export function differentialEvolution<const B extends Box<B>>(
  f: ObjectiveFunction<BoxPoint<NoInfer<B>>>,
  bounds: B,
  options: CommonGlobalOptions<BoxPoint<NoInfer<B>>> & DifferentialEvolutionOptions<BoxPoint<NoInfer<B>>> = {},
): GlobalResult<BoxPoint<B>> {
  return solve(boxJob<BoxPoint<B>>(evolutionMethod, f, bounds, options));
}

/**
 * Generalized simulated annealing with local searches. It is strong where the variables act nearly alone.
 *
 * @example
 * dualAnnealing(([x]) => Math.sin(5 * x) + x * x, [[-3, 3]]).x; // [-0.291]
 */
export function dualAnnealing<const B extends Box<B>>(
  f: ObjectiveFunction<BoxPoint<NoInfer<B>>>,
  bounds: B,
  options: CommonGlobalOptions<BoxPoint<NoInfer<B>>> & DualAnnealingOptions<BoxPoint<NoInfer<B>>> = {},
): GlobalResult<BoxPoint<B>> {
  return solve(boxJob<BoxPoint<B>>(annealingMethod, f, bounds, options));
}

/**
 * DIRECT, which divides the box into ever smaller cells and uses no random numbers. It suits a few variables.
 *
 * @example
 * direct(([x]) => Math.sin(5 * x) + x * x, [[-3, 3]]).x; // [-0.291]
 */
export function direct<const B extends Box<B>>(
  f: ObjectiveFunction<BoxPoint<NoInfer<B>>>,
  bounds: B,
  options: CommonGlobalOptions<BoxPoint<NoInfer<B>>> & DirectOptions = {},
): GlobalResult<BoxPoint<B>> {
  return solve(boxJob<BoxPoint<B>>(directMethod, f, bounds, options));
}

/**
 * Simplicial homology global optimization: triangulates samples of the box, descends from each that is lower than its
 * neighbours, and returns the local minima that it found.
 *
 * @example
 * shgo(([x]) => (x * x - 1) ** 2, [[-3, 3]], { samples: 32 }).minima; // at -1 and 1
 */
export function shgo<const B extends Box<B>>(
  f: ObjectiveFunction<BoxPoint<NoInfer<B>>>,
  bounds: B,
  options: CommonGlobalOptions<BoxPoint<NoInfer<B>>> & ShgoOptions<BoxPoint<NoInfer<B>>> = {},
): GlobalResult<BoxPoint<B>> {
  return solve(boxJob<BoxPoint<B>>(shgoMethod, f, bounds, options));
}

/**
 * CMA-ES, restarted with a growing population. It is strong on rugged funnels whose variables interact.
 *
 * @example
 * cmaEs(([x]) => Math.sin(5 * x) + x * x, [[-3, 3]]).x; // [-0.291]
 */
export function cmaEs<const B extends Box<B>>(
  f: ObjectiveFunction<BoxPoint<NoInfer<B>>>,
  bounds: B,
  options: CommonGlobalOptions<BoxPoint<NoInfer<B>>> & CmaEsOptions<BoxPoint<NoInfer<B>>> = {},
): GlobalResult<BoxPoint<B>> {
  return solve(boxJob<BoxPoint<B>>(cmaEsMethod, f, bounds, options));
}

/**
 * Basin hopping: a random walk from one local minimum to the next. It needs an initial guess, and no bounds.
 *
 * @example
 * basinHopping(([x]) => Math.sin(5 * x) + x * x, [2]).x; // [-0.291]
 */
export function basinHopping<const S extends Start<S>>(
  f: ObjectiveFunction<Point<NoInfer<S>>>,
  x0: S,
  options: Omit<CommonGlobalOptions<Point<NoInfer<S>>>, 'start' | 'logScale'> &
    BoundOptions<Point<NoInfer<S>>> &
    BasinHoppingOptions<Point<NoInfer<S>>> = {},
): GlobalResult<Point<S>> {
  return solve(startJob<Point<S>>(hoppingMethod, f, x0, options));
}

import type { Candidate, Minimizer, Minimum } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import { callable, checkOptions } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import { wrongType } from '../../core/replies.ts';
import type { Limits } from '../../core/run.ts';
import { Hessian, hessianRules, type HessianOptions } from '../../derivatives/hessian.ts';
import { convergenceRules, type ConvergenceOptions } from './convergence.ts';
import { descend, type DescentParts } from './line-search-loop.ts';
import type { RestrictedDirection } from '../../parts/direction/restricted.ts';

/** The options that a method made by `descent` reads. */
export type DescentRunOptions = ConvergenceOptions & HessianOptions;

const partRules = {
  direction: callable,
  lineSearch: callable,
  stop: callable,
  record: callable,
  name: (value: unknown) => {
    if (typeof value !== 'string') throw wrongType('name', 'a string', value);
  },
};

/**
 * Makes a method for `minimize` from a direction and a line search.
 *
 * @example
 * const method = descent({ direction: conjugateGradient(), lineSearch: brentSearch(), stop: gradientNorm(1e-8) });
 * minimize(rosenbrock, [-1.2, 1], { method }).x; // [1, 1]
 */
export function descent(parts: DescentParts & { name?: string }): Minimizer<DescentRunOptions> {
  checkOptions(parts, 'descent', partRules);
  callable(parts.direction, 'direction');
  return {
    name: parts.name ?? 'descent',
    rules: { ...convergenceRules, ...hessianRules },
    honoursBounds: false,
    limits: descentLimits,
    solve(objective, start, options) {
      const solve = (whole: Objective, from: Candidate): Task<Minimum> =>
        descendWithHessian(whole, from, options, parts);
      return ((parts.direction as RestrictedDirection).within?.(solve) ?? solve)(objective, start);
    },
  };
}

export function descentLimits(size: number): Limits {
  return { maxIterations: Math.max(2000, Math.min(200 * size, 15_000)) };
}

/** Runs parts whose direction may ask for second derivatives. */
export function descendWithHessian(
  objective: Objective,
  start: Candidate,
  options: DescentRunOptions,
  parts: DescentParts,
): Task<Minimum> {
  return descend(objective, start, options, parts, (gradient) => new Hessian(objective, gradient, options));
}

import type { Candidate, Minimum } from '../core/minimizer.ts';
import { nested, type NestedOptions } from '../core/nested.ts';
import type { Objective } from '../core/objective.ts';
import { outcomeOf, type Task } from '../core/protocol.ts';
import type { Limits } from '../core/run.ts';
import type { AnyMinimizer } from './job.ts';

export type Budget = Omit<NestedOptions, 'quiet'>;

export function hasGradient({ formula, bundle }: Objective, { gradient }: { gradient?: unknown }): boolean {
  return (formula ?? gradient ?? bundle.gradient ?? bundle.valueAndGradient) !== undefined;
}

/** Whether options give a limit, which then replaces a method's own. */
export function hasLimits({ maxIterations, maxEvaluations }: Limits): boolean {
  return maxIterations !== undefined || maxEvaluations !== undefined;
}

/** Runs one method of several on a budget. If that runs out, it ends at the best point so far. */
export function* runStage(
  method: AnyMinimizer,
  objective: Objective,
  start: Candidate,
  options: object,
  budget: Budget,
): Task<Minimum> {
  const { run, best } = objective;
  const { iterations, evaluations } = run;
  run.method = method.name;
  const task = nested(run, method.solve(objective, start, options as never), budget);
  const minimum = outcomeOf(task, yield task);
  if (minimum) return minimum;
  const isSpent =
    run.iterations - iterations < (budget.maxIterations ?? Infinity) &&
    run.evaluations - evaluations >= (budget.maxEvaluations ?? Infinity);
  const limit = isSpent ? 'evaluations' : 'iterations';
  const option = limit === 'iterations' ? 'maxIterations' : 'maxEvaluations';
  return {
    status: `max-${limit}`,
    message: `${method.name} reached its limit of ${budget[option]} ${limit}. Raise ${option}, or start again from this point.`,
    x: best.x.slice(),
    value: best.value,
    violation: objective.tracksBest ? undefined : best.violation,
  };
}

import type { Candidate, Minimum } from '../core/minimizer.ts';
import { nested } from '../core/nested.ts';
import type { Objective } from '../core/objective.ts';
import { outcomeOf, type Task } from '../core/protocol.ts';
import type { Limits } from '../core/run.ts';
import type { AnyMinimizer } from './job.ts';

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
  budget: Limits,
): Task<Minimum> {
  const { run, best } = objective;
  const { iterations } = run;
  run.method = method.name;
  const task = nested(run, method.solve(objective, start, options as never), budget);
  const minimum = outcomeOf(task, yield task);
  if (minimum) return minimum;
  const limit = run.iterations - iterations >= (budget.maxIterations ?? Infinity) ? 'iterations' : 'evaluations';
  const option = limit === 'iterations' ? 'maxIterations' : 'maxEvaluations';
  return {
    status: `max-${limit}`,
    message: `${method.name} reached its limit of ${budget[option]} ${limit}. Raise ${option}, or start again from this point.`,
    x: best.x.slice(),
    value: best.value,
    violation: objective.tracksBest ? undefined : best.violation,
  };
}

import { Cursor } from './cursor.ts';
import type { Task } from './protocol.ts';
import type { Limits, Run } from './run.ts';

export interface NestedOptions extends Limits {
  /** Keeps the inner solver's iterations out of the run's count, and from the callback. */
  quiet?: boolean;
}

/**
 * Runs one solver inside another on a budget of its own: a stage of a chain, or a local search in a global one.
 * Returns nothing when the budget ran out. It is checked between requests, so a batch is never split.
 */
export function* nested<Outcome>(run: Run, solver: Task<Outcome>, options: NestedOptions): Task<Outcome | undefined> {
  const { maxIterations = Infinity, maxEvaluations = Infinity, quiet = false } = options;
  const lastEvaluation = run.evaluations + maxEvaluations;
  const cursor = new Cursor(solver);
  let iterations = 0;
  let reply = 0;
  for (let request = cursor.next(reply); request; request = cursor.next(reply)) {
    if (iterations >= maxIterations) return undefined;
    if (request.kind === 'report') {
      iterations++;
      if (!quiet) yield request;
    } else if (run.evaluations >= lastEvaluation) return undefined;
    else reply = yield request;
  }
  return cursor.outcome;
}

// The assignment solvers call none of users' functions, so they need no driver: they report to the run themselves.
import { Report } from '../core/protocol.ts';
import type { Run } from '../core/run.ts';

/** Whether another iteration may begin. When not, `run.interruption` says why. */
export function mayIterate(run: Run): boolean {
  if (run.interruption || run.isCancelled()) return false;
  // The run refuses a report beyond its limit, and notes the reason.
  return run.iterations < run.maxIterations || endIteration(run, () => ({}));
}

/** Counts an iteration, and shows the callback what `describe` gives. */
export function endIteration(run: Run, describe: () => object): boolean {
  return run.record(new Report(describe));
}

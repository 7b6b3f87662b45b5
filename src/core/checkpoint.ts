import type { Run } from './run.ts';

/** The run whose solver is at work, if it has a time limit or a signal. Never set while users' functions run. */
export const watched: { run?: Run } = {};

/**
 * For loops that go on for long between two requests, such as a factorization's. If the run has been cancelled, this
 * throws it, and its cursor ends the solver there. The result is then built from the best point, as at any limit.
 */
export function checkpoint(): void {
  const { run } = watched;
  if (run?.isCancelled()) throw run;
}

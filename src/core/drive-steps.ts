import { Cursor } from './cursor.ts';
import { conclude } from './drive-sync.ts';
import { serve, type Job } from './run.ts';
import type { State, Stop } from './status.ts';

/** An iterator that yields a state after each iteration and returns the result. */
export type Steps<S, R> = Generator<S, R, undefined>;

/** Runs a job one iteration at a time. */
export function* solveInSteps<S extends State, R, Outcome extends Stop = Stop>(job: Job<R, Outcome>): Steps<S, R> {
  const { run } = job;
  run.skipsReports = false;
  const cursor = new Cursor(job.solver);
  let reply = 0;
  for (let request = cursor.advance(run, reply); request; request = cursor.advance(run, reply)) {
    if (request.kind === 'evaluation') reply = serve(run, request);
    else if (run.record(request)) yield run.state(request) as S;
    if (run.interruption) break;
  }
  return conclude(job, cursor);
}

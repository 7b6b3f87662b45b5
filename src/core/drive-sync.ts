import { Cursor } from './cursor.ts';
import { serve, type Job } from './run.ts';
import type { Stop } from './status.ts';

/** Runs a job to its end, calling users' code directly. */
export function solve<R, Outcome extends Stop>(job: Job<R, Outcome>): R {
  const { run } = job;
  const cursor = new Cursor(job.solver);
  let reply = 0;
  for (let request = cursor.advance(run, reply); request; request = cursor.advance(run, reply)) {
    if (request.kind === 'evaluation') reply = serve(run, request);
    else run.record(request);
    if (run.interruption) break;
  }
  return conclude(job, cursor);
}

/** Builds the result of a job whose solver has returned or has been cut short. */
export function conclude<R, Outcome extends Stop>(job: Job<R, Outcome>, { outcome }: Cursor<Outcome>): R {
  const result = job.finish((outcome ?? job.run.interruption) as Stop, outcome);
  job.run.isOver = true;
  return result;
}

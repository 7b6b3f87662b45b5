import { Cursor } from './cursor.ts';
import { conclude } from './drive-sync.ts';
import { positiveCount } from './options.ts';
import type { Evaluation } from './protocol.ts';
import { isPromise } from './replies.ts';
import type { Job, Run } from './run.ts';
import type { Stop } from './status.ts';

/** The option that `nadir/async` adds to every top-level function. */
export interface AsyncOptions {
  /** How many calls of one batch (a population, a grid, a difference stencil) may be under way at once. Default 1. */
  concurrency?: number;
}

/** The longest that a run with a signal keeps the event loop, and so whoever would abort it, waiting. */
const BREATH_MS = 20;
/** Timers take a 32-bit delay. */
const LONGEST_DELAY_MS = 2 ** 31 - 1;

/** Runs a job, awaiting users' code. The job is built in here, without `concurrency`, so that misuse rejects. */
export async function solveAsync<Options extends object, R, Outcome extends Stop>(
  options: (Options & AsyncOptions) | undefined,
  build: (options: Options) => Job<R, Outcome>,
): Promise<R> {
  const { concurrency = 1, ...rest } = options ?? {};
  positiveCount(concurrency, 'concurrency');
  const job = build(rest as Options);
  const { run } = job;
  run.overlapping = true;

  let wake = (): void => undefined;
  const onAbort = (): void => {
    run.isCancelled();
    wake();
  };
  const onTimeout = (): void => {
    run.outOfTime();
    wake();
  };
  const remaining = run.deadline - performance.now();
  const timer = remaining <= LONGEST_DELAY_MS ? setTimeout(onTimeout, Math.ceil(remaining)) : undefined;
  run.signal?.addEventListener('abort', onAbort);

  try {
    const cursor = new Cursor(job.solver);
    let reply = 0;
    let lastBreath = performance.now();
    for (let request = cursor.advance(run, reply); request; request = cursor.advance(run, reply)) {
      if (request.kind === 'report') run.record(request);
      else {
        const batch = request;
        // A call that never settles must not outlast the signal or the time limit.
        reply = await new Promise<number>((resolve, reject) => {
          wake = () => {
            queueMicrotask(() => resolve(NaN));
          };
          serveBatch(run, batch, concurrency).then(resolve, reject);
        });
      }
      if (run.signal && performance.now() - lastBreath > BREATH_MS) {
        await new Promise((resolve) => setTimeout(resolve));
        lastBreath = performance.now();
      }
      if (run.interruption) break;
    }
    return conclude(job, cursor);
  } finally {
    clearTimeout(timer);
    run.signal?.removeEventListener('abort', onAbort);
  }
}

/** Makes the calls of one request side by side, and hands their replies over in index order. */
async function serveBatch(run: Run, request: Evaluation, concurrency: number): Promise<number> {
  const early = new Map<number, unknown>();
  let started = 0;
  let accepted = 0;
  let failed = false;
  let answer = 0;

  async function lane(): Promise<void> {
    try {
      while (started < request.size && !failed && run.admit(request.counts)) {
        const index = started++;
        let reply = request.call(index);
        if (isPromise(reply)) reply = await reply;
        if (index > accepted) {
          early.set(index, snapshot(reply));
          continue;
        }
        answer = request.accept(reply, accepted++);
        for (; early.has(accepted); accepted++) {
          answer = request.accept(early.get(accepted), accepted);
          early.delete(accepted);
        }
      }
    } catch (error) {
      failed = true;
      throw error;
    }
  }

  await Promise.all(Array.from({ length: Math.min(concurrency, request.size) }, lane));
  return answer;
}

/** Copies a reply that has to wait its turn, since users' code may reuse its buffer. */
function snapshot(reply: unknown): unknown {
  if (typeof reply !== 'object' || reply === null) return reply;
  if (Array.isArray(reply)) return reply.map(snapshot);
  if (ArrayBuffer.isView(reply)) return (reply as Float64Array).slice();
  return Object.fromEntries(Object.entries(reply).map(([key, value]) => [key, snapshot(value)]));
}

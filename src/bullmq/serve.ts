import type { Job, Worker as QueueWorker } from 'bullmq';
import { callable, positiveCount } from '../core/options.ts';
import { decode, encode } from '../node/json.ts';
import { LockKeeper } from './locks.ts';
import { isOutcome, JOB_NAME, RECEIPT, type Outcome, type Question } from './messages.ts';
import { duration, readAddress, type QueueOptions } from './options.ts';
import { isClientMissing, loadBullmq, noRedis, within } from './peer.ts';

/** The options of `serveObjective`. Its `timeoutMs` is for the first connection: later it reconnects for ever. */
export interface ServeOptions extends QueueOptions {
  /** How many points this process takes at once, for a function that returns promises. Default 1. */
  concurrency?: number;
  /** How long a worker may be silent before its point goes to another. Default 30,000. */
  stalledMs?: number;
}

/** A process's part in serving a queue. */
export interface ObjectiveServer {
  /** Finishes the points that it has taken, and disconnects. */
  close(): Promise<void>;
}

/** A point that has outlived this many workers is what kills them, and fails. */
const MOST_STALLS = 3;
/** How long an outcome waits in Redis for a caller that may have died. */
const REPLY_MS = 600_000;

/**
 * Answers the calls of a `queueObjective` with `f`, until it is closed. Resolves once it has reached Redis.
 *
 * @example
 * const server = await serveObjective(simulate, { queue: 'wing', connection: { host: '127.0.0.1', port: 6379 } });
 * process.once('SIGTERM', () => server.close());
 */
export async function serveObjective(
  f: (...point: never[]) => unknown,
  options: ServeOptions,
): Promise<ObjectiveServer> {
  callable(f, 'f');
  const address = readAddress(options, 'serveObjective', { concurrency: positiveCount, stalledMs: duration });
  const { concurrency = 1, stalledMs = 30_000 } = options;
  const { Worker } = await loadBullmq();
  const keeper = new LockKeeper();
  const underWay = new Set<Promise<unknown>>();
  const work = (job: Job<Question>, token = ''): Promise<unknown> => {
    keeper.hold(job.id as string, token);
    const answered = answer(f, job, worker, stalledMs).finally(() => {
      underWay.delete(answered);
      keeper.release(token);
    });
    underWay.add(answered);
    return answered;
  };
  const worker: QueueWorker<Question> = new Worker(address.queue, work, {
    connection: address.connection,
    concurrency,
    lockDuration: Math.ceil(stalledMs),
    stalledInterval: Math.ceil(stalledMs / 2),
    maxStalledCount: MOST_STALLS,
    autorun: false,
  });
  let lastError: Error | undefined;
  worker.on('error', (error) => (lastError = error));

  if (!(await within(address.timeoutMs, worker.waitUntilReady()))) {
    // Closing raises errors of its own, so the cause is taken first.
    const failure = lastError && isClientMissing(lastError) ? lastError : noRedis(address, lastError);
    await within(address.timeoutMs, worker.close(true));
    throw failure;
  }
  // Where locks cannot be kept, a stall is no sign of a death.
  if (!(await keeper.start(address, Math.ceil(stalledMs)))) worker.opts.maxStalledCount = 2 ** 31;
  worker.run().catch(() => undefined);
  return {
    async close() {
      const closing = worker.close();
      let isClosed;
      // A job that was being fetched may yet begin.
      do {
        await Promise.allSettled(underWay);
        isClosed = await within(address.timeoutMs, closing);
      } while (!isClosed && underWay.size > 0);
      // BullMQ's polite way to close waits for a Redis that may never answer.
      if (!isClosed) await within(address.timeoutMs, worker.getBackend().close(true));
      await keeper.close();
    },
  };
}

async function answer(
  f: (...point: never[]) => unknown,
  job: Job<Question>,
  worker: QueueWorker<Question>,
  stalledMs: number,
): Promise<unknown> {
  if (job.name !== JOB_NAME) throw new Error(`a job named "${job.name}" is not one that this release of nadir knows`);
  if (job.progress === RECEIPT || isOutcome(job.progress)) return job.progress;
  const start = performance.now();
  const outcome = await evaluate(f, job.data);
  const { replyKey } = job.data;
  let refusal: Error | undefined;
  if (replyKey) {
    const client = await worker.getBackend().client;
    const storing = client.set(worker.toKey(replyKey), JSON.stringify(outcome), { PX: REPLY_MS });
    // Closing must not wait for a Redis that is away for good. A refusal, such as for lack of memory, fails the job.
    await within(
      stalledMs,
      storing.catch((error: Error) => (refusal = error)),
    );
    if (refusal) throw refusal;
  }
  const returned = replyKey ? RECEIPT : outcome;
  // Should the lock have been lost, BullMQ drops the return value. Progress needs no lock, so after a long call it goes
  // that way too. The job may be gone by now.
  if (performance.now() - start > stalledMs / 4) await within(stalledMs, job.updateProgress(returned));
  return returned;
}

async function evaluate(f: (...point: never[]) => unknown, question: Question): Promise<Outcome> {
  try {
    return { reply: encode(await f(...(decode(question.arguments) as never[])), "A queued function's reply") };
  } catch (thrown) {
    const { name, message, stack } = thrown instanceof Error ? thrown : new Error(String(thrown));
    return { error: { name, message, stack } };
  }
}

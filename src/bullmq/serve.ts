import type { Job } from 'bullmq';
import { callable, positiveCount } from '../core/options.ts';
import { decode, encode } from '../node/json.ts';
import { isOutcome, JOB_NAME, type Outcome, type Question } from './messages.ts';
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
  const underWay = new Set<Promise<Outcome>>();
  const work = (job: Job<Question>): Promise<Outcome> => {
    const outcome = answer(f, job, stalledMs).finally(() => underWay.delete(outcome));
    underWay.add(outcome);
    return outcome;
  };
  const worker = new Worker(address.queue, work, {
    connection: address.connection,
    concurrency,
    lockDuration: Math.ceil(stalledMs),
    stalledInterval: Math.ceil(stalledMs / 2),
    maxStalledCount: MOST_STALLS,
  });
  let lastError: Error | undefined;
  worker.on('error', (error) => (lastError = error));

  if (!(await within(address.timeoutMs, worker.waitUntilReady()))) {
    // Closing raises errors of its own, so the cause is taken first.
    const failure = lastError && isClientMissing(lastError) ? lastError : noRedis(address, lastError);
    await within(address.timeoutMs, worker.close(true));
    throw failure;
  }
  return {
    async close() {
      const closing = worker.close();
      await Promise.allSettled(underWay);
      if (await within(address.timeoutMs, closing)) return;
      // BullMQ's polite way to close waits for a Redis that may never answer.
      await within(address.timeoutMs, worker.getBackend().close(true));
    },
  };
}

async function answer(f: (...point: never[]) => unknown, job: Job<Question>, stalledMs: number): Promise<Outcome> {
  if (job.name !== JOB_NAME) throw new Error(`a job named "${job.name}" is not one that this release of nadir knows`);
  if (isOutcome(job.progress)) return job.progress;
  const start = performance.now();
  const outcome = await evaluate(f, job.data);
  // A function that blocks the thread cannot renew its lock, and without the lock BullMQ drops the return value.
  // Progress needs no lock, so the outcome of a long call goes that way too. The job may be gone by now.
  if (performance.now() - start > stalledMs / 4) await job.updateProgress(outcome).catch(() => undefined);
  return outcome;
}

async function evaluate(f: (...point: never[]) => unknown, question: Question): Promise<Outcome> {
  try {
    return { reply: encode(await f(...(decode(question.arguments) as never[])), "A queued function's reply") };
  } catch (thrown) {
    const { name, message, stack } = thrown instanceof Error ? thrown : new Error(String(thrown));
    return { error: { name, message, stack } };
  }
}

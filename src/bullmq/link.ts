import type * as Bullmq from 'bullmq';
import { randomUUID } from 'node:crypto';
import { decode } from '../node/json.ts';
import type { Pending } from '../node/remote.ts';
import { isOutcome, JOB_NAME, RECEIPT, type Question } from './messages.ts';
import type { Address } from './options.ts';
import { isClientMissing, noRedis, within } from './peer.ts';

interface Call extends Pending {
  question: Question;
  isCollecting?: boolean;
}

/** A link with no call for this long hangs up, so that it does not keep the process alive. */
const IDLE_MS = 1000;
/** How long closing waits for Redis to take back the jobs that nobody wants any more. */
const FAREWELL_MS = 1000;
/** BullMQ's own limit on the stream of events. */
const MOST_EVENTS = 10_000;

/** The caller's connections to a queue, and the calls that wait on them. */
export class Link {
  /** Set once the link is of no more use, and fulfilled when it has hung up. */
  closing: Promise<void> | undefined = undefined;
  private readonly address: Address;
  private readonly queue: Bullmq.Queue<Question>;
  private readonly events: Bullmq.QueueEvents;
  /** By job id, oldest first. The ids are random, so runs that share a queue never see each other's. */
  private readonly calls = new Map<string, Call>();
  /** Fulfilled once it is known from where to read the events. */
  private readonly ready: Promise<void>;
  private readonly timer: NodeJS.Timeout;
  /** When Redis last answered, a worker was last seen at work, and a call was last waiting. */
  private readonly last = { redis: 0, worker: 0, call: 0, tick: 0 };
  private lastError: Error | undefined = undefined;
  private isProbing = false;
  /** A job that the latest probe did not find in Redis. */
  private missing: string | undefined = undefined;

  constructor({ Queue, QueueEvents }: typeof Bullmq, address: Address) {
    const { queue, connection, timeoutMs } = address;
    this.address = address;
    this.queue = new Queue(queue, { connection });
    this.events = new QueueEvents(queue, { connection, autorun: false });
    const onError = (error: Error): void => {
      this.lastError = error;
      if (isClientMissing(error)) void this.close(error);
    };
    this.queue.on('error', onError);
    this.events.on('error', onError);
    this.events.on('completed', ({ jobId, returnvalue }) => this.receive(jobId, returnvalue));
    this.events.on('progress', ({ jobId, data }) => this.receive(jobId, data));
    this.events.on('failed', ({ jobId, failedReason }) =>
      this.settle(jobId, { error: { name: 'Error', message: `No worker could finish this point: ${failedReason}.` } }),
    );
    // An event of our own marks the place: reading from there misses no job of ours, and replays none of earlier runs.
    const marking = this.queue.getBackend().publishEvent({ event: 'caller' }, MOST_EVENTS);
    this.ready = marking
      .catch(() => '0')
      .then((lastEventId) => {
        Object.assign(this.events.opts, { lastEventId });
        if (!this.closing) this.events.run().catch(onError);
      });
    this.last.tick = performance.now();
    this.timer = setInterval(() => this.tick(), Math.min(timeoutMs / 4, IDLE_MS / 2));
  }

  ask(question: Question): Promise<unknown> {
    if (this.calls.size === 0) this.last.redis = this.last.worker = this.last.tick = performance.now();
    this.last.call = performance.now();
    return new Promise((resolve, reject) => {
      const id = randomUUID();
      this.calls.set(id, { question, resolve, reject });
      void this.post(id, question);
    });
  }

  /** Rejects the calls that wait, takes their jobs back, and hangs up. */
  close(reason?: Error): Promise<void> {
    if (this.closing) return this.closing;
    clearInterval(this.timer);
    const removals = Promise.allSettled(
      Array.from(this.calls.keys(), (id) => Promise.all([this.queue.remove(id), this.take(id)])),
    );
    const abandoned = Array.from(this.calls.values());
    this.calls.clear();
    this.closing = within(FAREWELL_MS, removals).then(async () => {
      // The polite way to close waits for a Redis that may never answer. It is only called to end the reader's loop.
      this.events.close().catch(() => undefined);
      await Promise.allSettled([this.queue, this.events].map((end) => end.getBackend().close(true)));
      for (const call of abandoned) call.reject(reason);
    });
    return this.closing;
  }

  /** Adding a job whose id is in the queue already does nothing, so a job may be posted again. */
  private async post(jobId: string, question: Question): Promise<void> {
    await this.ready;
    if (!this.calls.has(jobId)) return;
    const data = { ...question, replyKey: replyKeyOf(jobId) };
    await this.queue
      .add(JOB_NAME, data, { jobId, removeOnComplete: true, removeOnFail: true })
      .catch((error: Error) => this.note(error));
  }

  /** A refusal, such as for lack of memory, is final. After a broken connection the probe makes up for what was lost. */
  private note(error: Error): void {
    if (error.name === 'ReplyError') void this.close(error);
    else this.lastError = error;
  }

  private receive(id: string, returned: unknown): void {
    if (returned !== RECEIPT) return this.settle(id, returned);
    this.last.redis = this.last.worker = performance.now();
    void this.collect(id);
  }

  /** Settles a call with the outcome that a worker has left, or posts it again if there is none. */
  private async collect(id: string): Promise<void> {
    const call = this.calls.get(id);
    if (!call || call.isCollecting) return;
    call.isCollecting = true;
    try {
      const text = await this.take(id);
      if (text === null) void this.post(id, call.question);
      else this.settle(id, JSON.parse(text));
    } catch (error) {
      this.note(error as Error);
    }
    call.isCollecting = false;
  }

  /** Reads a job's outcome, and removes it from Redis. */
  private async take(id: string): Promise<string | null> {
    const client = await this.queue.getBackend().client;
    const key = this.queue.toKey(replyKeyOf(id));
    const [text] = await Promise.all([client.get(key), client.del(key)]);
    return text;
  }

  private settle(id: string, outcome: unknown): void {
    this.last.redis = this.last.worker = performance.now();
    const call = this.calls.get(id);
    if (!call) return;
    this.calls.delete(id);
    try {
      if (!isOutcome(outcome)) throw new Error(`The queue "${this.address.queue}" has a worker that is not nadir's.`);
      if ('error' in outcome) throw Object.assign(new Error(), outcome.error);
      call.resolve(decode(outcome.reply));
    } catch (error) {
      call.reject(error);
    }
  }

  private tick(): void {
    const { last, address } = this;
    // Measuring at the tick before gives a probe its chance after this process itself has been held up.
    const asked = last.tick;
    last.tick = performance.now();
    if (this.calls.size === 0) {
      if (last.tick - last.call > IDLE_MS) void this.close();
      return;
    }
    last.call = last.tick;
    if (asked - last.redis > address.timeoutMs) void this.close(noRedis(address, this.lastError));
    else if (!this.isProbing) {
      this.isProbing = true;
      this.probe()
        .catch((error: Error) => (this.lastError = error))
        .finally(() => (this.isProbing = false));
    }
  }

  /** Asks Redis whether anyone is at work, and whether it still has our jobs. An evaluation may take any time. */
  private async probe(): Promise<void> {
    const { queue, last, address } = this;
    const [oldest] = this.calls.keys();
    const [isAtWork, job] = await Promise.all([this.isAnyoneAtWork(), queue.getJob(oldest)]);
    last.redis = performance.now();
    if (isAtWork) last.worker = last.redis;
    if (this.calls.size > 0 && last.redis - last.worker > address.timeoutMs) await this.close(noWorker(address));

    // A job that has only just finished is missing too. Missing twice, it was lost, as when Redis restarts empty.
    const isLost = !job && this.missing === oldest && this.calls.has(oldest);
    this.missing = job || isLost ? undefined : oldest;
    if (isLost) for (const id of this.calls.keys()) void this.collect(id);
  }

  private async isAnyoneAtWork(): Promise<boolean> {
    const { queue } = this;
    const active = await queue.getRanges(['active'], 0, -1);
    if (active.length === 0) return false;
    // Where Redis may not list its clients, an active job has to be proof enough.
    if ((await queue.getWorkersCount().catch(() => 1)) > 0) return true;
    // A worker that is closing has left that list, but still renews its locks.
    const client = await queue.getBackend().client;
    return (await Promise.all(active.map((id) => client.get(queue.toKey(`${id}:lock`))))).some(Boolean);
  }
}

function replyKeyOf(id: string): string {
  return `reply-${id}`;
}

function noWorker({ queue, timeoutMs }: Address): Error {
  return new Error(
    `No worker has served the queue "${queue}" for ${timeoutMs} ms. Start one with serveObjective, or raise timeoutMs.`,
  );
}

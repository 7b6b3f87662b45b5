import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { clamp } from '../core/numbers.ts';
import { checkOptions, numberThat } from '../core/options.ts';
import { wrongType } from '../core/replies.ts';
import { text } from './checks.ts';
import type { Pending, RemoteObjective } from './remote.ts';
import { Thread } from './threads.ts';

/** The options of `workerPool`. */
export interface WorkerPoolOptions {
  /** How many threads to run. The default is one for each processor. */
  threads?: number;
  /** The name under which the module exports the function. Default `default`. */
  export?: string;
}

/** A function that is evaluated on threads. */
export interface WorkerPool<Reply = number> extends RemoteObjective<Reply> {
  /** How many threads there are. A solver's `concurrency` should be at least this. */
  readonly threads: number;
}

interface Call extends Pending {
  point: unknown[];
  /** It was in a chunk whose thread ended, and now travels alone to show whether it was the cause. */
  isSuspect?: boolean;
}

/** What thread.js answers to a chunk of calls: the outcomes of the first few, or of all. */
interface Answer {
  outcomes: ({ reply: unknown } | { error: unknown; fields?: object })[];
  milliseconds: number;
}

/** The work that a chunk should hold. A trip to a thread and back costs about a hundredth of it. */
const CHUNK_MS = 5;
const MOST_THREADS = 1024;

/**
 * Runs the function that a module exports on several threads. Threads that are idle do not keep the process alive.
 *
 * @example
 * const f = workerPool(new URL('./simulate.js', import.meta.url), { threads: 4 });
 * const result = await minimizeGlobal(f, bounds, { concurrency: 64 }); // from 'nadir/async'
 * await f.close();
 */
export function workerPool<Reply = number>(
  moduleUrl: URL | string,
  options: WorkerPoolOptions = {},
): WorkerPool<Reply> {
  if (typeof moduleUrl !== 'string' && !(moduleUrl instanceof URL)) {
    throw wrongType('moduleUrl', 'the URL or the path of a module', moduleUrl);
  }
  const isCount = (value: number): boolean => Number.isInteger(value) && value >= 1 && value <= MOST_THREADS;
  checkOptions(options, 'workerPool', {
    threads: numberThat(isCount, `an integer from 1 to ${MOST_THREADS}`),
    export: text,
  });
  const url = moduleUrl instanceof URL || /^(file|data):/.test(moduleUrl) ? moduleUrl : pathToFileURL(moduleUrl);
  const threads = options.threads ?? availableParallelism();
  const dispatcher = new Dispatcher({ url: String(url), exportName: options.export ?? 'default' }, threads);
  const evaluate = async (...point: unknown[]): Promise<Reply> => dispatcher.submit(point) as Promise<Reply>;
  return Object.assign(evaluate, { threads, close: () => dispatcher.close() });
}

/** Gathers calls into chunks, and keeps one chunk on each thread. */
class Dispatcher {
  private readonly threads: Thread<Answer>[];
  private readonly idle: Thread<Answer>[];
  private waiting: Call[] = [];
  private isScheduled = false;
  /** What one call took in the latest chunk. Until that is known, calls travel alone. */
  private callMs = Infinity;
  private closing: Promise<void> | undefined = undefined;

  constructor(source: { url: string; exportName: string }, threads: number) {
    this.threads = Array.from({ length: threads }, () => new Thread(new URL('./thread.js', import.meta.url), source));
    this.idle = [...this.threads];
  }

  submit(point: unknown[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.closing) throw closed();
      this.waiting.push({ point: structuredClone(point), resolve, reject });
      this.schedule();
    });
  }

  close(): Promise<void> {
    for (const call of this.waiting.splice(0)) call.reject(closed());
    return (this.closing ??= Promise.all(this.threads.map((thread) => thread.end())).then(() => undefined));
  }

  /** Waits a turn of the event loop, in which the solver makes all the calls that it can. */
  private schedule(): void {
    if (this.isScheduled || this.idle.length === 0) return;
    this.isScheduled = true;
    setImmediate(() => {
      this.isScheduled = false;
      while (this.idle.length > 0 && this.waiting.length > 0) {
        const share = this.waiting[0].isSuspect ? 1 : Math.ceil(this.waiting.length / this.idle.length);
        const calls = this.waiting.splice(0, clamp(Math.floor(CHUNK_MS / this.callMs), 1, share));
        void this.send(this.idle.shift() as Thread<Answer>, calls);
      }
    });
  }

  private async send(thread: Thread<Answer>, calls: Call[]): Promise<void> {
    try {
      const { outcomes, milliseconds } = await thread.ask(calls.map((call) => call.point));
      this.callMs = milliseconds / outcomes.length;
      outcomes.forEach((outcome, k) => {
        if ('reply' in outcome) calls[k].resolve(outcome.reply);
        else calls[k].reject(outcome.fields ? Object.assign(outcome.error as Error, outcome.fields) : outcome.error);
      });
      if (outcomes.length < calls.length) {
        if (this.closing) throw closed();
        this.waiting = calls.slice(outcomes.length).concat(this.waiting);
      }
    } catch (error) {
      if (this.closing) for (const call of calls) call.reject(closed());
      else if (calls.length === 1) calls[0].reject(error);
      else this.waiting = calls.map((call): Call => ({ ...call, isSuspect: true })).concat(this.waiting);
    }
    this.idle.push(thread);
    this.schedule();
  }
}

function closed(): Error {
  return new Error('The worker pool has been closed.');
}

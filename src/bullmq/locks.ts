// BullMQ renews a job's lock from a timer, which cannot fire while an objective computes. So a thread does it too.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { inheritedFlags } from '../node/threads.ts';
import type { Address } from './options.ts';
import { within } from './peer.ts';

/** Keeps the locks of a worker's jobs for as long as its process lives. */
export class LockKeeper {
  private thread: Worker | undefined = undefined;
  /** The id of a job, by the token of its lock. */
  private readonly held = new Map<string, string>();

  /** Returns false when no thread can reach Redis, as with a client whose address cannot be copied. */
  async start({ queue, connection, timeoutMs }: Address, lockMs: number): Promise<boolean> {
    const options = copyableOptions(connection);
    if (!options) return false;
    this.thread = new Worker(new URL('./heartbeat.js', import.meta.url), {
      workerData: { queue, connection: options, lockMs },
      execArgv: inheritedFlags(),
    });
    // Without the thread, the worker's own timer still renews its locks.
    this.thread.on('error', () => undefined);
    return within(timeoutMs, once(this.thread, 'message'));
  }

  hold(id: string, token: string): void {
    this.held.set(token, id);
    this.tell();
  }

  release(token: string): void {
    this.held.delete(token);
    this.tell();
  }

  async close(): Promise<void> {
    await this.thread?.terminate();
  }

  private tell(): void {
    this.thread?.postMessage(Array.from(this.held, ([token, id]) => [id, token]));
  }
}

/** The options of a connection or of a client, without their functions, provided that they say where Redis is. */
function copyableOptions(connection: object): object | undefined {
  const given: object = ('duplicate' in connection ? (connection as { options?: object }).options : connection) ?? {};
  if ('Connector' in given && given.Connector) return undefined;
  const options = Object.fromEntries(Object.entries(given).filter(([, value]) => typeof value !== 'function'));
  const { url, host, port, path, sentinels } = options;
  try {
    return url || (host && port) || path || sentinels ? structuredClone(options) : undefined;
  } catch {
    return undefined;
  }
}

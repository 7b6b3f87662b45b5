import { checkedLater, checkOptions, numberThat, type Check, type Rules } from '../core/options.ts';
import { wrongType } from '../core/replies.ts';
import { text } from '../node/checks.ts';

/** The options of `queueObjective`, which `serveObjective` shares. */
export interface QueueOptions {
  /** The name of the queue, the same on both sides. It stands for one function. */
  queue: string;
  /** Where Redis is: a URL, ioredis's options with `host` and `port`, or a client that BullMQ accepts. */
  connection: string | object;
  /** How long to go without Redis, or without a worker, before giving up. Default 30,000. */
  timeoutMs?: number;
}

/** Checked options, as BullMQ takes them. */
export interface Address {
  readonly queue: string;
  readonly connection: object;
  readonly timeoutMs: number;
}

/** Timers take a 32-bit delay. */
export const duration: Check = numberThat(
  (value) => value >= 1 && value < 2 ** 31,
  'from 1 to 2147483647 milliseconds',
);

export function readAddress(options: QueueOptions, owner: string, ownRules: Rules = {}): Address {
  checkOptions(options, owner, { queue: checkedLater, connection: checkedLater, timeoutMs: duration }, ownRules);
  const { queue, timeoutMs = 30_000 } = options;
  text(queue, 'queue');
  if (!/^[^:]+$/.test(queue)) throw new RangeError(`queue must be a name with no colon in it, but is "${queue}".`);
  return { queue, connection: readConnection(options.connection), timeoutMs };
}

/** BullMQ would guess an address that is left out, and might then write to a Redis that belongs to someone else. */
function readConnection(given: unknown): object {
  const connection = typeof given === 'string' ? { url: given } : given;
  if (typeof connection !== 'object' || connection === null) {
    throw wrongType('connection', 'a Redis URL, { host, port } or a Redis client', given);
  }
  const { url, host, port, path, sentinels, duplicate } = connection as Record<string, unknown>;
  if (url || (host && port) || path || sentinels || typeof duplicate === 'function') return connection;
  throw new TypeError('connection must say where Redis is: give a URL, or both host and port.');
}

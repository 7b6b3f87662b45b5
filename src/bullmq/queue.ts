import { encode } from '../node/json.ts';
import type { RemoteObjective } from '../node/remote.ts';
import { Link } from './link.ts';
import { readAddress, type QueueOptions } from './options.ts';
import { loadBullmq } from './peer.ts';

/**
 * A function whose calls go through a Redis queue, to be answered by `serveObjective` on any number of machines.
 * It connects when it is first called.
 *
 * @example
 * const f = queueObjective({ queue: 'wing', connection: { host: '127.0.0.1', port: 6379 } });
 * const result = await minimizeGlobal(f, bounds, { concurrency: 64 }); // from 'nadir/async'
 * await f.close();
 */
export function queueObjective<Reply = number>(options: QueueOptions): RemoteObjective<Reply> {
  const address = readAddress(options, 'queueObjective');
  const closed = (): Error => new Error(`The objective on the queue "${address.queue}" has been closed.`);
  let link: Link | undefined;
  let isClosed = false;

  async function evaluate(...point: unknown[]): Promise<Reply> {
    const question = { arguments: encode(point, "A queued function's arguments") };
    const bullmq = await loadBullmq();
    if (isClosed) throw closed();
    if (!link || link.closing) link = new Link(bullmq, address);
    return link.ask(question) as Promise<Reply>;
  }

  async function close(): Promise<void> {
    isClosed = true;
    await link?.close(closed());
  }

  return Object.assign(evaluate, { close });
}

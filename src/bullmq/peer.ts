import type * as Bullmq from 'bullmq';
import type { Address } from './options.ts';

/** Loads BullMQ, which nadir does not install. */
export async function loadBullmq(): Promise<typeof Bullmq> {
  try {
    return await import('bullmq');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new Error('nadir/bullmq needs two more packages. Run: npm install bullmq ioredis', { cause: error });
  }
}

/** True for what BullMQ reports when its Redis client is not installed, which no wait will fix. */
export function isClientMissing(error: Error): boolean {
  return error.message.includes('npm install ioredis');
}

/** Waits for a promise to settle either way, but no longer than `limitMs`. Returns true when it was fulfilled. */
export async function within(limitMs: number, promise: Promise<unknown>): Promise<boolean> {
  let timer;
  const late = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, limitMs, false)));
  const settled = promise.then(() => true).catch(() => false);
  const isFulfilled = await Promise.race([settled, late]);
  clearTimeout(timer);
  return isFulfilled;
}

/** The message leaves the connection's options out, since they may hold a password. */
export function noRedis({ timeoutMs }: Address, cause: Error | undefined): Error {
  const reason = cause ? ` (${cause.message || (cause as NodeJS.ErrnoException).code})` : '';
  return new Error(
    `Redis has not answered for ${timeoutMs} ms${reason}. Check that it is running where connection says.`,
    { cause },
  );
}

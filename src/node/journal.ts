import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { callable, checkOptions } from '../core/options.ts';
import { isPromise } from '../core/replies.ts';
import { text } from './checks.ts';
import { JournalFile } from './journal-file.ts';
import { decode, encode } from './json.ts';

/** The options of `journal`. */
export interface JournalOptions {
  /** Says which function the file belongs to. Change it whenever the function or its data change. */
  name?: string;
}

/** An evaluation that took this long is worth a wait for the disk. */
const PRECIOUS_MS = 100;

/**
 * Wraps a function so that each evaluation is appended to a file, and answered from there ever after. Runs repeat
 * exactly, so one that was killed and is started again pays for no finished evaluation twice.
 *
 * @example
 * const f = journal(simulate, 'wing.jsonl', { name: 'wing, fine mesh' });
 * minimizeGlobal(f, [[0, 1], [0, 1]]);
 */
export function journal<Arguments extends unknown[], Reply>(
  f: (...point: Arguments) => Reply,
  path: string | URL,
  options: JournalOptions = {},
): (...point: Arguments) => Reply | Awaited<Reply> {
  callable(f, 'f');
  if (!(path instanceof URL)) text(path, 'path');
  checkOptions(options, 'journal', { name: text });
  const file = new JournalFile(path instanceof URL ? fileURLToPath(path) : resolve(path), options.name ?? '');
  const underWay = new Map<string, Promise<string>>();

  /** The text of the reply, so that every caller gets a copy of its own, the same now as in a replay. */
  function evaluate(point: Arguments): string | Promise<string> {
    const key = JSON.stringify(encode(point, "A journalled function's arguments"));
    const known = file.replies.get(key) ?? underWay.get(key);
    if (known !== undefined) return known;
    const start = performance.now();
    const keep = (reply: unknown): string => {
      const replyText = JSON.stringify(encode(reply, "A journalled function's reply"));
      file.append(key, replyText, performance.now() - start >= PRECIOUS_MS);
      return replyText;
    };
    const reply = f(...point);
    if (!isPromise(reply)) return keep(reply);
    const kept = Promise.resolve(reply)
      .then(keep)
      .finally(() => underWay.delete(key));
    underWay.set(key, kept);
    return kept;
  }

  const read = (replyText: string): Reply => decode(JSON.parse(replyText)) as Reply;
  // Of a plain function that returns promises nothing is known before it is called, so its replays come at once.
  const isAsync = Object.prototype.toString.call(f) === '[object AsyncFunction]';
  return (...point) => {
    const reply = evaluate(point);
    return typeof reply === 'string' && !isAsync ? read(reply) : (Promise.resolve(reply).then(read) as Reply);
  };
}

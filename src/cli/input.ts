import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';

/** The most that a compressed file may unpack to: all the memory that HiGHS can have. */
const LARGEST_FILE = 2 ** 31 - 1;

export const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

export async function isSameFile(...paths: [string, string]): Promise<boolean> {
  const [one, other] = await Promise.all(paths.map((path) => stat(path, { bigint: true }).catch(() => undefined)));
  return one !== undefined && one.ino === other?.ino && one.dev === other.dev;
}

/** The bytes of a file, or of standard input for `-`. */
export async function* readBytes(file: string): AsyncGenerator<Uint8Array> {
  try {
    yield* file === '-' ? process.stdin : createReadStream(file);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Error(`Cannot read ${file === '-' ? 'standard input' : `"${file}"`}: ${CAUSES[code] ?? message}.`, {
      cause: error,
    });
  }
}

/** A whole file, plain or gzipped, without its byte order mark. */
export async function readUnpacked(file: string): Promise<Buffer> {
  let data: Buffer = await buffer(readBytes(file));
  if (data[0] === 0x1f && data[1] === 0x8b) data = gunzipSync(data, { maxOutputLength: LARGEST_FILE });
  return data.toString('utf8', 0, 3) === '\ufeff' ? data.subarray(3) : data;
}

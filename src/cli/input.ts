import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';

/** The most bytes in a file, once unpacked. Reading takes several times as much memory, and HiGHS has 2 GiB in all. */
const LARGEST_FILE = 2 ** 28;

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
  const data = await readWhole(file);
  return data.toString('utf8', 0, 3) === '\ufeff' ? data.subarray(3) : data;
}

/** The bytes of a file, unpacked if they are gzipped. */
async function readWhole(file: string): Promise<Buffer> {
  const what = file === '-' ? 'Standard input' : `"${file}"`;
  const tooLarge = (): RangeError =>
    new RangeError(`${what} holds more than ${LARGEST_FILE / 2 ** 20} MiB, which is the most that can be read.`);
  const blocks = [];
  let size = 0;
  for await (const block of readBytes(file)) {
    if ((size += block.length) > LARGEST_FILE) throw tooLarge();
    blocks.push(block);
  }
  const data = Buffer.concat(blocks);
  if (data[0] !== 0x1f || data[1] !== 0x8b) return data;
  try {
    return gunzipSync(data, { maxOutputLength: LARGEST_FILE, chunkSize: 2 ** 20 });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge();
    throw new RangeError(`${what} is a damaged gzip file: ${message}.`, { cause: error });
  }
}

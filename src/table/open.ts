// Tells a file's format from its first bytes, never from its name.
import { decode, join, splitLines } from './decode.ts';
import { TableError } from './error.ts';
import { LONGEST_JSON, looksLikeJson, readJson } from './json.ts';
import { readText } from './text.ts';
import type { Bytes, Rows, TableOptions } from './types.ts';

const SNIFFED_BYTES = 4096;
const LARGEST_WORKBOOK = 2 ** 28;

export async function openRows(bytes: Bytes, options: TableOptions): Promise<Rows> {
  const { first, all } = await peek(withLongStart(bytes));
  const startsWith = (...signature: number[]): boolean => signature.every((byte, index) => first?.[index] === byte);
  if (startsWith(0xd0, 0xcf, 0x11, 0xe0))
    throw new TableError('format', 'The file is an old or encrypted Excel workbook. Save it as .xlsx or CSV.');
  if (startsWith(0x1f, 0x8b))
    throw new TableError('format', 'The file is compressed. Unpack it, or pipe it in through gunzip.');
  if (startsWith(0x50, 0x4b, 3, 4)) {
    const { readXlsx } = await import('./xlsx.ts');
    return readXlsx(join(await gather(all, LARGEST_WORKBOOK, 'workbook')), options.sheet);
  }
  if (options.sheet !== undefined)
    throw new TableError('no-sheet', 'A sheet is asked for, but the file is not an .xlsx workbook.');

  const text = await peek(decode(all));
  if (looksLikeJson(text.first ?? '')) return readJson((await gather(text.all, LONGEST_JSON, 'JSON')).join(''));
  return readText(splitLines(text.all), options);
}

/** The same bytes, with a first chunk long enough to tell the format by, however slowly they arrive. */
async function* withLongStart(bytes: Bytes): AsyncGenerator<Uint8Array> {
  let start: Uint8Array | undefined = new Uint8Array(0);
  for await (const chunk of bytes) {
    if (!start) yield chunk;
    else if ((start = join([start, chunk])).length >= SNIFFED_BYTES) {
      yield start;
      start = undefined;
    }
  }
  if (start) yield start;
}

async function peek<Item>(
  items: AsyncGenerator<Item>,
): Promise<{ first: Item | undefined; all: AsyncGenerator<Item> }> {
  const step = await items.next();
  async function* all(): AsyncGenerator<Item> {
    if (!step.done) yield step.value;
    yield* items;
  }
  return { first: step.done ? undefined : step.value, all: all() };
}

async function gather<Piece extends { length: number }>(
  pieces: AsyncIterable<Piece>,
  limit: number,
  what: string,
): Promise<Piece[]> {
  const gathered: Piece[] = [];
  let length = 0;
  for await (const piece of pieces) {
    length += piece.length;
    if (length > limit)
      throw new TableError(
        'too-large',
        `The ${what} is over the limit of ${limit / 2 ** 20} MiB. Save it as CSV, which has none.`,
      );
    gathered.push(piece);
  }
  return gathered;
}

// From bytes to lines, in whatever encoding and with whatever line ending.
import { TableError } from './error.ts';

/** A line longer than this is no row of a table. */
const LONGEST_LINE = 2 ** 24;

/** Decodes a file whose first chunk is long enough to tell its encoding by. */
export async function* decode(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let held: Uint8Array = new Uint8Array(0);
  for await (const chunk of chunks) {
    decoder ??= new TextDecoder(encodingOf(chunk), { fatal: encodingOf(chunk) === 'utf-8' });
    if (decoder.encoding !== 'utf-8') {
      yield decoder.decode(chunk, { stream: true });
      continue;
    }
    // A character that the chunk may have cut in two waits, so that no byte is lost if the encoding has to change.
    const bytes = held.length > 0 ? join([held, chunk]) : chunk;
    let end = bytes.length;
    while (end > 0 && bytes[end - 1] >= 0x80 && bytes.length - end < 4) if (bytes[--end] >= 0xc0) break;
    held = bytes.slice(end);
    try {
      yield decoder.decode(bytes.subarray(0, end));
    } catch {
      decoder = new TextDecoder('windows-1252');
      held = new Uint8Array(0);
      yield decoder.decode(bytes, { stream: true });
    }
  }
  if (held.length === 0) return;
  const tail = new TextDecoder().decode(held);
  yield tail.includes('\ufffd') ? new TextDecoder('windows-1252').decode(held, { stream: true }) : tail;
}

/** Splits text into lines, a batch for each piece of it. */
export async function* splitLines(pieces: AsyncIterable<string>): AsyncGenerator<string[]> {
  let rest = '';
  let isHalfEnded = false;
  for await (const raw of pieces) {
    const piece = raw.includes('\0') ? withoutPadding(raw) : raw;
    if (rest.length > LONGEST_LINE)
      throw new TableError('too-large', `A line is longer than the limit of ${LONGEST_LINE} characters.`);
    const text = rest + piece;
    // A long line is searched once, when its end has come.
    if (!/[\r\n]/.test(piece) && !isHalfEnded) {
      rest = text;
      continue;
    }
    // A carriage return at the end may be half of a line ending.
    const held = /\r{0,2}$/.exec(text.slice(-2))?.[0] ?? '';
    const body = text.slice(0, text.length - held.length);
    const lines = body.includes('\r') ? body.split(/\r{1,2}\n|\r|\n/) : body.split('\n');
    rest = (lines.pop() ?? '') + held;
    isHalfEnded = held !== '';
    yield lines;
  }
  // Old DOS programs end a file with Ctrl-Z.
  yield [rest.replace('\x1a', '').replace(/\r{1,2}$/, '')];
}

/** Instruments pad their fields with NUL. Other control characters beside it mean that the file is binary. */
function withoutPadding(text: string): string {
  const controls = text.replace(/\P{Cc}|[\0\t\n\f\r]/gu, '').length;
  if (controls > 1 + text.length / 100)
    throw new TableError('format', 'The file is not text. Save the table as CSV or .xlsx.');
  // Digits on both sides of a gap are not one number.
  return text.replace(/(?<=\d)\0+(?=\d)/g, '\ufffd').replaceAll('\0', '');
}

export function join(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

/** UTF-16 shows in its byte-order mark, or in the zero that goes with each ASCII character. */
function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const start = bytes.subarray(0, 200);
  const zeros = (parity: number): number => start.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zeros(1) > start.length / 4) return 'utf-16le';
  return zeros(0) > start.length / 4 ? 'utf-16be' : 'utf-8';
}

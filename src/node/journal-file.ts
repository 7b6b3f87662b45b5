// The journal's file, whose format is in docs/parallel.md. Every version that was ever written must stay readable.
import { randomUUID } from 'node:crypto';
import {
  appendFileSync,
  closeSync,
  constants,
  fdatasyncSync,
  fstatSync,
  ftruncateSync,
  linkSync,
  openSync,
  readSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { decode, encode } from './json.ts';

const FORMAT = 'nadir-journal';
const VERSION = 1;
const ENTRY_START = '{"arguments":';
const NEWLINE = 10;
const BLOCK_BYTES = 2 ** 16;

interface Line {
  text: string;
  /** Where it starts and ends in the file. */
  offset: number;
  end: number;
  isEnded: boolean;
}

/** The evaluations in one journal, as JSON: the text of the arguments gives the text of the reply. */
export class JournalFile {
  readonly replies = new Map<string, string>();
  private readonly path: string;
  private readonly name: string;

  /** Reads the file, or starts it. Nothing is written until all of it has been understood. */
  constructor(path: string, name: string) {
    this.path = path;
    this.name = name;
    const header = Buffer.from(`${JSON.stringify({ format: FORMAT, version: VERSION, name })}\n`);
    const found = statSync(path, { throwIfNoEntry: false });
    if (!found) create(path, header);
    else if (!found.isFile()) throw this.refusal('is not a plain file');
    const file = openSync(path, 'a+');
    try {
      this.read(file, header);
    } finally {
      closeSync(file);
    }
  }

  /** Adds an evaluation. With `isPrecious` it waits for the disk, so that a power cut cannot take it either. */
  append(argumentsText: string, replyText: string, isPrecious: boolean): void {
    // Should the file have gone, this fails, and does not start one that has no header.
    const file = openSync(this.path, constants.O_WRONLY | constants.O_APPEND);
    const { size } = fstatSync(file);
    try {
      appendFileSync(file, `${ENTRY_START}${argumentsText},"reply":${replyText}}\n`);
      if (isPrecious) fdatasyncSync(file);
    } catch (error) {
      // Half a line, as a full disk leaves it, must not end up in the middle.
      ftruncateSync(file, size);
      throw error;
    } finally {
      closeSync(file);
    }
    this.replies.set(argumentsText, replyText);
  }

  private read(file: number, header: Buffer): void {
    const opening = readBlock(file, 0, header.length + BLOCK_BYTES);
    if (opening.length < header.length && header.subarray(0, opening.length).equals(opening)) {
      // Written in place and not appended, the header comes out the same however many processes write it.
      return writeFileSync(this.path, header, { flag: 'r+' });
    }
    this.checkHeader(opening.toString().split('\n', 1)[0]);

    let number = 0;
    for (const { text, offset, end, isEnded } of readLines(file)) {
      const isSound = ++number === 1 || text.trim() === '' || this.readLine(text);
      if (isSound && !isEnded) appendFileSync(file, '\n');
      if (isSound) continue;
      if (isEnded || !isTorn(text)) throw this.refusal(`is damaged at line ${number}`, 'Correct or delete that line');
      // If the file has grown, the line was not torn: another process was writing it.
      if (fstatSync(file).size === end) ftruncateSync(file, offset);
    }
  }

  /** Takes in a line after the first. Returns false when it is damaged. */
  private readLine(text: string): boolean {
    if (this.remember(text)) return true;
    // Release 0.1 wrote a header for each process that found the file empty.
    if (parseObject(text).format === FORMAT) {
      this.checkHeader(text);
      return true;
    }
    // A process was killed in the middle of a line, and another one wrote on from there.
    for (let start = 0; isTorn(text) && (start = text.indexOf(ENTRY_START, start + 1)) > 0;) {
      if (this.remember(text.slice(start))) return true;
    }
    return false;
  }

  private checkHeader(text: string): void {
    const { format, version, name } = parseObject(text.trim());
    if (format !== FORMAT || typeof version !== 'number') throw this.refusal('is not a nadir journal');
    if (version !== VERSION) {
      throw this.refusal(`has format version ${version}, and this nadir reads version ${VERSION}`, 'Update nadir');
    }
    if (name !== this.name) {
      throw this.refusal(`is the journal of ${JSON.stringify(name)}, not of ${JSON.stringify(this.name)}`);
    }
  }

  /** Takes in one evaluation. Returns false when the line is not one. */
  private remember(text: string): boolean {
    const entry = parseObject(text);
    // Going there and back checks the values, and spells them as a look-up will, whatever wrote the line.
    const respell = (json: unknown): string => JSON.stringify(encode(decode(json), 'A line'));
    let argumentsText, replyText;
    try {
      [argumentsText, replyText] = [respell(entry.arguments), respell(entry.reply)];
    } catch {
      return false;
    }
    if (!this.replies.has(argumentsText)) this.replies.set(argumentsText, replyText);
    return Array.isArray(entry.arguments);
  }

  private refusal(fault: string, advice = 'Give another path'): Error {
    return new Error(`"${this.path}" ${fault}. ${advice}; the file has not been changed.`);
  }
}

/** Makes the file appear with its header or not at all. It takes no lock, which a killed process would leave behind. */
function create(path: string, header: Buffer): void {
  const draft = join(dirname(path), `.nadir-${randomUUID()}`);
  try {
    writeFileSync(draft, header);
    linkSync(draft, path);
  } catch {
    // Another process came first, or the file system has no links. Opening the file deals with both, and names any other fault.
  } finally {
    rmSync(draft, { force: true });
  }
}

/** An interrupted write leaves the start of an object or, after a power cut, zeros. */
function isTorn(text: string): boolean {
  return text.startsWith('{') || text.startsWith('\0');
}

/** The fields of a JSON object, or none when the text is something else. */
function parseObject(text: string): Record<string, unknown> {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

function readBlock(file: number, position: number, length: number): Buffer {
  const block = Buffer.allocUnsafe(length);
  return block.subarray(0, readSync(file, block, 0, length, position));
}

/** Reads block by block, since a journal can be longer than the longest string. */
function* readLines(file: number): Generator<Line> {
  let pieces: Buffer[] = [];
  let offset = 0;
  for (let position = 0, block; (block = readBlock(file, position, BLOCK_BYTES)).length > 0; position += block.length) {
    let start = 0;
    for (let end; (end = block.indexOf(NEWLINE, start)) >= 0; start = end + 1) {
      yield {
        text: Buffer.concat([...pieces, block.subarray(start, end)]).toString(),
        offset,
        end: position + end,
        isEnded: true,
      };
      pieces = [];
      offset = position + end + 1;
    }
    if (start < block.length) pieces.push(block.subarray(start));
  }
  const rest = Buffer.concat(pieces);
  if (rest.length > 0) yield { text: rest.toString(), offset, end: offset + rest.length, isEnded: false };
}

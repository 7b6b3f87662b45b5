// The rows of one sheet of a workbook (ECMA-376, part 1, section 18.3).
import { TableError } from './error.ts';
import { DAY, writeMoment } from './times.ts';
import type { Cell, Row } from './types.ts';
import { walkInPieces, type Visitor } from './xml.ts';

/** How a cell's number is shown, if as a date or a time. */
export type TimeFormat = 'date' | 'clock' | undefined;

/** What the sheets of a workbook share. */
export interface Book {
  strings: readonly string[];
  /** By the index of a cell's style. */
  formats: readonly TimeFormat[];
  /** The serial number of 1 January 1970. */
  epoch: number;
}

/** A row is a list as long as its last filled cell is far out. */
const MOST_CELLS = 2e7;
const ADDRESS = /^[A-Z]+\d+$/;

export function* readSheet(xml: Uint8Array, book: Book): Generator<Row> {
  const reader = new SheetReader(book);
  const pieces = walkInPieces(xml, reader);
  try {
    while (!pieces.next().done) yield* reader.rows.splice(0);
  } catch (error) {
    throw unreadable(error);
  }
}

export function unreadable(error: unknown): TableError {
  if (error instanceof TableError) return error;
  const cause = (error as Error).message.replace(/\s+/g, ' ').slice(0, 60);
  return new TableError('format', `The file is not a readable .xlsx workbook (${cause}). Save it again, or as CSV.`);
}

export function tooLarge(limit: string): TableError {
  return new TableError(
    'too-large',
    `The workbook is over the limit of ${limit}. Save the sheet as CSV, which has none.`,
  );
}

class SheetReader implements Visitor {
  /** The rows that are complete and hold anything. */
  readonly rows: Row[] = [];
  private readonly book: Book;
  private row: Row = { line: 0, cells: [] };
  private column = -1;
  private widest = 0;
  private cell: Record<string, string | undefined> = {};
  private content = '';
  private hasFormula = false;
  private isInValue = false;
  private isInPhonetics = false;

  constructor(book: Book) {
    this.book = book;
  }

  open(tag: string, attributes: () => Record<string, string | undefined>): void {
    if (tag === 'c') {
      this.cell = attributes();
      this.column = this.cell.r === undefined ? this.column + 1 : columnOf(this.cell.r);
      this.content = '';
      this.hasFormula = false;
    } else if (tag === 'v' || tag === 't') this.isInValue = !this.isInPhonetics;
    else if (tag === 'row') {
      const { r = String(this.row.line + 1) } = attributes();
      if (!/^\d+$/.test(r)) throw new Error(`bad cell address ${r}`);
      this.row = { line: Number(r), cells: [] };
      this.column = -1;
    } else if (tag === 'f') this.hasFormula = true;
    else if (tag === 'rPh') this.isInPhonetics = true;
  }

  text(text: string): void {
    if (this.isInValue) this.content += text;
  }

  close(tag: string): void {
    this.isInValue = false;
    if (tag === 'c') this.place(this.value());
    else if (tag === 'rPh') this.isInPhonetics = false;
    else if (tag === 'row' && this.row.cells.length > 0) {
      const { row } = this;
      const [first] = row.cells;
      if (typeof first === 'string' && /^#(\s|$)/.test(first))
        [row.isComment, row.cells[0]] = [true, first.slice(1).trim()];
      this.rows.push(row);
    }
  }

  /** A cell that is only formatted takes no room. */
  private place(value: Cell): void {
    if (value === '') return;
    const { cells, line } = this.row;
    this.widest = Math.max(this.widest, this.column + 1);
    if (this.widest * Math.max(line, 1) > MOST_CELLS) throw tooLarge(`${MOST_CELLS} cells, empty ones included`);
    while (cells.length < this.column) cells.push('');
    cells[this.column] = value;
  }

  private value(): Cell {
    const { t: type = 'n', s: style = 0 } = this.cell;
    const text = this.content.trim();
    if (text === '') return this.hasFormula && type === 'n' ? 'a formula that was never calculated' : '';
    if (type === 's') return this.book.strings[Number(text)] ?? '';
    if (type === 'b') return text === '1' ? 'TRUE' : 'FALSE';
    const number = type === 'n' ? Number(text) : NaN;
    if (Number.isNaN(number)) return text;
    const format = this.book.formats[Number(style)];
    if (!format || !(number >= 0 && number < 2.9e6)) return number;
    // A time of day may hide a date, but no duration is as long as the dates are from 1900.
    return format === 'clock' && number < 10_000 ? writeClock(number) : writeMoment((number - this.book.epoch) * DAY);
  }
}

function columnOf(address: string): number {
  if (!ADDRESS.test(address)) throw new Error(`bad cell address ${address}`);
  let column = 0;
  for (let at = 0; address.charCodeAt(at) > 64; at++) column = 26 * column + address.charCodeAt(at) - 64;
  return column - 1;
}

function writeClock(days: number): string {
  const milliseconds = Math.round(1000 * DAY * days);
  return Math.floor(milliseconds / 3_600_000) + new Date(milliseconds).toISOString().slice(13, 23).replace('.000', '');
}

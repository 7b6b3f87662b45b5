// From lines to cells.
import { parse } from 'csv-parse/browser/esm/sync';
import { TableError } from './error.ts';
import type { Row } from './types.ts';

/** Stands for any run of blanks. */
export const BLANKS = ' ';
const COMMENT = /^\s*(?:#(?![A-Z/0]+[!?A](?:$|[\s,;|]))|%(?![\t,;|])|\/\/)[#%]*/;
/** A quoted cell that runs over more lines than this has lost its closing quote. */
const MOST_LINES_IN_A_CELL = 1000;

/** Splits lines into rows. A quoted cell may run over several lines, and over several batches. */
export class Splitter {
  private readonly delimiter: string;
  private readonly openQuote: RegExp;
  private readonly closedQuotes: RegExp;
  private line = 0;
  private pending: string[] = [];

  constructor(delimiter: string) {
    const start = `(?:^|\\u{${delimiter.codePointAt(0)?.toString(16)}}) {0,20}"`;
    this.delimiter = delimiter;
    this.openQuote = new RegExp(start, 'u');
    this.closedQuotes = new RegExp(`${start}[^"]*"`, 'gu');
  }

  split(lines: readonly string[]): Row[] {
    const rows: Row[] = [];
    const quoted: { row: Row; text: string }[] = [];
    for (let text of lines) {
      const row: Row = { line: ++this.line - this.pending.length, cells: [], isComment: false };
      if (this.pending.length > 0) text = [...this.pending, text].join('\n');
      else if (COMMENT.test(text)) [row.isComment, text] = [true, text.replace(COMMENT, '')];

      if (this.pending.length > 0) row.lastLine = this.line;
      if (text.startsWith('"')) row.startsQuoted = true;

      if (this.delimiter === BLANKS) row.cells = splitAtBlanks(text);
      else if (!text.includes('"')) row.cells = this.splitPlain(text);
      else if (!this.isOpen(text)) quoted.push({ row, text });
      else if (row.isComment) row.cells = this.splitPlain(text);
      else {
        this.pending = text.split('\n');
        if (this.pending.length > MOST_LINES_IN_A_CELL) this.end();
        continue;
      }
      if (this.pending.length > 0) this.pending = [];
      rows.push(row);
    }
    if (quoted.length > 0) this.splitQuoted(quoted);
    return rows;
  }

  get isWithinQuotes(): boolean {
    return this.pending.length > 0;
  }

  /** Refuses a file that ends within quotes. */
  end(): void {
    const line = this.line - this.pending.length + 1;
    if (this.isWithinQuotes) throw new TableError('quotes', `Line ${line}: a quote is never closed.`, { line });
  }

  private isOpen(text: string): boolean {
    return this.openQuote.test(text.replaceAll('""', '').replace(this.closedQuotes, '.'));
  }

  private splitPlain(text: string): string[] {
    const cells = text.split(this.delimiter);
    for (let i = 0; i < cells.length; i++) cells[i] = cells[i].trim();
    return cells;
  }

  /** Only rows with quotes go through the full parser, which is many times slower than a split. */
  private splitQuoted(quoted: readonly { row: Row; text: string }[]): void {
    const ltrim = this.delimiter !== '\t';
    const options = {
      delimiter: this.delimiter,
      record_delimiter: '\n',
      relax_quotes: true,
      relax_column_count: true,
      ltrim,
    };
    let records: string[][] = [];
    try {
      records = parse(quoted.map(({ text }) => text).join('\n'), options);
    } catch {
      // The rows are tried one by one below, to find the one at fault.
    }
    if (records.length === quoted.length)
      quoted.forEach(({ row }, i) => (row.cells = records[i].map((cell) => cell.trim())));
    else if (quoted.length > 1) for (const one of quoted) this.splitQuoted([one]);
    else {
      const { line } = quoted[0].row;
      throw new TableError('quotes', `Line ${line}: its quotes do not pair up.`, { line });
    }
  }
}

function splitAtBlanks(text: string): string[] {
  // A no-break space groups digits, so it is no blank here.
  const cells = text.match(/"[^"]*"(?![^ \t])|[^ \t\f\v]+/g) ?? [];
  return text.includes('"') ? cells.map((cell) => cell.replace(/^"(.*)"$/, '$1').trim()) : cells;
}

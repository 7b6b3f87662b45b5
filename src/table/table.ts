import { BLANKS } from './cells.ts';
import { ColumnReader } from './column.ts';
import { quote, TableError } from './error.ts';
import { findLayout, isBlank, widthOf, type Hints, type Layout } from './header.ts';
import { isMissing, isNumeric, readNumeral, type Mark } from './numbers.ts';
import { openRows } from './open.ts';
import type { Bytes, Row, Rows, TableOptions } from './types.ts';

/** Some columns of a table, without the rows in which one of them is empty. */
export interface Columns {
  columns: Float64Array[];
  rows: number;
  /** What was skipped or assumed, a sentence each. */
  notes: string[];
  /** How a message names the place of a row, such as "Line 12". */
  placeOf(row: number): string;
}

/** A table whose header is known, and whose columns can be read once. */
export interface OpenTable {
  names: readonly string[];
  read(columns: readonly number[], onProgress?: (rows: number) => void): Promise<Columns>;
}

/** Opens a table in any of the formats in docs/command-line.md. Text is read as a stream. */
export async function openTable(bytes: Bytes, hints: Hints, options: TableOptions): Promise<OpenTable> {
  const rows = await openRows(bytes, options);
  const layout = findLayout(rows, hints, options.headerLine);
  return {
    names: layout.names,
    async read(columns, onProgress) {
      const body = new Body(rows, layout, columns, options.decimal);
      for (const row of rows.head.slice(layout.first)) body.add(row);
      for await (const batch of rows.rest) {
        for (const row of batch) body.add(row);
        onProgress?.(body.count);
      }
      return body.finish();
    },
  };
}

/** The rows below the header. */
class Body {
  count = 0;
  private readonly source: Rows;
  private readonly layout: Layout;
  private readonly wanted: readonly number[];
  private readonly readers: ColumnReader[];
  /** Lines that were left out for an empty cell: how many, and the first few. */
  private gaps = 0;
  private readonly gapLines: number[] = [];
  /** Lines of text since the last row of numbers: footnotes if no more rows follow. */
  private readonly footnotes: Row[] = [];
  /** A row and its line, wherever lines stop following one another. */
  private readonly jumps: [row: number, line: number][] = [];
  private lastLine = -1;

  constructor(source: Rows, layout: Layout, wanted: readonly number[], decimal: Mark | undefined) {
    this.source = source;
    this.layout = layout;
    this.wanted = wanted;
    this.readers = wanted.map(
      (j) => new ColumnReader((line) => `${this.place(line)}, column ${j + 1} (${quote(layout.names[j])})`, decimal),
    );
  }

  add(row: Row): void {
    if (row.isComment || isBlank(row.cells)) return;
    if (this.count > 0 && this.isProse(row)) this.footnotes.push(row);
    else {
      // Text in the midst of the data is read as a row, so that it is refused as one.
      if (this.footnotes.length > 0) for (const text of this.footnotes.splice(0)) this.read(text);
      this.read(row);
    }
  }

  finish(): Columns {
    const { count, gaps, gapLines, footnotes, jumps } = this;
    const { place } = this.source;
    if (count === 0)
      throw new TableError(
        gaps > 0
          ? 'Every row has an empty or NA cell in a column that the model uses.'
          : 'The table has no rows of data.',
      );
    const notes = [...(this.source.notes ?? []), ...this.layout.notes];
    if (gaps > 0) {
      const lines = `${place}${gaps > 1 ? 's' : ''} ${gapLines.join(', ')}${gaps > gapLines.length ? ', …' : ''}`;
      notes.push(`Left out ${gaps} of ${gaps + count} rows for an empty or NA cell: ${lines}.`);
    }
    if (footnotes.length > 0) notes.push(`Skipped the text below the table, from ${place} ${footnotes[0].line} on.`);
    return {
      columns: this.readers.map((reader) => reader.finish(count, (doubt) => this.decimalMark(doubt))),
      rows: count,
      notes,
      placeOf: (row) => {
        const [from, line] = jumps.findLast(([first]) => first <= row) ?? [0, 0];
        return this.place(line + row - from);
      },
    };
  }

  private read({ cells, line }: Row): void {
    const { readers, wanted, count } = this;
    const { length } = this.layout.names;
    if (cells.length !== length) this.checkWidth(widthOf(cells), length, line);
    let isWhole = true;
    for (let k = 0; k < wanted.length; k++) if (!readers[k].read(cells[wanted[k]], count, line)) isWhole = false;
    if (!isWhole) {
      if (this.gaps++ < 5) this.gapLines.push(line);
      return;
    }
    for (const reader of readers) reader.keep(count);
    if (line !== this.lastLine + 1) this.jumps.push([count, line]);
    this.lastLine = line;
    this.count++;
  }

  /** With too many cells, or between blanks with too few, nothing says which cell belongs to which column. */
  private checkWidth(width: number, expected: number, line: number): void {
    const { delimiter } = this.source;
    if (delimiter === undefined || (width <= expected && delimiter !== BLANKS)) return;
    const advice =
      width < expected
        ? 'Write NA for a missing value, or set --delimiter or --header-line.'
        : 'Put quotes around a cell that holds the delimiter, or set --delimiter or --header-line.';
    throw new TableError(
      `${this.place(line)} has ${width} ${width === 1 ? 'cell' : 'cells'}, but the table has ${expected} columns. ${advice}`,
    );
  }

  private isProse({ cells }: Row): boolean {
    const [first] = cells;
    if (typeof first === 'number' || first.charCodeAt(0) <= 57 || isMissing(first) || isNumeric(first)) return false;
    const { length } = this.layout.names;
    return this.source.delimiter === BLANKS
      ? cells.length !== length && !cells.slice(0, length).some(isNumeric)
      : length > 1 && widthOf(cells) === 1;
  }

  /** The mark that the rest of the table shows; failing that, a point is one except where semicolons hint otherwise. */
  private decimalMark(doubt: Mark): Mark | undefined {
    const marks = new Set(this.readers.map((reader) => reader.mark));
    for (const { cells, isComment } of this.source.head.slice(this.layout.first)) {
      for (const cell of isComment ? [] : cells) if (typeof cell === 'string') marks.add(readNumeral(cell)?.mark);
    }
    marks.delete(undefined);
    if (marks.size > 0) return marks.size === 1 ? [...marks][0] : undefined;
    return doubt === '.' && this.source.delimiter !== ';' ? '.' : undefined;
  }

  private place(line: number): string {
    return `${this.source.place === 'line' ? 'Line' : 'Row'} ${line}`;
  }
}

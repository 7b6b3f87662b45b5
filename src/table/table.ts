// Opens a table, and reads some of its columns.
import { BLANKS } from './cells.ts';
import { LabelReader, markName, NumberReader, type Column, type ColumnReader, type Site } from './column.ts';
import { LineList, quote, TableError } from './error.ts';
import { findLayout, type Hints, type Layout } from './header.ts';
import { isBlank, kindOfColumn, widthOf, type Kind } from './kinds.ts';
import { splitHeader } from './names.ts';
import { readNumeral, type Mark } from './numbers.ts';
import { openRows } from './open.ts';
import { Sieve } from './sieve.ts';
import { TimeReader } from './time-column.ts';
import type { Bytes, Remarks, Row, Rows, TableOptions } from './types.ts';

/** A column to read. */
export interface Wanted {
  /** Its index. Several are replicates, each of which makes a row of its own. */
  indices: readonly number[];
  /** Whether it holds the names of groups. */
  isLabel?: boolean;
}

/** Some columns of a table, without the rows in which one of them is empty. */
export interface Columns extends Remarks {
  /** Each has a `title` for an axis: its header, with its unit. */
  columns: (Column & { title: string })[];
  rows: number;
  /** How the table was read, in a sentence. */
  reading: string;
  /** The line of a row, and how a message names it, such as "Line 12". */
  placeOf(row: number): { line: number; text: string };
}

/** A table whose header is known, and whose columns can be read once. */
export interface OpenTable {
  names: readonly string[];
  /** The first rows of data. */
  sample: readonly Row[];
  kindOf(column: number): Kind;
  read(wanted: readonly Wanted[], onProgress?: (rows: number) => unknown): Promise<Columns>;
}

/** A row's label, such as "Total", stands in one of the first columns, or in the last. */
const LABEL_COLUMNS = 3;

/** Opens a table in any of the formats in docs/command-line.md. Only its first rows are held at once. */
export async function openTable(bytes: Bytes, hints: Hints, options: TableOptions): Promise<OpenTable> {
  const rows = await openRows(bytes, options);
  const layout = findLayout(rows, hints, options.headerLine);
  const sample = rows.head.slice(layout.first).filter((row) => !row.isComment && !isBlank(row.cells));
  return {
    names: layout.names,
    sample,
    kindOf: (column) => kindOfColumn(sample, column),
    async read(wanted, onProgress) {
      const body = new Body(rows, layout, sample, wanted, options);
      const used = wanted.flatMap(({ indices }) => indices);
      const numeric = wanted.flatMap(({ indices, isLabel }) => (isLabel ? [] : indices));
      const textual = [...layout.names.keys()].filter(
        (column) => (column < LABEL_COLUMNS || column === layout.names.length - 1) && !numeric.includes(column),
      );
      const sieve = new Sieve(rows, layout.names.length, numeric, textual, (row) => body.add(row));
      for (const row of rows.head.slice(layout.first)) sieve.add(row);
      for await (const batch of rows.rest(used)) {
        for (const row of batch) sieve.add(row);
        if (sieve.isOver) break;
        await onProgress?.(body.count);
      }
      const columns = body.finish();
      sieve.finish(columns);
      return columns;
    },
  };
}

/** The rows of data. */
class Body {
  count = 0;
  private readonly source: Rows;
  private readonly layout: Layout;
  private readonly sample: readonly Row[];
  private readonly wanted: readonly Wanted[];
  private readonly readers: ColumnReader[];
  private readonly replicates: number;
  /** Lines that were left out for an empty cell. */
  private readonly gaps = new LineList();
  /** A row and then its line, wherever lines stop following one another. */
  private readonly jumps: number[] = [];
  private lastLine = -1;

  constructor(source: Rows, layout: Layout, sample: readonly Row[], wanted: readonly Wanted[], options: TableOptions) {
    this.source = source;
    this.layout = layout;
    this.sample = sample;
    this.wanted = wanted;
    this.replicates = Math.max(...wanted.map(({ indices }) => indices.length));
    this.readers = wanted.map(({ indices: [column], isLabel }) => {
      if (isLabel) return new LabelReader();
      const kind = kindOfColumn(sample, column);
      if (kind === 'time') return new TimeReader(this.site(column), options.dateOrder, this.statedUnit(column));
      return new NumberReader(this.site(column), {
        decimal: options.decimal,
        delimiter: source.delimiter,
        hasUnits: kind === 'quantity',
        shownMark: () => this.shownMark(),
      });
    });
  }

  add({ cells, line }: Row): void {
    const { readers, wanted } = this;
    const { length } = this.layout.names;
    if (cells.length !== length) this.checkWidth(widthOf(cells), length, line);
    for (let replicate = 0; replicate < this.replicates; replicate++) {
      let isWhole = true;
      for (let k = 0; k < wanted.length; k++) {
        const { indices } = wanted[k];
        if (!readers[k].read(cells[indices[indices.length > 1 ? replicate : 0]], this.count, line)) isWhole = false;
      }
      if (isWhole) this.keep(line);
      else this.gaps.add(line);
    }
  }

  finish(): Columns {
    const { count, gaps, jumps } = this;
    if (count === 0) {
      const cause = 'Every row has an empty or NA cell in a column that the model uses.';
      throw new TableError('no-data', gaps.count > 0 ? cause : 'The table has no rows of data.');
    }
    const remarks: Remarks = { notes: [...this.layout.notes], warnings: [] };
    if (gaps.count > 0) {
      const lines = gaps.describe(this.source.place);
      remarks.notes.push(`Left out ${gaps.count} of ${gaps.count + count} rows for an empty or NA cell: ${lines}.`);
    }
    const columns = this.readers.map((reader, k) => {
      const column = reader.finish(count, remarks);
      return { ...column, title: this.title(this.wanted[k].indices[0], column.unit) };
    });
    if (count > 4 && columns.every(({ values, labels }) => labels ?? endsInSum(values)))
      remarks.warnings.push(`${this.place(this.lastLine)} was read as data, though it is the total of the rows above.`);
    return {
      ...remarks,
      columns,
      rows: count,
      reading: this.describe(),
      placeOf: (row) => {
        const at = jumps.findLastIndex((first, index) => index % 2 === 0 && first <= row);
        const line = jumps[at + 1] + row - jumps[at];
        return { line, text: this.place(line) };
      },
    };
  }

  private keep(line: number): void {
    for (const reader of this.readers) reader.keep?.(this.count);
    if (line !== this.lastLine + 1) this.jumps.push(this.count, line);
    this.lastLine = line;
    this.count++;
  }

  /** With too many cells, or between blanks with too few, nothing says which cell belongs to which column. */
  private checkWidth(width: number, expected: number, line: number): void {
    const { delimiter } = this.source;
    if (delimiter === undefined || (width <= expected && delimiter !== BLANKS)) return;
    const remedy =
      width < expected ? 'Write NA for a missing value' : 'Put quotes around a cell that holds the delimiter';
    throw new TableError(
      'row-width',
      `${this.place(line)} has ${width} ${width === 1 ? 'cell' : 'cells'}, but the table has ${expected} columns.`,
      { line, advice: `${remedy}, or set {delimiter} or {headerLine}.` },
    );
  }

  private numberReaders(): NumberReader[] {
    return this.readers.filter((reader) => reader instanceof NumberReader);
  }

  /** The decimal mark that the whole table agrees on. */
  private shownMark(): Mark | undefined {
    const marks = new Set(this.numberReaders().map((reader) => reader.mark));
    for (const { cells } of this.sample) {
      for (const cell of cells) if (typeof cell === 'string') marks.add(readNumeral(cell)?.mark);
    }
    marks.delete(undefined);
    return marks.size === 1 ? [...marks][0] : undefined;
  }

  private describe(): string {
    const { format, place, head, names } = this.source;
    const { line, first } = this.layout;
    const marks = (key: 'mark' | 'grouping'): string =>
      [...new Set(this.numberReaders().flatMap((reader) => reader[key] ?? []))].map(markName).join(' and ');
    const skipped = new LineList();
    const start = this.sample[0]?.line ?? head[first].line;
    for (const row of head) if (row.line < start && row.line !== line && !isBlank(row.cells)) skipped.add(row.line);
    const facts = [
      marks('mark') && `decimal ${marks('mark')}`,
      marks('grouping') && `${marks('grouping')} between thousands`,
      !names && (line ? `header on ${place} ${line}` : 'no header'),
      skipped.count > 0 && `skipped ${skipped.describe(place)} above the data`,
    ];
    const rows = `${this.count.toLocaleString('en')} ${this.count === 1 ? 'row' : 'rows'}`;
    return `${[`Read ${rows} from ${format}`, ...facts.filter(Boolean)].join('; ')}.`;
  }

  private statedUnit(column: number): string | undefined {
    return splitHeader(this.layout.names[column]).unit ?? this.layout.units[column];
  }

  private title(column: number, unit: string | undefined): string {
    const header = this.layout.names[column] || `c${column + 1}`;
    const own = splitHeader(header);
    if (own.unit && !unit) return header;
    const shown = unit ?? this.layout.units[column];
    return shown ? `${own.name} (${shown})` : header;
  }

  private site(column: number): Site {
    const name = this.layout.names[column];
    return {
      name,
      fault: (code, line, reason, advice) =>
        new TableError(code, `${this.place(line)}, column ${column + 1} (${quote(name)}): ${reason}`, {
          line,
          column: column + 1,
          advice,
        }),
    };
  }

  private place(line: number): string {
    return `${this.source.place === 'line' ? 'Line' : 'Row'} ${line}`;
  }
}

function endsInSum(values: Float64Array): boolean {
  const last = values[values.length - 1];
  return Math.abs(values.reduce((sum, value) => sum + value) - 2 * last) < 1e-6 * Math.abs(last);
}

/** Text as it was written, or a number that a spreadsheet or JSON held as one. */
export type Cell = string | number;

export interface Row {
  /** Where it starts in the file, from 1. */
  line: number;
  cells: Cell[];
  /** Whether it stood behind a comment mark, which has been taken off. */
  isComment?: boolean;
  /** Whether its first cell stood in quotes. */
  startsQuoted?: boolean;
  /** The line on which it ends, if a quoted cell runs on. */
  lastLine?: number;
}

export type DateOrder = 'dmy' | 'mdy';

/** What resolves a table that is ambiguous. Each has a flag of the same name. */
export interface TableOptions {
  /** One character, or a space for any run of blanks. */
  delimiter?: string;
  decimal?: '.' | ',';
  /** Whether 01/02/2024 has the day or the month first. */
  dateOrder?: DateOrder;
  /** The line that names the columns, or 0 for none. */
  headerLine?: number;
  /** A sheet's name, or its number from 1. */
  sheet?: string;
  /** Whether the columns after the response, under its header or none, repeat it. By default their values tell. */
  replicates?: boolean;
}

/** The rows of a file in any format. */
export interface Rows {
  /** The first rows, enough to find the header in. */
  head: Row[];
  /** The other rows, in batches. Cells outside the `wanted` columns may be left empty. */
  rest(wanted: readonly number[]): AsyncIterable<Row[]> | Iterable<Row[]>;
  /** What the report calls the format, such as "text with commas between cells". */
  format: string;
  /** How cells were told apart, in a text file. */
  delimiter?: string;
  /** The names of the columns, where the format states them. */
  names?: string[];
  /** What messages call a row's place. */
  place: 'line' | 'row';
}

/** The head ends after this many lines. The header and the first rows of data must lie within it. */
export const HEAD_LINES = 1000;
/** The head of a wide table ends sooner: a few rows after it has this many cells. */
export const HEAD_CELLS = 2 ** 16;
export const FEW_ROWS = 8;

/** What was skipped or assumed, a sentence each. A warning is of something that may well be wrong. */
export interface Remarks {
  notes: string[];
  warnings: string[];
}

/** The bytes of a file, in chunks. */
export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

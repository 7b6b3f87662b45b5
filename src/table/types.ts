/** Text as it was written, or a number that a spreadsheet or JSON held as one. */
export type Cell = string | number;

export interface Row {
  /** Where it starts in the file, from 1. */
  line: number;
  cells: Cell[];
  /** Whether it stood behind a comment mark, which has been taken off. */
  isComment?: boolean;
}

/** What settles a table that is ambiguous. Each has a flag of the same name. */
export interface TableOptions {
  /** One character, or a space for any run of blanks. */
  delimiter?: string;
  decimal?: '.' | ',';
  /** The line that names the columns, or 0 for none. */
  headerLine?: number;
  /** A sheet's name, or its number from 1. */
  sheet?: string;
}

/** The rows of a file in any format. */
export interface Rows {
  /** The first rows, enough to find the header in. */
  head: Row[];
  rest: AsyncIterable<Row[]> | Iterable<Row[]>;
  /** How cells were told apart, in a text file. */
  delimiter?: string;
  /** The names of the columns, where the format states them. */
  names?: string[];
  /** What messages call a row's place. */
  place: 'line' | 'row';
  notes?: string[];
}

/** The bytes of a file, in chunks. */
export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** What is wrong, for programs to act on. */
export type TableErrorCode =
  /** The file is of no known format, or is damaged. */
  | 'format'
  | 'too-large'
  | 'no-data'
  | 'no-sheet'
  | 'no-header-line'
  | 'quotes'
  | 'row-width'
  | 'bad-cell'
  /** A delimiter, a decimal mark or a date can be read in two ways. */
  | 'ambiguous'
  | 'bad-model'
  | 'no-column'
  | 'ambiguous-column'
  | 'not-a-parameter'
  /** An expression of columns, such as the response or a sigma, has a value that it may not have. */
  | 'bad-value';

/** The settings that an error's advice may name, as the command line spells them. */
const FLAGS = {
  start: '--start',
  delimiter: '--delimiter',
  decimal: '--decimal',
  dateOrder: '--date-order',
  headerLine: '--header-line',
  replicates: '--replicates',
};

export type Setting = keyof typeof FLAGS;

/** Where an error lies, and what to do about it. */
export interface Details {
  /** From 1. In a workbook or JSON it is the row. */
  line?: number;
  /** From 1. */
  column?: number;
  /** The name or the expression at fault, as the user wrote it. */
  subject?: string;
  /** A setting stands in braces, such as `{decimal}`, for each face to spell in its own way. */
  advice?: string;
}

/** A table, or a model for one, that cannot be read without guessing. The message is one line. */
export class TableError extends Error {
  override readonly name = 'TableError';
  readonly code: TableErrorCode;
  readonly line: number | undefined;
  readonly column: number | undefined;
  readonly subject: string | undefined;
  /** The settings that may fix it. */
  readonly settings: Setting[];
  private readonly reason: string;
  private readonly advice: string;

  constructor(code: TableErrorCode, reason: string, { line, column, subject, advice = '' }: Details = {}) {
    super();
    this.code = code;
    this.line = line;
    this.column = column;
    this.subject = subject;
    this.reason = reason;
    this.advice = advice;
    this.settings = (Object.keys(FLAGS) as Setting[]).filter((setting) => advice.includes(`{${setting}}`));
    this.message = this.describe(FLAGS);
  }

  /** The message, with the settings under the names given. */
  describe(names: Readonly<Record<Setting, string>>): string {
    return `${this.reason} ${this.advice.replace(/\{(\w+)\}/g, (_, setting: Setting) => names[setting])}`.trim();
  }
}

/** A cell or a name as a message shows it. */
export function quote(text: string | number): string {
  const line = String(text).replace(/\p{Cc}+/gu, ' ');
  return `"${line.length > 40 ? `${line.slice(0, 40)}…` : line}"`;
}

/** Some names as a message lists them. */
export function listOf(names: readonly string[]): string {
  return names.slice(0, 12).map(quote).join(', ') + (names.length > 12 ? ', …' : '');
}

/** Counts lines of one kind, and remembers the first few for a message. */
export class LineList {
  count = 0;
  private last = 0;
  private readonly first: number[] = [];

  add(line: number): void {
    if (this.count++ < 5) this.first.push(line);
    this.last = line;
  }

  /** Such as "lines 2, 4, 6". */
  describe(place: string): string {
    const lines = [...new Set(this.first)];
    const more = this.count > this.first.length ? `, …, ${this.last}` : '';
    return `${place}${lines.length > 1 ? 's' : ''} ${lines.join(', ')}${more}`;
  }
}

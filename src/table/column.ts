import { quote, TableError } from './error.ts';
import { isMissing, readNumeral, type Mark } from './numbers.ts';
import type { Cell } from './types.ts';

const SIMPLE = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const markName = (mark: Mark): string => (mark === '.' ? 'point' : 'comma');

/** Gathers the numbers of one column. Cells such as 1,234 wait until some other cell shows the decimal mark. */
export class ColumnReader {
  /** The decimal mark, once the caller or a cell has shown it. */
  mark: Mark | undefined;
  private values = new Float64Array(1024);
  private readonly locate: (line: number) => string;
  private readonly isMarkGiven: boolean;
  private readonly waiting = { '.': [] as number[], ',': [] as number[] };
  private readonly firstDoubt: Partial<Record<Mark, string>> = {};
  private lastDoubt: Mark | undefined = undefined;

  /** `locate` names this column's place on a line, for messages. */
  constructor(locate: (line: number) => string, mark: Mark | undefined) {
    this.locate = locate;
    this.mark = mark;
    this.isMarkGiven = mark !== undefined;
  }

  /** Reads a cell as the value of `row`. Returns false if it is empty or NA. */
  read(cell: Cell | undefined, row: number, line: number): boolean {
    if (row === this.values.length) this.values = grown(this.values);
    this.lastDoubt = undefined;
    const isSimple =
      typeof cell === 'string' && cell.length < 40 && (this.mark === '.' || !cell.includes('.')) && SIMPLE.test(cell);
    if (!isSimple && isMissing(cell)) return false;
    const value = isSimple || typeof cell === 'number' ? Number(cell) : this.readText(cell as string, line);
    if (!Number.isFinite(value))
      throw new TableError(`${this.locate(line)}: ${quote(cell as Cell)} is too large to be a number.`);
    this.values[row] = value;
    return true;
  }

  /** Says that the row that was read last is kept. */
  keep(row: number): void {
    if (this.lastDoubt) this.waiting[this.lastDoubt].push(row);
  }

  /** The numbers. Where this column never showed its mark, `fallback` says how to take each doubtful kind of cell. */
  finish(rows: number, fallback: (doubt: Mark) => Mark | undefined): Float64Array {
    for (const doubt of ['.', ','] as const) {
      if (this.waiting[doubt].length === 0) continue;
      const mark = this.mark ?? fallback(doubt);
      if (!mark) {
        throw new TableError(
          `${this.firstDoubt[doubt]} is ambiguous, as its ${markName(doubt)} could mark decimals or thousands. Settle it with --decimal point or --decimal comma.`,
        );
      }
      if (mark === doubt) for (const row of this.waiting[doubt]) this.values[row] /= 1000;
    }
    return this.values.subarray(0, rows);
  }

  private readText(cell: string, line: number): number {
    const reading = readNumeral(cell);
    if (!reading) {
      const advice =
        'Mend or empty the cell, or put # before the line; if the table is misread, set --header-line or --delimiter.';
      throw new TableError(`${this.locate(line)}: ${quote(cell)} is not a number. ${advice}`);
    }
    const { value, mark, doubt } = reading;
    if (mark && this.mark && mark !== this.mark) {
      const other = this.isMarkGiven ? '--decimal says' : 'cells above it have a decimal';
      throw new TableError(
        `${this.locate(line)}: ${quote(cell)} needs a decimal ${markName(mark)}, but ${other} ${markName(this.mark)}. Mend the cell.`,
      );
    }
    this.mark ??= mark;
    if (!doubt) return value;
    if (this.mark) return this.mark === doubt ? value / 1000 : value;
    this.firstDoubt[doubt] ??= `${this.locate(line)}: ${quote(cell)}`;
    this.lastDoubt = doubt;
    return value;
  }
}

function grown(values: Float64Array): Float64Array<ArrayBuffer> {
  const larger = new Float64Array(2 * values.length);
  larger.set(values);
  return larger;
}

// Gathers the cells of one column: as numbers here, as times in time-column.ts.
import { quote, TableError, type TableErrorCode } from './error.ts';
import { isMissing, readNumeral, splitQuantity, type Mark } from './numbers.ts';
import type { Cell, Remarks } from './types.ts';

/** A column's place in the table, for messages. */
export interface Site {
  name: string;
  /** An error at this column's cell on a line. */
  fault(code: TableErrorCode, line: number, reason: string, advice?: string): TableError;
}

export interface Column {
  values: Float64Array;
  /** The unit that its cells state or imply. */
  unit?: string;
  /** In a column of labels, the values count into this list. */
  labels?: string[];
}

export interface ColumnReader {
  /** Reads a cell as the value of `row`. Returns false if it is empty or NA. */
  read(cell: Cell | undefined, row: number, line: number): boolean;
  /** Says that the row that was read last is kept. */
  keep?(row: number): void;
  finish(rows: number, remarks: Remarks): Column;
}

export const BAD_CELL_ADVICE =
  'Correct or empty the cell, or put # before the line; if the table is misread, set {headerLine} or {delimiter}.';
const SIMPLE = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const MARK_NAMES: Readonly<Record<string, string>> = { '.': 'point', ',': 'comma', ' ': 'space', "'": 'apostrophe' };
export const markName = (mark: string): string => MARK_NAMES[mark];

export interface NumberStyle {
  /** The decimal mark that the user gave. */
  decimal: Mark | undefined;
  /** Whether each cell has a unit. */
  hasUnits: boolean;
  /** The decimal mark that the rest of the table shows. */
  shownMark(): Mark | undefined;
  delimiter: string | undefined;
}

/** Cells such as 1,234 wait until some other cell shows the decimal mark. */
export class NumberReader implements ColumnReader {
  /** The decimal mark, once the caller or a cell has shown it. */
  mark: Mark | undefined;
  /** The mark between thousands, if any cell has one. */
  grouping: string | undefined;
  private values: Float64Array = new Float64Array(1024);
  private unit: string | undefined;
  private readonly site: Site;
  private readonly style: NumberStyle;
  private readonly waiting = { '.': [] as number[], ',': [] as number[] };
  private readonly firstDoubt: Partial<Record<Mark, { line: number; cell: string }>> = {};
  private lastDoubt: Mark | undefined = undefined;

  constructor(site: Site, style: NumberStyle) {
    this.site = site;
    this.style = style;
    this.mark = style.decimal;
  }

  read(cell: Cell | undefined, row: number, line: number): boolean {
    this.values = withRoom(this.values, row);
    this.lastDoubt = undefined;
    const isSimple =
      typeof cell === 'string' && cell.length < 40 && (this.mark === '.' || !cell.includes('.')) && SIMPLE.test(cell);
    if (!isSimple && isMissing(cell)) return false;
    let value: number;
    if (this.style.hasUnits) value = this.readText(this.withoutUnit(String(cell), line), line);
    else value = isSimple || typeof cell === 'number' ? Number(cell) : this.readText(cell as string, line);
    if (!Number.isFinite(value))
      throw this.site.fault('bad-cell', line, `${quote(cell as Cell)} is too large to be a number.`);
    this.values[row] = value;
    return true;
  }

  keep(row: number): void {
    if (this.lastDoubt) this.waiting[this.lastDoubt].push(row);
  }

  finish(rows: number, remarks: Remarks): Column {
    const values = this.values.subarray(0, rows);
    for (const doubt of ['.', ','] as const) {
      const first = this.firstDoubt[doubt];
      if (!first || this.waiting[doubt].length === 0) continue;
      this.mark ??= this.style.shownMark() ?? (doubt === '.' ? this.presumePoint(values, remarks) : undefined);
      if (!this.mark) {
        const reason = `${quote(first.cell)} is ambiguous, as its ${markName(doubt)} could mark decimals or thousands.`;
        throw this.site.fault('ambiguous', first.line, reason, 'Settle it with {decimal} point or {decimal} comma.');
      }
      if (this.mark === doubt) for (const row of this.waiting[doubt]) values[row] /= 1000;
      else this.grouping = doubt;
    }
    if (this.unit) remarks.notes.push(`The numbers of ${quote(this.site.name)} are in ${this.unit}, as written.`);
    return { values, unit: this.unit };
  }

  /** With nothing to show otherwise, the point of 1.234 is decimal, unless semicolons or integers cast doubt. */
  private presumePoint(values: Float64Array, remarks: Remarks): Mark | undefined {
    if (this.style.delimiter === ';') return undefined;
    const doubtful = new Set(this.waiting['.']);
    const wholes = values.filter((value, row) => value !== 0 && !doubtful.has(row)).map(Math.abs);
    if (this.style.delimiter === ',' || wholes.length === 0 || wholes.some((value) => value >= 1000)) return '.';
    // 201, 601, 1.401, 3.001 is a smooth series only if the points mark thousands.
    const largest = this.waiting['.'].reduce((most, row) => Math.max(most, Math.abs(values[row]) / 1000), 0);
    if (wholes.length > 1 && wholes.every((value) => value > 2 * largest)) return undefined;
    if (wholes.some((value) => value > 100)) {
      const cell = quote(this.firstDoubt['.']?.cell ?? '');
      remarks.warnings.push(`Read ${cell} with a decimal point. If it marks thousands, set the decimal mark to comma.`);
    }
    return '.';
  }

  private withoutUnit(cell: string, line: number): string {
    const { numeral = cell, unit } = splitQuantity(cell) ?? {};
    this.unit ??= unit;
    // Zero needs no unit, and text is refused as no number.
    if (unit ? unit === this.unit : !readNumeral(cell)?.value) return numeral;
    const others = this.unit ? `are in ${this.unit}` : 'have one';
    const reason = `${quote(cell)} ${unit ? `is in ${unit}` : 'has no unit'}, but other cells ${others}.`;
    throw this.site.fault('bad-cell', line, reason, 'Write the whole column in one unit.');
  }

  private readText(cell: string, line: number): number {
    const reading = readNumeral(cell);
    if (!reading) throw this.site.fault('bad-cell', line, `${quote(cell)} is not a number.`, BAD_CELL_ADVICE);
    const { value, mark, doubt } = reading;
    if (mark && this.mark && mark !== this.mark) {
      const other = this.style.decimal ? 'the decimal mark is set to' : 'cells above it have a decimal';
      const reason = `${quote(cell)} needs a decimal ${markName(mark)}, but ${other} ${markName(this.mark)}.`;
      throw this.site.fault('bad-cell', line, reason, this.style.decimal ? 'Change {decimal}.' : 'Correct the cell.');
    }
    this.mark ??= mark;
    this.grouping ??= reading.grouping;
    if (!doubt) return value;
    if (this.mark === doubt) return value / 1000;
    if (this.mark) this.grouping = doubt;
    else {
      this.firstDoubt[doubt] ??= { line, cell };
      this.lastDoubt = doubt;
    }
    return value;
  }
}

/** The names of groups. A treatment may well be called "none", so fewer words mean a missing one. */
export class LabelReader implements ColumnReader {
  private values: Float64Array = new Float64Array(1024);
  private readonly indices = new Map<string, number>();

  read(cell: Cell | undefined, row: number): boolean {
    const label = String(cell ?? '');
    if (/^(|NA|#?N\/A|NaN|null)$/.test(label)) return false;
    if (!this.indices.has(label)) this.indices.set(label, this.indices.size);
    this.values = withRoom(this.values, row);
    this.values[row] = this.indices.get(label) as number;
    return true;
  }

  finish(rows: number): Column {
    return { values: this.values.subarray(0, rows), labels: [...this.indices.keys()] };
  }
}

/** The same values, with room for one at `row`. */
export function withRoom(values: Float64Array, row: number): Float64Array {
  if (row < values.length) return values;
  const larger = new Float64Array(2 * values.length);
  larger.set(values);
  return larger;
}

// Tells the rows of data below a header from comments, totals, footnotes and further blocks.
import { BLANKS } from './cells.ts';
import { LineList, quote } from './error.ts';
import { isBlank, isValue, kindOf, widthOf } from './kinds.ts';
import { isNumeric } from './numbers.ts';
import type { Cell, Remarks, Row, Rows } from './types.ts';

const SUMMARY =
  /^((grand |sub-?)?totals?|sum|summe|gesamt|somme|mean|average|avg|mittelwert|moyenne|median|min(imum)?|max(imum)?|count|s\.?d|sem|rsd|std?\.? ?(dev|err)\w*|std|standard (deviation|error)|variance)[.:]?( ?\(.*\):?| of .*)?$/i;
/** Text that runs on for longer than this is not kept for a message. */
const MOST_HELD = 1000;

export class Sieve {
  /** Set once a further block has begun, of which nothing is read. */
  isOver = false;
  private readonly source: Rows;
  private readonly width: number;
  private readonly numeric: readonly number[];
  private readonly textual: readonly number[];
  private readonly accept: (row: Row) => void;
  /** Rows since the last row of data that do not look like one: a footer, if no more data follow. */
  private held: Row[] = [];
  /** The line of the first held row that could head a block. */
  private heading: number | undefined;
  /** How many rows of data have come, and how many blank lines since the last. */
  private rows = 0;
  private blanks = 0;
  private lastLine = 0;
  /** Whether a comment that could be a header has come since the last row of data. */
  private followsHeading = false;
  private readonly comments = new LineList();
  private readonly commentedRows = new LineList();
  private readonly breaks = new LineList();
  private readonly innerSummaries = new LineList();
  private readonly swallowed = new LineList();

  /** `numeric` are the columns that are read as numbers, and `textual` those where a row's label may stand. */
  constructor(source: Rows, width: number, numeric: number[], textual: number[], accept: (row: Row) => void) {
    this.source = source;
    this.width = width;
    this.numeric = numeric;
    this.textual = textual;
    this.accept = accept;
  }

  add(row: Row): void {
    if (this.isOver) return;
    // A workbook leaves its empty rows out.
    if (row.line > this.lastLine + 1 && this.rows > 0) this.blanks += row.line - this.lastLine - 1;
    this.lastLine = row.lastLine ?? row.line;
    if (isBlank(row.cells)) this.blanks++;
    else if (row.isComment) this.addComment(row);
    else if (this.rows > 0 && this.source.names === undefined && this.isAside(row)) this.hold(row);
    else this.addData(row);
  }

  finish({ notes, warnings }: Remarks): void {
    const { place } = this.source;
    const say = (list: string[], lines: LineList, write: (where: string) => string): unknown =>
      lines.count > 0 && list.push(write(lines.describe(place)));
    say(notes, this.comments, (where) => `Skipped comments: ${where}.`);
    say(warnings, this.commentedRows, (where) => `Skipped as comments, though they look like data: ${where}.`);
    // Some programs put a blank line after every row.
    if (this.breaks.count < this.rows - 2)
      say(warnings, this.breaks, (where) => `Read as one table, though a new block may start at ${where}.`);
    say(warnings, this.innerSummaries, (where) => `Read as data, though labelled like a total or a mean: ${where}.`);
    say(warnings, this.swallowed, (where) => `A quote on ${where} runs on over lines that look like data.`);
    const summaries = this.held.flatMap((row) => this.summaryLabel(row) ?? []);
    if (this.isOver) {
      const advice = 'To read that one, set the header line.';
      warnings.push(`Read only the first block of data. Another starts at ${place} ${this.heading}. ${advice}`);
    } else if (this.held.length > 0) {
      const what = summaries.length > 0 ? summaries.slice(0, 5).map(quote).join(', ') : 'the text';
      const hasNumbers = this.held.some(({ cells }) => cells.some(isNumeric));
      (hasNumbers ? warnings : notes).push(`Skipped ${what} below the table, from ${place} ${this.held[0].line} on.`);
    }
  }

  private addData(row: Row): void {
    if (this.heading !== undefined) {
      this.isOver = true;
      return;
    }
    if (this.held.length > 0) {
      // Text in the midst of the data is read as a row, so that it is refused as one.
      for (const text of this.held.splice(0)) {
        if (this.summaryLabel(text)) this.innerSummaries.add(text.line);
        this.accept(text);
      }
    }
    if ((this.blanks > 0 || this.followsHeading) && this.rows > 0) this.breaks.add(row.line);
    if (row.lastLine && row.cells.some((cell) => this.holdsRows(cell))) this.swallowed.add(row.line);
    this.blanks = 0;
    this.followsHeading = false;
    this.rows++;
    this.accept(row);
  }

  private addComment(row: Row): void {
    const { cells, line } = row;
    const looksLikeData = widthOf(cells) <= this.width && this.numeric.every((column) => isValue(cells[column]));
    if (looksLikeData) this.commentedRows.add(line);
    else if (this.rows > 0) this.comments.add(line);
    if (this.rows < 2 || widthOf(cells) !== this.width || cells.some(isValue)) return;
    if (this.blanks > 0) this.heading ??= line;
    else this.followsHeading = true;
  }

  private hold(row: Row): void {
    const isHeading = this.blanks > 0 && this.rows > 1 && !this.numeric.some((column) => isValue(row.cells[column]));
    if (isHeading) this.heading ??= row.line;
    if (this.held.length < MOST_HELD) this.held.push(row);
  }

  /** Whether a row may be part of a footer. Once a gap or other text has set it apart, any word in it makes it so. */
  private isAside(row: Row): boolean {
    const { cells } = row;
    if (this.summaryLabel(row)) return true;
    if (this.blanks > 0 || this.held.length > 0) {
      if (this.numeric.some((column) => kindOf(cells[column]) === 'text')) return true;
    }
    const [first] = cells;
    const isAlone =
      this.source.delimiter === BLANKS ? cells.length !== this.width : this.width > 1 && widthOf(cells) === 1;
    return isAlone && kindOf(first) === 'text' && !/^[\d+.-]/.test(String(first)) && !this.hasNumbers(cells);
  }

  private hasNumbers(cells: readonly Cell[]): boolean {
    return cells.slice(0, this.width).some(isNumeric);
  }

  private summaryLabel({ cells }: Row): string | undefined {
    for (const column of this.textual) {
      const cell = cells[column];
      if (typeof cell === 'string' && cell.length > 1 && cell.charCodeAt(0) > 57 && SUMMARY.test(cell)) return cell;
    }
    return undefined;
  }

  private holdsRows(cell: Cell): boolean {
    const [, ...lines] = String(cell).split('\n');
    return lines.some((line) => this.numeric.every((j) => isNumeric(line.split(this.source.delimiter ?? '')[j])));
  }
}

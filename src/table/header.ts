// Finds, among titles, comments and units, the row that names the columns and the first row of data.
import { BLANKS } from './cells.ts';
import { TableError } from './error.ts';
import { couldMean } from './names.ts';
import { isMissing, isNumeric } from './numbers.ts';
import type { Cell, Row, Rows } from './types.ts';

export interface Layout {
  names: string[];
  /** The index in the head of the first row of data. */
  first: number;
  notes: string[];
}

/** The names that a model uses, which help to tell a header from a title or from units. */
export interface Hints {
  /** Names that must be columns. */
  required: readonly string[];
  optional: readonly string[];
}

/** A header lies at most this many rows above the first full row of data. */
const HEADER_REACH = 200;
/** Only the first names of a very long model serve as hints. */
const MOST_HINTS = 50;

/** The commonest value; of several, the largest. */
export function commonest(values: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([a, aCount], [b, bCount]) => bCount - aCount || b - a)[0]?.[0] ?? 0;
}

/** How many cells a row has, less empty ones at its end. */
export function widthOf(cells: readonly Cell[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

/** Whether a row holds nothing, or only a rule such as `-----`. */
export function isBlank(cells: readonly Cell[]): boolean {
  return cells.every((cell) => typeof cell === 'string' && /^(|[-=_+:]{3,})$/.test(cell));
}

export function findLayout(rows: Rows, hints: Hints, headerLine: number | undefined): Layout {
  if (rows.names) return { names: rows.names, first: 0, notes: [] };
  const { head, place } = rows;
  const countNumbers = (row: Row): number =>
    row.isComment || row.line <= (headerLine ?? 0) ? 0 : row.cells.filter(isNumeric).length;
  const numeric = head.filter((row) => countNumbers(row) > 0);
  if (numeric.length === 0) {
    const isEmpty = head.every((row) => isBlank(row.cells));
    throw new TableError(
      isEmpty
        ? 'The table is empty.'
        : `Found no row of numbers. Check the table, or set --delimiter or --header-line.`,
    );
  }
  // The last rows are the surest to be data.
  const sample = numeric.slice(-Math.max(3, numeric.length >> 1));
  const width = commonest(sample.map((row) => widthOf(row.cells)));
  const numbers = commonest(sample.map(countNumbers));
  const isTypical = (row: Row): boolean =>
    countNumbers(row) >= numbers && (rows.delimiter !== BLANKS || row.cells.length === width);
  const typical = head.findIndex(isTypical);
  const anchor = typical >= 0 ? typical : head.indexOf(sample[0]);
  const above = head.slice(Math.max(0, anchor - HEADER_REACH), anchor).filter((row) => !isBlank(row.cells));
  const namesOf = (row: Row): string[] => headerCells(row, width, rows.delimiter);

  const header =
    headerLine === undefined
      ? chooseHeader(above, namesOf, width, hints, rows.delimiter)
      : head.find((row) => row.line === headerLine);
  if (!header && headerLine)
    throw new TableError(`--header-line is ${headerLine}, but the table has no such ${place}.`);
  if (!header) return headless(rows, anchor, width);

  const names = namesOf(header);
  const layout: Layout = { names, first: head.indexOf(header) + 1, notes: [] };
  const next = head.slice(layout.first).find((row) => !row.isComment && !isBlank(row.cells));
  if (next && !next.cells.some(isNumeric) && !next.cells.every(isMissing)) {
    layout.first = head.indexOf(next) + 1;
    layout.notes.push(`Skipped ${place} ${next.line} as a row of units.`);
  }
  // In a spreadsheet no cell can slip into the next column, so one without a header does no harm.
  if (rows.delimiter === undefined) while (names.length < width) names.push('');
  return layout;
}

function chooseHeader(
  above: readonly Row[],
  namesOf: (row: Row) => string[],
  width: number,
  hints: Hints,
  delimiter?: string,
): Row | undefined {
  const countNamed = (row: Row, names: readonly string[]): number =>
    names.slice(0, MOST_HINTS).filter((name) => namesOf(row).some((header) => couldMean(name, header))).length;
  const fits = (row: Row): boolean =>
    delimiter === BLANKS ? namesOf(row).length === width : namesOf(row).length >= width;
  const named = above.filter((row) => countNamed(row, hints.required) > 0 && (fits(row) || !row.isComment));
  const score = (row: Row): number =>
    (fits(row) ? 1000 : 0) + 100 * countNamed(row, hints.required) + countNamed(row, hints.optional);
  const best = Math.max(...named.map(score));
  const isText = (row: Row): boolean => fits(row) && !row.cells.some(isNumeric);
  const hasOwnNames = !hints.required.every((name) => /^(x|y|c\d+)$/i.test(name));
  const candidates =
    named.length > 0
      ? named.filter((row) => score(row) === best)
      : above.filter((row) => isText(row) && (!row.isComment || hasOwnNames));

  // Of two in a row, the lower holds units.
  const [lower, upper] = [candidates.at(-1), candidates.at(-2)];
  return lower && upper?.line === lower.line - 1 && upper.isComment === lower.isComment ? upper : lower;
}

/** Between blanks, `Time (s)` is one name, and a leading `Data:` is none. */
function headerCells({ cells }: Row, width: number, delimiter: string | undefined): string[] {
  const names = cells.slice(0, widthOf(cells)).map(String);
  if (delimiter !== BLANKS || names.length <= width) return names;
  if (names[0].endsWith(':')) names.shift();
  return names.join(' ').match(/\S+( (\([^()]*\)|\[[^[\]]*\]))?/g) ?? [];
}

function headless({ head, delimiter }: Rows, anchor: number, width: number): Layout {
  // Rows with a gap or a slip in them may come before the first full one.
  const isData = ({ cells }: Row): boolean =>
    (cells.some(isNumeric) && (delimiter !== BLANKS || cells.length <= width)) || cells.every(isMissing);
  let first = anchor;
  while (first > 0 && (head[first - 1].isComment || isData(head[first - 1]))) first--;
  const names = width === 2 ? ['x', 'y'] : Array.from({ length: width }, (_, index) => `c${index + 1}`);
  return { names, first, notes: [`The table has no header, so its columns are ${names.slice(0, 12).join(', ')}.`] };
}

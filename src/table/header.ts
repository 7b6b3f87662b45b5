// Finds, among titles, comments and units, the row that names the columns and the first row of data.
import { BLANKS } from './cells.ts';
import { TableError } from './error.ts';
import { commonest, isBlank, isSetting, isValue, kindOf, widthOf } from './kinds.ts';
import { couldMean, isUnit, splitHeader } from './names.ts';
import { isMissing, isNumeric } from './numbers.ts';
import type { Cell, Row, Rows } from './types.ts';

export interface Layout {
  /** A column with no header has an empty name. */
  names: string[];
  /** From a row of units below the header. */
  units: string[];
  /** The line of the header, if there is one. */
  line?: number;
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

/** What the rows of data look like. */
interface Shape {
  delimiter: string | undefined;
  width: number;
  /** The columns that mostly hold values. */
  columns: number[];
  /** Whether the first cell of each row is a name for it, with no header, as R writes them. */
  mayHaveRowNames: boolean;
}

/** A header lies at most this many rows above the first full row of data. */
const HEADER_REACH = 200;
/** Only the first names of a very long model serve as hints. */
const MOST_HINTS = 50;

export function findLayout(rows: Rows, hints: Hints, headerLine: number | undefined): Layout {
  if (rows.names) return { names: rows.names, units: [], first: 0, notes: [] };
  const { head, place } = rows;
  const { shape, anchor } = findData(rows, headerLine ?? 0);
  const above = head.slice(Math.max(0, anchor - HEADER_REACH), anchor).filter((row) => !isBlank(row.cells));
  const header =
    headerLine === undefined ? chooseHeader(above, shape, hints) : head.find((row) => row.line === headerLine);
  if (!header && headerLine)
    throw new TableError('no-header-line', `The table has no ${place} ${headerLine} to take the header from.`);
  if (!header) return headless(head, anchor, shape);

  const names = headerCells(header, shape);
  const layout: Layout = { names, units: [], line: header.line, first: head.indexOf(header) + 1, notes: [] };
  if (names[0] === '' && header.cells[0] !== '')
    layout.notes.push('The header is one name short, so the first column is taken to name the rows.');
  for (let index = layout.first; index < anchor; index++) {
    const { cells, line, isComment } = head[index];
    if (isComment || isBlank(cells) || cells.every(isMissing)) continue;
    if (shape.columns.some((column) => isValue(cells[column]))) break;
    layout.first = index + 1;
    const texts = shape.columns.map((column) => String(cells[column] ?? ''));
    const hasUnits = layout.units.length === 0 && texts.some(isUnit) && widthOf(cells) <= names.length;
    if (hasUnits) layout.units = cells.map((cell) => String(cell).replace(/^[[(](.*)[\])]$|^-$/, '$1'));
    layout.notes.push(hasUnits ? `Took ${place} ${line} as a row of units.` : `Skipped ${place} ${line} as text.`);
  }
  // No cell can have slipped into a column that a spreadsheet, or the header's own delimiters, hold apart.
  const room = rows.delimiter === undefined ? Infinity : rows.delimiter === BLANKS ? 0 : header.cells.length;
  while (names.length < Math.min(room, shape.width)) names.push('');
  return layout;
}

/** The shape of the data, and the index of the first row that has it in full. */
function findData({ head, delimiter }: Rows, headerLine: number): { shape: Shape; anchor: number } {
  const below = head.filter((row) => row.line > headerLine);
  const holding = (test: (cell: Cell) => boolean): Row[] =>
    below.filter((row) => !row.isComment && row.cells.some(test));
  let numeric = holding(isNumeric);
  if (numeric.length < 3) numeric = holding(isValue);
  if (numeric.length === 0 && delimiter !== BLANKS) {
    // Where every row starts with #, that is part of a label such as #1.
    numeric = below.filter((row) => row.cells.slice(1).some(isNumeric));
    for (const row of numeric) [row.isComment, row.cells[0]] = [false, `#${row.cells[0]}`];
  }
  if (numeric.length === 0) {
    if (head.every((row) => isBlank(row.cells))) throw new TableError('no-data', 'The table is empty.');
    const advice = 'Check the table, or set {delimiter} or {headerLine}.';
    throw new TableError('no-data', 'Found no row of numbers.', { advice });
  }
  // The later rows are the surest to be data, unless they are settings below it.
  const unlabelled = numeric.filter(({ cells }) => kindOf(cells[0]) !== 'text');
  const likely = unlabelled.length >= Math.max(3, numeric.length / 10) ? unlabelled : numeric;
  const sample = (headerLine > 0 ? firstBlock(likely) : likely).slice(-Math.max(3, likely.length >> 1)).slice(0, 100);
  const width = commonest(sample.map((row) => widthOf(row.cells)));
  const columns = Array.from({ length: width }, (_, column) => column).filter(
    (column) => 2 * sample.filter((row) => isValue(row.cells[column])).length >= sample.length,
  );
  const countValues = ({ cells }: Row): number => columns.filter((column) => isValue(cells[column])).length;
  const usual = commonest(sample.map(countValues));
  const typical = numeric.find(
    (row) => countValues(row) >= usual && (delimiter !== BLANKS || row.cells.length === width),
  );
  const mayHaveRowNames =
    delimiter !== undefined &&
    sample.every(
      ({ cells, startsQuoted }, index) =>
        startsQuoted ||
        // Between commas, a cell too many is more likely a decimal comma.
        (delimiter !== ',' && kindOf(cells[0]) === 'text') ||
        (delimiter === BLANKS && sample.length > 2 && Number(cells[0]) === Number(sample[0].cells[0]) + index),
    );
  return { shape: { delimiter, width, columns, mayHaveRowNames }, anchor: head.indexOf(typical ?? sample[0]) };
}

/** The rows up to the first gap of more than a line. */
function firstBlock(rows: readonly Row[]): readonly Row[] {
  const end = rows.findIndex((row, index) => index > 2 && row.line > rows[index - 1].line + 2);
  return end < 0 ? rows : rows.slice(0, end);
}

function chooseHeader(above: readonly Row[], shape: Shape, hints: Hints): Row | undefined {
  const { width, delimiter } = shape;
  const countNamed = (row: Row, names: readonly string[]): number => {
    const headers = headerCells(row, shape);
    return names.slice(0, MOST_HINTS).filter((name) => headers.some((header) => couldMean(name, header))).length;
  };
  const fits = (row: Row): boolean => {
    const { length } = headerCells(row, shape);
    // Replicates share the header of the first.
    return delimiter === BLANKS ? length === width : length >= width || (length > 1 && row.cells.length >= width);
  };
  const named = above.filter((row) => countNamed(row, hints.required) > 0 && (fits(row) || !row.isComment));
  const score = (row: Row): number =>
    (fits(row) ? 1000 : 0) + 100 * countNamed(row, hints.required) + countNamed(row, hints.optional);
  const best = Math.max(...named.map(score));
  // A spreadsheet's header may leave columns out, and one that is a name short is to be refused rather than passed over.
  const mayBeShort = ({ cells }: Row): boolean =>
    widthOf(cells) > 1 && (delimiter === undefined || (delimiter !== BLANKS && cells.length === width - 1));
  const isText = (row: Row): boolean =>
    (fits(row) || mayBeShort(row)) &&
    !shape.columns.some((column) => isNumeric(row.cells[column])) &&
    !(isSetting(row.cells) && row.cells.length <= width);
  const hasOwnNames = hints.required.length === 0 || !hints.required.every((name) => /^(x|y|c\d+)$/i.test(name));
  const candidates =
    named.length > 0
      ? named.filter((row) => score(row) === best)
      : above.filter((row) => isText(row) && (!row.isComment || hasOwnNames));

  // The lowest candidates that follow one another are names, units and remarks. Of equals, the upper holds the names.
  const follows = (row: Row, upper: Row | undefined): boolean =>
    upper?.line === row.line - 1 && upper.isComment === row.isComment;
  const stack = candidates.slice(candidates.findLastIndex((row, index) => !follows(row, candidates[index - 1])));
  const merits = stack.map((row) => meritAsNames(headerCells(row, shape)));
  return stack[merits.indexOf(Math.max(...merits))];
}

/** Names differ from one another, and may carry a unit, but are not units themselves. */
function meritAsNames(cells: readonly string[]): number {
  const filled = cells.filter((cell) => cell !== '');
  const units = filled.filter((cell) => cell.length > 1 && isUnit(cell)).length;
  return new Set(filled).size - units / 2 + (filled.some((cell) => splitHeader(cell).unit) ? 0.25 : 0);
}

/** Between blanks, `Time (s)` is one name, and a leading `Data:` is none. */
function headerCells({ cells }: Row, { width, delimiter, mayHaveRowNames }: Shape): string[] {
  // Prism numbers the replicates of a data set as A:Y1, A:Y2.
  const names = cells.slice(0, widthOf(cells)).map((cell) => String(cell).replace(/(?<=.):Y\d+$/, ''));
  if (mayHaveRowNames && cells.length === width - 1 && width > 2) return ['', ...names];
  if (delimiter !== BLANKS || names.length <= width) return names;
  if (names[0].endsWith(':')) names.shift();
  return names.join(' ').match(/\S+( (\([^()]*\)|\[[^[\]]*\]|\/ \S+|in \S+))?/g) ?? [];
}

function headless(head: readonly Row[], anchor: number, { width, delimiter, columns }: Shape): Layout {
  // Rows with a gap or a slip in them may come before the first full one, but a word in front makes a setting.
  const isLabelled = (cells: readonly Cell[]): boolean =>
    columns[0] === 0 && kindOf(cells[0]) === 'text' && /^\P{N}{2}/u.test(String(cells[0]));
  const isData = ({ cells }: Row): boolean =>
    (cells.some(isNumeric) &&
      !isLabelled(cells) &&
      (delimiter !== BLANKS || (cells.length <= width && cells.length > 1))) ||
    cells.every(isMissing);
  let first = anchor;
  while (first > 0 && (head[first - 1].isComment || isData(head[first - 1]))) first--;
  const names = width === 2 ? ['x', 'y'] : Array.from({ length: width }, (_, index) => `c${index + 1}`);
  const notes = [`The table has no header, so its columns are ${names.slice(0, 12).join(', ')}.`];
  return { names, units: [], first, notes };
}

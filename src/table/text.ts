// A table as delimited text.
import { BLANKS, Splitter } from './cells.ts';
import { quote, TableError } from './error.ts';
import { commonest, isSetting, isValue } from './kinds.ts';
import { isNumeric } from './numbers.ts';
import { FEW_ROWS, HEAD_CELLS, HEAD_LINES, type Row, type Rows, type TableOptions } from './types.ts';

/** Where commas are decimal marks too, the one that ends a cell has a space after it. */
const SPACED_COMMA = ', ';
/** With their names, in the order in which a tie is settled. */
const DELIMITERS = new Map([
  ['\t', 'tabs'],
  [';', 'semicolons'],
  ['|', 'bars'],
  [SPACED_COMMA, 'a comma and a space'],
  [',', 'commas'],
  [BLANKS, 'blanks'],
]);
const HEAD_CHARACTERS = 4 * HEAD_CELLS;

export async function readText(batches: AsyncGenerator<string[]>, options: TableOptions): Promise<Rows> {
  let waiting: string[] = [];
  let taken = 0;
  const nextLine = async (): Promise<string | undefined> => {
    while (taken === waiting.length) {
      const batch = await batches.next();
      if (batch.done) return undefined;
      [waiting, taken] = [batch.value, 0];
    }
    return waiting[taken++];
  };

  const { headerLine = 0 } = options;
  const first: string[] = [];
  for (let size = 0, spare = FEW_ROWS; first.length < HEAD_LINES + headerLine && spare > 0;) {
    const line = await nextLine();
    if (line === undefined) break;
    if (first.push(line) > headerLine) size += line.length;
    if (size > HEAD_CHARACTERS) spare--;
  }
  // Excel's first line may state the delimiter.
  const stated = /^"?sep=(.)"?[\s,;]*$/i.exec(first[0] ?? '')?.[1];
  if (stated) first[0] = '';
  const delimiter = options.delimiter ?? stated ?? findDelimiter(first);
  const splitter = new Splitter(delimiter);
  const head = splitter.split(first);
  while (splitter.isWithinQuotes) {
    const line = await nextLine();
    if (line === undefined) splitter.end();
    else head.push(...splitter.split([line]));
  }

  async function* rest(): AsyncGenerator<Row[]> {
    yield splitter.split(waiting.slice(taken));
    for await (const batch of batches) yield splitter.split(batch);
    splitter.end();
  }
  const format = `text with ${DELIMITERS.get(delimiter) ?? quote(delimiter)} between cells`;
  return { head, rest, format, delimiter, place: 'line' };
}

/** How one delimiter would read the first lines. */
interface Trial {
  delimiter: string;
  /** How many digits end up in cells that are values, from the first row of data on. */
  digits: number;
  width: number;
  /** Whether a row of text is as wide as the rows of numbers. */
  hasHeader: boolean;
  data: Row[];
  titles: Row[];
}

/** The delimiter that makes values of the most digits. */
function findDelimiter(lines: readonly string[]): string {
  const all = [...DELIMITERS.keys()]
    .filter((delimiter) => lines.some((line) => line.includes(delimiter) || delimiter === BLANKS))
    .map((delimiter) => tryDelimiter(delimiter, lines));
  const commaWidth = all.find(({ delimiter }) => delimiter === ',')?.width;
  const trials = all.filter(({ delimiter, width }) => delimiter !== SPACED_COMMA || width !== commaWidth);
  const most = Math.max(...trials.map((trial) => trial.digits));
  if (most === 0) return '\t';
  const level = trials.filter((trial) => trial.digits >= 0.9 * most);
  const headed = level.filter((trial) => trial.hasHeader);
  const [chosen, other] = headed.length > 0 ? headed : level.filter((trial) => trial.digits === most);

  // Under a header of one word, 1,5 is as likely one number as two.
  const isOneColumn =
    chosen.titles.some(({ cells }) => cells.length === 1 && /^\S+$/.test(String(cells[0]))) &&
    chosen.data.every(({ cells }) => /^-?\d+,\d+$/.test(cells.join()));
  if (chosen.delimiter === ',' && !chosen.hasHeader && (other !== undefined || isOneColumn)) {
    const { line } = chosen.data[0];
    throw new TableError('ambiguous', `Line ${line}: a comma could end a cell or be a decimal mark.`, {
      line,
      advice: 'Settle it with {delimiter} comma or {delimiter} space.',
    });
  }
  return chosen.delimiter;
}

function tryDelimiter(delimiter: string, lines: readonly string[]): Trial {
  const rows = splitLeniently(delimiter, lines).filter((row) => row.cells.length > 0);
  const filled = rows.filter((row) => row.cells.length > 1 && row.cells.some(isValue));
  const plain = filled.filter((row) => !row.isComment);
  const numeric = plain.length > 0 ? plain : filled;
  const width = commonest(numeric.slice(numeric.length >> 2).map((row) => row.cells.length));
  const data = numeric.filter((row) => row.cells.length === width);
  const digits = numeric
    .filter((row) => row.line >= data[0].line)
    .flatMap((row) => row.cells.filter(isValue))
    .join('')
    .replace(/\D/g, '').length;
  const titles = rows.filter((row) => row.line < data[0]?.line && !row.cells.some(isNumeric));
  const hasHeader = titles.some(({ cells }) => cells.length === width && !isSetting(cells));
  return { delimiter, digits, width, hasHeader, data, titles };
}

/** Quotes that do not pair up are set aside here, so that they are refused later under the right delimiter. */
function splitLeniently(delimiter: string, lines: readonly string[]): Row[] {
  try {
    const splitter = new Splitter(delimiter);
    const rows = splitter.split(lines);
    if (!splitter.isWithinQuotes || 2 * rows.length > lines.length) return rows;
  } catch (error) {
    if (!(error instanceof TableError)) throw error;
  }
  return new Splitter(delimiter).split(lines.map((line) => line.replaceAll('"', "'")));
}

// A table as delimited text.
import { BLANKS, Splitter } from './cells.ts';
import { TableError } from './error.ts';
import { commonest } from './header.ts';
import { isNumeric } from './numbers.ts';
import type { Row, Rows, TableOptions } from './types.ts';

/** The header and the first rows of data must lie within this many lines. */
export const HEAD_LINES = 1000;
/** In the order in which a tie is settled. */
const DELIMITERS = ['\t', ';', '|', ',', BLANKS];

export async function readText(batches: AsyncGenerator<string[]>, options: TableOptions): Promise<Rows> {
  let lines: string[] = [];
  while (lines.length < HEAD_LINES + (options.headerLine ?? 0)) {
    const batch = await batches.next();
    if (batch.done) break;
    lines = lines.concat(batch.value);
  }
  // Excel's first line may state the delimiter.
  const stated = /^"?sep=(.)"?[\s,;]*$/i.exec(lines[0] ?? '')?.[1];
  if (stated) lines[0] = '';
  const first = lines.splice(0, HEAD_LINES + (options.headerLine ?? 0));
  const delimiter = options.delimiter ?? stated ?? findDelimiter(first);
  const splitter = new Splitter(delimiter);
  const head = splitter.split(first);

  async function* rest(): AsyncGenerator<Row[]> {
    yield splitter.split(lines);
    for await (const batch of batches) yield splitter.split(batch);
    splitter.end();
  }
  return { head, rest: rest(), delimiter, place: 'line' };
}

/** How one delimiter would read the first lines. */
interface Trial {
  delimiter: string;
  /** How many digits end up in cells that are numbers, in rows of several cells. */
  digits: number;
  /** Whether a row of text is as wide as the rows of numbers. */
  hasHeader: boolean;
  data: Row[];
  titles: Row[];
}

/** The delimiter that makes numbers of the most digits. */
function findDelimiter(lines: readonly string[]): string {
  const trials = DELIMITERS.map((delimiter) => tryDelimiter(delimiter, lines));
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
    throw new TableError(
      `Line ${chosen.data[0].line}: a comma could end a cell or be a decimal mark. Settle it with --delimiter comma or --delimiter space.`,
    );
  }
  return chosen.delimiter;
}

function tryDelimiter(delimiter: string, lines: readonly string[]): Trial {
  let rows: Row[] = [];
  try {
    rows = new Splitter(delimiter).split(lines);
  } catch (error) {
    // Quotes that do not pair up under this delimiter count against it.
    if (!(error instanceof TableError)) throw error;
  }
  const numeric = rows.filter((row) => !row.isComment && row.cells.length > 1 && row.cells.some(isNumeric));
  const width = commonest(numeric.map((row) => row.cells.length));
  const data = numeric.filter((row) => row.cells.length === width);
  const digits = numeric
    .flatMap((row) => row.cells.filter(isNumeric))
    .join('')
    .replace(/\D/g, '').length;
  const titles = rows.filter((row) => row.line < data[0]?.line && !row.cells.some(isNumeric));
  return { delimiter, digits, hasHeader: titles.some((row) => row.cells.length === width), data, titles };
}

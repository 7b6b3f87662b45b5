// A table as an Excel workbook.
import { strFromU8, unzipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { listOf, quote, TableError } from './error.ts';
import { asRows } from './json.ts';
import { isNumeric } from './numbers.ts';
import type { Rows } from './types.ts';

/** A workbook is unpacked in memory, where each sheet becomes a full rectangle of cells. */
const MOST_UNPACKED_BYTES = 2 ** 28;
const MOST_CELLS = 2e7;
/** The attribute `r`, with any prefix. `xmlns:r` only declares a namespace. */
const ADDRESS = /(?:[\s"']|(?<![\s"']xmlns):)r\s*=\s*["']([^"'<]*)(?=["'])/g;
const WELL_FORMED = /^([A-Z]*)(\d+)$/;
/** A cell's text or formula, which may hold anything. */
const TEXT = /<(?:\w+:)?[tvf](?:\s[^<>]*)?>[^<]*<\//g;

export async function readXlsx(bytes: Uint8Array<ArrayBuffer>, wanted: string | undefined): Promise<Rows> {
  let sheets: { sheet: string; data: unknown[][] }[];
  try {
    checkSize(bytes);
    sheets = await readWorkbook(bytes.buffer);
  } catch (error) {
    if (error instanceof TableError) throw error;
    throw new TableError(
      `The file is not a readable .xlsx workbook (${quote((error as Error).message)}). Save it again, or as CSV.`,
    );
  }
  const names = sheets.map(({ sheet }) => sheet);
  const filled = sheets.filter(({ data }) =>
    data.some((row) => row.some((cell) => typeof cell === 'number' || isNumeric(String(cell)))),
  );
  const chosen =
    wanted === undefined
      ? (filled[0] ?? sheets[0])
      : (sheets.find(({ sheet }) => sheet.toLowerCase() === wanted.toLowerCase()) ?? sheets[Number(wanted) - 1]);
  if (!chosen)
    throw new TableError(`The workbook has no sheet ${quote(wanted ?? 1)}. Its sheets are ${listOf(names)}.`);
  const rows = asRows(chosen.data);
  for (const row of [rows.head, ...(rows.rest as Rows['head'][])].flat()) {
    const [first] = row.cells;
    row.isComment = typeof first === 'string' && /^#(\s|$)/.test(first);
    if (row.isComment) row.cells[0] = String(first).slice(1).trim();
  }
  if (wanted === undefined && sheets.length > 1)
    rows.notes = [`Read the sheet ${quote(chosen.sheet)} of ${listOf(names)}; --sheet picks another.`];
  return rows;
}

/** Refuses a workbook that would unpack to too much. No entry is unpacked beyond the size that it declares. */
function checkSize(bytes: Uint8Array): void {
  const tooLarge = (what: string): TableError =>
    new TableError(`The workbook is over the limit of ${what}. Save the sheet as CSV, which has none.`);
  let unpacked = 0;
  const sheets = unzipSync(bytes, {
    filter({ name, originalSize }) {
      unpacked += originalSize;
      if (unpacked > MOST_UNPACKED_BYTES) throw tooLarge(`${MOST_UNPACKED_BYTES / 2 ** 20} MiB unpacked`);
      return name.endsWith('.xml');
    },
  });
  const cells = Object.values(sheets).reduce((sum, xml) => sum + countCells(strFromU8(xml, true)), 0);
  if (cells > MOST_CELLS) throw tooLarge(`${MOST_CELLS} cells, empty ones included`);
}

/** The size of the rectangle that a sheet's addresses span. One that is no address could stand for any size. */
function countCells(xml: string): number {
  if (!xml.includes('sheetData')) return 0;
  let [rows, columns] = [0, 1];
  let isRegular = true;
  for (const [, address] of xml.matchAll(ADDRESS)) {
    const [, letters = '', digits] = WELL_FORMED.exec(address) ?? [];
    isRegular &&= digits !== undefined;
    rows = Math.max(rows, Number(digits ?? 0));
    columns = Math.max(
      columns,
      [...letters].reduce((index, letter) => 26 * index + parseInt(letter, 36) - 9, 0),
    );
  }
  if (!isRegular) checkAddresses(xml.replace(TEXT, ''));
  return rows * columns;
}

function checkAddresses(markup: string): void {
  for (const [, address] of markup.matchAll(ADDRESS)) {
    if (!WELL_FORMED.test(address)) throw new Error(`bad cell address ${address}`);
  }
}

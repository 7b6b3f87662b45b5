// A table as an Excel workbook: which sheet, and what its cells refer to.
import { unzipSync } from 'fflate';
import { decode } from 'saxen';
import { inBatches, takeRows } from './batches.ts';
import { listOf, quote, TableError } from './error.ts';
import { isNumeric } from './numbers.ts';
import { readSheet, tooLarge, unreadable, type Book, type TimeFormat } from './sheet.ts';
import type { Row, Rows } from './types.ts';
import { walk } from './xml.ts';

const MOST_UNPACKED_BYTES = 2 ** 28;

interface Sheet {
  name: string;
  isHidden: boolean;
  /** A chart's own sheet has no cells. */
  xml: Uint8Array | undefined;
}

export function readXlsx(bytes: Uint8Array, wanted: string | undefined): Rows {
  const { sheets, book } = openBook(bytes);
  const names = sheets.map(({ name }) => name);
  const open = (sheet: Sheet): Rows => {
    const rows: Iterator<Row> = sheet.xml ? readSheet(sheet.xml, book) : [].values();
    const others = sheets.length > 1 ? ` (of ${listOf(names)})` : '';
    const format = `the ${sheet.isHidden ? 'hidden ' : ''}sheet ${quote(sheet.name)}${others}`;
    return { head: takeRows(rows), rest: () => inBatches(rows), format, place: 'row' };
  };
  const visible = sheets.filter(({ isHidden }) => !isHidden);
  if (wanted === undefined && visible.length > 0) {
    // A sheet of notes may well hold a number or two, so one with rows of them comes first.
    let best = { sheet: visible[0], merit: 0 };
    for (const sheet of visible) {
      const rows = open(sheet);
      const count = (least: number): number =>
        rows.head.filter(({ cells }) => cells.filter(isNumeric).length >= least).length;
      if (count(2) >= 3) return rows;
      const merit = count(1);
      if (merit > best.merit) best = { sheet, merit };
    }
    return open(best.sheet);
  }
  const chosen = sheets.find(({ name }) => name.toLowerCase() === wanted?.toLowerCase()) ?? sheets[Number(wanted) - 1];
  if (chosen) return open(chosen);
  const missing = wanted === undefined ? 'that is not hidden' : quote(wanted);
  throw new TableError('no-sheet', `The workbook has no sheet ${missing}. Its sheets are ${listOf(names)}.`);
}

function openBook(bytes: Uint8Array): { sheets: Sheet[]; book: Book } {
  try {
    const files = unpack(bytes);
    const path = [...files.keys()].find((name) => /(^|\/)workbook\d*\.xml$/.test(name));
    if (path === undefined) throw new Error('it is an archive of something else');
    const folder = path.replace(/[^/]*$/, '');
    const parts: { id?: string; type: string; xml: Uint8Array | undefined }[] = [];
    walk(files.get(`${folder}_rels/${path.slice(folder.length)}.rels`), {
      open(_, attributes) {
        const { Id: id, Type = '', Target = '' } = attributes();
        const xml = files.get((Target.startsWith('/') ? Target.slice(1) : folder + Target).toLowerCase());
        parts.push({ id, type: Type.slice(Type.lastIndexOf('/') + 1), xml });
      },
    });

    const sheets: Sheet[] = [];
    let epoch = 25_569;
    walk(files.get(path), {
      open(tag, attributes) {
        if (tag === 'workbookPr' && /^(1|true)$/.test(attributes().date1904 ?? '')) epoch = 24_107;
        if (tag !== 'sheet') return;
        const { name = '', state = 'visible', ...others } = attributes();
        const id = Object.entries(others).find(([key]) => key.endsWith(':id'))?.[1];
        const xml = parts.find((part) => part.id === id && part.type === 'worksheet')?.xml;
        sheets.push({ name: decode(name), isHidden: state !== 'visible', xml });
      },
    });
    const part = (type: string): Uint8Array | undefined => parts.find((other) => other.type === type)?.xml;
    return {
      sheets,
      book: { strings: readStrings(part('sharedStrings')), formats: readFormats(part('styles')), epoch },
    };
  } catch (error) {
    throw unreadable(error);
  }
}

/** Refuses a workbook that would unpack to too much. No entry is unpacked beyond the size that it declares. */
function unpack(bytes: Uint8Array): Map<string, Uint8Array> {
  let unpacked = 0;
  const files = unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (!/\.(xml|rels)$/i.test(name)) return false;
      unpacked += originalSize;
      if (unpacked > MOST_UNPACKED_BYTES) throw tooLarge(`${MOST_UNPACKED_BYTES / 2 ** 20} MiB unpacked`);
      return true;
    },
  });
  return new Map(Object.entries(files).map(([name, xml]) => [name.replaceAll('\\', '/').toLowerCase(), xml]));
}

function readStrings(xml: Uint8Array | undefined): string[] {
  const strings: string[] = [];
  let [content, isInText, isInPhonetics] = ['', false, false];
  walk(xml, {
    open(tag) {
      isInText = tag === 't' && !isInPhonetics;
      isInPhonetics ||= tag === 'rPh';
    },
    text(text) {
      if (isInText) content += text;
    },
    close(tag) {
      isInText = false;
      isInPhonetics &&= tag !== 'rPh';
      if (tag !== 'si') return;
      strings.push(content.replaceAll('_x000D_', '').trim());
      content = '';
    },
  });
  return strings;
}

function readFormats(xml: Uint8Array | undefined): TimeFormat[] {
  const codes = new Map<number, string>();
  const formats: TimeFormat[] = [];
  let isInCellStyles = false;
  walk(xml, {
    open(tag, attributes) {
      isInCellStyles ||= tag === 'cellXfs';
      if (tag !== 'numFmt' && !(tag === 'xf' && isInCellStyles)) return;
      const { numFmtId, formatCode = '' } = attributes();
      if (tag === 'numFmt') codes.set(Number(numFmtId), decode(formatCode));
      else formats.push(timeFormat(Number(numFmtId), codes.get(Number(numFmtId))));
    },
    close(tag) {
      isInCellStyles &&= tag !== 'cellXfs';
    },
  });
  return formats;
}

/** By the numbers of the built-in formats (ECMA-376, part 1, section 18.8.30), or the letters of a workbook's own. */
function timeFormat(id: number, code: string | undefined): TimeFormat {
  const isIn = (low: number, high: number): boolean => id >= low && id <= high;
  if (code === undefined) {
    if (isIn(18, 21) || isIn(32, 35) || isIn(45, 47)) return 'clock';
    return isIn(14, 22) || isIn(27, 36) || isIn(50, 58) ? 'date' : undefined;
  }
  const letters = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, '');
  // Digits before any point make it a number with a unit.
  if (/^[^.]*[0#?]/.test(letters)) return undefined;
  return /[yd]/i.test(letters) ? 'date' : /[hms]/i.test(letters) ? 'clock' : undefined;
}

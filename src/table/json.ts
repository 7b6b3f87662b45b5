// A table as JSON: rows or columns, or one row a line.
import { TableError } from './error.ts';
import { HEAD_LINES } from './text.ts';
import type { Cell, Row, Rows } from './types.ts';

/** JSON is read whole, so it has a limit that text, which is streamed, has not. */
export const LONGEST_JSON = 2 ** 28;

type Entries = Record<string, unknown>;

/** Whether a text that starts so is JSON, and not a title or a header in brackets. */
export function looksLikeJson(start: string): boolean {
  return /^\s*(\{\s*["}]|\[\s*[[{\]]|\[\s*["\d-])/.test(start);
}

export function readJson(text: string): Rows {
  let data = parseJson(text);
  // The table may be the only list of rows in a wrapper, as in { "data": [...] }.
  const inner = isRecord(data)
    ? Object.values(data).filter((value) => Array.isArray(value) && (isRecord(value[0]) || Array.isArray(value[0])))
    : [];
  const stated =
    isRecord(data) && Array.isArray(data.columns) && inner.length === 1 ? data.columns.map(String) : undefined;
  if (inner.length === 1) data = inner[0];

  if (isRecord(data)) return fromColumns(data);
  if (Array.isArray(data) && data.every(Array.isArray)) return asRows(data, stated);
  if (Array.isArray(data) && data.every(isRecord)) {
    const names = new Set<string>();
    for (const record of data) for (const name of Object.keys(record)) names.add(name);
    if (names.size * data.length > LONGEST_JSON / 4)
      throw new TableError('The rows of the JSON have too many different keys to be a table.');
    return asRows(
      data.map((record) => [...names].map((name) => (Object.hasOwn(record, name) ? record[name] : null))),
      [...names],
    );
  }
  throw new TableError('The JSON is not a table: give a list of rows, or an object of columns.');
}

/** The rows of a format that holds its cells apart. */
export function asRows(lists: readonly (readonly unknown[])[], names?: string[]): Rows {
  const rows = lists.map((cells, index): Row => ({ line: index + 1, cells: cells.map(asCell) }));
  return {
    head: rows.slice(0, HEAD_LINES),
    rest: [rows.slice(HEAD_LINES)],
    names: names?.map((name) => name.trim()),
    place: 'row',
  };
}

function parseJson(text: string): unknown {
  // Python writes these bare.
  const strict = text.replace(/"(?:[^"\\]|\\.){0,1000}"|(-?Infinity|NaN)/g, (match, bare?: string) =>
    bare ? `"${bare}"` : match,
  );
  try {
    return JSON.parse(strict);
  } catch (error) {
    try {
      return strict.split(/[\r\n]+/).flatMap((line) => (line.trim() === '' ? [] : [JSON.parse(line) as unknown]));
    } catch {
      throw new TableError(`The file is not valid JSON: ${(error as Error).message.replace(/\s+/g, ' ')}`);
    }
  }
}

function fromColumns(data: Entries): Rows {
  const entries = Object.entries(data).filter(([, value]) => typeof value === 'object' && value !== null);
  const lists = entries.filter(([, value]) => Array.isArray(value));
  // pandas writes each column as an object, keyed by the row's label.
  const columns = (lists.length > 0 ? lists : entries) as [string, Entries][];
  if (columns.length === 0) throw new TableError('The JSON object holds no columns.');
  const labels = Object.keys(columns[0][1]);
  const uneven = columns.find(([, column]) => Object.keys(column).length !== labels.length);
  if (uneven) throw new TableError(`The JSON columns "${columns[0][0]}" and "${uneven[0]}" differ in length.`);
  return asRows(
    labels.map((label) => columns.map(([, column]) => column[label])),
    columns.map(([name]) => name),
  );
}

function asCell(value: unknown): Cell {
  if (typeof value === 'number') return value;
  if (typeof value === 'string') return value.trim();
  if (value === null || value === undefined) return '';
  return value instanceof Date ? 'a date' : typeof value === 'boolean' ? String(value) : 'a list or an object';
}

function isRecord(value: unknown): value is Entries {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

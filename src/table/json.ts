// A table as JSON: rows or columns, or one row a line.
import { inBatches, takeRows } from './batches.ts';
import { quote, TableError } from './error.ts';
import { JsonText, type Span } from './json-spans.ts';
import type { Cell, Row, Rows } from './types.ts';

/** The text of JSON is held whole, so it has a limit that delimited text, which is streamed, has not. */
export const LONGEST_JSON = 2 ** 28;
const MOST_COLUMNS = 2 ** 20;

/** Whether a text that starts so is JSON, and not a title or a header in brackets. */
export function looksLikeJson(start: string): boolean {
  return /^\s*(\{\s*["}]|\[\s*[[{\]]|\[\s*["\d-])/.test(start);
}

export function readJson(text: string): Rows {
  const json = new JsonText(text);
  const [whole, second] = json.values();
  if (second) return fromRows(json, () => json.values());
  if (json.isList(whole)) return fromRows(json, () => json.entries(whole));

  const members: Span[] = [];
  for (const member of json.entries(whole)) if (members.push(member) > MOST_COLUMNS) throw tooWide();
  // The table may be the only list of rows in a wrapper, as in { "data": [...] }.
  const inner = members.filter((member) => {
    const first = json.isList(member) && json.first(member);
    return first && (json.isList(first) || json.isObject(first));
  });
  if (inner.length !== 1) return fromColumns(json, members);
  const stated = members.find((member) => member.key === 'columns' && json.isList(member) && member !== inner[0]);
  return fromRows(json, () => json.entries(inner[0]), stated && (json.parse(stated) as unknown[]).map(String));
}

/** `read` gives the rows afresh each time, with at least the `wanted` cells or else with all. */
function asRows(read: (wanted?: readonly number[]) => Iterable<Cell[]>, names: string[] | undefined): Rows {
  function* numbered(wanted: readonly number[] | undefined, skipped: number): Generator<Row> {
    let line = 0;
    for (const cells of read(wanted)) if (++line > skipped) yield { line, cells };
  }
  const head = takeRows(numbered(undefined, 0));
  return {
    head,
    rest: (wanted) => inBatches(numbered(wanted, head.length)),
    format: 'JSON',
    names: names?.map((name) => name.trim()),
    place: 'row',
  };
}

function fromRows(json: JsonText, spans: () => Generator<Span>, stated?: string[]): Rows {
  const [first] = spans();
  const areLists = !first || json.isList(first);
  const checked = (row: unknown): Record<string, unknown> => {
    if (typeof row === 'object' && row !== null && Array.isArray(row) === areLists)
      return row as Record<string, unknown>;
    throw new TableError('format', 'The JSON is not a table: give a list of rows, or an object of columns.');
  };
  // A key may first appear in the last row.
  const keys = new Set<string>();
  for (const batch of areLists ? [] : json.parseAll(spans())) {
    for (const row of batch) for (const key in checked(row)) keys.add(key);
    if (keys.size > MOST_COLUMNS) throw tooWide();
  }
  const names = [...keys];
  function* read(wanted: readonly number[] = [...names.keys()]): Generator<Cell[]> {
    for (const batch of json.parseAll(spans())) {
      for (const row of batch.map(checked)) {
        if (Array.isArray(row)) yield row.map(asCell);
        else yield spread(wanted, (column) => (Object.hasOwn(row, names[column]) ? row[names[column]] : null));
      }
    }
  }
  return asRows(read, areLists ? stated : names);
}

function fromColumns(json: JsonText, members: readonly Span[]): Rows {
  const lists = members.filter((member) => json.isList(member));
  // pandas writes each column as an object, keyed by the row's label.
  const columns = lists.length > 0 ? lists : members.filter((member) => json.isObject(member));
  if (columns.length === 0) throw new TableError('format', 'The JSON object holds no columns.');
  const names = columns.map(({ key }) => key ?? '');

  function* read(wanted: readonly number[] = [...columns.keys()]): Generator<Cell[]> {
    const cursors = wanted.map((column) => json.entries(columns[column]));
    // Only a column whose labels come in another order is looked up by them.
    const byLabel: Record<string, unknown>[] = [];
    for (;;) {
      const spans = cursors.map((cursor) => cursor.next().value as Span | undefined);
      const uneven = spans.findIndex((span) => !span !== !spans[0]);
      if (uneven >= 0) {
        const pair = `${quote(names[wanted[0]])} and ${quote(names[wanted[uneven]])}`;
        throw new TableError('format', `The JSON columns ${pair} differ in length.`);
      }
      if (!spans[0]) return;
      const { key } = spans[0];
      yield spread(wanted, (column, k) => {
        const span = spans[k] as Span;
        if (span.key === key) return json.parse(span);
        return (byLabel[k] ??= json.parse(columns[column]) as Record<string, unknown>)[key ?? ''];
      });
    }
  }
  return asRows(read, names);
}

/** A row that has only the wanted cells. */
function spread(wanted: readonly number[], valueOf: (column: number, k: number) => unknown): Cell[] {
  const cells: Cell[] = [];
  wanted.forEach((column, k) => (cells[column] = asCell(valueOf(column, k))));
  return cells;
}

function asCell(value: unknown): Cell {
  if (typeof value === 'number') return value;
  if (typeof value === 'string') return value.trim();
  if (value === null || value === undefined) return '';
  return typeof value === 'boolean' ? String(value) : 'a list or an object';
}

function tooWide(): TableError {
  return new TableError('too-large', `The JSON has more different keys than the limit of ${MOST_COLUMNS} columns.`);
}

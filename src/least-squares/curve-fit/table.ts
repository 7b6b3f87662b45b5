import { isList, readList, wrongType } from '../../core/replies.ts';

/** The predictors of a fit as columns of numbers, and the form in which they were given. */
export interface Table {
  form: 'column' | 'record' | 'rows';
  /** A record's keys; for the other forms, how messages name each column. */
  names: readonly string[];
  columns: readonly Float64Array[];
  rows: number;
  /** In a fit with groups, the index of each row's group. */
  groups?: Float64Array;
}

/** A column with NaN for `null`. A `Float64Array` is used as it is, so that a large fit needs no second copy. */
export function readColumn(value: unknown, what: string, length?: number): Float64Array {
  const list = readList(value, what, length);
  if (list instanceof Float64Array) return list;
  const column = new Float64Array(list.length);
  for (let i = 0; i < list.length; i++) column[i] = readCell(list[i], what, i);
  return column;
}

/** Reads predictors. Of a record, only the columns in `wanted` are looked at, where that is given. */
export function readTable(x: unknown, wanted?: readonly string[], rows?: number): Table {
  if (isList(x)) {
    if (rows !== undefined && x.length !== rows) {
      throw new RangeError(`x and y must have the same length, but have ${x.length} and ${rows}.`);
    }
    return isList(x[0]) ? readRows(x) : { form: 'column', names: ['x'], columns: [readColumn(x, 'x')], rows: x.length };
  }
  if (typeof x !== 'object' || x === null) throw wrongType('x', 'an array, a record of columns or a list of rows', x);
  const names = wanted ?? Object.keys(x);
  const columns: Float64Array[] = [];
  for (const name of names) {
    columns.push(readColumn((x as Record<string, unknown>)[name], `x.${name}`, rows ?? columns[0]?.length));
  }
  const first: unknown = Object.values(x)[0];
  return { form: 'record', names, columns, rows: rows ?? columns[0]?.length ?? (isList(first) ? first.length : 0) };
}

/** The rows of a column at `indices`. */
export function pick(column: Float64Array, indices: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) picked[i] = column[indices[i]];
  return picked;
}

/** The table at some of its rows, which may be taken as those of a single curve. */
export function pickTable(table: Table, rows: ArrayLike<number>, asOneCurve = false): Table {
  const groups = asOneCurve ? undefined : table.groups && pick(table.groups, rows);
  return { ...table, columns: table.columns.map((column) => pick(column, rows)), rows: rows.length, groups };
}

/** The rows of each group. A group without rows leaves a hole. */
export function rowsByGroup({ groups }: Table): number[][] {
  const rows: number[][] = [];
  groups?.forEach((g, row) => (rows[g] ??= []).push(row));
  return rows;
}

/** Gives each row as a model function receives it. */
export function rowReader({ form, names, columns }: Table): (row: number) => unknown {
  if (form === 'column') return (row) => columns[0][row];
  if (form === 'rows') return (row) => columns.map((column) => column[row]);
  const template = Object.fromEntries(names.map((name) => [name, NaN]));
  return (row) => {
    const record = { ...template };
    for (let j = 0; j < names.length; j++) record[names[j]] = columns[j][row];
    return record;
  };
}

function readRows(x: ArrayLike<unknown>): Table {
  const width = readList(x[0], 'x[0]').length;
  const columns = Array.from({ length: width }, () => new Float64Array(x.length));
  for (let i = 0; i < x.length; i++) {
    const what = `x[${i}]`;
    const row = readList(x[i], what, width);
    for (let j = 0; j < width; j++) columns[j][i] = readCell(row[j], what, j);
  }
  return { form: 'rows', names: columns.map((_, j) => `column ${j} of x`), columns, rows: x.length };
}

function readCell(cell: unknown, what: string, index: number): number {
  if (typeof cell === 'number') return cell;
  if (cell === null) return NaN;
  throw wrongType(`${what}[${index}]`, 'a number', cell);
}

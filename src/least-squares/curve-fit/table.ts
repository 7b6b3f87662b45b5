import { allocate } from '../../core/allocate.ts';
import { toArray } from '../../core/point.ts';
import { isList, isRecord, readList, readNumber, wrongType } from '../../core/replies.ts';

/** The predictors of a fit as columns of numbers, and the form in which they were given. */
export interface Table {
  form: 'column' | 'record' | 'rows';
  /** A record's keys; for the other forms, how messages name each column. */
  names: readonly string[];
  columns: readonly Float64Array[];
  rows: number;
  /** In a fit with groups, the index of each row's group. */
  groups?: Float64Array;
  /** With several outputs, the rows are repeated for each: the index of each row's output, and of the row it repeats. */
  outputs?: Float64Array;
  origins?: Float64Array;
  /** Where a record was given as a list of objects, those. They may hold more than numbers. */
  objects?: readonly (object | undefined)[];
  /** Whether the first column was given as a `Float64Array`. */
  isTyped?: boolean;
  /** Of a sample, the table that it was drawn from. */
  source?: { table: Table; rows: ArrayLike<number> };
}

/** Whether predictors are a list with an object for each row. */
export function isRowObjects(x: unknown): x is readonly Record<string, unknown>[] {
  return Array.isArray(x) && isRecord(x[0]);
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
    if (isRowObjects(x)) return readObjects(x, wanted);
    if (isList(x[0])) return readRows(x);
    return {
      form: 'column',
      names: ['x'],
      columns: [readColumn(x, 'x')],
      rows: x.length,
      isTyped: x instanceof Float64Array,
    };
  }
  if (typeof x !== 'object' || x === null) throw wrongType('x', 'an array, a record of columns or a list of rows', x);
  const names = wanted ?? Object.keys(x);
  const columns: Float64Array[] = [];
  for (const name of names) {
    columns.push(readColumn((x as Record<string, unknown>)[name], `x.${name}`, rows ?? columns[0]?.length));
  }
  const first: unknown = Object.values(x)[0];
  return {
    form: 'record',
    names,
    columns,
    rows: rows ?? columns[0]?.length ?? (isList(first) ? first.length : 0),
    isTyped: first instanceof Float64Array,
  };
}

/** The rows of a column at `indices`. */
export function pick(column: Float64Array, indices: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) picked[i] = column[indices[i]];
  return picked;
}

/** The table at some of its rows, which may be taken as those of a single curve. */
export function pickTable(table: Table, rows: ArrayLike<number>, asOneCurve = false): Table {
  const { columns, objects, source } = table;
  const [groups, outputs, origins] = [table.groups, table.outputs, table.origins].map(
    (column) => column && pick(column, rows),
  );
  return {
    ...table,
    columns: columns.map((column) => pick(column, rows)),
    rows: rows.length,
    groups: asOneCurve ? undefined : groups,
    outputs,
    origins,
    objects: objects && Array.from(rows, (row) => objects[row]),
    source: asOneCurve
      ? undefined
      : source
        ? { ...source, rows: Array.from(rows, (row) => source.rows[row]) }
        : { table, rows },
  };
}

/** The rows of each group. A group without rows leaves a hole. */
export function rowsByGroup({ groups }: Pick<Table, 'groups'>): number[][] {
  const rows: number[][] = [];
  groups?.forEach((g, row) => (rows[g] ??= []).push(row));
  return rows;
}

/** Gives each row as a model function receives it. */
export function rowReader({ form, names, columns, objects }: Table): (row: number) => unknown {
  if (form === 'column') return (row) => columns[0][row];
  if (form === 'rows') return (row) => columns.map((column) => column[row]);
  // Assigned to an ordinary object, the name __proto__ would not become a property.
  const template = names.includes('__proto__') ? { ['__proto__']: NaN } : undefined;
  // Instances of a class keep their methods and getters.
  const prototype = (objects?.[0] && Object.getPrototypeOf(objects[0])) as object | undefined;
  return (row) => {
    const record: Record<string, unknown> = template
      ? { ...template, ...objects?.[row] }
      : objects
        ? { ...objects[row] }
        : {};
    if (prototype && prototype !== Object.prototype) Object.setPrototypeOf(record, prototype);
    for (let j = 0; j < names.length; j++) {
      if (!objects || record[names[j]] !== columns[j][row]) record[names[j]] = columns[j][row];
    }
    return record;
  };
}

/** Every row, as a model function receives it. */
export function allRows(table: Table): unknown[] {
  const rowAt = rowReader(table);
  const rows: unknown[] = [];
  for (let row = 0; row < table.rows; row++) rows.push(rowAt(row));
  return rows;
}

/** All the predictors, as a vectorized model receives them: a copy in the form in which they were given. */
export function wholeOf(table: Table): unknown {
  const { form, names, columns, objects, isTyped } = table;
  if (form === 'rows' || objects) return allRows(table);
  const copies = columns.map((column) => (isTyped ? column.slice() : toArray(column)));
  return form === 'column' ? copies[0] : Object.fromEntries(names.map((name, j) => [name, copies[j]]));
}

/** The rows once for each of `count` outputs. */
export function stackTable(table: Table, count: number): Table {
  const origins = new Float64Array(count * table.rows).map((_, k) => k % table.rows);
  const outputs = origins.map((_, k) => Math.floor(k / table.rows));
  return { ...pickTable(table, origins), origins, outputs, source: undefined };
}

function readObjects(objects: readonly Record<string, unknown>[], wanted: readonly string[] | undefined): Table {
  const isNumeric = (name: string): boolean => objects.some((row) => typeof row?.[name] === 'number');
  const names = wanted ?? Object.keys(objects[0]).filter(isNumeric);
  const columns = names.map((name) => {
    const column = allocate(objects.length);
    for (let i = 0; i < objects.length; i++) {
      const cell = objects[i]?.[name] ?? NaN;
      column[i] = typeof cell === 'number' ? cell : readNumber(cell, `x[${i}].${name}`);
    }
    return column;
  });
  return { form: 'record', names, columns, rows: objects.length, objects };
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

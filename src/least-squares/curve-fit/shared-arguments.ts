// To make a row and the parameters for each call of a model costs more than most models do. So calls share them, for as
// long as the model is not seen to change them.
import type { AnyPoint, Shape } from '../../core/point.ts';
import { allRows, type Table } from './table.ts';

/** Calls a model for the rows from `from` up to `to`, and writes its values to `out`. */
type Block = (rows: ArrayLike<unknown>, params: AnyPoint, from: number, to: number, out: Float64Array) => void;

const BLOCK_ROWS = 64;

export class SharedArguments {
  private readonly shape: Shape;
  private readonly block: Block;
  /** The rows of each table as the model receives them: `null` once it has been seen to change them. */
  private rowsByTable: WeakMap<Table, unknown[] | null> | undefined = undefined;
  private hasPassed = false;

  constructor(shape: Shape, block: Block) {
    this.shape = shape;
    this.block = block;
  }

  /** A pass over a table. Returns false if the model changes its arguments, and then `out` is not to be trusted. */
  sweep(table: Table, parameters: Float64Array, out: Float64Array): boolean {
    if (table.form === 'column') return this.sweepRows(table.columns[0], parameters, out);
    return this.withRows(table, (rows) => this.sweepRows(rows, parameters, out));
  }

  /** Lends the table's rows to `pass`. Returns false if that does, or if the rows have been changed. */
  withRows(table: Table, pass: (rows: unknown[]) => boolean): boolean {
    const known = (this.rowsByTable ??= new WeakMap()).get(table);
    if (known !== undefined) return known !== null && pass(known);
    const rows = allRows(table);
    const isKept = pass(rows) && areIntact(rows, table);
    this.rowsByTable.set(table, isKept ? rows : null);
    return isKept;
  }

  private sweepRows(rows: ArrayLike<unknown>, parameters: Float64Array, out: Float64Array): boolean {
    const params = this.shape.make(parameters);
    // The very first block is one row, which shows most models that change the parameters at once.
    for (let from = 0, to = this.hasPassed ? BLOCK_ROWS : 1; from < rows.length; from = to, to += BLOCK_ROWS) {
      this.block(rows, params, from, Math.min(to, rows.length), out);
      if (!holds(params, this.shape, parameters)) return (this.hasPassed = false);
    }
    return (this.hasPassed = true);
  }
}

function areIntact(rows: readonly unknown[], { form, names, columns }: Table): boolean {
  for (let j = 0; j < columns.length; j++) {
    const key = form === 'rows' ? j : names[j];
    for (let i = 0; i < rows.length; i++) if ((rows[i] as Record<string, number>)[key] !== columns[j][i]) return false;
  }
  return true;
}

function holds(params: AnyPoint, { keys, arrays, size }: Shape, parameters: Float64Array): boolean {
  if (!keys) return listHolds(params as ArrayLike<number>, parameters, 0, size);
  for (let k = 0, j = 0; k < keys.length; k++) {
    const entry = (params as Record<string, unknown>)[keys[k]];
    const length = arrays?.get(keys[k])?.length;
    if (length === undefined ? entry !== parameters[j] : !listHolds(entry as ArrayLike<number>, parameters, j, length))
      return false;
    j += length ?? 1;
  }
  return true;
}

function listHolds(
  list: ArrayLike<number> | undefined,
  parameters: Float64Array,
  first: number,
  length: number,
): boolean {
  if (list?.length !== length) return false;
  for (let j = 0; j < length; j++) if (list[j] !== parameters[first + j]) return false;
  return true;
}

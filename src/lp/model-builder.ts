// What the readers of both file formats fill in.
import { Shape } from '../core/point.ts';
import { RowStack } from './read-matrix.ts';
import type { Statement } from './read-program.ts';

/** A program whose variables are a record, and whose `label` gives its rows' names. */
export interface ModelFile extends Statement {
  /** What was passed over or had to be guessed while reading. */
  readonly warnings: readonly string[];
}

export interface Column {
  readonly index: number;
  cost: number;
  lower: number;
  upper: number;
  kind: number;
  /** The line that last gave it a bound, or 0. */
  boundLine: number;
}

export interface Row {
  readonly name: string;
  lower: number;
  upper: number;
  readonly indices: number[];
  readonly values: number[];
}

const MOST_WARNINGS = 20;

/** Files write infinity as a number of 1e20 or more. */
export function asLimit(value: number): number {
  return Math.abs(value) >= 1e20 ? value * Infinity : value;
}

export class ModelBuilder {
  readonly columns = new Map<string, Column>();
  readonly rows: Row[] = [];
  /** −1 to maximize. */
  sign = 1;
  offset = 0;
  private readonly warnings: string[] = [];
  private readonly what: string;
  private readonly format: string;

  /** `what` names the file in errors. */
  constructor(what: string, format: string) {
    this.what = what;
    this.format = format;
  }

  column(name: string): Column {
    let column = this.columns.get(name);
    if (!column) {
      column = { index: this.columns.size, cost: 0, lower: 0, upper: Infinity, kind: 0, boundLine: 0 };
      this.columns.set(name, column);
    }
    return column;
  }

  /** A variable that should have been met before. */
  knownColumn(name: string, line: number): Column {
    if (!this.columns.has(name)) this.warn(line, `"${name}" is in neither the objective nor a constraint`);
    return this.column(name);
  }

  addRow(name: string): Row {
    const row = { name, lower: -Infinity, upper: Infinity, indices: [], values: [] };
    this.rows.push(row);
    return row;
  }

  checkRange(name: string, { lower, upper }: Column | Row, line: number): void {
    if (lower <= upper && lower < Infinity && upper > -Infinity) return;
    throw this.refusal(line, `${name} has the bounds [${lower}, ${upper}], which hold no number`);
  }

  warn(line: number, remark: string): void {
    if (this.warnings.length < MOST_WARNINGS) this.warnings.push(`${this.what}, line ${line}: ${remark}.`);
  }

  refusal(line: number, fault: string): RangeError {
    return new RangeError(`${this.what} is not a linear program in ${this.format} format. At line ${line}: ${fault}.`);
  }

  finish(lastLine: number): ModelFile {
    const { columns, rows, sign, warnings } = this;
    if (columns.size === 0) throw this.refusal(lastLine, 'there has been no variable');
    for (const [name, column] of columns) this.checkRange(name, column, column.boundLine);
    const shape = new Shape(Object.fromEntries(Array.from(columns, ([name, { cost }]) => [name, cost])), 'The cost');
    // A record lists names such as "7" first, so the columns take the record's order.
    const order = (shape.names ?? []).map((name) => this.column(name));
    const place = new Int32Array(order.length);
    order.forEach(({ index }, j) => (place[index] = j));

    const starts = new Int32Array(rows.length + 1);
    rows.forEach(({ indices }, i) => (starts[i + 1] = starts[i] + indices.length));
    const [indices, values] = [new Int32Array(starts[rows.length]), new Float64Array(starts[rows.length])];
    rows.forEach((row, i) => {
      row.indices.forEach((index, k) => (indices[starts[i] + k] = place[index]));
      values.set(row.values, starts[i]);
    });
    const stack = new RowStack(order.length);
    if (rows.length > 0) stack.append({ starts, indices, values }, this.what);
    const program = {
      cost: shape.start.map((cost) => sign * cost),
      offset: sign * this.offset,
      lower: Float64Array.from(order, ({ lower }) => lower),
      upper: Float64Array.from(order, ({ upper }) => upper),
      kinds: Int32Array.from(order, ({ kind }) => kind),
      matrix: stack.finish(),
      rowLower: Float64Array.from(rows, ({ lower }) => lower),
      rowUpper: Float64Array.from(rows, ({ upper }) => upper),
    };
    const names = rows.map(({ name }) => name);
    return { program, sign, shape, label: (row) => names[row], warnings };
  }
}

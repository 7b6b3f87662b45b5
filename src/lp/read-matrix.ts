import { count } from '../core/options.ts';
import type { MatrixLike } from '../core/point.ts';
import { readFinite, readList, readNumber, readVector } from '../core/replies.ts';
import { Matrix } from '../linalg/matrix.ts';
import { checkStarts, readIndex } from '../linalg/sparse/matrix.ts';
import type { SparseRows } from './program.ts';

/** Stacks the matrices that users give, dense or sparse, into one sparse matrix. */
export class RowStack {
  private readonly columns: number;
  private readonly starts = [0];
  private readonly indices: number[] = [];
  private readonly values: number[] = [];
  /** Where each column's latest entry is kept. */
  private readonly latest: Int32Array;

  constructor(columns: number) {
    this.columns = columns;
    this.latest = new Int32Array(columns).fill(-1);
  }

  /** Checks a matrix and puts it below the others. Returns how many rows it has. */
  append(source: unknown, what: string): number {
    const before = this.starts.length;
    const parts = (typeof source === 'object' && !Array.isArray(source) && source) || {};
    const width = 'columns' in parts ? parts.columns : this.columns;
    if (width !== this.columns) throw this.wrongWidth(what, width);
    if ('starts' in parts) this.appendCompressed(parts, what);
    else if ('entries' in parts && !ArrayBuffer.isView(parts)) this.appendEntries(parts, what);
    else this.appendDense(Matrix.from(source as MatrixLike, what), what);
    return this.starts.length - before;
  }

  finish(): SparseRows {
    const { starts, indices, values } = this;
    return { starts: new Int32Array(starts), indices: new Int32Array(indices), values: new Float64Array(values) };
  }

  private appendDense({ rows, columns, data }: Matrix, what: string): void {
    if (rows > 0 && columns !== this.columns) throw this.wrongWidth(what, columns);
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) this.add(i, j, data[i * columns + j], what);
      this.starts.push(this.values.length);
    }
  }

  private appendCompressed(parts: { starts: unknown; indices?: unknown; values?: unknown }, what: string): void {
    const starts = readVector(parts.starts, `${what}.starts`);
    const values = readVector(parts.values, `${what}.values`);
    const indices = readList(parts.indices, `${what}.indices`, values.length);
    checkStarts(starts, values.length, what);
    for (let i = 0; i + 1 < starts.length; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        this.add(i, readIndex(indices[k], this.columns, `A column in ${what}.indices`), values[k], what);
      }
      this.starts.push(this.values.length);
    }
  }

  private appendEntries(parts: { entries: unknown; rows?: unknown }, what: string): void {
    count(readFinite(parts.rows, `${what}.rows`), `${what}.rows`);
    const byRow = Array.from({ length: parts.rows as number }, (): ArrayLike<unknown>[] => []);
    Array.from(readList(parts.entries, `${what}.entries`)).forEach((given, k) => {
      const entry = readList(given, `${what}.entries[${k}]`, 3);
      byRow[readIndex(entry[0], byRow.length, `The row of ${what}.entries[${k}]`)].push(entry);
    });
    byRow.forEach((entries, i) => {
      for (const entry of entries) {
        const column = readIndex(entry[1], this.columns, `A column in ${what}.entries`);
        this.add(i, column, readNumber(entry[2], `A value in ${what}.entries`), what);
      }
      this.starts.push(this.values.length);
    });
  }

  private add(row: number, column: number, value: number, what: string): void {
    if (value === 0) return;
    if (!Number.isFinite(value)) readFinite(value, `${what}[${row}][${column}]`);
    const { starts, indices, values, latest } = this;
    if (latest[column] >= starts[starts.length - 1]) values[latest[column]] += value;
    else {
      latest[column] = values.length;
      indices.push(column);
      values.push(value);
    }
  }

  private wrongWidth(what: string, width: unknown): RangeError {
    return new RangeError(`${what} must have a column for each of the ${this.columns} variables, but has ${width}.`);
  }
}

import type { MatrixLike, MatrixOperator } from '../core/point.ts';
import { isList } from '../core/replies.ts';
import type { Space } from '../core/space.ts';
import { Matrix } from '../linalg/matrix.ts';
import { isSparse, SparseMatrix } from '../linalg/sparse/matrix.ts';
import { isOperator, readOperator, writeOut, type Operator } from '../linalg/sparse/operator.ts';

/** Copies the free columns of a matrix that users' code gave, with `rows` rows over all variables, row-major. */
export function readRows(reply: unknown, what: string, rows: number, space: Space, out: Float64Array): void {
  if (isSparse(reply)) return out.set(readSparseRows(reply, what, rows, space).toDense().data);
  if (isOperator(reply)) return void writeOut(readFreeOperator(reply, what, rows, space), out);
  // A function with one output may give its gradient alone.
  const isLoneRow = rows === 1 && (isList(reply) ? typeof reply[0] === 'number' : isRecordOf(reply, space));
  const list = isLoneRow ? [reply] : Array.isArray(reply) ? reply : Matrix.from(reply as MatrixLike, what).toArray();
  if (list.length !== rows) throw new RangeError(`${what} must have ${rows} rows, but has ${list.length}.`);
  const row = `A row of ${what}`;
  for (let i = 0; i < rows; i++) space.read(list[i], row, out, i * space.size);
}

/** Copies the free columns of a row-major matrix over all variables. */
export function keepFreeColumns(
  whole: Float64Array,
  rows: number,
  { size, free, shape }: Space,
  out: Float64Array,
): void {
  for (let i = 0; i < rows; i++) for (let j = 0; j < size; j++) out[i * size + j] = whole[i * shape.size + free[j]];
}

/** The same in compressed rows. */
export function readSparseRows(reply: unknown, what: string, rows: number, space: Space): SparseMatrix {
  if (!isSparse(reply)) {
    const dense = new Matrix(rows, space.size);
    readRows(reply, what, rows, space, dense.data);
    return SparseMatrix.from(dense);
  }
  const whole = SparseMatrix.from(reply, what, space.shape.size);
  if (whole.rows !== rows) throw new RangeError(`${what} must have ${rows} rows, but has ${whole.rows}.`);
  return freeColumns(whole, space);
}

/** The same for an operator. */
export function readFreeOperator(reply: MatrixOperator, what: string, rows: number, { free, shape }: Space): Operator {
  const operator = readOperator(reply, what, free);
  if (reply.rows === rows && reply.columns === shape.size) return operator;
  throw new RangeError(`${what} must be ${rows} × ${shape.size}, but is ${reply.rows} × ${reply.columns}.`);
}

/** The free columns of a sparse matrix. If any are fixed, `places` receives where each entry that is kept came from. */
export function freeColumns(whole: SparseMatrix, { size, free }: Space, places: number[] = []): SparseMatrix {
  if (size === whole.columns) return whole;
  const positionOf = new Int32Array(whole.columns).fill(-1);
  free.forEach((variable, j) => (positionOf[variable] = j));
  const starts = new Int32Array(whole.rows + 1);
  for (let i = 0; i < whole.rows; i++) {
    for (let k = whole.starts[i]; k < whole.starts[i + 1]; k++) if (positionOf[whole.indices[k]] >= 0) places.push(k);
    starts[i + 1] = places.length;
  }
  const kept = new SparseMatrix(whole.rows, size, starts, new Int32Array(places.length));
  places.forEach((place, k) => {
    kept.indices[k] = positionOf[whole.indices[place]];
    kept.values[k] = whole.values[place];
  });
  return kept;
}

function isRecordOf(reply: unknown, { shape }: Space): boolean {
  return (
    typeof reply === 'object' && reply !== null && shape.keys?.every((name) => Object.hasOwn(reply, name)) === true
  );
}

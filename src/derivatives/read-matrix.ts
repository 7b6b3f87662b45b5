import type { MatrixLike } from '../core/point.ts';
import { isList } from '../core/replies.ts';
import type { Space } from '../core/space.ts';
import { Matrix } from '../linalg/matrix.ts';
import { isSparse, SparseMatrix } from '../linalg/sparse/matrix.ts';

/** Copies the free columns of a matrix that users' code gave, with `rows` rows over all variables, row-major. */
export function readRows(reply: unknown, what: string, rows: number, space: Space, out: Float64Array): void {
  if (isSparse(reply)) reply = SparseMatrix.from(reply, what, space.shape.size).toDense();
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

function isRecordOf(reply: unknown, { shape }: Space): boolean {
  return (
    typeof reply === 'object' && reply !== null && shape.keys?.every((name) => Object.hasOwn(reply, name)) === true
  );
}

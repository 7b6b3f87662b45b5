// Elimination and substitution by halves, which turns nearly all of the work into matrix products (Toledo, "Locality
// of reference in LU decomposition with partial pivoting", 1997). All matrices lie in the kernels' memory.
import type { DenseKernels } from '../kernels/dense-plain.ts';
import { blockAt, type Matrix } from './matrix.ts';
import { exchangeRuns } from './vector.ts';

/** Ranges this short are done a row or a column at a time. */
const LEAF = 8;

/** Splits a range near its middle, at a whole number of leaves. */
const middleOf = (from: number, to: number): number => from + LEAF * Math.ceil((to - from) / (2 * LEAF));

/** The columns `from` up to `to` of a matrix. */
export interface Columns {
  matrix: Matrix;
  from: number;
  to: number;
}

/** Does what `eliminateColumns` does, with the same rounding. */
export function eliminateByHalves(kernels: DenseKernels, { matrix, from, to }: Columns, exchanges: number[]): void {
  const end = Math.min(to, matrix.rows);
  if (end - from <= LEAF) return eliminateColumns(matrix, from, to, exchanges);
  const middle = middleOf(from, end);
  const right = { matrix, from: middle, to };
  eliminateByHalves(kernels, { matrix, from, to: middle }, exchanges);
  substituteForward(kernels, matrix, right, from, middle);
  subtractKnown(kernels, matrix, right, [middle, matrix.rows], [from, middle]);
  eliminateByHalves(kernels, right, exchanges);
}

/** Divides rows `from` up to `to` of `b` by the same rows and columns of L, whose diagonal is taken to be ones. */
export function substituteForward(kernels: DenseKernels, packed: Matrix, b: Columns, from: number, to: number): void {
  if (to - from <= LEAF) {
    for (let i = from; i < to; i++) for (let j = from; j < i; j++) subtractRow(kernels, b, packed.get(i, j), j, i);
    return;
  }
  const middle = middleOf(from, to);
  substituteForward(kernels, packed, b, from, middle);
  subtractKnown(kernels, packed, b, [middle, to], [from, middle]);
  substituteForward(kernels, packed, b, middle, to);
}

/** Divides rows `from` up to `to` of `b` by the same rows and columns of U. */
export function substituteBackward(kernels: DenseKernels, packed: Matrix, b: Columns, from: number, to: number): void {
  if (to - from <= LEAF) {
    const { data, columns } = b.matrix;
    for (let i = to - 1; i >= from; i--) {
      for (let j = i + 1; j < to; j++) subtractRow(kernels, b, packed.get(i, j), j, i);
      const pivot = packed.get(i, i);
      for (let j = b.from; j < b.to; j++) data[i * columns + j] /= pivot;
    }
    return;
  }
  const middle = middleOf(from, to);
  substituteBackward(kernels, packed, b, middle, to);
  subtractKnown(kernels, packed, b, [from, middle], [middle, to]);
  substituteBackward(kernels, packed, b, from, middle);
}

function subtractRow(kernels: DenseKernels, b: Columns, factor: number, source: number, target: number): void {
  const { data, columns } = b.matrix;
  kernels.addScaled(-factor, data, source * columns + b.from, data, target * columns + b.from, b.to - b.from);
}

/** b[open] −= packed[open, known]·b[known], for two ranges of rows. */
function subtractKnown(kernels: DenseKernels, packed: Matrix, b: Columns, open: number[], known: number[]): void {
  kernels.multiplyAdd(
    -1,
    blockAt(packed, open[0], known[0]),
    blockAt(b.matrix, known[0], b.from),
    blockAt(b.matrix, open[0], b.from),
    open[1] - open[0],
    b.to - b.from,
    known[1] - known[0],
  );
}

/** Eliminates within the columns `from` up to `to`, exchanging whole rows. */
export function eliminateColumns(matrix: Matrix, from: number, to: number, exchanges: number[]): void {
  const { rows, columns, data } = matrix;
  for (let k = from; k < Math.min(to, rows); k++) {
    exchanges[k] = pivotRow(matrix, k);
    exchangeRuns(data, k * columns, exchanges[k] * columns, columns);
    const pivot = data[k * columns + k];
    if (pivot === 0) continue;
    for (let row = (k + 1) * columns; row < data.length; row += columns) {
      const factor = (data[row + k] /= pivot);
      for (let j = k + 1; j < to; j++) data[row + j] -= factor * data[k * columns + j];
    }
  }
}

function pivotRow({ rows, columns, data }: Matrix, k: number): number {
  let best = k;
  let largest = Math.abs(data[k * columns + k]);
  for (let i = k + 1; i < rows; i++) {
    const size = Math.abs(data[i * columns + k]);
    if (!(size > largest)) continue;
    best = i;
    largest = size;
  }
  return best;
}

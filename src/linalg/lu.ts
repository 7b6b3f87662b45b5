import type { Matrix } from './matrix.ts';
import { solveUpper } from './triangular.ts';
import { copy, exchangeRuns } from './vector.ts';

/** Gaussian elimination with partial pivoting: P·A = L·U. Only `solve` needs a square matrix. */
export class LuFactors {
  /** Whether a pivot is zero or not finite, so that `solve` gives no finite answer. */
  readonly singular: boolean;
  /** U, and below the diagonal L, whose own diagonal is all ones. */
  readonly packed: Matrix;
  /** Step k exchanged rows k and `exchanges[k]`. */
  readonly exchanges: number[] = [];

  constructor(a: Matrix, eliminate = eliminateColumns) {
    const packed = (this.packed = a.clone());
    eliminate(packed, 0, a.columns, this.exchanges);
    this.singular = this.exchanges.some((_, k) => packed.get(k, k) === 0 || !Number.isFinite(packed.get(k, k)));
  }

  /** Solves A·out = b; `out` may be `b`. */
  solve(b: Float64Array, out: Float64Array): Float64Array {
    const { rows: size, data } = this.packed;
    copy(b, out);
    for (let i = 0; i < size; i++) {
      let sum = out[this.exchanges[i]];
      out[this.exchanges[i]] = out[i];
      for (let j = 0; j < i; j++) sum -= data[i * size + j] * out[j];
      out[i] = sum;
    }
    return solveUpper(this.packed, out, out);
  }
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

import { copyRange, strideFor } from '../kernels/block-kernels.ts';
import { withKernels } from '../kernels/dense.ts';
import { copyIn, Matrix } from './matrix.ts';
import { eliminateByHalves, eliminateColumns, substituteBackward, substituteForward } from './recursive-lu.ts';
import { solveUpper } from './triangular.ts';
import { copy, exchangeRuns } from './vector.ts';

const FEWEST_BLOCKED_COLUMNS = 32;
const FEWEST_PADDED_COLUMNS = 128;

/** Gaussian elimination with partial pivoting: P·A = L·U. Only `solve` needs a square matrix. */
export class LuFactors {
  /** Whether a pivot is zero or not finite, so that `solve` gives no finite answer. */
  readonly singular: boolean;
  /** U, and below the diagonal L, whose own diagonal is all ones. */
  readonly packed: Matrix;
  /** Step k exchanged rows k and `exchanges[k]`. */
  readonly exchanges: number[] = [];

  constructor(a: Matrix) {
    const packed = (this.packed = a.clone());
    if (a.columns < FEWEST_BLOCKED_COLUMNS) eliminateColumns(packed, 0, a.columns, this.exchanges);
    else eliminateInBlocks(packed, this.exchanges);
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

/** Solves A·X = B for many columns at once, from the factors of A as `LuFactors` holds them. */
export function solveLuColumns({ packed, exchanges }: Pick<LuFactors, 'packed' | 'exchanges'>, b: Matrix): Matrix {
  return withKernels(packed.data.length + b.data.length, (kernels) => {
    const triangles = copyIn(kernels, packed);
    const x = { matrix: copyIn(kernels, b), from: 0, to: b.columns };
    exchanges.forEach((other, i) => exchangeRuns(x.matrix.data, i * b.columns, other * b.columns, b.columns));
    substituteForward(kernels, triangles, x, 0, b.rows);
    substituteBackward(kernels, triangles, x, 0, b.rows);
    return x.matrix.clone();
  });
}

function eliminateInBlocks({ rows, columns, data }: Matrix, exchanges: number[]): void {
  // Elimination walks down columns, whose entries would evict each other from the cache at a stride such as 512.
  const stride = columns < FEWEST_PADDED_COLUMNS ? columns : strideFor(columns);
  withKernels(rows * stride, (kernels) => {
    const matrix = new Matrix(rows, stride, kernels.allocate(rows * stride));
    for (let i = 0; i < rows; i++) copyRange(data, i * columns, columns, matrix.data, i * stride);
    eliminateByHalves(kernels, { matrix, from: 0, to: columns }, exchanges);
    for (let i = 0; i < rows; i++) copyRange(matrix.data, i * stride, columns, data, i * columns);
  });
}

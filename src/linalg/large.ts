// The factorizations for matrices of any size, on the SIMD kernels where size pays. Inputs are not checked.
import { copyRange, strideFor } from '../kernels/block-kernels.ts';
import type { DenseKernels } from '../kernels/dense-plain.ts';
import { withKernels } from '../kernels/dense.ts';
import { bidiagonalSvd } from './bidiagonal-svd.ts';
import { factorCholesky } from './cholesky.ts';
import { symmetricEigen } from './eigh.ts';
import { LuFactors } from './lu.ts';
import { blockAt, Matrix } from './matrix.ts';
import { QrFactors } from './qr.ts';
import { eliminateByHalves, substituteBackward, substituteForward } from './recursive-lu.ts';
import { type SingularFactors, singularValueDecomposition } from './svd.ts';
import { exchangeRuns } from './vector.ts';

/** Up to this many columns, Jacobi's method is worth its cost for its accuracy. */
const MOST_JACOBI_COLUMNS = 32;
const FEWEST_PADDED_COLUMNS = 128;

function copyIn(kernels: DenseKernels, { rows, columns, data }: Matrix): Matrix {
  const copy = kernels.allocate(data.length);
  copy.set(data);
  return new Matrix(rows, columns, copy);
}

/** A·B */
export function largeProduct(a: Matrix, b: Matrix): Matrix {
  return withKernels(a.data.length + b.data.length + a.rows * b.columns, (kernels) => {
    const out = new Matrix(a.rows, b.columns, kernels.allocate(a.rows * b.columns));
    const [left, right] = [copyIn(kernels, a), copyIn(kernels, b)];
    kernels.multiplyAdd(1, blockAt(left), blockAt(right), blockAt(out), a.rows, b.columns, a.columns);
    return out.clone();
  });
}

/** The same factors as `new LuFactors(a)`. */
export function largeLu(a: Matrix): LuFactors {
  const { rows, columns } = a;
  // Elimination walks down columns, whose entries would evict each other from the cache at a stride such as 512.
  const stride = columns < FEWEST_PADDED_COLUMNS ? columns : strideFor(columns);
  return new LuFactors(a, ({ data }, from, to, exchanges) =>
    withKernels(rows * stride, (kernels) => {
      const matrix = new Matrix(rows, stride, kernels.allocate(rows * stride));
      for (let i = 0; i < rows; i++) copyRange(data, i * columns, columns, matrix.data, i * stride);
      eliminateByHalves(kernels, { matrix, from, to }, exchanges);
      for (let i = 0; i < rows; i++) copyRange(matrix.data, i * stride, columns, data, i * columns);
    }),
  );
}

/** Solves A·X = B for many columns at once, from the factors of A as `LuFactors` holds them. */
export function largeLuSolve({ packed, exchanges }: Pick<LuFactors, 'packed' | 'exchanges'>, b: Matrix): Matrix {
  return withKernels(packed.data.length + b.data.length, (kernels) => {
    const triangles = copyIn(kernels, packed);
    const x = { matrix: copyIn(kernels, b), from: 0, to: b.columns };
    exchanges.forEach((other, i) => exchangeRuns(x.matrix.data, i * b.columns, other * b.columns, b.columns));
    substituteForward(kernels, triangles, x, 0, b.rows);
    substituteBackward(kernels, triangles, x, 0, b.rows);
    return x.matrix.clone();
  });
}

/** The same as `factorCholesky`. */
export function largeCholesky(a: Matrix, out: Matrix, shift = 0): boolean {
  return withKernels(a.data.length, (kernels) => {
    const lower = copyIn(kernels, a);
    const isPositive = factorCholesky(lower, lower, shift, kernels);
    out.data.set(lower.data);
    return isPositive;
  });
}

/** Lends `use` the QR factors, which last only as long as the call. It may form Q once, of up to `qColumns` columns. */
export function withQr<Outcome>(
  a: Matrix,
  pivoting: boolean,
  qColumns: number,
  use: (qr: QrFactors) => Outcome,
): Outcome {
  return withKernels(a.rows * (a.columns + qColumns), (kernels) => use(new QrFactors(a, pivoting, kernels)));
}

/** The same as `symmetricEigen`. */
export function largeEigen(a: Matrix): { values: Float64Array; vectors: Matrix } {
  return withKernels(2 * a.data.length + a.rows, (kernels) => symmetricEigen(a, kernels));
}

/** The thin singular value decomposition. Without `vectors`, only its values are meaningful. */
export function largeSvd(a: Matrix, vectors = true): SingularFactors {
  const { rows, columns } = a;
  if (rows < columns) {
    const { u, values, v } = largeSvd(a.transpose(), vectors);
    return { u: v, values, v: u };
  }
  if (rows > 2 * columns) {
    // The rotations then act on a small triangle, not on long columns.
    const { q, r } = withQr(a, false, vectors ? columns : 0, (qr) => ({ q: vectors && qr.q(), r: qr.r() }));
    const factors = largeSvd(r, vectors);
    return q ? { ...factors, u: largeProduct(q, factors.u) } : factors;
  }
  if (columns <= MOST_JACOBI_COLUMNS) return singularValueDecomposition(a);
  return withKernels(2 * columns * (rows + columns) + rows, (kernels) => bidiagonalSvd(kernels, a, vectors));
}

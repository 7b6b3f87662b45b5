// The singular value decomposition for matrices of any size, on the SIMD kernels where size pays.
import { withKernels } from '../kernels/dense.ts';
import { bidiagonalSvd } from './bidiagonal-svd.ts';
import type { Matrix } from './matrix.ts';
import { product } from './product.ts';
import { QrFactors } from './qr.ts';
import { type SingularFactors, singularValueDecomposition } from './svd.ts';

/** Up to this many columns, Jacobi's method is worth its cost for its accuracy. */
const MOST_JACOBI_COLUMNS = 32;

/** The thin singular value decomposition. Without `vectors`, only its values are meaningful. */
export function largeSvd(a: Matrix, vectors = true): SingularFactors {
  const { rows, columns } = a;
  if (rows < columns) {
    const { u, values, v } = largeSvd(a.transpose(), vectors);
    return { u: v, values, v: u };
  }
  if (rows > 2 * columns) {
    // The rotations then act on a small triangle, not on long columns.
    const qr = new QrFactors(a);
    const factors = largeSvd(qr.r(), vectors);
    return vectors ? { ...factors, u: product(qr.q(), factors.u) } : factors;
  }
  if (columns <= MOST_JACOBI_COLUMNS) return singularValueDecomposition(a);
  return withKernels(2 * columns * (rows + columns) + rows, (kernels) => bidiagonalSvd(kernels, a, vectors));
}

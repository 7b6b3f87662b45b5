import { plainKernels } from '../kernels/dense-plain.ts';
import type { Matrix } from './matrix.ts';
import { solveLower, solveLowerTransposed } from './triangular.ts';

/**
 * Writes the lower triangle L with L·Lᵀ = A + shift·I, and zeros above it. Reads only A's lower triangle; `out` may
 * be `a`. Returns false if the sum is not positive definite: `out` then holds the rows of L down to the one that
 * failed, which has its pivot (not positive, and with no root taken) on the diagonal.
 */
export function factorCholesky(a: Matrix, out: Matrix, shift = 0, kernels = plainKernels): boolean {
  const size = a.rows;
  const lower = out.data;
  for (let i = 0, row = 0; i < size; i++, row += size) {
    for (let j = 0; j < i; j++) {
      lower[row + j] = (a.data[row + j] - kernels.dot(lower, row, lower, j * size, j)) / lower[j * size + j];
    }
    const pivot = a.data[row + i] + shift - kernels.dot(lower, row, lower, row, i);
    const isPositive = pivot > 0 && pivot < Infinity;
    lower[row + i] = isPositive ? Math.sqrt(pivot) : pivot;
    if (!isPositive) return false;
    for (let j = i + 1; j < size; j++) lower[row + j] = 0;
  }
  return true;
}

/** Solves L·Lᵀ·out = b; `out` may be `b`. */
export function solveCholesky(lower: Matrix, b: Float64Array, out: Float64Array): Float64Array {
  return solveLowerTransposed(lower, solveLower(lower, b, out), out);
}

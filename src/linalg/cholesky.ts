import { type DenseKernels, dot } from '../kernels/dense-plain.ts';
import { withKernels } from '../kernels/dense.ts';
import { Transposer } from './transposer.ts';
import { blockAt, type Matrix, transposedBlockAt } from './matrix.ts';
import { solveLower, solveLowerTransposed } from './triangular.ts';

/** From this size on, blocks are worth the copies that they need. */
const FEWEST_BLOCKED = 28;
/** So few rows are eliminated one at a time. */
const LEAF = 8;

/**
 * Writes the lower triangle L with L·Lᵀ = A + shift·I, and zeros above it. Reads only A's lower triangle; `out` may
 * be `a`. Returns false if the sum is not positive definite: `out` then holds the rows of L down to the one that
 * failed, which has its pivot (not positive, and with no root taken) on the diagonal.
 */
export function factorCholesky(a: Matrix, out: Matrix, shift = 0): boolean {
  const size = a.rows;
  if (size < FEWEST_BLOCKED) return factorCholeskyByRows(a, out, shift);
  return withKernels(size * size + Transposer.room(size), (kernels) => {
    const transposer = new Transposer(kernels, size);
    const upper = transposer.transposeIn(a, true);
    for (let i = 0; i < size; i++) upper.data[i * size + i] += shift;
    const isPositive = eliminateSymmetric(kernels, upper, 0, size);
    transposer.transposeUpperOut(upper, out);
    return isPositive;
  });
}

/** The same without the SIMD kernels, for small matrices and small bundles. */
export function factorCholeskyByRows(a: Matrix, out: Matrix, shift = 0): boolean {
  const size = a.rows;
  const lower = out.data;
  for (let i = 0, row = 0; i < size; i++, row += size) {
    for (let j = 0; j < i; j++) {
      lower[row + j] = (a.data[row + j] - dot(lower, row, lower, j * size, j)) / lower[j * size + j];
    }
    const pivot = a.data[row + i] + shift - dot(lower, row, lower, row, i);
    const isPositive = pivot > 0 && pivot < Infinity;
    lower[row + i] = isPositive ? Math.sqrt(pivot) : pivot;
    if (!isPositive) return false;
    for (let j = i + 1; j < size; j++) lower[row + j] = 0;
  }
  return true;
}

/**
 * Turns rows `from` up to `to` of an upper triangle into those of U, with Uᵀ·U = A, by halves, so that nearly all of the
 * work is matrix products (Gustavson, 1997). Returns false at a pivot that is not positive, which it leaves in place.
 */
export function eliminateSymmetric(kernels: DenseKernels, upper: Matrix, from: number, to: number): boolean {
  const { data, columns } = upper;
  if (to - from > LEAF) {
    const middle = from + LEAF * Math.ceil((to - from) / (2 * LEAF));
    if (!eliminateSymmetric(kernels, upper, from, middle)) return false;
    addGram(kernels, -1, upper, from, middle, to);
    return eliminateSymmetric(kernels, upper, middle, to);
  }
  for (let i = from; i < to; i++) {
    if (i > from) addGram(kernels, -1, upper, from, i, i + 1);
    const diagonal = i * columns + i;
    if (!(data[diagonal] > 0 && data[diagonal] < Infinity)) return false;
    data[diagonal] = Math.sqrt(data[diagonal]);
    kernels.scale(1 / data[diagonal], data, diagonal + 1, columns - i - 1);
  }
  return true;
}

/** Solves Uᵀ·Y = B in place, likewise, for rows `from` up to `to`. B is what lies in them from column `first` on. */
export function substituteRows(kernels: DenseKernels, upper: Matrix, from: number, to: number, first: number): void {
  const { data, columns } = upper;
  if (to - from === 1) return kernels.scale(1 / upper.get(from, from), data, from * columns + first, columns - first);
  const middle = to - from > LEAF ? from + LEAF * Math.ceil((to - from) / (2 * LEAF)) : to - 1;
  substituteRows(kernels, upper, from, middle, first);
  const [known, open] = [blockAt(upper, from, first), blockAt(upper, middle, first)];
  kernels.multiplyAdd(
    -1,
    transposedBlockAt(upper, from, middle),
    known,
    open,
    to - middle,
    columns - first,
    middle - from,
  );
  substituteRows(kernels, upper, middle, to, first);
}

/** Adds sign·Yᵀ·Y to rows `middle` up to `to` of an upper triangle, where Y is what rows `from` up to `middle` have above them. */
export function addGram(
  kernels: DenseKernels,
  sign: number,
  upper: Matrix,
  from: number,
  middle: number,
  to: number,
): void {
  const [known, open] = [blockAt(upper, from, middle), blockAt(upper, middle, middle)];
  kernels.multiplyAdd(
    sign,
    transposedBlockAt(upper, from, middle),
    known,
    open,
    to - middle,
    upper.columns - middle,
    middle - from,
    true,
  );
}

/** Solves L·Lᵀ·out = b; `out` may be `b`. */
export function solveCholesky(lower: Matrix, b: Float64Array, out: Float64Array): Float64Array {
  return solveLowerTransposed(lower, solveLower(lower, b, out), out);
}

// Eigenvalues of a symmetric matrix: Householder's reduction to tridiagonal form, then implicit QR steps with
// Wilkinson's shift (Golub and Van Loan, "Matrix Computations", §8.3).
import { checkpoint } from '../core/checkpoint.ts';
import { EPSILON } from '../core/numbers.ts';
import type { DenseKernels } from '../kernels/dense-plain.ts';
import { withKernels } from '../kernels/dense.ts';
import { hypotenuse, Rotation } from './givens.ts';
import { accumulateReflections, makeReflection } from './householder.ts';
import type { Matrix } from './matrix.ts';
import { columnsInOrder, risingOrder, valuesInOrder } from './sorted-vectors.ts';
import { unitFactor } from './vector.ts';

/** A symmetric tridiagonal or upper bidiagonal matrix; `beside[k]` lies between entries k and k + 1 of the diagonal. */
export interface TwoDiagonals {
  diagonal: Float64Array;
  beside: Float64Array;
}

/** The eigenvalues, rising, and their orthonormal vectors as columns. Reads only the lower triangle. */
export function symmetricEigen(a: Matrix): { values: Float64Array; vectors: Matrix } {
  return withKernels(2 * a.data.length + a.rows, (kernels) => decompose(kernels, a));
}

function decompose(kernels: DenseKernels, a: Matrix): { values: Float64Array; vectors: Matrix } {
  const size = a.rows;
  const upper = kernels.allocate(size * size);
  for (let i = 0; i < size; i++) for (let j = i; j < size; j++) upper[i * size + j] = a.data[j * size + i];
  const factor = unitFactor(upper);
  for (let i = 0; i < upper.length; i++) upper[i] *= factor;
  const band = { diagonal: new Float64Array(size), beside: new Float64Array(size) };
  const weights = tridiagonalize(kernels, upper, band);
  const vectors = accumulateReflections(kernels, upper, weights, size, size, 1);
  diagonalize(band, (first, last) => qrStep(kernels, band, vectors, first, last));
  const order = risingOrder(band.diagonal);
  return { values: valuesInOrder(band.diagonal, order, factor), vectors: columnsInOrder(vectors, size, order) };
}

/** Calls `step` on the last block that has not split off, until nothing is left beside the diagonal. */
export function diagonalize({ diagonal, beside }: TwoDiagonals, step: (first: number, last: number) => void): void {
  // The matrix was scaled to entries near 1, so the constant only keeps products from underflowing.
  const isCoupled = (k: number): boolean =>
    Math.abs(beside[k]) > (EPSILON / 2) * (Math.abs(diagonal[k]) + Math.abs(diagonal[k + 1])) + 1e-140;
  let stepsLeft = 60 * diagonal.length;
  for (let last = diagonal.length - 1; last > 0 && stepsLeft > 0;) {
    let first = last;
    while (first > 0 && isCoupled(first - 1)) first--;
    if (first > 0) beside[first - 1] = 0;
    if (first === last) last--;
    else {
      checkpoint();
      step(first, last);
      stepsLeft--;
    }
  }
}

/** The eigenvalue of [[a, b], [b, c]] that is nearer to c. */
export function wilkinsonShift(a: number, b: number, c: number): number {
  const half = (a - c) / 2;
  return b === 0 ? c : c - b * (b / (half + (half < 0 ? -1 : 1) * hypotenuse(half, b)));
}

/** Fills in `band`, leaves reflection k in row k of `upper`, and returns the weights. */
function tridiagonalize(kernels: DenseKernels, upper: Float64Array, { diagonal, beside }: TwoDiagonals): number[] {
  const size = diagonal.length;
  const weights: number[] = [];
  const work = kernels.allocate(size);
  for (let k = 0; k < size; k++) {
    diagonal[k] = upper[k * size + k];
    if (k + 1 === size) break;
    checkpoint();
    weights.push(makeReflection(kernels, upper, k * size + k + 1, size - k - 1));
    beside[k] = upper[k * size + k + 1];
    upper[k * size + k + 1] = 1;
    if (weights[k] !== 0) reflectBothSides(kernels, upper, k, weights[k], work);
  }
  return weights;
}

/** A −= v·wᵀ + w·vᵀ past row k, where v is in row k, p = weight·A·v and w = p − (weight·pᵀv/2)·v. */
function reflectBothSides(kernels: DenseKernels, upper: Float64Array, k: number, weight: number, w: Float64Array) {
  const size = w.length;
  const v = k * size;
  for (let i = k + 1; i < size; i++) w[i] = 0;
  for (let i = k + 1; i < size; i++) {
    w[i] += weight * kernels.dot(upper, i * size + i, upper, v + i, size - i);
    kernels.addScaled(weight * upper[v + i], upper, i * size + i + 1, w, i + 1, size - i - 1);
  }
  const overlap = kernels.dot(w, k + 1, upper, v + k + 1, size - k - 1);
  kernels.addScaled((-weight * overlap) / 2, upper, v + k + 1, w, k + 1, size - k - 1);
  for (let i = k + 1; i < size; i++) {
    kernels.addScaled(-upper[v + i], w, i, upper, i * size + i, size - i);
    kernels.addScaled(-w[i], upper, v + i, upper, i * size + i, size - i);
  }
}

/** Chases the bulge that the shift makes from the top of the block to its bottom. */
function qrStep(kernels: DenseKernels, band: TwoDiagonals, vectors: Float64Array, first: number, last: number): void {
  const { diagonal, beside } = band;
  const size = diagonal.length;
  const rotation = new Rotation();
  let lead = diagonal[first] - wilkinsonShift(diagonal[last - 1], beside[last - 1], diagonal[last]);
  let bulge = beside[first];
  for (let k = first; k < last; k++) {
    const length = rotation.eliminate(lead, bulge);
    const { cos, sin } = rotation;
    if (k > first) beside[k - 1] = length;
    const mixed = sin * (diagonal[k + 1] - diagonal[k]) + 2 * cos * beside[k];
    diagonal[k] += sin * mixed;
    diagonal[k + 1] -= sin * mixed;
    lead = beside[k] = cos * mixed - beside[k];
    bulge = sin * beside[k + 1];
    beside[k + 1] *= cos;
    kernels.rotate(vectors, k * size, (k + 1) * size, size, cos, sin);
  }
}

// The singular value decomposition of Golub and Kahan: reflections to upper bidiagonal form B, then implicit QR steps
// on BᵀB (Golub and Van Loan, "Matrix Computations", §8.6). Errors are small beside the largest singular value.
import { checkpoint } from '../core/checkpoint.ts';
import { EPSILON } from '../core/numbers.ts';
import type { DenseKernels } from '../kernels/dense-plain.ts';
import { diagonalize, type TwoDiagonals, wilkinsonShift } from './eigh.ts';
import { Rotation } from './givens.ts';
import { accumulateReflections, makeReflection, reflect } from './householder.ts';
import { type Matrix, transposeInto } from './matrix.ts';
import { columnsInOrder, risingOrder, valuesInOrder } from './sorted-vectors.ts';
import type { SingularFactors } from './svd.ts';
import { scale, unitFactor } from './vector.ts';

/** One of the two orthogonal factors: first its reflections, and later its columns, as runs of `size` numbers. */
class Side {
  readonly weights: number[] = [];
  data: Float64Array;
  size: number;
  private readonly kernels: DenseKernels;

  constructor(kernels: DenseKernels, size: number, count: number) {
    this.kernels = kernels;
    this.size = size;
    this.data = kernels.allocate(size * count);
  }

  /** Turns run k, from entry `first` on, into the next reflection, and returns the one entry of its image. */
  addReflection(k: number, first: number): number {
    this.weights.push(makeReflection(this.kernels, this.data, k * this.size + first, this.size - first));
    return this.data[k * this.size + first];
  }

  accumulate(count: number, offset: number): void {
    this.data = accumulateReflections(this.kernels, this.data, this.weights, this.size, count, offset);
  }

  rotate(first: number, second: number, { cos, sin }: Rotation): void {
    if (this.size > 0) this.kernels.rotate(this.data, first * this.size, second * this.size, this.size, cos, sin);
  }
}

/** The thin decomposition of a matrix that is not wide. Without `vectors`, U and V have no rows. */
export function bidiagonalSvd(kernels: DenseKernels, a: Matrix, vectors: boolean): SingularFactors {
  const { rows, columns } = a;
  const factor = unitFactor(a.data);
  const left = new Side(kernels, rows, columns);
  const right = new Side(kernels, columns, columns);
  scale(factor, transposeInto(a.data, rows, columns, left.data), left.data);
  const band = bidiagonalize(kernels, left, right);
  if (vectors) {
    left.accumulate(columns, 0);
    right.accumulate(columns, 1);
  } else left.size = right.size = 0;
  diagonalize(band, (first, last) => {
    let zero = last - 1;
    while (zero >= first && Math.abs(band.diagonal[zero]) > EPSILON / 2) zero--;
    if (zero >= first) clearRow(band, left, zero, last);
    else qrStep(band, left, right, first, last);
  });
  const values = band.diagonal.map(Math.abs);
  for (let j = 0; j < columns; j++) {
    if (band.diagonal[j] < 0) for (let i = 0; i < right.size; i++) right.data[j * columns + i] *= -1;
  }
  const order = risingOrder(values).reverse();
  return {
    u: columnsInOrder(left.data, left.size, order),
    values: valuesInOrder(values, order, factor),
    v: columnsInOrder(right.data, right.size, order),
  };
}

/** Reduces the matrix whose columns are in `left`, clearing a column and then a row at each step. */
function bidiagonalize(kernels: DenseKernels, left: Side, right: Side): TwoDiagonals {
  const { data, size: rows } = left;
  const columns = right.size;
  const band = { diagonal: new Float64Array(columns), beside: new Float64Array(columns) };
  const image = kernels.allocate(rows);
  for (let k = 0; k < columns; k++) {
    checkpoint();
    band.diagonal[k] = left.addReflection(k, k);
    if (k + 1 === columns) break;
    const v = right.data.subarray(k * columns, (k + 1) * columns);
    for (let j = k + 1; j < columns; j++) {
      reflect(kernels, left.weights[k], data, k * rows + k, data, j * rows + k, rows - k);
      v[j] = data[j * rows + k];
    }
    band.beside[k] = right.addReflection(k, k + 1);
    v[k + 1] = 1;
    // Below row k, A −= weight·(A·v)·vᵀ.
    const below = rows - k - 1;
    image.fill(0);
    for (let j = k + 1; j < columns; j++) kernels.addScaled(v[j], data, j * rows + k + 1, image, 0, below);
    for (let j = k + 1; j < columns; j++) {
      kernels.addScaled(-right.weights[k] * v[j], image, 0, data, j * rows + k + 1, below);
    }
  }
  return band;
}

/** A zero on the diagonal would stop a QR step, but lets the rest of its row be rotated away, splitting the block. */
function clearRow({ diagonal, beside }: TwoDiagonals, left: Side, row: number, last: number): void {
  const rotation = new Rotation();
  let stray = beside[row];
  diagonal[row] = beside[row] = 0;
  for (let k = row + 1; k <= last; k++) {
    diagonal[k] = rotation.eliminate(diagonal[k], stray);
    left.rotate(k, row, rotation);
    stray = -rotation.sin * beside[k];
    beside[k] *= rotation.cos;
  }
}

/** Chases the bulge down the block, rotating two columns and then two rows at each place. */
function qrStep({ diagonal, beside }: TwoDiagonals, left: Side, right: Side, first: number, last: number): void {
  const rotation = new Rotation();
  const shift = wilkinsonShift(
    diagonal[last - 1] ** 2 + (last - 1 > first ? beside[last - 2] ** 2 : 0),
    diagonal[last - 1] * beside[last - 1],
    diagonal[last] ** 2 + beside[last - 1] ** 2,
  );
  let lead = diagonal[first] ** 2 - shift;
  let bulge = diagonal[first] * beside[first];
  for (let k = first; k < last; k++) {
    const length = rotation.eliminate(lead, bulge);
    if (k > first) beside[k - 1] = length;
    right.rotate(k, k + 1, rotation);
    const upper = rotation.cos * beside[k] - rotation.sin * diagonal[k];
    const lower = rotation.cos * diagonal[k + 1];
    lead = rotation.cos * diagonal[k] + rotation.sin * beside[k];
    diagonal[k] = rotation.eliminate(lead, rotation.sin * diagonal[k + 1]);
    left.rotate(k, k + 1, rotation);
    lead = beside[k] = rotation.cos * upper + rotation.sin * lower;
    diagonal[k + 1] = rotation.cos * lower - rotation.sin * upper;
    bulge = rotation.sin * beside[k + 1];
    beside[k + 1] *= rotation.cos;
  }
}

// Changes of Cholesky's factor U, with Uᵀ·U = A, that cost n² operations (Golub and Van Loan, section 6.5.4). U is the
// leading `size` rows and columns of a matrix. The vector lies in the same array, from `start` on, and is overwritten.
import type { DenseKernels } from '../kernels/dense-plain.ts';
import { hypotenuse } from './givens.ts';
import type { Matrix } from './matrix.ts';

type Rows = Pick<Matrix, 'data' | 'columns'>;

/** A pivot that falls below this fraction of itself magnifies the factor's rounding errors too much. */
const LEAST_FRACTION = 1e-2;

/** Makes U the factor of A + v·vᵀ, by plane rotations. */
export function addToFactor(kernels: DenseKernels, { data, columns }: Rows, size: number, start: number): void {
  for (let k = 0, at = 0; k < size; k++, at += columns + 1) {
    const pivot = hypotenuse(data[at], data[start + k]);
    kernels.rotate(data, at, start + k, size - k, data[at] / pivot, data[start + k] / pivot);
  }
}

/** Makes U the factor of A − v·vᵀ, by hyperbolic rotations in their stable, mixed form. Returns false if it cannot. */
export function removeFromFactor(kernels: DenseKernels, { data, columns }: Rows, size: number, start: number): boolean {
  for (let k = 0, at = 0; k < size; k++, at += columns + 1) {
    const sin = data[start + k] / data[at];
    const cos = Math.sqrt((1 - sin) * (1 + sin));
    if (!(cos > LEAST_FRACTION)) return false;
    kernels.addScaled(-sin, data, start + k, data, at, size - k);
    kernels.scale(1 / cos, data, at, size - k);
    kernels.scale(cos, data, start + k, size - k);
    kernels.addScaled(-sin, data, at, data, start + k, size - k);
  }
  return true;
}

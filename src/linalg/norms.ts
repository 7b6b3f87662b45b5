import type { MatrixLike } from '../core/point.ts';
import { show } from '../core/replies.ts';
import { columnSumNorm } from './condition.ts';
import { largeSvd } from './large.ts';
import { isVector, type Operand, readFiniteMatrix, readFiniteVector } from './operands.ts';
import { maxNorm, norm as euclideanNorm } from './vector.ts';

/**
 * The norm of a vector or a matrix; by default the root of the sum of squares.
 * For a vector, `order` is any p from 1 to Infinity. For a matrix it is `'frobenius'`, 1 (largest column sum),
 * 2 (largest singular value), Infinity (largest row sum) or `'nuclear'` (sum of the singular values).
 *
 * @example
 * norm([3, 4]); // 5
 * norm([[1, -2], [3, 4]], 1); // 6
 */
export function norm(a: Operand, order?: number | 'frobenius' | 'nuclear'): number {
  if (isVector(a)) return vectorNorm(readFiniteVector(a, 'a'), order ?? 2);
  const matrix = readFiniteMatrix(a, 'a');
  switch (order ?? 'frobenius') {
    case 'frobenius':
      return euclideanNorm(matrix.data);
    case 1:
      return columnSumNorm(matrix);
    case 2:
      return largeSvd(matrix, false).values[0];
    case Infinity:
      return columnSumNorm(matrix.transpose());
    case 'nuclear':
      return vectorNorm(largeSvd(matrix, false).values, 1);
    default:
      throw new RangeError(
        `order must be 1, 2, Infinity, "frobenius" or "nuclear" for a matrix, but is ${show(order)}.`,
      );
  }
}

function vectorNorm(vector: Float64Array, order: unknown): number {
  if (typeof order !== 'number' || !(order >= 1)) {
    throw new RangeError(`order must be a number from 1 to Infinity for a vector, but is ${show(order)}.`);
  }
  if (order === 1) return vector.reduce((sum, entry) => sum + Math.abs(entry), 0);
  if (order === 2) return euclideanNorm(vector);
  const largest = maxNorm(vector);
  if (order === Infinity || largest === 0) return largest;
  return largest * vector.reduce((sum, entry) => sum + Math.abs(entry / largest) ** order, 0) ** (1 / order);
}

/**
 * The condition number: the largest singular value over the smallest, or Infinity if that is zero.
 *
 * @example
 * cond([[1, 0], [0, 0.001]]); // 1000
 */
export function cond(a: MatrixLike): number {
  const { values } = largeSvd(readFiniteMatrix(a, 'a'), false);
  const smallest = values[values.length - 1];
  return smallest === 0 ? Infinity : values[0] / smallest;
}

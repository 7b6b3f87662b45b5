import type { MatrixLike } from '../core/point.ts';
import { Matrix, times } from './matrix.ts';
import { inFormOf, type Operand, readFiniteMatrix, readSecond, type SameForm } from './operands.ts';
import { product } from './product.ts';

/**
 * The product of a matrix with a matrix or a vector. It has the form of `b`.
 *
 * @example
 * multiply([[1, 2], [3, 4]], [[0, 1], [1, 0]]); // [[2, 1], [4, 3]]
 * multiply([[1, 2], [3, 4]], [1, 1]); // [3, 7]
 */
export function multiply<B extends Operand>(a: MatrixLike, b: B): SameForm<B> {
  const left = readFiniteMatrix(a, 'a');
  const right = readSecond(b, left.columns, 'columns');
  if (right.columns > 1) return inFormOf(b, product(left, right));
  return inFormOf(b, new Matrix(left.rows, 1, times(left, right.data, new Float64Array(left.rows))));
}

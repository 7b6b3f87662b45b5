import { toArray, type MatrixLike } from '../../core/point.ts';
import * as nadir from '../../least-squares/linear/index.ts';
import { readArray, squeeze, type Numbers } from '../arrays.ts';
import { checked, RuntimeError } from '../errors.ts';
import { moot, renamed, renamedFlag, shared, table, translate, type Keywords } from '../keywords.ts';
import { toDense } from '../operators.ts';
import { messageOf } from '../results.ts';

const tables = table(() => ({
  nnls: { maxiter: shared.maxiter, atol: moot('it is deprecated, and unused in SciPy too') },
  isotonic: { weights: renamed<Numbers>('weights'), increasing: renamedFlag('increasing') },
}));

/**
 * Minimizes ‖A·x − b‖ over x ≥ 0, and returns x with that norm.
 *
 * @example
 * nnls([[1, 0], [1, 0], [0, 1]], [2, 1, 1]); // [[1.5, 1], 0.707]
 */
export function nnls(
  A: MatrixLike,
  b: ArrayLike<number>,
  keywords: Keywords<typeof tables.nnls> = {},
): [x: number[], rnorm: number] {
  const settings = translate('nnls', keywords, tables.nnls);
  const matrix = checked('Expected a 2D array.', () => toDense(A, 'A'));
  const target = checked('Incompatible dimensions.', () => readArray(squeeze(b), 'b', matrix.rows));
  const found = nadir.nnls(matrix, target, settings);
  const head = found.status === 'max-iterations' ? 'Maximum number of iterations reached. ' : '';
  if (!found.success) throw new RuntimeError(head + messageOf(found));
  return [found.x, Math.sqrt(found.value)];
}

/**
 * The monotonic sequence `x` nearest to `y`, with the `blocks` on which it is constant and their `weights`.
 *
 * @example
 * isotonic_regression([1, 3, 2, 4]).x; // [1, 2.5, 2.5, 4]
 */
export function isotonic_regression(
  y: Numbers,
  keywords: Keywords<typeof tables.isotonic> = {},
): { x: number[]; weights: number[]; blocks: number[] } {
  const settings = translate('isotonic_regression', keywords, tables.isotonic);
  const values = checked('y must be one-dimensional.', () => readArray(y, 'y'));
  if (settings.weights !== undefined) {
    const weights = checked('Input arrays y and w must have one dimension of equal length.', () =>
      readArray(settings.weights, 'weights', values.length),
    );
    if (weights.some((weight) => weight <= 0)) throw new RangeError('Weights w must be strictly positive.');
    settings.weights = weights;
  }
  const found = nadir.isotonicRegression(values, settings);
  return { x: toArray(found.x), weights: found.blockWeights, blocks: found.blocks };
}

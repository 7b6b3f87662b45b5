import type { MatrixLike, SparseLike } from '../../core/point.ts';
import type { Formula } from '../../formula/formula.ts';
import type { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { readArray, type Argument, type Numbers } from '../arrays.ts';
import { readArgs, type Extra, type Of, type WithArgs } from '../calls.ts';
import type { Rows } from '../constraints.ts';
import { resolveComplexStep, type Scheme } from '../derivatives.ts';
import { checked } from '../errors.ts';
import { own, shared, table, translate, type Keywords } from '../keywords.ts';
import type { LinearOperator } from '../operators.ts';
import { fitKeywords } from './keywords.ts';
import { solveSquares, type LeastSquaresResult, type SquaresCallback } from './solve.ts';

export type { LeastSquaresResult };

const squaresKeywords = table(() => ({
  ...fitKeywords.squares,
  args: shared.args,
  kwargs: own<object>('one more argument of the functions, after args'),
}));

interface Functions<X, A extends Extra, Jacobian = Rows> extends WithArgs<A> {
  /** The Jacobian, or a scheme of differences. */
  jac?: Of<Argument<X>, A, Jacobian> | Scheme | null;
  /** Sees each iterate. Throw `StopIteration` or return `true` to stop. */
  callback?: SquaresCallback | null;
}

/**
 * Minimizes half a sum of squares, or of robust losses, within bounds.
 *
 * @example
 * least_squares(([x, y]) => [10 * (y - x * x), 1 - x], [2, 2], { bounds: [[-Infinity, 1.5], Infinity] }).x;
 */
export function least_squares<X extends Numbers, A extends Extra = []>(
  fun: Of<Argument<X>, A, Numbers> | Formula<number[], readonly string[]>,
  x0: X,
  keywords?: Keywords<typeof squaresKeywords, Functions<X, A> & { jac_sparsity?: MatrixLike | null }>,
): LeastSquaresResult;
/**
 * The same with a sparse Jacobian or a sparse pattern. The result's `jac` is then sparse too.
 *
 * @example
 * const jac_sparsity = { rows: 2, entries: [[0, 0, 1], [1, 1, 1]] };
 * least_squares(([x, y]) => [x * x - 4, y - 1], [1, 0], { jac_sparsity }).jac.values; // [4, 1]
 */
export function least_squares<X extends Numbers, A extends Extra = []>(
  fun: Of<Argument<X>, A, Numbers> | Formula<number[], readonly string[]>,
  x0: X,
  keywords: Keywords<typeof squaresKeywords, Functions<X, A, SparseLike>>,
): LeastSquaresResult<SparseMatrix>;
/**
 * The same with a Jacobian that is known by its products. The result's `jac` is then an operator too.
 *
 * @example
 * const jac = ([x]) => ({ shape: [1, 1], matvec: ([v]) => [2 * x * v], rmatvec: ([u]) => [2 * x * u] });
 * least_squares(([x]) => [x * x - 4], [1], { jac }).x; // [2]
 */
export function least_squares<X extends Numbers, A extends Extra = []>(
  fun: Of<Argument<X>, A, Numbers> | Formula<number[], readonly string[]>,
  x0: X,
  keywords: Keywords<typeof squaresKeywords, Functions<X, A, LinearOperator>>,
): LeastSquaresResult<Required<LinearOperator>>;
export function least_squares(fun: unknown, x0: unknown, given: object = {}): LeastSquaresResult<unknown> {
  let keywords = given as Keywords<typeof squaresKeywords>;
  if (keywords?.jac === 'cs')
    keywords = {
      ...keywords,
      jac: resolveComplexStep(
        fun,
        'cs',
        'jacobian',
        keywords.diff_step && Math.min(...readArray(keywords.diff_step, 'diff_step')),
      ),
    };
  const settings = translate('least_squares', keywords, squaresKeywords);
  const start = checked('`x0` must have at most 1 dimension, and be real.', () => readArray(x0, 'x0'));
  const args = [...readArgs(keywords.args), ...(keywords.kwargs ? [keywords.kwargs] : [])];
  return solveSquares(fun, start, args, keywords, settings);
}

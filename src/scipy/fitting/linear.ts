import { nonNegative, oneOf } from '../../core/options.ts';
import { toArray, type MatrixLike } from '../../core/point.ts';
import * as nadir from '../../least-squares/linear/index.ts';
import { largeSvd } from '../../linalg/large.ts';
import { lstsq } from '../../linalg/least-squares.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { readArray, squeeze } from '../arrays.ts';
import { readBoundSides, type BoundSides } from '../bounds.ts';
import { RuntimeError } from '../errors.ts';
import { moot, own, renamed, renamedFlag, shared, table, translate, type Keywords } from '../keywords.ts';
import { messageOf, statusNumber, type OptimizeResult } from '../results.ts';
import { checkVerbose } from './keywords.ts';
import { optimalityOf } from './tally.ts';

const tables = table(() => {
  const isExact = 'the active-set method solves each of its systems exactly';
  return {
    nnls: { maxiter: shared.maxiter, atol: moot(isExact) },
    bounded: {
      bounds: own<BoundSides>('the bounds'),
      method: own<'trf' | 'bvls'>('both run the active-set method', oneOf(['trf', 'bvls'])),
      tol: own<number>('the largest relative optimality that is a success', nonNegative),
      lsq_solver: moot<'exact' | 'lsmr'>(isExact, 'exact'),
      lsmr_tol: moot<number | 'auto'>(isExact, 'auto'),
      lsmr_maxiter: moot(isExact),
      max_iter: shared.maxiter,
      verbose: own<number>('prints how the run ended', checkVerbose),
    },
    isotonic: { weights: renamed<ArrayLike<number>>('weights'), increasing: renamedFlag('increasing') },
  };
});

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
  const found = nadir.nnls(A, readArray(squeeze(b), 'b'), translate('nnls', keywords, tables.nnls));
  if (!found.success) throw new RuntimeError(messageOf(found));
  return [found.x, Math.sqrt(found.value)];
}

/** What `lsq_linear` returns. */
export interface LsqLinearResult extends Omit<OptimizeResult<number[], number[]>, 'nfev'> {
  /** Half the sum of squares. */
  cost: number;
  /** The largest entry of its gradient that no bound blocks. */
  optimality: number;
  /** For each variable: −1 on its lower bound, 1 on its upper, and otherwise 0. */
  active_mask: number[];
  /** The solution without bounds, as NumPy's `lstsq` gives it. It is computed when first read. */
  readonly unbounded_sol: [x: number[], residuals: number[], rank: number, singularValues: number[]];
  nit: number;
  /** 3 if no bound binds, 1 for any other success, 0 at `max_iter`, and −1 after a stall. */
  status: number;
}

/**
 * Minimizes ½‖A·x − b‖² within bounds.
 *
 * @example
 * lsq_linear([[1, 0], [1, 1], [1, 2]], [1, 3, 5], { bounds: [0, 1.5] }).x; // [1.5, 1.5]
 */
export function lsq_linear(
  A: MatrixLike,
  b: ArrayLike<number>,
  keywords: Keywords<typeof tables.bounded> = {},
): LsqLinearResult {
  const settings = translate('lsq_linear', keywords, tables.bounded);
  const [matrix, target] = [Matrix.from(A, 'A'), readArray(b, 'b')];
  const bounds = readBoundSides(keywords.bounds ?? [null, null], matrix.columns);
  // The method always runs to rounding, which a smaller tolerance would turn into a failure.
  const gtol = Math.max(keywords.tol ?? 0, 1e-10);
  const found = nadir.boundedLinearLeastSquares(matrix, target, { ...settings, bounds, gtol });
  const { x, active, success } = found;
  const message = messageOf(found, 'max_iter', 'max_iter');
  if (keywords.verbose) console.log(`${message}\n${found.iterations} iterations, cost ${found.value / 2}`);
  let unbounded: LsqLinearResult['unbounded_sol'] | undefined;
  return {
    x,
    fun: toArray(found.residuals),
    cost: found.value / 2,
    optimality: optimalityOf(found.gradient, (j) => active[j]) / 2,
    active_mask: active,
    get unbounded_sol() {
      return (unbounded ??= solveUnbounded(matrix, target));
    },
    nit: found.iterations,
    status: statusNumber(found, { converged: active.some(Boolean) ? 1 : 3, 'max-iterations': 0, stalled: -1 }),
    message,
    success,
  };
}

function solveUnbounded(matrix: Matrix, target: number[]): LsqLinearResult['unbounded_sol'] {
  const { x, residuals, rank } = lstsq(matrix, target);
  const isOverdetermined = rank === matrix.columns && matrix.rows > rank;
  const squares = residuals.reduce((sum, residual) => sum + residual * residual, 0);
  return [x, isOverdetermined ? [squares] : [], rank, toArray(largeSvd(matrix.clone(), false).values)];
}

/**
 * The monotonic sequence `x` nearest to `y`, with the `blocks` on which it is level and their `weights`.
 *
 * @example
 * isotonic_regression([1, 3, 2, 4]).x; // [1, 2.5, 2.5, 4]
 */
export function isotonic_regression(
  y: ArrayLike<number>,
  keywords: Keywords<typeof tables.isotonic> = {},
): { x: number[]; weights: number[]; blocks: number[] } {
  const found = nadir.isotonicRegression(y, translate('isotonic_regression', keywords, tables.isotonic));
  return { x: toArray(found.x), weights: found.blockWeights, blocks: found.blocks };
}

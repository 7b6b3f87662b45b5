import type { BoundOptions } from '../core/bounds.ts';
import type { RunOptions, VerifyOptions } from '../core/options.ts';
import type { MatrixOperator, VectorLike } from '../core/point.ts';
import type { Mode, Reply } from '../core/protocol.ts';
import type { Result, State } from '../core/status.ts';
import type { JacobianFunction } from '../core/vector-function.ts';
import type { DifferenceOptions } from '../derivatives/differences.ts';
import type { SparsityOptions } from '../derivatives/sparse-pattern.ts';
import type { LossFunction, LossName } from './loss.ts';
import type { LeastSquaresMethod } from './methods/default.ts';

/** The state of a least-squares run or a fit after an iteration. */
export interface LeastSquaresState<P> extends State {
  /** The current point. */
  x: P;
  /** The sum of squares there, or of losses. */
  value: number;
}

/** The options that `leastSquares` and `curveFit` share. */
export interface FitOptions<P>
  extends RunOptions<LeastSquaresState<P>>, BoundOptions<P>, DifferenceOptions, VerifyOptions {
  /** One method, to run alone. The default is `lm`, and falls back on the others. */
  method?: LeastSquaresMethod;
  /** A robust loss, so that outliers pull less. */
  loss?: LossName | LossFunction;
  /** The size of residual beyond which the loss treats it as an outlier. Default 1, which with `sigma` is one sigma. */
  lossScale?: number;
  /**
   * The typical size of each variable, which shapes the trust region; or `jacobian`, for the inverse norms of its
   * columns. By default the method chooses.
   */
  scale?: VectorLike<P> | 'jacobian';
  /** The first trust radius, as a multiple of the scaled start's length. */
  stepBound?: number;
  /** Stop when a full Gauss-Newton step would remove no more than this fraction of the cost. */
  ftol?: number;
  /** Stop when a full Gauss-Newton step would change no variable by more than this fraction of itself. */
  xtol?: number;
  /** Stop when the cosine between the residuals and each column of the Jacobian is no more than this. */
  gtol?: number;
}

/**
 * How the linear least-squares problem of each step is solved: by dense `qr`; by LSMR with a sparse `cholesky` factor as
 * its preconditioner; or by `lsmr` alone, which needs only products.
 *
 * @example
 * leastSquares(residuals, x0, { linearSolver: 'lsmr' });
 */
export type LeastSquaresSolver = 'qr' | 'cholesky' | 'lsmr';

/** The options of `leastSquares`. */
export interface LeastSquaresOptions<P, M extends Mode = 'sync'> extends FitOptions<P>, SparsityOptions {
  /** The derivatives of the residuals: a row for each, dense or sparse; or an operator. */
  jacobian?: JacobianFunction<P, M> | ((x: P) => Reply<MatrixOperator, M>);
  /** By default, size and structure choose. */
  linearSolver?: LeastSquaresSolver;
}

/** The result of `leastSquares`. */
export interface LeastSquaresResult<P> extends Result {
  /** The solution, or the best point found. */
  x: P;
  /** The residuals there. */
  residuals: Float64Array;
  /** The sum of their squares, or of their losses. */
  value: number;
}

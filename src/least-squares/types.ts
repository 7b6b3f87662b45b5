import type { BoundOptions } from '../core/bounds.ts';
import type { RunOptions, VerifyOptions } from '../core/options.ts';
import type { VectorLike } from '../core/point.ts';
import type { Mode } from '../core/protocol.ts';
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
  /** The typical size of each variable, which shapes the trust region. By default the method finds its own. */
  scale?: VectorLike<P>;
  /** The first trust radius, as a multiple of the scaled start's length. */
  stepBound?: number;
  /** Stop when a full Gauss-Newton step would remove no more than this share of the cost. */
  ftol?: number;
  /** Stop when a full Gauss-Newton step would change no variable by more than this share of itself. */
  xtol?: number;
  /** Stop when the cosine between the residuals and each column of the Jacobian is no more than this. */
  gtol?: number;
}

/** The options of `leastSquares`. */
export interface LeastSquaresOptions<P, M extends Mode = 'sync'> extends FitOptions<P>, SparsityOptions {
  /** The derivatives of the residuals: a row for each, dense or sparse. */
  jacobian?: JacobianFunction<P, M>;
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

import type { BoundOptions } from '../core/bounds.ts';
import type { RunOptions, Tolerances, VerifyOptions } from '../core/options.ts';
import type { Result, State } from '../core/status.ts';

/** What `callback` and `nadir/steps` see after each iteration of a minimizer. */
export interface MinimizeState<P> extends State {
  /** The current point. */
  x: P;
  /** The objective there. */
  value: number;
  /** The gradient there, from a method that has one. */
  gradient?: P;
  /** How far the point is from satisfying the constraints, if there are any. */
  violation?: number;
  /** The vertices of `nelder-mead`. */
  simplex?: { x: P; value: number }[];
  /** The directions of `powell`. */
  directions?: P[];
  /** Where `trust-constr` stands on its central path. The radius is a fraction of the variables' sizes. */
  path?: { radius: number; penalty: number; barrier: number; barrierError: number };
}

/** What a minimizer returns. After a failure it holds the best point seen. */
export interface MinimizeResult<P> extends Result {
  /** The minimum, in the shape of the initial guess. */
  x: P;
  /** The objective there. */
  value: number;
  /** The gradient there, with zeros for fixed variables. */
  gradient?: P;
  /** The estimate of the inverse Hessian that a quasi-Newton method has built. */
  inverseHessian?: number[][];
  /** The largest amount by which a constraint is violated. */
  violation?: number;
  /** One Lagrange multiplier for each row of each constraint, in the order given. */
  multipliers?: number[];
}

/**
 * What a minimizer returns when it was given `constraints`.
 *
 * @example
 * minimize(formula('x^2 + y^2'), { x: 3, y: 0 }, { constraints: [formula('x + y >= 2')] }).violation.toFixed(6);
 */
export interface ConstrainedResult<P> extends MinimizeResult<P> {
  /** The largest amount by which a constraint is violated. Infinity if the run ended before it had finite values. */
  violation: number;
}

/** Options that hold `constraints`. */
export interface WithConstraints {
  constraints: object;
}

/** The option that turns `minimize` around. */
export interface MaximizeOption {
  /**
   * Finds a maximum. Derivatives are given, and states and results are reported, for the objective as it is written.
   * Each multiplier is still the rate at which `value` changes with its constraint's limit.
   */
  maximize?: boolean;
}

/** The options that every minimizer takes. */
export interface CommonMinimizeOptions<P>
  extends RunOptions<MinimizeState<P>>, Tolerances, VerifyOptions, BoundOptions<P> {}

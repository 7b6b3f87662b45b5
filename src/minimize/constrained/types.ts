import type { MatrixLike, SparseLike, VectorLike } from '../../core/point.ts';
import type { Mode, Reply } from '../../core/protocol.ts';
import type { Symbolic } from '../../core/symbolic.ts';
import type { JacobianFunction, ResidualFunction } from '../../core/vector-function.ts';
import type { SparsityOptions } from '../../derivatives/sparse-pattern.ts';

/** One side of a constraint: a number for all its rows, or one for each. `null` or ±Infinity leaves it open. */
export type ConstraintSide = number | null | ArrayLike<number | null>;

/** What every constraint has: `lower ≤ value ≤ upper`, which is an equality where the two sides are the same. */
export interface ConstraintSides {
  /** The least value allowed. */
  lower?: ConstraintSide;
  /** The greatest value allowed. */
  upper?: ConstraintSide;
  /** How messages name the constraint. */
  name?: string;
}

/** `lower ≤ fun(x) ≤ upper`, for a point `P`. */
export interface NonlinearConstraint<P, M extends Mode = 'sync'> extends ConstraintSides {
  /** Gives a number or a vector: a plain function, one bundled with its Jacobian, a formula or a list of formulas. */
  fun: ResidualFunction<P, M> | readonly Symbolic[];
  /** A row for each output, dense or sparse. With one output, the gradient alone will do. */
  jacobian?: JacobianFunction<P, M> | ((x: P) => Reply<VectorLike<P> | SparseLike, M>);
  /** The sum of each output's Hessian times its weight. `interior-point` and `trust-constr` use it. */
  hessian?: (x: P, weights: number[]) => Reply<MatrixLike | SparseLike, M>;
  /** For each output, the indices or names of the variables in it. `interior-point` then differences many in one call. */
  sparsity?: SparsityOptions['sparsity'];
  matrix?: never;
}

/** `lower ≤ matrix·x ≤ upper`. */
export interface LinearConstraint extends ConstraintSides {
  /** A row for each constraint, and a column for each variable in the order of the initial guess. */
  matrix: MatrixLike | SparseLike;
  fun?: never;
}

/** A constraint on a point `P`. */
export type Constraint<P, M extends Mode = 'sync'> = NonlinearConstraint<P, M> | LinearConstraint;

/** Where the Hessian of the Lagrangian can be other than zero. */
export interface HessianSparsityOptions {
  /** For each variable, the indices or names of those that it is coupled with, itself included. Either triangle will do. */
  hessianSparsity?: SparsityOptions['sparsity'];
}

/** The options of every method that honours constraints. */
export interface ConstraintOptions<P, M extends Mode = 'sync'> {
  /**
   * What the answer must satisfy. A formula that is a relation, such as `formula('x + y >= 1')`, needs no sides.
   * Unlike bounds, constraints may be violated on the way there.
   */
  constraints?: readonly (Constraint<P, M> | Symbolic)[];
  /** The violation that counts as feasible. By default 1e-8: less for a constraint in small units, more in huge ones. */
  ctol?: number;
}

import type { BoundOptions } from '../../core/bounds.ts';
import type { RunOptions, Tolerances } from '../../core/options.ts';
import type { MatrixLike, SparseLike } from '../../core/point.ts';
import { wrongType } from '../../core/replies.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import type { ConstraintOptions, LinearConstraint } from '../constrained/types.ts';
import { minimizeWith } from '../job.ts';
import type { MinimizeResult, MinimizeState } from '../types.ts';
import { quadprogMethod } from './method.ts';
import { Quadratic } from './quadratic.ts';

/**
 * The options of `quadprog`.
 *
 * @example
 * const options: QuadprogOptions = { constraints: [{ matrix: [[1, 1]], upper: 1 }], bounds: [[0, 1], [0, 1]] };
 */
export interface QuadprogOptions
  extends
    RunOptions<MinimizeState<number[]>>,
    Tolerances,
    Pick<BoundOptions<number[]>, 'bounds'>,
    Pick<ConstraintOptions<number[]>, 'ctol'> {
  /** `lower ≤ matrix·x ≤ upper`, each with a dense or a sparse matrix. */
  constraints?: readonly LinearConstraint[];
  /** The result of a similar program, from whose point and multipliers the run begins. */
  warmStart?: { readonly x: ArrayLike<number>; readonly multipliers?: ArrayLike<number> };
}

/**
 * What `quadprog` returns.
 *
 * @example
 * const { x, convex }: QuadprogResult = quadprog([[2]], [-2]); // [1] and true
 */
export interface QuadprogResult extends MinimizeResult<number[]> {
  /**
   * Whether Q is positive semidefinite. If it is not, a success is only a local minimum. Absent if `maxTimeMs` or
   * `signal` left no time to tell.
   */
  convex?: boolean;
  /** After a success, the multiplier of each variable's bounds: positive at a lower one, negative at an upper. */
  boundMultipliers?: number[];
}

/**
 * Minimizes ½·xᵀQx + cᵀx under linear constraints and bounds. Q is symmetric and whole, dense or sparse.
 *
 * @example
 * quadprog([[2, 0], [0, 2]], [-2, -4], { constraints: [{ matrix: [[1, 1]], upper: 1 }] }).x; // [0, 1]
 */
export function quadprog(
  Q: MatrixLike | SparseLike,
  c: ArrayLike<number>,
  options: QuadprogOptions = {},
): QuadprogResult {
  const began = performance.now();
  const quadratic = new Quadratic(Q, c);
  const { size } = quadratic;
  const { constraints: given = [], warmStart } = options ?? {};
  if (!Array.isArray(given)) throw wrongType('constraints', 'an array', given);
  const constraints = (given as (LinearConstraint | undefined)[]).map((constraint, k) => {
    if (constraint?.matrix === undefined) throw wrongType(`constraints[${k}]`, '{ matrix, lower, upper }', constraint);
    return { ...constraint, matrix: SparseMatrix.from(constraint.matrix, `constraints[${k}].matrix`, size) };
  });
  if (warmStart !== undefined && warmStart?.x?.length !== size) {
    throw new RangeError(`warmStart must be an earlier result with ${size} variables.`);
  }
  const start = warmStart ? Array.from(warmStart.x) : new Array<number>(size).fill(0);
  const method = quadprogMethod(quadratic);
  const result = minimizeWith(method, quadratic.functions(), start, { ...options, constraints }) as QuadprogResult;
  const { maxTimeMs = Infinity, signal } = options ?? {};
  const convex = quadratic.isConvex(() => signal?.aborted === true || performance.now() - began > maxTimeMs);
  if (convex !== undefined) result.convex = convex;
  if (convex === false && result.success)
    result.message += ' Q is not positive semidefinite, so there may be lower minima.';
  if (convex === false && result.status === 'unbounded') result.message += ' Q is not positive semidefinite.';
  if (!result.success) return result;
  result.multipliers ??= [];
  result.boundMultipliers = quadratic.reducedGradient(
    result.x,
    constraints.map(({ matrix }) => matrix),
    result.multipliers,
  );
  return result;
}

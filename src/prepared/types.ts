import type { FormulaConstant } from '../core/symbolic.ts';
import type { Column } from '../least-squares/curve-fit/types.ts';

/** An initial guess for a point `P`: in its shape, with any kind of list for each of its arrays. */
export type Guess<P> =
  P extends ArrayLike<number>
    ? ArrayLike<number> | (string extends keyof P ? Readonly<Record<string, number>> : never)
    : { readonly [Key in keyof P]: P[Key] extends number ? number : ArrayLike<number> };

/**
 * What a solve replaces. Each holds for later solves too.
 *
 * @example
 * const changes: Changes = { constants: { state: [0.1, 0] }, bounds: [-2, 2] };
 */
export interface Changes<B = unknown> {
  /** New values for some constants of the formulas, in the objective and the constraints alike. Lists keep their lengths. */
  constants?: Readonly<Record<string, FormulaConstant>>;
  /** New bounds, in place of all the old. */
  bounds?: B;
}

/**
 * What a solve of a fit replaces.
 *
 * @example
 * const changes: FitChanges = { y: [0, 2, 4] };
 */
export interface FitChanges<B = unknown, Y = Column> extends Changes<B> {
  /** New data at the same predictors. */
  y?: Y;
}

/**
 * A problem that has been checked and compiled, with what its solves have learnt so far.
 *
 * @example
 * const solver: PreparedSolver<number[], { x: number[] }> = minimize(rosenbrock, [-1.2, 1]);
 * solver.solve().x; // [1, 1]
 */
export interface PreparedSolver<Start, Result, Change = object> {
  /**
   * Solves the problem, and returns a result that later solves leave alone. Without `start` it begins where the last
   * solve ended, or after a failure at the first initial guess. Limits apply to each solve. The point that your functions
   * receive is reused, so copy it if you keep it.
   */
  solve(start?: Start, changes?: Change): Result;
  /** Forgets all that the solves have learnt, and the last solution. Constants, bounds and data stay as they are. */
  reset(): void;
}

import type { BestPoint } from '../core/best-point.ts';
import type { Tolerances } from '../core/options.ts';
import type { Request, Task } from '../core/protocol.ts';
import type { Random } from '../core/random.ts';
import type { Run } from '../core/run.ts';
import type { Space } from '../core/space.ts';
import type { Stop } from '../core/status.ts';
import type { Linearization } from './linearization.ts';

/** A sum of squares as the methods see it: by the residuals' norm, which unlike their sum of squares does not overflow. */
export interface SumOfSquares {
  readonly run: Run;
  readonly space: Space;
  /** The number of residuals. */
  readonly rows: number;
  /** The norm of the data that the residuals are differences from, or 0 where that is unknown. */
  readonly dataNorm: number;
  /** Its `value` is a norm. */
  readonly best: BestPoint;
  /** Where the Jacobian comes from, which bounds its accuracy. */
  readonly derivatives: 'exact' | 'forward' | 'central';
  /** Requests the square root of the cost at `x`: +Infinity where it is not finite. */
  measure(x: Float64Array): Request;
  /** Makes the point that was measured last the current one. */
  keep(): void;
  /** Moves to a more accurate Jacobian. Returns false when there is none. */
  refine(): boolean;
  /** The residuals at the current point, where the model stores them. The next `keep` overwrites them. */
  readonly residuals: Float64Array | undefined;
  /** Moves a small sparse problem to dense QR, which reveals the rank. Returns false if it cannot, or has already. */
  turnDense?(): boolean;
}

/** A Jacobian that is known only by the small triangle of the QR factorization of [J r]. */
export interface Triangular {
  readonly space: Space;
  /** Requests the row-major (n + 1) × (n + 1) triangle at the current point `x`; `raw` leaves the loss out. */
  linearize(x: Float64Array, triangle: Float64Array, raw?: boolean): Request;
  /** Writes the gradient of half the cost at the current point, as the last Jacobian gives it. */
  costGradient?(out: Float64Array): void;
}

export interface SquaresModel extends SumOfSquares, Triangular {}

/** One that brings its own linear algebra. */
export interface SparseSquaresModel extends SumOfSquares {
  localModel(): LocalModel | Triangular;
}

export type AnySquaresModel = SquaresModel | SparseSquaresModel;

/** The Gauss-Newton model at the current point, and what is solved with it. */
export interface LocalModel {
  readonly local: Linearization;
  readonly subspace: RestrictedModel;
  readonly damped: DampedSteps;
}

/** The Gauss-Newton model over some of the variables. */
export interface RestrictedModel {
  /** The variables that it moves. */
  readonly variables: readonly number[];
  /** The least distance of a unit column from the span of those before it. */
  readonly independence: number;
  /** Set where an iterative solver ran out of iterations, so that `removable` may be too low. */
  readonly isUnresolved?: boolean;
  /** Whether the Jacobian has lost rank. */
  readonly isSingular: boolean;
  /** Restricts the model to `variables`, less those without effect. Singular values below `tolerance` are noise. */
  select(variables: readonly number[], tolerance?: number): void;
  /** The norm of the part of the residuals that a step can remove. */
  removable(): number;
  /** Up to `count` random directions that the Jacobian maps to zero: none, unless it has lost rank. */
  nullDirections(count: number, random: Random): Float64Array[];
}

export interface DampedSteps {
  /** Minimizes ‖r + J·p‖² + Σ (penalty·p / length)² over the subspace, subject to ‖p / length‖ ≤ radius. */
  solve(lengths: Float64Array, radius: number, step: Float64Array, penalties?: Float64Array): void;
  /** With the last step's damping: the move that takes the residuals from those measured last back to r + J·step. */
  correct?(step: Float64Array, out: Float64Array): void;
  /** The step from the current point, with the last Jacobian and damping. Returns false if there is none. */
  repeat(out: Float64Array): boolean;
}

/** A point over the free variables, with the square root of the cost there. */
export interface SquaresPoint {
  x: Float64Array;
  norm: number;
}

/** Where a method ended, and why. It is the model's current point. */
export interface SquaresOutcome extends Stop, SquaresPoint {
  /** The triangle at `x`, if the method ended with one. */
  triangle?: Float64Array;
  /** Set when the point passed, but the Jacobian there has lost rank: a better one may lie elsewhere. */
  degenerate?: boolean;
}

export interface SquaresOptions extends Tolerances {
  /** The typical size of each free variable. By default the method finds its own. */
  scale?: Float64Array;
  /** Makes the method find it from the columns of the Jacobian. */
  scaling?: 'jacobian';
  /** The first trust radius, as a multiple of the scaled start's length. */
  stepBound?: number;
  /** Builds the state that a watcher sees, where that is not a least-squares state. */
  describe?: (x: Float64Array, norm: number) => object;
}

/** A least-squares method. `start` is the model's current point, and is left as it is. */
export interface SquaresMethod {
  readonly name: string;
  /** Its default limit for `size` free variables. */
  iterationLimit(size: number): number;
  solve(model: AnySquaresModel, start: SquaresPoint, options: SquaresOptions): Task<SquaresOutcome>;
}

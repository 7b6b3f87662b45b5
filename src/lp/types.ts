import type { Bound, Bounds } from '../core/bounds.ts';
import type { RunOptions } from '../core/options.ts';
import type { MatrixLike, SparseLike } from '../core/point.ts';
import type { Result, State } from '../core/status.ts';

/** A matrix given by the entries that are not zero: as a list, or as compressed rows. Entries in one place add up. */
export type SparseMatrix = SparseLike;

/** `lower ≤ matrix·x ≤ upper`. A bound is one number for all rows or one for each; `null` or ±Infinity is open. */
export interface LinprogConstraint {
  /** A row for each constraint, and a column for each variable in the order of the cost. */
  matrix: MatrixLike | SparseMatrix;
  /** The least value allowed. */
  lower?: number | null | ArrayLike<number | null>;
  /** The greatest value allowed. */
  upper?: number | null | ArrayLike<number | null>;
  /** How messages name the constraint. */
  name?: string;
}

/** What `linprog` and `milp` share, for a point `P` and a callback that sees `S`. */
export interface ProgramOptions<P, S> extends Omit<RunOptions<S>, 'maxEvaluations' | 'maxIterations'> {
  /** What the answer must satisfy. */
  constraints?: readonly LinprogConstraint[];
  /** One `[low, high]` for all variables, or one for each. A variable that is not mentioned is ≥ 0. */
  bounds?: Bound | Bounds<P>;
  /** Finds the greatest value, not the least. */
  maximize?: boolean;
  /** Simplifies the problem before solving it. Default true. */
  presolve?: boolean;
  /** The violation that counts as feasible, relative to the row's own terms. Default 1e-7, and at least 1e-10. */
  ctol?: number;
  /** Receives each line of HiGHS's log. Its numbers are those of the scaled problem. */
  log?: (line: string) => void;
}

/** The options of `linprog`, for a point `P`. */
export interface LinprogOptions<P> extends ProgramOptions<P, State> {
  /** Default `simplex`. Both end at a vertex. */
  method?: 'simplex' | 'interior-point';
  /** The most iterations to run. */
  maxIterations?: number;
  /** The error allowed in the sign of a dual, once the problem is scaled. Default 1e-7, and at least 1e-10. */
  gtol?: number;
  /** The relative duality gap at which `interior-point` moves on to a vertex. Default 1e-8, and at least 1e-12. */
  ftol?: number;
  /** How the dual simplex method weighs its rows. By default HiGHS chooses as it goes. */
  pricing?: 'dantzig' | 'devex' | 'steepest-edge';
}

/** Some variables of a point `P`: `true` for all, a list of names or indices, or `true` or `false` for each. */
export type VariableSet<P> =
  | boolean
  | readonly boolean[]
  | readonly (P extends ArrayLike<number> ? number : (keyof P & string) | number)[];

/** How far the search of `milp` has come. */
export interface MilpProgress {
  /** No feasible point has a better value than this. */
  bound: number;
  /** The distance from `value` to `bound`, relative to `value`. */
  gap: number;
  /** Nodes of the search tree explored. */
  nodes: number;
}

/** The options of `milp`, for a point `P`. */
export interface MilpOptions<P> extends ProgramOptions<P, State & MilpProgress & { value: number }> {
  /** The variables that must be integers. */
  integer?: VariableSet<P>;
  /** The variables that may be 0 as well as within their bounds. */
  semicontinuous?: VariableSet<P>;
  /** The relative gap that is good enough. The default, 0, proves the answer best. */
  gap?: number;
  /** The most nodes of the search tree to explore. */
  maxNodes?: number;
}

/** What the results of `linprog` and `milp` share. Lists over rows take the constraints' rows in order. */
export interface ProgramResult<P> extends Result {
  /** @internal Those of `iterations` that led from an interior point to a vertex, if any did. */
  crossoverIterations?: number;
  /** The answer, in the shape of the cost. It is always within the bounds. */
  x: P;
  /** cost·x */
  value: number;
  /** The most by which a row violates a bound. */
  violation: number;
  /** matrix·x, for each row. */
  activities: number[];
  /** Each row's distance to its nearer bound: 0 where it binds, negative where it is violated. */
  slacks: number[];
  /** When the program is infeasible: a small set of rows that cannot all hold within the bounds, if one was found. */
  conflict?: number[];
  /** What HiGHS warned of, if anything. Its numbers are those of the scaled problem. */
  warnings?: string[];
}

/** The result of `linprog`. */
export interface LinprogResult<P> extends ProgramResult<P> {
  /** After a success: each row's shadow price (Lagrange multiplier), the derivative of `value` by its active bound. */
  duals?: number[];
  /** After a success: for each variable, the rate at which `value` changes as its active bound increases. */
  reducedCosts?: P;
}

/** The result of `milp`. */
export interface MilpResult<P> extends ProgramResult<P>, MilpProgress {}

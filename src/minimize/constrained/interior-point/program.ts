import { EPSILON } from '../../../core/numbers.ts';
import type { Request, Subtask } from '../../../core/protocol.ts';
import type { SparseMatrix } from '../../../linalg/sparse/matrix.ts';
import { Assembly } from './assembly.ts';

/** One term sign·vector·vectorᵀ of a matrix. */
export interface RankOne {
  readonly vector: Float64Array;
  readonly sign: number;
}

/** The Hessian of a Lagrangian: a sparse matrix, whole and with sorted rows, plus terms of low rank whose partial sums are all convex. */
export interface Curvature {
  readonly matrix: SparseMatrix;
  readonly lowRank: readonly RankOne[];
}

/**
 * Minimize f(x) subject to c(x) = s and to bounds on x and on the slacks s. The slack of an equality is fixed.
 * The Lagrangian is f − yᵀ(c − s).
 */
export interface Program {
  readonly size: number;
  readonly rows: number;
  /** The bounds of the variables, and then of the slacks. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Requests f and c at a point. The reply is 1 if they are finite, and otherwise 0. */
  evaluate(point: Point): Subtask;
  /** Requests their derivatives at a point that has been evaluated. The reply is likewise. */
  differentiate(point: Point): Subtask;
  curvature(point: Point, multipliers: Float64Array, barrier: number): Subtask<Curvature>;
  /** Ends an iteration. */
  report(point: Point): Request;
}

/** A point of a program, with its functions and, once it has been differentiated, their derivatives. */
export class Point {
  /** The variables, and then the slacks. */
  readonly x: Float64Array;
  /** The distances from those to their bounds, which hold digits that x has lost. Infinite where there is no barrier. */
  readonly below: Float64Array;
  readonly above: Float64Array;
  value = NaN;
  readonly values: Float64Array;
  readonly gradient: Float64Array;
  jacobian: SparseMatrix;

  constructor({ size, rows }: Pick<Program, 'size' | 'rows'>) {
    this.x = new Float64Array(size + rows);
    this.below = new Float64Array(size + rows);
    this.above = new Float64Array(size + rows);
    this.values = new Float64Array(rows);
    this.gradient = new Float64Array(size);
    this.jacobian = new Assembly(rows, size).finish();
  }

  /** out = weight·∇f − Jᵀy, over the variables. */
  lagrangianGradient(multipliers: Float64Array, out: Float64Array, weight = 1): Float64Array {
    const { gradient } = this;
    const { rows, starts, indices, values } = this.jacobian;
    for (let j = 0; j < gradient.length; j++) out[j] = weight * gradient[j];
    for (let i = 0; i < rows; i++) {
      const multiplier = multipliers[i];
      if (multiplier !== 0) for (let k = starts[i]; k < starts[i + 1]; k++) out[indices[k]] -= multiplier * values[k];
    }
    return out;
  }

  /** θ = ‖c − s‖₁. */
  infeasibility(): number {
    const { values, x } = this;
    const size = this.gradient.length;
    let sum = 0;
    for (let i = 0; i < values.length; i++) sum += Math.abs(values[i] - x[size + i]);
    return sum;
  }

  /** The size of the numbers that a row's value is made of, with no variable counted as less than `least`. */
  rowTerms(row: number, least = 0): number {
    const { starts, indices, values } = this.jacobian;
    let sum = Math.abs(this.values[row]);
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      sum += Math.abs(values[k]) * Math.max(Math.abs(this.x[indices[k]]), least);
    }
    return sum;
  }

  /** Σ|∂f/∂xⱼ·xⱼ|: how much the objective changes over the variables' own sizes. */
  objectiveTerms(): number {
    const { gradient, x } = this;
    let sum = 0;
    for (let j = 0; j < gradient.length; j++) sum += Math.abs(gradient[j] * x[j]);
    return sum;
  }

  /** The rounding error of the objective, which may be a sum with a term for each variable. */
  valueNoise(): number {
    return EPSILON * ((4 + Math.sqrt(this.gradient.length)) * Math.abs(this.value) + 4 * this.objectiveTerms());
  }
}

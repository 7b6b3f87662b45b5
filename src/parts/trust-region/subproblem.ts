import type { Request } from '../../core/protocol.ts';
import { times, type Matrix } from '../../linalg/matrix.ts';
import { dot, norm, scale, subtract } from '../../linalg/vector.ts';

/** The model gᵀp + ½·pᵀHp of how a step p changes the objective, in variables scaled to make the region a ball. */
export interface QuadraticModel {
  /** g */
  readonly gradient: Float64Array;
  /** H. It is always there for a subproblem that `needsMatrix`. */
  readonly hessian: Matrix | undefined;
  /** `yield model.multiply(direction, out)` writes H·direction. */
  multiply(direction: Float64Array, out: Float64Array): Request;
  /** The residual, as a fraction of |g|, at which an iterative solver should stop. */
  readonly accuracy: number;
  /** Stays the same while only the radius changes, so that work can be kept. */
  readonly revision: number;
}

/** Writes a step no longer than `radius`, and returns by how much the model falls over it. */
export type SubproblemSolver = (
  model: QuadraticModel,
  radius: number,
  step: Float64Array,
) => number | Generator<Request, number, number>;

/** A way to minimize the model within the trust region. */
export interface Subproblem {
  /** Whether it reads `model.hessian`, rather than only multiplying by it. */
  readonly needsMatrix: boolean;
  /** Makes the solver for one run over `size` variables. */
  create(size: number): SubproblemSolver;
}

/** The positive multiple of `direction` that takes `from`, which lies within the ball, onto its surface. */
export function multipleToBoundary(from: Float64Array, direction: Float64Array, radius: number): number {
  const overlap = dot(from, direction);
  const squares = dot(direction, direction);
  const room = Math.max(0, radius * radius - dot(from, from));
  const root = Math.hypot(overlap, Math.sqrt(squares) * Math.sqrt(room));
  return overlap > 0 ? room / (overlap + root) : (root - overlap) / squares;
}

/**
 * A leg of Powell's dogleg path: the move from `from`, within the ball, towards `to`, until it gets there or leaves the
 * ball.
 */
export function doglegMove(from: Float64Array, to: Float64Array, radius: number, out: Float64Array): Float64Array {
  const length = norm(subtract(to, from, out));
  if (!(1 / length < Infinity)) return out;
  scale(1 / length, out, out);
  return scale(Math.min(length, multipleToBoundary(from, out, radius)), out, out);
}

/** By how much a model with a matrix falls over a step. `work` is overwritten. */
export function fallOver(step: Float64Array, gradient: Float64Array, hessian: Matrix, work: Float64Array): number {
  return -dot(gradient, step) - dot(step, times(hessian, step, work)) / 2;
}

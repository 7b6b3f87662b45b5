import type { Request, Task } from '../../core/protocol.ts';
import type { Iterate } from '../iterate.ts';

/** What a direction may know of the problem. Vectors are over the free variables, and matrices are row-major. */
export interface HessianOracle {
  /** How many variables are free. */
  readonly size: number;
  /** `yield oracle.hessian(out)` writes the Hessian at the current point. */
  hessian(out: Float64Array): Request;
  /** `yield oracle.hessianProduct(vector, out)` writes the Hessian at the current point times a vector. */
  hessianProduct(vector: Float64Array, out: Float64Array): Request;
}

/** The state of a direction during one run. */
export interface DirectionState {
  /** Writes a downhill direction into `out`. It may be a generator, to ask its oracle for second derivatives. */
  next(current: Readonly<Iterate>, out: Float64Array): Task<void> | void;
  /** Forgets what it has learnt, after line searches have failed repeatedly. */
  restart?(): void;
  /**
   * True when the last direction is itself a good step, as Newton's is. Otherwise its length is taken to mean nothing.
   */
  readonly isStep?: boolean;
  /** The `curvature` for the default line search: smaller for a direction that needs exact searches. Default 0.9. */
  readonly curvature?: number;
  /** Its estimate of the inverse Hessian at the last point, for the result. */
  inverseHessian?(): Float64Array;
  /** Multiplies by such an estimate, if it is positive definite. The convergence test then needs fewer gradients. */
  precondition?(vector: Float64Array, out: Float64Array): void;
}

/** A way to choose directions: it makes a fresh state for each run. */
export type Direction = (oracle: HessianOracle) => DirectionState;

/** The last step, s in the textbooks, and the change of the gradient over it, y. */
export class Secant {
  readonly step: Float64Array;
  readonly change: Float64Array;
  private readonly x: Float64Array;
  private readonly gradient: Float64Array;
  private isStarted = false;

  constructor(size: number) {
    this.step = new Float64Array(size);
    this.change = new Float64Array(size);
    this.x = new Float64Array(size);
    this.gradient = new Float64Array(size);
  }

  /** Moves on to a point. Returns false for the first, which has no step before it. */
  advance({ x, gradient }: Readonly<Iterate>): boolean {
    const { isStarted, step, change, x: lastX, gradient: lastGradient } = this;
    for (let i = 0; i < step.length; i++) {
      step[i] = x[i] - lastX[i];
      change[i] = gradient[i] - lastGradient[i];
      lastX[i] = x[i];
      lastGradient[i] = gradient[i];
    }
    this.isStarted = true;
    return isStarted;
  }
}

/**
 * The former name of `DirectionState`.
 * @deprecated
 */
export type Guide = DirectionState;

/**
 * The former name of `HessianOracle`.
 * @deprecated
 */
export type Terrain = HessianOracle;

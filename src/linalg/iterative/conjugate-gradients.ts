// Hestenes and Stiefel's conjugate gradients (Nocedal and Wright, algorithm 5.3). `squares` is rᵀM⁻¹r and `length` is α.
import { addScaled, copy, dot } from '../vector.ts';
import type { LinearProblem } from './problem.ts';

/**
 * The recurrence. A round is `turn`, a product into `image`, and `advance`. The iterate and the rule for stopping are
 * the caller's: they are what tells Steihaug's method from Nash's.
 */
export class ConjugateGradients {
  readonly residual: Float64Array;
  readonly direction: Float64Array;
  /** The matrix times `direction`. */
  readonly image: Float64Array;
  squares = NaN;
  private readonly precondition: LinearProblem['precondition'];
  private isFirst = true;

  constructor(residual: Float64Array, precondition?: LinearProblem['precondition']) {
    this.residual = residual;
    this.direction = new Float64Array(residual.length);
    this.image = new Float64Array(residual.length);
    this.precondition = precondition;
  }

  /** Forgets the earlier directions, after the caller has changed the residual or the matrix. */
  restart(): void {
    this.isFirst = true;
  }

  /** Chooses the next direction, and returns `squares`. It overwrites `image`. */
  turn(): number {
    const { residual, direction, image, squares: earlier } = this;
    this.precondition?.(residual, image);
    const preconditioned = this.precondition ? image : residual;
    this.squares = dot(residual, preconditioned);
    if (this.isFirst) copy(preconditioned, direction);
    else addScaled(preconditioned, this.squares / earlier, direction, direction);
    this.isFirst = false;
    return this.squares;
  }

  /** Brings the residual up to date with a move of `length` times the direction. */
  advance(length: number): void {
    addScaled(this.residual, -length, this.image, this.residual);
  }
}

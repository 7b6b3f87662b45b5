/**
 * Thrown when a matrix lacks the property that an operation needs. `reason` says which.
 *
 * @example
 * try {
 *   inverse([[1, 2], [2, 4]]);
 * } catch (error) {
 *   if (error instanceof LinearAlgebraError) console.log(error.reason); // 'singular'
 * }
 */
export class LinearAlgebraError extends Error {
  override readonly name = 'LinearAlgebraError';
  /** What was wrong. */
  readonly reason: 'singular' | 'not-positive-definite' | 'no-convergence';

  constructor(reason: LinearAlgebraError['reason'], message: string) {
    super(message);
    this.reason = reason;
  }
}

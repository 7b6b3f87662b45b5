// Hestenes and Stiefel's conjugate gradients (Nocedal and Wright, algorithm 5.3). `squares` is rᵀM⁻¹r and `length` is α.
import type { Request, Task } from '../../core/protocol.ts';
import { addScaled, dot } from '../vector.ts';

/** Moves the caller's iterate by `length` times `direction`, if it will. Returns false to end the iteration. */
export type Advance = (length: number, direction: Float64Array, curvature: number, round: number) => boolean;

/**
 * Iterates on `residual`, in place, until its square is at most `goal`, and returns that square. The iterate is the
 * caller's, so that `advance` can stop at a trust region's boundary or at curvature that is not positive.
 */
export function* conjugateGradients(
  residual: Float64Array,
  multiply: (direction: Float64Array, out: Float64Array) => Request,
  goal: number,
  mostRounds: number,
  advance: Advance,
): Task<number> {
  const direction = residual.slice();
  const image = new Float64Array(residual.length);
  let squares = dot(residual, residual);
  for (let round = 0; round < mostRounds && squares > goal; round++) {
    yield multiply(direction, image);
    const curvature = dot(direction, image);
    const length = squares / curvature;
    if (!advance(length, direction, curvature, round)) break;
    const earlier = squares;
    squares = dot(addScaled(residual, -length, image, residual), residual);
    addScaled(residual, squares / earlier, direction, direction);
  }
  return squares;
}

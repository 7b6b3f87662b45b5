import type { Subtask } from '../../core/protocol.ts';
import { addScaled, copy, dot, norm, scale } from '../../linalg/vector.ts';
import { multipleToBoundary, type Subproblem } from './subproblem.ts';

/**
 * Steihaug and Toint's conjugate gradients, which stop at the boundary or where the curvature is negative. They
 * need only products with the Hessian, and a few vectors.
 *
 * @example
 * trustRegion({ subproblem: steihaugStep() });
 */
export function steihaugStep(): Subproblem {
  return {
    needsMatrix: false,
    create(size) {
      const residual = new Float64Array(size);
      const direction = new Float64Array(size);
      const image = new Float64Array(size);
      return function* (model, radius, step): Subtask {
        const slope = norm(model.gradient);
        if (slope === 0) return 0;
        // The residual is kept as a share of the gradient, so that its square cannot overflow.
        copy(scale(-1 / slope, model.gradient, residual), direction);
        step.fill(0);
        let squares = 1;
        let fall = 0;
        // Rounding spoils the finite termination, so there are more rounds than variables.
        for (let round = 0; round < 2 * size + 10 && squares > model.accuracy ** 2; round++) {
          yield model.multiply(direction, image);
          const curvature = dot(direction, image);
          const reach = multipleToBoundary(step, direction, radius);
          const length = curvature > 0 ? Math.min((slope * squares) / curvature, reach) : reach;
          addScaled(step, length, direction, step);
          fall += length * (slope * squares - (length * curvature) / 2);
          if (length === reach) break;
          addScaled(residual, -length / slope, image, residual);
          const previous = squares;
          squares = dot(residual, residual);
          addScaled(residual, squares / previous, direction, direction);
        }
        return fall;
      };
    },
  };
}

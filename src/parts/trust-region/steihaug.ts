import type { Subtask } from '../../core/protocol.ts';
import { ConjugateGradients } from '../../linalg/iterative/conjugate-gradients.ts';
import { addScaled, dot, norm, scale } from '../../linalg/vector.ts';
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
      const cg = new ConjugateGradients(new Float64Array(size));
      const { residual, direction, image } = cg;
      return function* (model, radius, step): Subtask {
        const slope = norm(model.gradient);
        if (slope === 0) return 0;
        // The residual is kept as a fraction of the gradient, so that its square cannot overflow.
        scale(-1 / slope, model.gradient, residual);
        cg.restart();
        step.fill(0);
        let fall = 0;
        // Rounding spoils the finite termination, so there are more rounds than variables.
        for (let round = 0; round < 2 * size + 10 && cg.turn() > model.accuracy ** 2; round++) {
          yield model.multiply(direction, image);
          const curvature = dot(direction, image);
          const reach = multipleToBoundary(step, direction, radius);
          const length = curvature > 0 ? Math.min((slope * cg.squares) / curvature, reach) : reach;
          addScaled(step, length, direction, step);
          fall += length * (slope * cg.squares - (length * curvature) / 2);
          if (length === reach) break;
          cg.advance(length / slope);
        }
        return fall;
      };
    },
  };
}

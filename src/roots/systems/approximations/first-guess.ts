import { dot, norm, scale } from '../../../linalg/vector.ts';
import type { AlphaOption, ApproximationStart, JacobianApproximation, JacobianModel } from './approximation.ts';

/** An approximation that begins as −1/alpha times the identity. `make` builds its model once alpha is known. */
export function fromAlpha(
  name: string,
  { alpha }: AlphaOption,
  make: (alpha: number, start: ApproximationStart) => JacobianModel,
): JacobianApproximation {
  return {
    name,
    *start(start) {
      if (alpha !== undefined) return make(alpha, start);
      // The Jacobian's gain along the residuals gives alpha its sign and its units.
      const { x, residuals } = start;
      const size = norm(residuals);
      const direction = scale(1 / size, residuals, new Float64Array(x.length));
      const product = yield direction;
      const longest = (norm(x) || 1) / size;
      const measured = 1 / norm(product);
      const length = measured > 0 ? Math.min(measured, 10 * longest) : longest / 2;
      return make(dot(direction, product) > 0 ? -length : length, start);
    },
  };
}

import type { Subtask } from '../../core/protocol.ts';
import { factorCholesky, solveCholesky } from '../../linalg/cholesky.ts';
import { Matrix, times } from '../../linalg/matrix.ts';
import { addScaled, copy, dot, maxNorm, norm, scale } from '../../linalg/vector.ts';
import { doglegMove, fallOver, type Subproblem } from './subproblem.ts';

/**
 * The Cauchy point: the model's minimum along the gradient. It costs one product, and converges as slowly as
 * steepest descent does.
 *
 * @example
 * trustRegion({ subproblem: cauchyStep() });
 */
export function cauchyStep(): Subproblem {
  return {
    needsMatrix: false,
    create(size) {
      const image = new Float64Array(size);
      return function* (model, radius, step): Subtask {
        const slope = norm(model.gradient);
        if (slope === 0) return 0;
        yield model.multiply(scale(-1 / slope, model.gradient, step), image);
        const curvature = dot(step, image);
        const length = cauchyLength(slope, curvature, radius);
        scale(length, step, step);
        return length * (slope - (length * curvature) / 2);
      };
    },
  };
}

/**
 * Powell's dogleg: from the Cauchy point towards the Newton step. Where the Hessian is not positive definite, the
 * Newton step is that of the Hessian plus a multiple of the identity.
 *
 * @example
 * trustRegion({ model: quasiNewtonModel('bfgs'), subproblem: doglegStep() });
 */
export function doglegStep(): Subproblem {
  return {
    needsMatrix: true,
    create(size) {
      const factor = new Matrix(size, size);
      const newton = new Float64Array(size);
      const cauchy = new Float64Array(size);
      const work = new Float64Array(size);
      let revision = NaN;
      return (model, radius, step) => {
        const { gradient } = model;
        const hessian = model.hessian as Matrix;
        const slope = norm(gradient);
        if (slope === 0) return 0;
        if (revision !== model.revision) findNewtonStep(hessian, gradient, factor, newton);
        revision = model.revision;

        scale(-1 / slope, gradient, cauchy);
        const length = cauchyLength(slope, dot(cauchy, times(hessian, cauchy, work)), radius);
        scale(length, cauchy, cauchy);
        if (norm(newton) <= radius) copy(newton, step);
        else addScaled(cauchy, 1, doglegMove(cauchy, newton, radius, work), step);
        // A shifted Newton step can be worse than the Cauchy point, on which the proof of convergence rests.
        const fall = fallOver(step, gradient, hessian, work);
        const cauchyFall = fallOver(cauchy, gradient, hessian, work);
        if (fall >= cauchyFall) return fall;
        copy(cauchy, step);
        return cauchyFall;
      };
    },
  };
}

function cauchyLength(slope: number, curvature: number, radius: number): number {
  return curvature > 0 ? Math.min(slope / curvature, radius) : radius;
}

/** The Newton step, or where there is none, that for a shift of two to eight times the most negative eigenvalue. */
function findNewtonStep(hessian: Matrix, gradient: Float64Array, factor: Matrix, out: Float64Array): void {
  if (!factorCholesky(hessian, factor)) {
    // The least shift that works is found by bisecting its logarithm, between rounding and a bound on the norm.
    let high = 2 * hessian.rows * maxNorm(hessian.data);
    for (let low = Math.max(1e-16 * high, Number.MIN_VALUE); high > 4 * low;) {
      const middle = Math.sqrt(low) * Math.sqrt(high);
      if (factorCholesky(hessian, factor, middle)) high = middle;
      else low = middle;
    }
    if (!factorCholesky(hessian, factor, 2 * high)) return void out.fill(0);
  }
  scale(-1, solveCholesky(factor, gradient, out), out);
}

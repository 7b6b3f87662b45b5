import { ConjugateGradients } from '../../../linalg/iterative/conjugate-gradients.ts';
import { addScaled, dot, maxNorm, scale } from '../../../linalg/vector.ts';
import { multipleToBoundary } from '../../../parts/trust-region/subproblem.ts';

/** Writes a Hessian times `vector` into `out`. */
export type Product = (vector: Float64Array, out: Float64Array) => unknown;

/** Minimizes a quadratic within a ball and a box, by conjugate gradients that start again at each bound they meet. */
export class BoxStep {
  /** The box, measured from the centre of the ball. Its owner keeps it up to date. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  private readonly cg: ConjugateGradients;
  /** 0 for a variable that is held at a bound, else 1. */
  private readonly free: Float64Array;

  constructor(size: number) {
    this.lower = new Float64Array(size);
    this.upper = new Float64Array(size);
    this.cg = new ConjugateGradients(new Float64Array(size));
    this.free = new Float64Array(size);
  }

  /** Writes the step into `step`. With `sign` −1 it maximizes. */
  solve(gradient: Float64Array, hessianTimes: Product, sign: number, radius: number, step: Float64Array): void {
    const { cg, free, lower, upper } = this;
    const { residual, direction, image } = cg;
    // Squares of the gradient must not overflow, whatever the objective's units.
    const weight = sign / (maxNorm(gradient) || 1);
    scale(-weight, gradient, residual);
    step.fill(0);
    for (let j = 0; j < step.length; j++) free[j] = +(residual[j] > 0 ? upper[j] > 0 : lower[j] < 0);
    cg.restart();
    let gained = 0;
    for (let left = 3 * step.length; left > 0; left--) {
      for (let j = 0; j < step.length; j++) residual[j] *= free[j];
      const square = cg.turn();
      if (!(Math.sqrt(square) * radius > 1e-4 * gained)) return;
      hessianTimes(direction, image);
      const curvature = weight * dot(direction, image);
      const toSphere = multipleToBoundary(step, direction, radius);
      let length = curvature > 0 ? Math.min(square / curvature, toSphere) : toSphere;
      let blocking = -1;
      for (let j = 0; j < step.length; j++) {
        const room = ((direction[j] > 0 ? upper[j] : lower[j]) - step[j]) / direction[j];
        if (direction[j] !== 0 && room < length) [length, blocking] = [room, j];
      }
      addScaled(step, length, direction, step);
      cg.advance(weight * length);
      gained += length * (square - (length * curvature) / 2);
      if (blocking >= 0) {
        free[blocking] = 0;
        cg.restart();
      } else if (length === toSphere) return;
    }
  }
}

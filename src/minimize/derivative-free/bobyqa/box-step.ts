import { addScaled, dot, maxNorm, scale } from '../../../linalg/vector.ts';

/** Writes a Hessian times `vector` into `out`. */
export type Product = (vector: Float64Array, out: Float64Array) => unknown;

/** Minimizes a quadratic within a ball and a box, by conjugate gradients that start again at each bound they meet. */
export class BoxStep {
  /** The box, measured from the centre of the ball. Its owner keeps it up to date. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  private readonly residual: Float64Array;
  private readonly direction: Float64Array;
  private readonly product: Float64Array;
  /** 0 for a variable that is held at a bound, else 1. */
  private readonly free: Float64Array;

  constructor(size: number) {
    this.lower = new Float64Array(size);
    this.upper = new Float64Array(size);
    this.residual = new Float64Array(size);
    this.direction = new Float64Array(size);
    this.product = new Float64Array(size);
    this.free = new Float64Array(size);
  }

  /** Writes the step into `step`. With `sign` −1 it maximizes. */
  solve(gradient: Float64Array, hessianTimes: Product, sign: number, radius: number, step: Float64Array): void {
    const { residual, direction, product, free, lower, upper } = this;
    // Squares of the gradient must not overflow, whatever the objective's units.
    const weight = sign / (maxNorm(gradient) || 1);
    scale(-weight, gradient, residual);
    step.fill(0);
    for (let j = 0; j < step.length; j++) free[j] = +(residual[j] > 0 ? upper[j] > 0 : lower[j] < 0);
    let lastSquare = Infinity;
    let gained = 0;
    for (let left = 3 * step.length; left > 0; left--) {
      for (let j = 0; j < step.length; j++) residual[j] *= free[j];
      const square = dot(residual, residual);
      if (!(Math.sqrt(square) * radius > 1e-4 * gained)) return;
      if (lastSquare === Infinity) direction.fill(0);
      addScaled(residual, square / lastSquare, direction, direction);
      lastSquare = square;
      hessianTimes(direction, product);
      const curvature = weight * dot(direction, product);
      const toSphere = reachOfSphere(step, direction, radius);
      let length = curvature > 0 ? Math.min(square / curvature, toSphere) : toSphere;
      let blocking = -1;
      for (let j = 0; j < step.length; j++) {
        const room = ((direction[j] > 0 ? upper[j] : lower[j]) - step[j]) / direction[j];
        if (direction[j] !== 0 && room < length) [length, blocking] = [room, j];
      }
      addScaled(step, length, direction, step);
      addScaled(residual, -weight * length, product, residual);
      gained += length * (square - (length * curvature) / 2);
      if (blocking >= 0) {
        free[blocking] = 0;
        lastSquare = Infinity;
      } else if (length === toSphere) return;
    }
  }
}

/** The positive t at which |step + t·direction| = radius. */
function reachOfSphere(step: Float64Array, direction: Float64Array, radius: number): number {
  const mixed = dot(step, direction);
  const room = Math.max(radius ** 2 - dot(step, step), 0);
  const square = dot(direction, direction);
  const root = Math.sqrt(mixed ** 2 + square * room);
  return mixed > 0 ? room / (root + mixed) : (root - mixed) / square;
}

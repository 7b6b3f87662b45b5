// Key to Nocedal and Wright, chapter 6: `inverse` is H, `step` is s, `change` is y, `curvature` is sᵀy, `image` is Hy.
import { checkDenseSize } from '../../core/dense-limit.ts';
import type { Owner } from '../../kernels/lease.ts';
import type { Matrix } from '../../linalg/matrix.ts';
import { UpdatedSymmetric } from '../../linalg/symmetric.ts';
import { dot, maxNorm, scale } from '../../linalg/vector.ts';
import type { Iterate } from '../iterate.ts';
import { DiagonalScaling } from '../diagonal-scaling.ts';
import { Secant, type Direction, type DirectionState } from '../direction/direction.ts';
import { scaledDescent } from '../direction/steepest.ts';

/**
 * The quasi-Newton direction of Broyden, Fletcher, Goldfarb and Shanno, from a dense inverse Hessian.
 *
 * @example
 * descent({ direction: bfgsDirection(), lineSearch: armijo() });
 */
export function bfgsDirection(): Direction {
  return ({ size }) => new InverseUpdate(size, 'bfgs');
}

/**
 * The quasi-Newton direction of Davidon, Fletcher and Powell. It needs more exact line searches than BFGS.
 *
 * @example
 * descent({ direction: dfpDirection(), lineSearch: brentSearch() });
 */
export function dfpDirection(): Direction {
  return ({ size }) => new InverseUpdate(size, 'dfp');
}

/** An inverse Hessian that is learnt from how the gradient changes. */
export class InverseUpdate implements DirectionState {
  isStep: boolean;
  readonly curvature: number;
  private readonly kind: 'bfgs' | 'dfp';
  private readonly inverse: UpdatedSymmetric;
  private readonly secant: Secant;
  private readonly image: Float64Array;
  private units: Float64Array | undefined = undefined;

  /** Without an `initial` inverse, the first step sets the scale of a diagonal one. */
  constructor(size: number, kind: 'bfgs' | 'dfp', initial?: Matrix, owner?: Owner) {
    checkDenseSize(size, size, kind, 'Use l-bfgs-b, which keeps no matrix.');
    this.kind = kind;
    this.curvature = kind === 'bfgs' ? 0.5 : 0.1;
    this.inverse = new UpdatedSymmetric(size, owner);
    if (initial) this.inverse.matrix.data.set(initial.data);
    this.isStep = initial !== undefined;
    this.secant = new Secant(size);
    this.image = new Float64Array(size);
  }

  next(current: Readonly<Iterate>, out: Float64Array): undefined {
    if (this.secant.advance(current)) this.learn();
    if (this.isStep) scale(-1, this.inverse.times(current.gradient, out), out);
    else scaledDescent(current.gradient, (this.units = new DiagonalScaling(current).units), out);
  }

  restart(): void {
    this.isStep = false;
  }

  inverseHessian(): Float64Array {
    return this.inverse.matrix.data;
  }

  /** out = H·vector */
  precondition(vector: Float64Array, out: Float64Array): void {
    this.inverse.times(vector, out);
  }

  private learn(): void {
    const { inverse, image } = this;
    const { step, change } = this.secant;
    const curvature = dot(step, change);
    if (!(curvature > 0 && curvature < Infinity)) return;
    if (!this.isStep) this.seed(curvature);
    const modelled = dot(change, inverse.times(change, image));
    if (!(modelled > 0 && modelled < Infinity)) return;
    // The update soon mends an inverse that is too large, but is slow to mend one too small (Al-Baali, 1998).
    const growth = curvature > modelled ? curvature / modelled : 1;
    if (this.kind === 'bfgs') this.updateBfgs(curvature, modelled, growth);
    else {
      // The pair has served, so it can hold the terms of equation 6.15.
      scale(Math.sqrt(growth / modelled), image, image);
      scale(1 / Math.sqrt(curvature), step, step);
      inverse.update(growth, scale(-1, image, change), image, step, step);
    }
  }

  private seed(curvature: number): void {
    const { image, units = image.map(() => 1) } = this;
    const { data, rows } = this.inverse.matrix;
    for (let i = 0; i < rows; i++) image[i] = this.secant.change[i] * units[i];
    const size = maxNorm(image);
    const factor = curvature / size / size / dot(scale(1 / size, image, image), image);
    data.fill(0);
    for (let i = 0; i < rows; i++) data[i * rows + i] = factor * units[i] * units[i];
    this.isStep = true;
  }

  private updateBfgs(curvature: number, modelled: number, growth: number): void {
    const { image } = this;
    const { step } = this.secant;
    // Equation 6.17 is H + s·uᵀ + u·sᵀ, with this u.
    const weight = (1 + (growth * modelled) / curvature) / 2;
    for (let i = 0; i < step.length; i++) image[i] = (weight * step[i] - growth * image[i]) / curvature;
    this.inverse.update(growth, step, image, image, step);
  }
}

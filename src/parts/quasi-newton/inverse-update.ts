// Key to Nocedal and Wright, chapter 6: `inverse` is H, `step` is s, `change` is y, `curvature` is sᵀy, `image` is Hy.
import { checkDenseSize } from '../../core/dense-limit.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { dot, maxNorm, scale } from '../../linalg/vector.ts';
import { addOuterProduct } from './hessian-update.ts';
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
  private readonly inverse: Matrix;
  private readonly secant: Secant;
  private readonly image: Float64Array;
  private units: Float64Array | undefined = undefined;

  /** Without an `initial` inverse, the first step sets the scale of a diagonal one. */
  constructor(size: number, kind: 'bfgs' | 'dfp', initial?: Matrix) {
    checkDenseSize(size, size, kind, 'Use l-bfgs-b, which keeps no matrix.');
    this.kind = kind;
    this.curvature = kind === 'bfgs' ? 0.5 : 0.1;
    this.inverse = initial ?? Matrix.identity(size);
    this.isStep = initial !== undefined;
    this.secant = new Secant(size);
    this.image = new Float64Array(size);
  }

  next(current: Readonly<Iterate>, out: Float64Array): undefined {
    if (this.secant.advance(current)) this.learn();
    if (this.isStep) multiply(this.inverse.data, -1, current.gradient, out);
    else scaledDescent(current.gradient, (this.units = new DiagonalScaling(current).units), out);
  }

  restart(): void {
    this.isStep = false;
  }

  inverseHessian(): Float64Array {
    return this.inverse.data;
  }

  private learn(): void {
    const { inverse, image } = this;
    const { step, change } = this.secant;
    const curvature = dot(step, change);
    if (!(curvature > 0 && curvature < Infinity)) return;
    if (!this.isStep) this.seed(curvature);
    const modelled = multiply(inverse.data, 1, change, image);
    if (!(modelled > 0 && modelled < Infinity)) return;
    // The update soon mends an inverse that is too large, but is slow to mend one too small (Al-Baali, 1998).
    const growth = curvature > modelled ? curvature / modelled : 1;
    if (this.kind === 'bfgs') this.updateBfgs(curvature, modelled, growth);
    else {
      addOuterProduct(inverse, image, -modelled);
      scale(growth, inverse.data, inverse.data);
      addOuterProduct(inverse, step, curvature);
    }
  }

  private seed(curvature: number): void {
    const { image, units = image.map(() => 1) } = this;
    const { data, rows } = this.inverse;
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
    const { data, rows } = this.inverse;
    // Equation 6.17 is H + s·uᵀ + u·sᵀ, with this u.
    const weight = (1 + (growth * modelled) / curvature) / 2;
    for (let i = 0; i < rows; i++) image[i] = (weight * step[i] - growth * image[i]) / curvature;
    for (let i = 0, row = 0; i < rows; i++, row += rows) {
      for (let j = 0; j < rows; j++) data[row + j] = growth * data[row + j] + (step[i] * image[j] + image[i] * step[j]);
    }
  }
}

/** out = sign·A·vector, for a square A. Returns vectorᵀ·A·vector, which the same pass gives for nothing. */
function multiply(matrix: Float64Array, sign: number, vector: Float64Array, out: Float64Array): number {
  const size = vector.length;
  let product = 0;
  for (let i = 0, row = 0; i < size; i++, row += size) {
    let sum = 0;
    for (let j = 0; j < size; j++) sum += matrix[row + j] * vector[j];
    out[i] = sign * sum;
    product += sum * vector[i];
  }
  return product;
}

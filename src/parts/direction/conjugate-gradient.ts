// Key to Hager and Zhang's survey (2006): g is the gradient, d the last direction, y the change of gradient over it.
import { checkOptions, flag, oneOf } from '../../core/options.ts';
import type { Iterate } from '../iterate.ts';
import { DiagonalScaling } from '../diagonal-scaling.ts';
import { Secant, type Direction, type DirectionState } from './direction.ts';

/** The inner products that the formulas for β are made of. */
interface Products {
  gg: number;
  /** The last iteration's gg. */
  lastGg: number;
  gy: number;
  dy: number;
  dg: number;
  yy: number;
}

const formulas = {
  'fletcher-reeves': ({ gg, lastGg }: Products) => gg / lastGg,
  'polak-ribiere': ({ gy, lastGg }: Products) => Math.max(gy / lastGg, 0),
  'hestenes-stiefel': ({ gy, dy }: Products) => gy / dy,
  'dai-yuan': ({ gg, dy }: Products) => gg / dy,
  'hager-zhang': ({ gy, dy, dg, yy }: Products) => (gy - 2 * yy * (dg / dy)) / dy,
};

/** The options of `conjugateGradient`. */
export interface ConjugateGradientOptions {
  /** The formula for the weight of the last direction. Default `polak-ribiere`, which is never negative. */
  formula?: keyof typeof formulas;
  /** Whether to learn a unit for each variable, and restart in those units. Default true. */
  rescale?: boolean;
}

export const conjugateGradientRules = {
  formula: oneOf(Object.keys(formulas)),
  rescale: flag,
};

/**
 * Nonlinear conjugate gradients: the gradient plus a multiple of the last direction. It keeps only a few vectors.
 *
 * @example
 * descent({ direction: conjugateGradient({ formula: 'hager-zhang' }) });
 */
export function conjugateGradient(options: ConjugateGradientOptions = {}): Direction {
  checkOptions(options, 'conjugateGradient', conjugateGradientRules);
  return ({ size }) => new ConjugateGradient(size, options);
}

class ConjugateGradient implements DirectionState {
  readonly curvature = 0.1;
  private readonly options: ConjugateGradientOptions;
  private readonly secant: Secant;
  /** The last direction, in scaled variables. */
  private readonly last: Float64Array;
  private scales: DiagonalScaling | undefined = undefined;
  private lastGg = 0;
  /** Whether the last direction may be built on. */
  private isGoingOn = false;

  constructor(size: number, options: ConjugateGradientOptions) {
    this.options = options;
    this.secant = new Secant(size);
    this.last = new Float64Array(size);
  }

  next(current: Readonly<Iterate>, out: Float64Array): undefined {
    const { last, secant } = this;
    const { formula = 'polak-ribiere', rescale = true } = this.options;
    if (rescale) this.scales ??= new DiagonalScaling(current);
    secant.advance(current);
    const products = this.scaleAndMultiply(current.gradient, out);
    const weight = formulas[formula](products);
    // Powell's test: gradients far from orthogonal show that conjugacy is lost.
    const isStale = Math.abs(products.gg - products.gy) >= 0.2 * products.gg;
    const isDownhill = weight * products.dg < 0.99 * products.gg && Number.isFinite(weight);
    const share = this.isGoingOn && !isStale && isDownhill ? weight : 0;
    this.isGoingOn = true;
    for (let i = 0; i < out.length; i++) {
      last[i] = share * last[i] - out[i];
      out[i] = last[i] * (this.scales?.units[i] ?? 1);
    }
    this.lastGg = products.gg;
  }

  restart(): void {
    this.isGoingOn = false;
  }

  /** Writes the gradient in scaled variables, after revising their units if the last step calls for it. */
  private scaleAndMultiply(gradient: Float64Array, scaled: Float64Array): Products {
    const { last, scales, lastGg } = this;
    const { step, change } = this.secant;
    const products = { gg: 0, lastGg, gy: 0, dy: 0, dg: 0, yy: 0 };
    let curvature = 0;
    for (let i = 0; i < scaled.length; i++) {
      const unit = scales?.units[i] ?? 1;
      const g = (scaled[i] = gradient[i] * unit);
      const y = (change[i] *= unit);
      curvature += y * (step[i] /= unit);
      products.gg += g * g;
      products.gy += g * y;
      products.dy += last[i] * y;
      products.dg += last[i] * g;
      products.yy += y * y;
    }
    if (!scales || !this.isGoingOn || !(curvature > 0)) return products;
    const root = Math.sqrt(curvature);
    for (let i = 0; i < scaled.length; i++) [step[i], change[i]] = [step[i] / root, change[i] / root];
    if (!scales.observe(step, change)) return products;
    this.isGoingOn = false;
    return this.scaleAndMultiply(gradient, scaled);
  }
}

import { choose } from '../core/options.ts';
import { readVector } from '../core/replies.ts';
import type { RowLoss } from '../core/symbolic.ts';

/** A loss ρ of the squared, scaled residual z. Each is z for small z, and grows more slowly beyond z = 1. */
interface LossShape {
  value(z: number): number;
  slope(z: number): number;
  curvature(z: number): number;
}

const shapes = {
  linear: undefined,
  huber: {
    value: (z) => (z <= 1 ? z : 2 * Math.sqrt(z) - 1),
    slope: (z) => (z <= 1 ? 1 : 1 / Math.sqrt(z)),
    curvature: (z) => (z <= 1 ? 0 : -0.5 / (z * Math.sqrt(z))),
  },
  'soft-l1': {
    value: (z) => (2 * z) / (Math.sqrt(1 + z) + 1),
    slope: (z) => 1 / Math.sqrt(1 + z),
    curvature: (z) => -0.5 / ((1 + z) * Math.sqrt(1 + z)),
  },
  cauchy: {
    value: (z) => Math.log1p(z),
    slope: (z) => 1 / (1 + z),
    curvature: (z) => -1 / (1 + z) ** 2,
  },
  arctan: {
    value: (z) => Math.atan(z),
    slope: (z) => 1 / (1 + z * z),
    curvature: (z) => (-2 * z) / (1 + z * z) ** 2,
  },
  'geman-mcclure': {
    value: (z) => z / (1 + z),
    slope: (z) => 1 / (1 + z) ** 2,
    curvature: (z) => -2 / (1 + z) ** 3,
  },
} satisfies Record<string, LossShape | undefined>;

/** How a residual counts: by its square (`linear`), or by less when it is large, so that outliers pull less. */
export type LossName = keyof typeof shapes;

/** A loss of one's own: for a squared, scaled residual z, the loss ρ(z) with its first and second derivatives. */
export type LossFunction = (z: number) => readonly [value: number, slope: number, curvature: number];

/** The true curvature of a loss can be zero or negative. The model keeps at least this fraction of ρ′ in its place. */
const LEAST_CURVATURE = 0.2;

/** The cost Σ scale²·ρ((r / scale)²), and the least-squares model that has its gradient. */
export class Loss implements RowLoss {
  /** Users' code must not run while a kernel is at work. */
  readonly isUsers: boolean;
  private readonly shape: LossShape;
  readonly scale: number;

  constructor(shape: LossShape, scale: number, isUsers: boolean) {
    this.shape = shape;
    this.scale = scale;
    this.isUsers = isUsers;
  }

  cost(residuals: Float64Array, count: number): number {
    let sum = 0;
    for (let i = 0; i < count; i++) {
      // A loss that levels off must not make an infinite residual look harmless.
      sum += Number.isFinite(residuals[i]) ? this.shape.value((residuals[i] / this.scale) ** 2) : NaN;
    }
    return sum * this.scale ** 2;
  }

  /** The correction of Triggs and others: rows are weighted by √(ρ′ + 2zρ″), and residuals so that Jᵀr is ρ′·Jᵀr. */
  reweigh(residuals: Float64Array, factors: Float64Array, count: number): void {
    for (let i = 0; i < count; i++) {
      const z = (residuals[i] / this.scale) ** 2;
      const slope = this.shape.slope(z);
      factors[i] = Math.sqrt(Math.max(slope + 2 * z * this.shape.curvature(z), LEAST_CURVATURE * slope));
      residuals[i] = factors[i] > 0 ? (residuals[i] * slope) / factors[i] : 0;
    }
  }

  /** ψ′ = ρ′ + 2zρ″: how much the cost curves with a residual, as a fraction of what its square would. */
  curvatureAt(residual: number): number {
    const z = (residual / this.scale) ** 2;
    return this.shape.slope(z) + 2 * z * this.shape.curvature(z);
  }

  meanCurvature(residuals: Float64Array): number {
    let sum = 0;
    for (const residual of residuals) sum += this.curvatureAt(residual);
    return sum / residuals.length;
  }

  /**
   * What takes the place of the residual variance in an M-estimate's covariance (Huber, Robust Statistics):
   * K²·Σψ²/dof / mean(ψ′)², for the influence ψ = ρ′·r and his small-sample factor K.
   */
  variance(residuals: Float64Array, parameters: number): number {
    const rows = residuals.length;
    const mean = this.meanCurvature(residuals);
    let influence = 0;
    let meanSquare = 0;
    for (const residual of residuals) {
      const z = (residual / this.scale) ** 2;
      const slope = this.shape.slope(z);
      const derivative = slope + 2 * z * this.shape.curvature(z);
      influence += (slope * residual) ** 2;
      meanSquare += derivative ** 2 / rows;
    }
    const factor = 1 + (parameters / rows) * (meanSquare / mean ** 2 - 1);
    return mean > 0 ? ((factor / mean) ** 2 * influence) / (rows - parameters) : NaN;
  }
}

/** The residuals times the slopes of their losses: Jᵀ times these is the gradient of half the cost. */
export function influences(residuals: Float64Array, loss: Loss | undefined): Float64Array {
  const weighted = residuals.slice();
  if (!loss) return weighted;
  const factors = new Float64Array(residuals.length);
  loss.reweigh(weighted, factors, residuals.length);
  return weighted.map((value, i) => value * factors[i]);
}

/** The loss that the options ask for, or nothing for plain squares. */
export function readLoss({
  loss,
  lossScale = 1,
}: {
  loss?: LossName | LossFunction;
  lossScale?: number;
}): Loss | undefined {
  if (typeof loss === 'function') {
    const part = (index: number) => (z: number) => readVector(loss(z), "The loss's reply", 3)[index];
    return new Loss({ value: part(0), slope: part(1), curvature: part(2) }, lossScale, true);
  }
  const shape = choose<LossShape | undefined>(shapes, loss ?? 'linear', 'loss');
  return shape && new Loss(shape, lossScale, false);
}

/** The scales, in standard deviations, at which each loss is 95% as efficient as least squares on normal errors. */
const TUNING = { huber: 1.345, 'soft-l1': 1.287, cauchy: 2.385, arctan: 2.571, 'geman-mcclure': 3.787 };

/** Gives the loss whose scale suits some residuals, by their median size. Most of them being zero, it gives none. */
export function autoLoss(loss: LossName | LossFunction | undefined) {
  if (!readLoss({ loss })) throw new TypeError("lossScale: 'auto' needs a robust loss, such as loss: 'huber'.");
  const tuning = typeof loss === 'string' ? TUNING[loss as keyof typeof TUNING] : 1;
  return (residuals: Float64Array, parameters: number): Loss | undefined => {
    // A fit can make as many residuals zero as it has parameters, so all but one of those are left out (Hill and Holland).
    const sizes = residuals
      .map(Math.abs)
      .sort()
      .subarray(Math.max(parameters - 1, 0));
    const median = (sizes[(sizes.length - 1) >> 1] + sizes[sizes.length >> 1]) / 2;
    return median > 0 ? readLoss({ loss, lossScale: (tuning * median) / 0.6745 }) : undefined;
  };
}

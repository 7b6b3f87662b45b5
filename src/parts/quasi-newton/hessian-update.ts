// Key to Nocedal and Wright, chapter 6: `step` is s, `change` (of the gradient) is y, `matrix` is B, `image` is Bs.
import { checkOptions, flag, nonNegative, type Check } from '../../core/options.ts';
import type { Owner } from '../../kernels/lease.ts';
import type { Matrix } from '../../linalg/matrix.ts';
import { UpdatedSymmetric } from '../../linalg/symmetric.ts';
import { addScaled, dot, norm, scale, subtract } from '../../linalg/vector.ts';

/** Powell's damping keeps at least this fraction of the curvature that the model had along the step. */
const LEAST_CURVATURE = 0.2;
/** An SR1 update whose denominator is below this fraction of its bound would blow up. */
const LEAST_DENOMINATOR = 1e-8;

/** What becomes of a pair that an update cannot trust. */
export interface Safeguard {
  /** The least share: of the model's curvature for `bfgs`, and of the denominator's bound for `sr1`. */
  least?: number;
  /** Whether `bfgs` damps a pair with less curvature, or skips it. Default true. */
  damps?: boolean;
}

export const checkSafeguard: Check = (value, name) =>
  checkOptions(value as object, name, { least: nonNegative, damps: flag });

/** The last BFGS update added added·addedᵀ and took away removed·removedᵀ. */
export interface UpdateTerms {
  readonly added: Float64Array;
  readonly removed: Float64Array;
}

/** Below this size, a new factorization costs less than its update. */
export const FEWEST_UPDATED = 80;
/** For whoever has factored such a matrix. It may have changed in other ways too, which its diagonal will show. */
export const lastTermsOf = new WeakMap<Matrix, UpdateTerms>();

/** A dense estimate of the Hessian, learnt from how the gradient changes. */
export class HessianUpdate {
  readonly estimate: UpdatedSymmetric;
  readonly matrix: Matrix;
  /** True until the first update, which also sets the scale of the identity that it starts from. */
  isFresh = true;
  private readonly kind: 'bfgs' | 'sr1';
  private readonly least: number;
  private readonly damps: boolean;
  private readonly image: Float64Array;
  private readonly correction: Float64Array;
  private readonly negated: Float64Array;

  /** `bfgs` is damped, so it stays positive definite whatever the step. `sr1` may become indefinite. */
  constructor(size: number, kind: 'bfgs' | 'sr1', safeguard?: Safeguard, owner?: Owner) {
    this.kind = kind;
    this.least = safeguard?.least ?? (kind === 'bfgs' ? LEAST_CURVATURE : LEAST_DENOMINATOR);
    this.damps = safeguard?.damps ?? true;
    this.estimate = new UpdatedSymmetric(size, owner);
    this.matrix = this.estimate.matrix;
    this.negated = new Float64Array(size);
    this.image = new Float64Array(size);
    this.correction = new Float64Array(size);
    if (kind === 'bfgs' && size >= FEWEST_UPDATED)
      lastTermsOf.set(this.matrix, { added: this.correction, removed: this.image });
  }

  /** Forgets all that was learnt, and starts again from a multiple of the identity. */
  reset(diagonal = 1): void {
    const { data, rows } = this.matrix;
    data.fill(0);
    for (let i = 0; i < rows; i++) data[i * rows + i] = diagonal;
    this.isFresh = true;
  }

  /** Learns from a step and the change of the gradient over it. Returns false when the pair had to be skipped. */
  update(step: Float64Array, change: Float64Array): boolean {
    const curvature = dot(step, change);
    if (!Number.isFinite(curvature)) return false;
    if (this.isFresh) {
      const diagonal = norm(change) / norm(step);
      if (!(diagonal > 0 && diagonal < Infinity)) return false;
      this.reset(diagonal);
      this.isFresh = false;
    }
    this.estimate.times(step, this.image);
    return this.kind === 'bfgs' ? this.updateRankTwo(step, change, curvature) : this.updateRankOne(step, change);
  }

  private updateRankTwo(step: Float64Array, change: Float64Array, curvature: number): boolean {
    const { image, correction } = this;
    const modelled = dot(step, image);
    if (!(modelled > 0)) return false;
    const isWeak = curvature < this.least * modelled;
    if (isWeak && !this.damps) return false;
    const share = isWeak ? ((1 - this.least) * modelled) / (modelled - curvature) : 1;
    const damped = isWeak ? addScaled(image, share, subtract(change, image, correction), correction) : change;
    scale(1 / Math.sqrt(modelled), image, image);
    scale(1 / Math.sqrt(dot(step, damped)), damped, correction);
    this.estimate.update(1, scale(-1, image, this.negated), image, correction, correction);
    return true;
  }

  private updateRankOne(step: Float64Array, change: Float64Array): boolean {
    const error = subtract(change, this.image, this.correction);
    const denominator = dot(step, error);
    // The bound is taken term by term, so that it does not depend on the units of the variables.
    let bound = 0;
    for (let i = 0; i < step.length; i++) bound += Math.abs(step[i] * error[i]);
    if (!(Math.abs(denominator) > this.least * bound)) return false;
    scale(1 / Math.sqrt(Math.abs(denominator)), error, error);
    this.estimate.update(1, scale(Math.sign(denominator), error, this.negated), error, this.image.fill(0), error);
    return true;
  }
}

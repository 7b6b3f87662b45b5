import { nonNegative, oneOf } from '../../core/options.ts';
import { toArray, type MatrixLike } from '../../core/point.ts';
import { readVector } from '../../core/replies.ts';
import { HessianUpdate } from '../../parts/quasi-newton/hessian-update.ts';
import { Matrix, times } from '../../linalg/matrix.ts';
import { inverse } from '../../linalg/square-systems.ts';
import { areEqual, dot } from '../../linalg/vector.ts';
import { warn } from '../errors.ts';
import { own, table, translate, type Keywords } from '../keywords.ts';

type InitialScale = 'auto' | number | MatrixLike;

const tables = table(() => {
  const init_scale = own<InitialScale>(
    'the first matrix, or its multiple of the identity',
    (value, name) => typeof value === 'string' && oneOf(['auto'])(value, name),
  );
  return {
    bfgs: {
      exception_strategy: own<'skip_update' | 'damp_update'>(
        'what to do with a step of too little curvature',
        oneOf(['skip_update', 'damp_update']),
      ),
      min_curvature: own<number>("the least share of the model's curvature", nonNegative),
      init_scale,
    },
    sr1: { min_denominator: own<number>('the least relative denominator', nonNegative), init_scale },
  };
});

/** What `BFGS` and `SR1` share. Pass one as `hess`, or drive it yourself. */
export abstract class HessianUpdateStrategy {
  /** nadir's name for the update. */
  abstract readonly kind: 'bfgs' | 'sr1';
  /** Whether a keyword has set the safeguard. Otherwise `minimize` keeps its own. */
  readonly isTuned: boolean;
  readonly initialScale: InitialScale;
  readonly safeguard: { least: number; damps: boolean };
  private state: { update: HessianUpdate; isInverse: boolean } | undefined = undefined;

  protected constructor(keywords: { init_scale?: InitialScale | null } = {}, least = 0, damps = false) {
    this.isTuned = Object.keys(keywords).some((name) => name !== 'init_scale');
    this.initialScale = keywords.init_scale ?? 'auto';
    this.safeguard = { least, damps };
  }

  /** Starts an estimate of the Hessian, or of its inverse, in `n` variables. */
  initialize(n: number, approx_type: 'hess' | 'inv_hess'): void {
    oneOf(['hess', 'inv_hess'])(approx_type, 'approx_type');
    this.state = { update: new HessianUpdate(n, this.kind, this.safeguard), isInverse: approx_type === 'inv_hess' };
  }

  /** Learns from a step and the change of the gradient over it. */
  update(delta_x: ArrayLike<number>, delta_grad: ArrayLike<number>): void {
    const { update } = this.started();
    const step = readVector(delta_x, 'delta_x', update.matrix.rows);
    const change = readVector(delta_grad, 'delta_grad', step.length);
    if (!step.some(Boolean)) return;
    if (!change.some(Boolean))
      return warn('delta_grad == 0.0. Check if the approximated function is linear.', 'UserWarning');
    if (update.isFresh) update.matrix.data.set(this.firstHessian(step, change).data);
    update.isFresh = false;
    update.update(step, change);
  }

  /** The estimate times `p`. */
  dot(p: ArrayLike<number>): number[] {
    const matrix = this.matrix();
    return toArray(times(matrix, readVector(p, 'p', matrix.rows), new Float64Array(matrix.rows)));
  }

  /** The estimate. */
  get_matrix(): number[][] {
    return this.matrix().toArray();
  }

  private matrix(): Matrix {
    const { update, isInverse } = this.started();
    return isInverse ? inverse(update.matrix) : update.matrix;
  }

  private firstHessian(step: Float64Array, change: Float64Array): Matrix {
    const { initialScale } = this;
    const { isInverse } = this.started();
    let first = Matrix.identity(step.length);
    if (typeof initialScale === 'object') first = Matrix.from(initialScale, 'init_scale');
    else {
      const curvature = Math.abs(dot(step, change));
      const automatic = curvature > 0 ? (dot(change, change) / curvature) ** (isInverse ? -1 : 1) : 1;
      first.data.forEach((entry, k) => (first.data[k] = entry * (initialScale === 'auto' ? automatic : initialScale)));
    }
    if (first.rows !== step.length || first.columns !== step.length) {
      throw new RangeError(
        `If init_scale is an array, it must have the dimensions of the hess/inv_hess: (${step.length}, ${step.length}).`,
      );
    }
    if (!areEqual(first.data, first.transpose().data))
      throw new RangeError('If init_scale is an array, it must be symmetric.');
    return isInverse ? inverse(first) : first;
  }

  private started(): { update: HessianUpdate; isInverse: boolean } {
    if (!this.state) throw new TypeError('Call initialize(n, approx_type) first.');
    return this.state;
  }
}

/**
 * The BFGS update, which keeps its estimate positive definite.
 *
 * @example
 * minimize(rosen, [-1.2, 1], { method: 'trust-constr', jac: rosen_der, hess: new BFGS() });
 */
export class BFGS extends HessianUpdateStrategy {
  readonly kind = 'bfgs';

  constructor(keywords: Keywords<typeof tables.bfgs> = {}) {
    translate('BFGS', keywords, tables.bfgs);
    const damps = keywords.exception_strategy === 'damp_update';
    super(keywords, keywords.min_curvature ?? (damps ? 0.2 : 1e-8), damps);
  }
}

/**
 * The symmetric rank-one update, which can follow negative curvature.
 *
 * @example
 * minimize(rosen, [-1.2, 1], { method: 'trust-constr', jac: '2-point', hess: new SR1() });
 */
export class SR1 extends HessianUpdateStrategy {
  readonly kind = 'sr1';

  constructor(keywords: Keywords<typeof tables.sr1> = {}) {
    translate('SR1', keywords, tables.sr1);
    super(keywords, keywords.min_denominator ?? 1e-8, false);
  }
}

import type { Objective } from '../../core/objective.ts';
import { oneOf } from '../../core/options.ts';
import type { Request } from '../../core/protocol.ts';
import type { Gradient } from '../../derivatives/gradient.ts';
import { Hessian, type HessianOptions } from '../../derivatives/hessian.ts';
import { HessianUpdate, type Safeguard } from '../quasi-newton/hessian-update.ts';
import type { Iterate } from '../iterate.ts';
import { DiagonalScaling } from '../diagonal-scaling.ts';

/** Where one run gets the second derivatives of its model. Vectors are in the problem's own units. */
export interface Curvature {
  /** Writes the row-major matrix at a point. If that takes calls, it returns the request that does so. */
  matrix(at: Iterate, out: Float64Array): Request | undefined;
  /** True when one call gives the exact matrix, which the convergence test then uses too. */
  readonly isExact?: boolean;
  /** Present where products with a direction are cheaper than the matrix. */
  product?(at: Iterate, direction: Float64Array, out: Float64Array): Request;
  /** Present where the matrix is learnt from the gradients at two points. */
  learn?(from: Iterate, to: Iterate): void;
  /** Drops what was learnt. Returns false if there was nothing to drop. */
  forget?(): boolean;
}

/** The `model` of a trust-region method, from `newtonModel` or `quasiNewtonModel`. */
export interface TrustRegionModel extends CallableFunction {
  /** @internal Makes a fresh `Curvature` for each run. */
  (objective: Objective, gradient: Gradient, options: HessianOptions): Curvature;
}

/** The updates by which a Hessian can be learnt. */
export type HessianUpdateName = 'bfgs' | 'sr1';

export const checkUpdateName = oneOf(['bfgs', 'sr1']);

/**
 * The model with the objective's own Hessian: given, multiplied, exact from a formula, or else from differences.
 * The option `hessian: 'bfgs' | 'sr1'` turns it into `quasiNewtonModel`.
 *
 * @example
 * trustRegion({ model: newtonModel(), subproblem: exactStep() });
 */
export function newtonModel(): TrustRegionModel {
  return (objective, gradient, options) => {
    if (typeof options.hessian === 'string')
      return new LearntCurvature(objective.space.size, options.hessian as HessianUpdateName, options.safeguard);
    const hessian = new Hessian(objective, gradient, options);
    const matrix: Curvature['matrix'] = (at, out) => hessian.at(at.x, at.value, at.gradient, out);
    const product: Curvature['product'] = (at, direction, out) =>
      hessian.product(at.x, at.value, at.gradient, direction, out);
    return hessian.dense ? { matrix, isExact: hessian.isAtHand } : { matrix, product };
  };
}

/**
 * The model whose Hessian is learnt from gradients alone: by damped BFGS, which stays positive definite, or by SR1,
 * which can follow negative curvature.
 *
 * @example
 * trustRegion({ model: quasiNewtonModel('sr1'), subproblem: steihaugStep() });
 */
export function quasiNewtonModel(update: HessianUpdateName = 'bfgs'): TrustRegionModel {
  checkUpdateName(update, 'update');
  return ({ space }, _, options) => new LearntCurvature(space.size, update, options.safeguard);
}

/** An update starts from a multiple of the identity, so it is carried out in units guessed at its first point. */
class LearntCurvature implements Curvature {
  private readonly kind: HessianUpdateName;
  private readonly safeguard: Safeguard | undefined;
  private readonly step: Float64Array;
  private readonly change: Float64Array;
  private state: { update: HessianUpdate; units: Float64Array } | undefined = undefined;

  constructor(size: number, kind: HessianUpdateName, safeguard: Safeguard | undefined) {
    this.safeguard = safeguard;
    this.kind = kind;
    this.step = new Float64Array(size);
    this.change = new Float64Array(size);
  }

  matrix(at: Iterate, out: Float64Array): undefined {
    const { update, units } = (this.state ??= this.begin(at));
    const size = units.length;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) out[i * size + j] = update.matrix.get(i, j) / (units[i] * units[j]);
    }
  }

  learn(from: Iterate, to: Iterate): void {
    const { update, units } = (this.state ??= this.begin(from));
    for (let i = 0; i < units.length; i++) {
      this.step[i] = (to.x[i] - from.x[i]) / units[i];
      this.change[i] = (to.gradient[i] - from.gradient[i]) * units[i];
    }
    update.update(this.step, this.change);
  }

  forget(): boolean {
    const hadLearnt = this.state?.update.isFresh === false;
    this.state = undefined;
    return hadLearnt;
  }

  private begin(at: Iterate): { update: HessianUpdate; units: Float64Array } {
    const { units } = new DiagonalScaling(at);
    // Until something is learnt the model is a plane, and the radius alone sets the step.
    const update = new HessianUpdate(units.length, this.kind, this.safeguard);
    update.reset(0);
    return { update, units };
  }
}

// Diagonal Jacobians: cheap, and good only where each equation mostly governs its own unknown.
import { checkOptions, positive, type Rules } from '../../../core/options.ts';
import { norm } from '../../../linalg/vector.ts';
import { alphaRules, type AlphaOption, type JacobianApproximation, type JacobianModel } from './approximation.ts';
import { fromAlpha } from './first-guess.ts';

/** The options of exciting mixing. */
export interface ExcitingMixingOptions extends AlphaOption {
  /** The most that a mixing factor grows to, in size. Default: 1 if `alpha` is given, else 10 times the measured one. */
  maxAlpha?: number;
}

export const excitingMixingRules: Rules = { ...alphaRules, maxAlpha: positive };

/**
 * A constant Jacobian, −1/alpha times the identity: damped fixed-point iteration.
 *
 * @example
 * root(f, x0, { method: linearmixing({ alpha: 0.3 }) });
 */
export function linearmixing(options: AlphaOption = {}): JacobianApproximation {
  checkOptions(options, 'linearmixing', alphaRules);
  return fromAlpha('linearmixing', options, (alpha, { x }) => mixing(new Float64Array(x.length).fill(alpha), () => {}));
}

/**
 * Broyden's first update, kept to the diagonal.
 *
 * @example
 * root(f, x0, { method: diagbroyden() });
 */
export function diagbroyden(options: AlphaOption = {}): JacobianApproximation {
  checkOptions(options, 'diagbroyden', alphaRules);
  return fromAlpha('diagbroyden', options, (alpha, { x }) => {
    const factors = new Float64Array(x.length).fill(alpha);
    return mixing(factors, ({ step, change }) => {
      const length = norm(step);
      for (let j = 0; j < factors.length; j++) {
        const slope = -1 / factors[j];
        const next = -1 / (slope + ((change[j] - slope * step[j]) / length) * (step[j] / length));
        if (Number.isFinite(next) && next !== 0) factors[j] = next;
      }
    });
  });
}

/**
 * The mixing of the Exciting code: a factor grows by alpha while its residual keeps its sign, and then starts again.
 *
 * @example
 * root(f, x0, { method: excitingmixing({ alpha: 0.1, maxAlpha: 1 }) });
 */
export function excitingmixing(options: ExcitingMixingOptions = {}): JacobianApproximation {
  checkOptions(options, 'excitingmixing', excitingMixingRules);
  return fromAlpha('excitingmixing', options, (alpha, { x }) => {
    const { maxAlpha = options.alpha === undefined ? 10 * Math.abs(alpha) : 1 } = options;
    const factors = new Float64Array(x.length).fill(alpha);
    return mixing(factors, ({ residuals, change }) => {
      for (let j = 0; j < factors.length; j++) {
        const keptSign = Math.sign(residuals[j]) * Math.sign(residuals[j] - change[j]) > 0;
        factors[j] = Math.sign(alpha) * Math.min(maxAlpha, Math.abs(keptSign ? factors[j] + alpha : alpha));
      }
    });
  });
}

/** The model whose step moves each unknown by its factor times its residual. */
function mixing(factors: Float64Array, update: JacobianModel['update']): JacobianModel {
  return {
    solve(v, out): undefined {
      for (let j = 0; j < v.length; j++) out[j] = -factors[j] * v[j];
    },
    update,
  };
}

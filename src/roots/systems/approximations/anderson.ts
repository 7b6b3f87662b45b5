// Anderson mixing as Eyert (1996) regularizes it: the part of a residual that the last changes can explain is undone
// by the steps that caused them, and the rest by simple mixing.
import { checkOptions, count, nonNegative, type Rules } from '../../../core/options.ts';
import { LuFactors } from '../../../linalg/lu.ts';
import { Matrix } from '../../../linalg/matrix.ts';
import { addScaled, dot, norm, scale } from '../../../linalg/vector.ts';
import { alphaRules, type AlphaOption, type JacobianApproximation } from './approximation.ts';
import type { JacobianModel, Secant } from './approximation.ts';
import { fromAlpha } from './first-guess.ts';

/** The options of Anderson mixing. */
export interface AndersonOptions extends AlphaOption {
  /** How many past steps are mixed. Default 5. */
  memory?: number;
  /** Keeps nearly dependent steps from being trusted; small beside 1. Default 0.01. */
  regularization?: number;
}

export const andersonRules: Rules = { ...alphaRules, memory: count, regularization: nonNegative };

/**
 * Anderson mixing: an inverse Jacobian that fits the last few steps at once.
 *
 * @example
 * root(f, x0, { method: anderson({ memory: 10 }) });
 */
export function anderson(options: AndersonOptions = {}): JacobianApproximation {
  checkOptions(options, 'anderson', andersonRules);
  const { memory = 5, regularization = 0.01 } = options;
  return fromAlpha('anderson', options, (alpha, { x }) => new Mixer(alpha, Math.min(memory, x.length), regularization));
}

class Mixer implements JacobianModel {
  private readonly alpha: number;
  private readonly memory: number;
  private readonly regularization: number;
  /** Changes of unit length, and for each what the model's inverse adds to simple mixing: step + alpha·change. */
  private readonly changes: Float64Array[] = [];
  private readonly responses: Float64Array[] = [];
  /** The lower triangle of the changes' inner products. */
  private readonly overlaps: number[][] = [];
  private factors: LuFactors | undefined = undefined;

  constructor(alpha: number, memory: number, regularization: number) {
    this.alpha = alpha;
    this.memory = memory;
    this.regularization = regularization;
  }

  solve(v: Float64Array, out: Float64Array): undefined {
    scale(-this.alpha, v, out);
    if (!this.factors || this.factors.singular) return;
    const weights = Float64Array.from(this.changes, (change) => dot(change, v));
    this.factors.solve(weights, weights).forEach((weight, k) => addScaled(out, weight, this.responses[k], out));
  }

  update({ step, change }: Secant): void {
    const { changes, responses, overlaps } = this;
    const size = norm(change);
    if (!(size > 0)) return;
    const unit = change.map((entry) => entry / size);
    changes.push(unit);
    responses.push(step.map((entry, j) => entry / size + this.alpha * unit[j]));
    overlaps.push(changes.map((other) => dot(other, unit)));
    if (changes.length > this.memory) for (const list of [changes, responses, overlaps, ...overlaps]) list.shift();

    const normal = Matrix.identity(changes.length);
    overlaps.forEach((row, i) => {
      for (let j = 0; j < i; j++) normal.data[i * normal.rows + j] = normal.data[j * normal.rows + i] = row[j];
      normal.set(i, i, 1 + this.regularization ** 2);
    });
    this.factors = new LuFactors(normal);
  }
}

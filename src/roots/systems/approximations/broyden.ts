// Broyden, "A class of methods for solving nonlinear simultaneous equations" (1965). Both methods keep the inverse,
// as H = −alpha·I + Σ left[k]·right[k]ᵀ, and add one term a step so that H·change = step.
import { checkOptions, count, oneOf, positiveCount, type Rules } from '../../../core/options.ts';
import { Matrix } from '../../../linalg/matrix.ts';
import { QrFactors } from '../../../linalg/qr.ts';
import { singularValueDecomposition } from '../../../linalg/svd.ts';
import { addScaled, allFinite, dot, norm, scale, subtract } from '../../../linalg/vector.ts';
import { alphaRules, type AlphaOption, type JacobianApproximation } from './approximation.ts';
import type { JacobianModel, Secant } from './approximation.ts';
import { fromAlpha } from './first-guess.ts';

/** The options of Broyden's methods. */
export interface BroydenOptions extends AlphaOption {
  /** The most terms to keep, each of two vectors. Default 100. */
  memory?: number;
  /** How room is made: drop every term (the default), the oldest, or the least singular components. */
  reduction?: 'restart' | 'drop-oldest' | 'svd';
  /** How many components the `svd` reduction keeps. Default `memory` − 2. */
  retain?: number;
}

export const broydenRules: Rules = {
  ...alphaRules,
  memory: positiveCount,
  reduction: oneOf(['restart', 'drop-oldest', 'svd']),
  retain: count,
};

/**
 * Broyden's first ("good") update: the least change of the Jacobian that fits the last step.
 *
 * @example
 * root(f, x0, { method: broyden1({ memory: 10, reduction: 'svd' }) });
 */
export function broyden1(options: BroydenOptions = {}): JacobianApproximation {
  checkOptions(options, 'broyden1', broydenRules);
  return fromAlpha('broyden1', options, (alpha) => new LowRankInverse(alpha, options, true));
}

/**
 * Broyden's second ("bad") update: the least change of the inverse that fits the last step.
 *
 * @example
 * root(f, x0, { method: broyden2({ alpha: 0.5 }) });
 */
export function broyden2(options: BroydenOptions = {}): JacobianApproximation {
  checkOptions(options, 'broyden2', broydenRules);
  return fromAlpha('broyden2', options, (alpha) => new LowRankInverse(alpha, options, false));
}

class LowRankInverse implements JacobianModel {
  private readonly alpha: number;
  private readonly options: BroydenOptions;
  private readonly isFirstKind: boolean;
  private left: Float64Array[] = [];
  private right: Float64Array[] = [];

  constructor(alpha: number, options: BroydenOptions, isFirstKind: boolean) {
    this.alpha = alpha;
    this.options = options;
    this.isFirstKind = isFirstKind;
  }

  solve(v: Float64Array, out: Float64Array): undefined {
    this.multiply(this.left, this.right, v, out);
  }

  update({ step, change }: Secant): void {
    this.makeRoom();
    const { left, right } = this;
    const miss = this.multiply(left, right, change, new Float64Array(step.length));
    subtract(step, miss, miss);
    const row = this.isFirstKind ? this.multiply(right, left, step, new Float64Array(step.length)) : change.slice();
    scale(1 / norm(row), row, row);
    scale(1 / dot(row, change), miss, miss);
    if (!allFinite(miss)) return;
    left.push(miss);
    right.push(row);
  }

  private multiply(left: Float64Array[], right: Float64Array[], v: Float64Array, out: Float64Array): Float64Array {
    scale(-this.alpha, v, out);
    for (let k = 0; k < left.length; k++) addScaled(out, dot(right[k], v), left[k], out);
    return out;
  }

  private makeRoom(): void {
    const { memory = 100, reduction = 'restart', retain = memory - 2 } = this.options;
    if (this.left.length < memory) return;
    if (reduction === 'svd') this.truncate(Math.max(0, Math.min(retain, memory - 1)));
    else for (const vectors of [this.left, this.right]) vectors.splice(0, reduction === 'restart' ? memory : 1);
  }

  /** Van de Rotten's rank reduction. With right = Q·R, the terms are (left·Rᵀ)·Qᵀ, whose first factor is thin. */
  private truncate(rank: number): void {
    const factors = new QrFactors(Matrix.from(this.right).transpose());
    const basis = factors.q().transpose();
    const folded = factors.r();
    const thin = Matrix.from(Array.from({ length: folded.rows }, (_, k) => combination(this.left, folded.row(k))));
    const { u: mixing } = singularValueDecomposition(thin);
    const kept = mixing.transpose().toArray().slice(0, rank);
    this.left = kept.map((weights) => combination(rowsOf(thin), weights));
    this.right = kept.map((weights) => combination(rowsOf(basis), weights));
  }
}

function rowsOf(matrix: Matrix): Float64Array[] {
  return Array.from({ length: matrix.rows }, (_, i) => matrix.row(i));
}

function combination(vectors: readonly Float64Array[], weights: ArrayLike<number>): Float64Array {
  return vectors.reduce(
    (sum, vector, k) => addScaled(sum, weights[k], vector, sum),
    new Float64Array(vectors[0].length),
  );
}

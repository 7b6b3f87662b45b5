import type { Rules } from '../../../core/options.ts';
import { finite } from '../../../core/options.ts';
import type { Products } from '../../../linalg/iterative/problem.ts';

/** What a Jacobian approximation is told at the start of a run. Vectors are over the free variables. */
export interface ApproximationStart {
  readonly x: Float64Array;
  readonly residuals: Float64Array;
}

/** A change of the point and the change of the residuals that came with it. Valid during the call only. */
export interface Secant extends ApproximationStart {
  readonly step: Float64Array;
  readonly change: Float64Array;
}

/** One run's model of the Jacobian J. */
export interface JacobianModel {
  /**
   * Writes the model's J⁻¹·v into `out`. It may be a generator that asks for the true Jacobian's products with
   * `const product = yield u`; `tolerance` is then the fraction of v that it may leave unsolved.
   */
  solve(v: Float64Array, out: Float64Array, tolerance: number): Products<void> | undefined;
  /** Learns from a step. */
  update(secant: Secant): void;
}

/** An interchangeable part of the inexact Newton loop. Pass one to `root` as its `method`. */
export interface JacobianApproximation {
  /** The name that results give as their method. */
  readonly name: string;
  /** True when `solve` follows the true Jacobian, so that its steps lead downhill and a line search can insist. */
  readonly followsJacobian?: boolean;
  /** The length of a difference behind a product with the true Jacobian, as a fraction of the point's size. */
  readonly differenceStep?: number;
  /** Makes a fresh model. It may be a generator that asks for products, as `solve` may. */
  start(start: ApproximationStart): JacobianModel | Products<JacobianModel>;
}

/** The option of every approximation that begins as a multiple of the identity. */
export interface AlphaOption {
  /** The first Jacobian is −1/alpha times the identity. By default one call measures it. */
  alpha?: number;
}

export const alphaRules: Rules = {
  alpha: (value, name) => {
    if (finite(value, name) === 0) throw new RangeError(`${name} must not be zero.`);
  },
};

// Gould, Lucidi, Roma and Toint, "Solving the trust-region subproblem using the Lanczos method" (1999).
// Key: `basis` holds the columns of Q, `Tridiagonal` is T = QᵀHQ, and the step is Q·`weights`.
import { clamp } from '../../core/numbers.ts';
import { checkOptions, flag } from '../../core/options.ts';
import type { Subtask } from '../../core/protocol.ts';
import { addScaled, dot, norm, scale } from '../../linalg/vector.ts';
import { SecularEquation, type ShiftedSystem } from './secular.ts';
import type { QuadraticModel, Subproblem } from './subproblem.ts';

/** The settings of `lanczosStep`. */
export interface LanczosStepOptions {
  /** Whether to solve roughly while far from the minimum, which saves Hessian products. Default true. */
  inexact?: boolean;
}

export const lanczosStepRules = { inexact: flag };

/** The basis holds about this many numbers at most, 256 MiB, but always room for a few vectors. */
const BASIS_ENTRIES = 2 ** 25;
/** Up to this size each new vector is made orthogonal to all before it, which costs little and saves products. */
const SMALL = 200;

/**
 * The generalized Lanczos method (GLTR): the exact step within a growing Krylov space. Unlike `steihaugStep` it goes
 * on improving a step that has met the boundary, and keeps its products when the radius shrinks.
 *
 * @example
 * trustRegion({ subproblem: lanczosStep() });
 */
export function lanczosStep(options: LanczosStepOptions = {}): Subproblem {
  checkOptions(options, 'lanczosStep', lanczosStepRules);
  const { inexact = true } = options;
  return {
    needsMatrix: false,
    create(size) {
      const space = new KrylovSpace(size);
      return (model, radius, step) => space.minimize(model, radius, inexact ? model.accuracy : 1e-8, step);
    },
  };
}

class KrylovSpace {
  private readonly basis: Float64Array[] = [];
  private readonly capacity: number;
  private readonly equation = new SecularEquation({ tolerance: 1e-4, maxFactorizations: 50 });
  private tridiagonal = new Tridiagonal();
  private revision = NaN;

  constructor(size: number) {
    this.basis.push(new Float64Array(size));
    this.capacity = size <= SMALL ? size : Math.floor(clamp(BASIS_ENTRIES / size, 10, 500));
  }

  *minimize(model: QuadraticModel, radius: number, accuracy: number, step: Float64Array): Subtask {
    const slope = norm(model.gradient);
    if (slope === 0) return 0;
    if (this.revision !== model.revision) {
      this.revision = model.revision;
      this.tridiagonal = new Tridiagonal();
      scale(1 / slope, model.gradient, this.basis[0]);
      yield this.extend(model);
    }
    const { diagonal, beside } = this.tridiagonal;
    for (;;) {
      const last = diagonal.length - 1;
      const weights = new Float64Array(last + 1);
      const fall = this.equation.solve(this.tridiagonal, new Float64Array(last + 1).fill(slope, 0, 1), radius, weights);
      // All of the residual (H + λI)·p + g lies along the next basis vector.
      const residual = Math.abs(beside[last] * weights[last]);
      if (residual > accuracy * slope && last + 1 < this.capacity) yield this.extend(model);
      else {
        step.fill(0);
        for (let k = 0; k <= last; k++) addScaled(step, weights[k], this.basis[k], step);
        // Rounding leaves a long basis not quite orthogonal.
        scale(Math.min(1, radius / norm(step)), step, step);
        return fall;
      }
    }
  }

  /** One step of the Lanczos process. */
  private *extend(model: QuadraticModel): Subtask {
    const { basis, tridiagonal } = this;
    const k = tridiagonal.diagonal.length;
    const next = (basis[k + 1] ??= new Float64Array(basis[0].length));
    yield model.multiply(basis[k], next);
    const curvature = dot(basis[k], next);
    addScaled(next, -curvature, basis[k], next);
    if (k > 0) addScaled(next, -tridiagonal.beside[k - 1], basis[k - 1], next);
    if (next.length <= SMALL) for (let j = 0; j <= k; j++) addScaled(next, -dot(basis[j], next), basis[j], next);
    const coupling = norm(next);
    scale(1 / coupling, next, next);
    tridiagonal.append(curvature, coupling);
    return 0;
  }
}

/** A symmetric tridiagonal matrix that grows by rows. `beside[k]` joins row k to the next, present or to come. */
class Tridiagonal implements ShiftedSystem {
  readonly diagonal: number[] = [];
  readonly beside: number[] = [];
  bound = 0;
  private readonly pivots: number[] = [];

  append(entry: number, coupling: number): void {
    this.bound = Math.max(this.bound, Math.abs(entry) + coupling + (this.beside.at(-1) ?? 0));
    this.diagonal.push(entry);
    this.beside.push(coupling);
  }

  factor(shift: number): boolean {
    const { diagonal, beside, pivots } = this;
    for (let k = 0; k < diagonal.length; k++) {
      pivots[k] = diagonal[k] + shift - (k > 0 ? beside[k - 1] * (beside[k - 1] / pivots[k - 1]) : 0);
      if (!(pivots[k] > 0)) return false;
    }
    return true;
  }

  solve(b: Float64Array, out: Float64Array): Float64Array {
    const { beside, pivots } = this;
    out[0] = b[0] / pivots[0];
    for (let k = 1; k < b.length; k++) out[k] = (b[k] - beside[k - 1] * out[k - 1]) / pivots[k];
    for (let k = b.length - 2; k >= 0; k--) out[k] -= (beside[k] / pivots[k]) * out[k + 1];
    return out;
  }
}

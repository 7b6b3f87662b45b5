// Moré and Sorensen, "Computing a trust region step" (1983). The step solves (H + λI)·p = −g, for a shift λ ≥ 0 that
// makes the matrix positive semidefinite and is zero unless p is on the boundary.
// Key: `shift` is λ, `low` and `high` bracket it, and `weakest` is z, which nears the eigenvector of H's least eigenvalue.
import { EPSILON } from '../../core/numbers.ts';
import { addScaled, copy, dot, norm, scale } from '../../linalg/vector.ts';
import { multipleToBoundary } from './subproblem.ts';

/** A symmetric matrix H, dense or tridiagonal, as the search for the shift uses it. */
export interface ShiftedSystem {
  /** A bound on the size of its eigenvalues. */
  readonly bound: number;
  /** Factors H + shift·I, or returns false if that is not positive definite. */
  factor(shift: number): boolean;
  /** Solves with the last factorization. `out` may be `b`. */
  solve(b: Float64Array, out: Float64Array): Float64Array;
}

export interface SecularSettings {
  /** How near the step's length must be to the radius, or its fall to the greatest, as a share. */
  tolerance: number;
  maxFactorizations: number;
}

/** Minimizes a quadratic model over a ball. */
export class SecularEquation {
  /** The shift of the last step, which is also the first guess for the next. */
  shift = 0;
  private readonly settings: SecularSettings;

  constructor(settings: SecularSettings) {
    this.settings = settings;
  }

  /** Writes the best step found, and returns the predicted reduction over it. */
  solve(system: ShiftedSystem, gradient: Float64Array, radius: number, out: Float64Array): number {
    const { tolerance, maxFactorizations } = this.settings;
    const size = gradient.length;
    const [step, work] = [new Float64Array(size), new Float64Array(size)];
    const pull = norm(gradient) / radius;
    const rounding = 8 * EPSILON * system.bound;
    const guess = this.shift;
    let weakest: Float64Array | undefined;
    let low = Math.max(0, pull - system.bound);
    let high = 1.01 * (pull + system.bound);
    let shift = low;
    let best = 0;
    const offer = (candidate: Float64Array, fall: number): void => {
      if (!(fall > best)) return;
      best = fall;
      this.shift = shift;
      copy(candidate, out);
    };

    out.fill(0);
    for (let round = 0; (round < maxFactorizations || best === 0) && round < 200 && high > 0; round++) {
      let next = NaN;
      if (system.factor(shift)) {
        const length = norm(scale(-1, system.solve(gradient, step), step));
        const descent = -dot(gradient, step);
        const share = length > radius ? radius / length : 1;
        offer(scale(share, step, work), share * descent - (share * share * (descent - shift * length * length)) / 2);
        if (shift === 0 && length <= radius) break;
        if (Math.abs(length - radius) <= tolerance * radius) break;
        // Newton's method on 1/|p| − 1/Δ, which is nearly linear in the shift.
        next = shift + (length * length * (length - radius)) / (dot(step, system.solve(step, work)) * radius);
        if (length > radius) low = shift;
        else {
          high = shift;
          // No step within the ball falls by more than this.
          const limit = (descent + shift * radius * radius) / 2;
          const curvature = inverseIteration(system, (weakest ??= genericVector(size)), work);
          if (shift - curvature > rounding) {
            // The hard case: g has no part along a direction of negative curvature, so the step is extended along it.
            low = Math.max(low, shift - curvature);
            if (dot(step, weakest) < 0) scale(-1, weakest, weakest);
            const reach = multipleToBoundary(step, weakest, radius);
            offer(addScaled(step, reach, weakest, work), limit - (reach * reach * curvature) / 2);
          }
          if (best >= (1 - tolerance) * limit || shift <= rounding) break;
        }
      } else low = shift;
      if (high - low <= 4 * EPSILON * high) break;
      if (round === 0 && guess > low && guess < high && !(next > guess)) shift = guess;
      else if (next > low && next < high) shift = next;
      else if (high === shift && low > 0) shift = low + 0.01 * (high - low);
      else shift = low > 0 ? Math.sqrt(low) * Math.sqrt(high) : 1e-3 * high;
    }
    return best;
  }
}

/** Turns a unit vector z towards the least eigenvector of the factored matrix A, and returns zᵀAz. */
function inverseIteration(system: ShiftedSystem, vector: Float64Array, work: Float64Array): number {
  let curvature = NaN;
  for (let round = 0; round < 3; round++) {
    const length = norm(system.solve(vector, work));
    curvature = dot(work, vector) / length / length;
    scale(1 / length, work, vector);
  }
  return curvature;
}

/** A vector with no symmetry, and so with a part along every eigenvector in all but contrived cases. */
function genericVector(size: number): Float64Array {
  return Float64Array.from({ length: size }, (_, i) => Math.sin((i + 1) ** 2));
}

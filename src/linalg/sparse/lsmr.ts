// Fong and Saunders, "LSMR: an iterative algorithm for sparse least-squares problems" (2011), in their notation. The
// bidiagonalization is in the inner product of a preconditioner M, so that only M⁻¹ is needed (Arridge, Betcke and
// Harhanen, 2014).
import { checkpoint } from '../../core/checkpoint.ts';
import { allocate, dot, norm, scale } from '../vector.ts';
import type { Operator } from './operator.ts';

/** The paper's stopping rules, section 6. */
export interface LsmrLimits {
  /** Stop when ‖Aᵀr‖ ≤ atol·‖A‖·‖r‖, or ‖r‖ ≤ btol·‖b‖ + atol·‖A‖·‖x‖. */
  atol: number;
  btol: number;
  /** Stop when the estimate of the condition number exceeds this. */
  conlim: number;
  maxIterations: number;
  /** Sees the report after each iteration. */
  watch?: (report: LsmrReport) => void;
}

/** Why a solve ended, with its estimates of ‖Aᵀr‖, of the Frobenius norm of A, and of its condition number. */
export interface LsmrReport {
  stop: 'residual' | 'gradient' | 'condition' | 'iterations';
  iterations: number;
  gradientNorm: number;
  matrixNorm: number;
  condition: number;
}

export interface LsmrSettings {
  /** The diagonal D. */
  readonly damping: Float64Array;
  /** out = M⁻¹·v, for some M near AᵀA + D². A variable for which it always gives zero stays at zero. */
  precondition(v: Float64Array, out: Float64Array): void;
  /** Stop when the gradient, in the norm of M⁻¹, has fallen by this factor. */
  readonly tolerance: number;
  /** Or when it is no more than this fraction of the residuals' norm, and so only rounding. */
  readonly noise: number;
  readonly maxIterations: number;
  readonly limits?: LsmrLimits;
}

/** Minimizes ‖A·x − b‖² + ‖D·x‖². */
export class Lsmr {
  private readonly u: Float64Array;
  private readonly image: Float64Array;
  private readonly vectors: Float64Array[];

  constructor(rows: number, columns: number) {
    this.u = allocate(rows);
    this.image = allocate(rows);
    this.vectors = Array.from({ length: 6 }, () => allocate(columns));
  }

  /** Whatever ends it, `x` is the last iterate, which lowers the sum. */
  solve(a: Operator, b: Float64Array, x: Float64Array, settings: LsmrSettings): LsmrReport {
    const { u, image } = this;
    const { damping, limits } = settings;
    // `lower` is the part of u that belongs to the rows of D, and `dual` is M·v.
    const [v, dual, lower, h, hBar, product] = this.vectors;
    for (const vector of [x, dual, lower, hBar]) vector.fill(0);
    u.set(b);
    let beta = 0;
    let alpha = 0;
    const bidiagonalize = (): void => {
      beta = Math.sqrt(dot(u, u) + dot(lower, lower));
      divide(u, beta);
      divide(lower, beta);
      a.transposeTimes(u, product);
      for (let j = 0; j < x.length; j++) dual[j] = product[j] + damping[j] * lower[j] - beta * dual[j];
      settings.precondition(dual, v);
      alpha = Math.sqrt(Math.max(dot(dual, v), 0));
      divide(v, alpha);
      divide(dual, alpha);
    };
    bidiagonalize();
    h.set(v);
    const target = settings.tolerance * alpha * beta;
    let [zetaBar, alphaBar, rho, rhoBar, cBar, sBar] = [alpha * beta, alpha, 1, 1, 1, 0];
    // The residual of LSQR, which is never above LSMR's own and comes free.
    let residual = beta;
    const first = beta;
    const report: LsmrReport = { stop: 'gradient', iterations: 0, gradientNorm: zetaBar, matrixNorm: 0, condition: 1 };
    let [squares, least, most] = [0, Infinity, 0];
    while (report.gradientNorm > Math.max(target, settings.noise * residual)) {
      if (report.iterations >= settings.maxIterations) return { ...report, stop: 'iterations' };
      squares += alpha * alpha;
      checkpoint();
      a.times(v, image);
      for (let i = 0, factor = alpha; i < u.length; i++) u[i] = image[i] - factor * u[i];
      for (let j = 0, factor = alpha; j < x.length; j++) lower[j] = damping[j] * v[j] - factor * lower[j];
      bidiagonalize();

      const before = rho * rhoBar;
      rho = Math.sqrt(alphaBar * alphaBar + beta * beta);
      const theta = (beta / rho) * alpha;
      alphaBar = (alphaBar / rho) * alpha;
      residual *= beta / rho;
      const thetaBar = sBar * rho;
      const diagonal = cBar * rho;
      if (report.iterations++ > 0) [least, most] = [Math.min(least, rhoBar), Math.max(most, rhoBar)];
      rhoBar = Math.sqrt(diagonal * diagonal + theta * theta);
      cBar = (cBar * rho) / rhoBar;
      sBar = theta / rhoBar;
      const [kept, along, turned] = [(thetaBar * rho) / before, (cBar * zetaBar) / (rho * rhoBar), theta / rho];
      zetaBar *= -sBar;
      for (let j = 0; j < x.length; j++) {
        hBar[j] = h[j] - kept * hBar[j];
        x[j] += along * hBar[j];
        h[j] = v[j] - turned * h[j];
      }
      report.gradientNorm = Math.abs(zetaBar);
      if (!limits) continue;
      report.matrixNorm = Math.sqrt((squares += beta * beta));
      report.condition = Math.max(most, diagonal) / Math.min(least, diagonal);
      limits.watch?.(report);
      const slack = limits.atol * report.matrixNorm;
      if (residual <= limits.btol * first + slack * norm(x)) return { ...report, stop: 'residual' };
      if (report.gradientNorm <= slack * residual) break;
      if (report.condition > limits.conlim) return { ...report, stop: 'condition' };
    }
    return report;
  }
}

function divide(vector: Float64Array, length: number): void {
  scale(length > 0 ? 1 / length : 0, vector, vector);
}

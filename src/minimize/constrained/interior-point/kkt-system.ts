// The augmented system of Wächter and Biegler (2006), equation 13, with the slacks eliminated:
//
//   [ W + Σx + δw·I          Jᵀ        ] [  dx ]
//   [       J         −(Σs + δw·I)⁻¹   ] [ −dy ]
//
// It is factored without pivoting, which a slight regularization allows, and that is then refined away.
import { checkpoint } from '../../../core/checkpoint.ts';
import { clamp } from '../../../core/numbers.ts';
import { SparseLdl } from '../../../linalg/sparse/ldl.ts';
import { addScaled, dot, maxNorm, norm, scale, subtract } from '../../../linalg/vector.ts';
import { KktMatrix } from './kkt-matrix.ts';
import type { Curvature, Point, Program } from './program.ts';

const REGULARIZATION = 1e-9;
const LEAST_REGULARIZATION = 1e-17;
const MOST_REGULARIZATION = 1e-7;
/** A variable beyond this size is regularized the less, so that a descent with no end gathers speed. */
const LARGE_VARIABLE = 1e4;
/** The relative residual of a solve: for a step along the path, and for one that a verdict rests on. */
export const RESIDUAL = { path: 1e-7, final: 1e-9 } as const;
const MOST_REFINEMENTS = 12;

/** Squared norms. */
interface Errors {
  primal: number;
  dual: number;
  rounding: number;
}

function stopIfCancelled(): boolean {
  checkpoint();
  return false;
}

export class KktSystem {
  /** The size of the objective's derivatives, by which the first block is divided. */
  level = 1;
  private readonly program: Program;
  private matrix: KktMatrix | undefined = undefined;
  private ldl: SparseLdl | undefined = undefined;
  /** Each term of low rank, with the solution for it under the terms before: Sherman and Morrison's formula, in turn. */
  private updates: { vector: Float64Array; sign: number; solution: Float64Array; pivot: number }[] = [];
  private primalShift: number;
  private dualShift = REGULARIZATION;
  /** The dual regularization stays above one under which rounding has spoilt the inertia. */
  private leastDualShift = LEAST_REGULARIZATION;
  private hasAdapted = false;
  /** What the last factorization added to the diagonal. */
  private readonly shifts: Float64Array;
  /** What each equation counts in a residual. Those with a huge diagonal would otherwise hide all the others. */
  private readonly weights: Float64Array;
  private readonly residual: Float64Array;
  private readonly directions: Float64Array[] = [];
  private readonly images: Float64Array[] = [];

  constructor(program: Program) {
    const order = program.size + program.rows;
    this.program = program;
    // Without rows, the factorization is Cholesky's, which is stable as it is.
    this.primalShift = program.rows > 0 ? REGULARIZATION : REGULARIZATION ** 2;
    this.weights = new Float64Array(order);
    this.shifts = new Float64Array(order);
    this.residual = new Float64Array(order);
  }

  /**
   * Factors the system in which W counts `weight` times. `diagonal` holds Σ + δw, and Infinity for a fixed slack.
   * Says whether the inertia is that of a minimum: a positive pivot for each variable, and a negative for each row.
   */
  factor({ x, jacobian }: Point, curvature: Curvature, weight: number, diagonal: Float64Array): boolean {
    const { level, shifts, weights } = this;
    const { size, rows } = this.program;
    checkpoint();
    if (!this.ldl || !this.matrix?.fits(curvature.matrix, jacobian)) {
      this.matrix = new KktMatrix(curvature.matrix, jacobian);
      checkpoint();
      this.ldl = new SparseLdl(this.matrix.lower, { shouldStop: stopIfCancelled });
    }
    const { matrix, residual: added } = this;
    for (let j = 0; j < size; j++) added[j] = diagonal[j] / level;
    for (let i = size; i < size + rows; i++) added[i] = -1 / Math.max(diagonal[i] / level, 1e-100);
    matrix.fill(curvature.matrix, weight / level, jacobian, added);

    for (let k = 0; k < size + rows; k++) {
      const isWhole = k < size ? diagonal[k] <= level : diagonal[k] >= level;
      weights[k] = isWhole ? 1 : Math.sqrt(Math.max(k < size ? level / diagonal[k] : diagonal[k] / level, 1e-100));
    }
    for (let j = 0; j < size; j++) shifts[j] = this.primalShift / Math.max(1, (x[j] / LARGE_VARIABLE) ** 2);
    for (let i = 0; i < rows; i++) {
      let slope = 1;
      for (let k = jacobian.starts[i]; k < jacobian.starts[i + 1]; k++)
        slope = Math.max(slope, Math.abs(jacobian.values[k]));
      shifts[size + i] = -this.dualShift * slope * slope;
    }
    this.hasAdapted = false;
    const inertia = this.ldl.factor(matrix.lower.values, { shift: shifts, shouldStop: stopIfCancelled });
    this.updates = [];
    if (inertia?.positive !== size || inertia.negative !== rows) return false;
    for (const { vector: given, sign } of weight > 0 ? curvature.lowRank : []) {
      const vector = new Float64Array(size + rows);
      scale(Math.sqrt(weight / level), given, vector.subarray(0, size));
      const solution = this.precondition(vector, new Float64Array(size + rows));
      this.updates.push({ vector, sign, solution, pivot: sign + dot(vector, solution) });
    }
    return true;
  }

  /** Rounding too can spoil the inertia. Tries `factor` with more regularization, which is kept if that was the cause. */
  retry(factor: () => boolean): boolean {
    const { dualShift } = this;
    if (dualShift >= REGULARIZATION) return false;
    this.dualShift = Math.min(1e3 * dualShift, 10 * REGULARIZATION);
    if (!factor()) {
      this.dualShift = dualShift;
      return false;
    }
    this.leastDualShift = 10 * dualShift;
    if (this.leastDualShift < REGULARIZATION) return true;
    // There will be no further retry, so the value that worked is kept, with a margin in the other block.
    this.leastDualShift = this.dualShift;
    this.primalShift = Math.min(10 * this.primalShift, MOST_REGULARIZATION);
    return true;
  }

  /** Solves the system that was last factored. It changes `rhs`. */
  solve(rhs: Float64Array, out: Float64Array, accuracy: number): void {
    const { level } = this;
    const { size } = this.program;
    for (let j = 0; j < size; j++) rhs[j] /= level;
    this.precondition(rhs, out);
    this.refine(rhs, out, accuracy);
    for (let i = size; i < out.length; i++) out[i] *= level;
  }

  /**
   * The generalized conjugate residual method. Plain refinement would crawl where the constraints are so nearly
   * dependent that the regularization outweighs them, as long chains of differences are.
   */
  private refine(rhs: Float64Array, out: Float64Array, accuracy: number): void {
    const { residual, directions, images, weights } = this;
    const size = norm(this.weigh(rhs, residual));
    // However slight the constraints' residuals are beside the slopes, the step must remove most of them.
    const goal = clamp(norm(residual.subarray(this.program.size)) / 1000 || Infinity, 1e-15 * size, accuracy * size);
    const first = this.measure(rhs, out);
    if (!(first > goal)) return;
    const regularized = out.slice();
    let [rounds, left] = [0, first];
    for (let idle = 0; rounds < MOST_REFINEMENTS && left > goal && idle < 3; rounds++) {
      const direction = (directions[rounds] ??= new Float64Array(out.length));
      for (let k = 0; k < out.length; k++) direction[k] = residual[k] / weights[k];
      this.precondition(direction, direction);
      const image = this.multiply(direction, (images[rounds] ??= new Float64Array(out.length)));
      this.weigh(image, image);
      for (let earlier = 0; earlier < rounds; earlier++) {
        const share = dot(image, images[earlier]);
        addScaled(image, -share, images[earlier], image);
        addScaled(direction, -share, directions[earlier], direction);
      }
      const length = norm(image);
      if (!(length > 1e-8 * left)) break;
      scale(1 / length, direction, direction);
      const share = dot(scale(1 / length, image, image), residual);
      addScaled(out, share, direction, out);
      const now = norm(addScaled(residual, -share, image, residual));
      idle = now > 0.9 * left ? idle + 1 : 0;
      left = now;
    }
    // Over a round or two, the recurrence has not drifted from the true residual.
    if (rounds <= 2 && left <= goal && left < first / 100) return;
    // A system with no solution is met a little better by a far longer step, which is of no use.
    const last = this.measure(rhs, out);
    const growth = maxNorm(out) / maxNorm(regularized);
    const hasHelped = last < (growth > 1000 ? first / 100 : first);
    if (!hasHelped) out.set(regularized);
    if (rounds <= 2 || this.hasAdapted || this.program.rows === 0) return;
    this.measure(rhs, regularized);
    this.adapt(this.splitError(regularized), hasHelped && last < first / 2);
  }

  /** Sets the weighted residual, and gives its norm. */
  private measure(rhs: Float64Array, solution: Float64Array): number {
    const { residual } = this;
    return norm(this.weigh(subtract(rhs, this.multiply(solution, residual), residual), residual));
  }

  private weigh(vector: Float64Array, out: Float64Array): Float64Array {
    const { weights } = this;
    for (let k = 0; k < out.length; k++) out[k] = weights[k] * vector[k];
    return out;
  }

  /** The parts of the residual that the two regularizations explain, and what rounding in the factor has added. */
  private splitError(solution: Float64Array): Errors {
    const { shifts, residual } = this;
    const errors = { primal: 0, dual: 0, rounding: 0 };
    for (let k = 0; k < solution.length; k++) {
      const bias = shifts[k] * solution[k] * this.weights[k];
      if (k < this.program.size) errors.primal += bias ** 2;
      else errors.dual += bias ** 2;
      errors.rounding += (residual[k] - bias) ** 2;
    }
    return errors;
  }

  /** After a slow refinement, moves the regularization towards where it does no more harm than rounding. */
  private adapt({ primal, dual, rounding }: Errors, isSolvable: boolean): void {
    const isUnstable = rounding > 100 * (primal + dual);
    const adapted = (shift: number, error: number): number => {
      const factor = isUnstable ? 10 : isSolvable && error > 100 * rounding && 2 * error > primal + dual ? 0.03 : 1;
      return clamp(factor * shift, LEAST_REGULARIZATION, MOST_REGULARIZATION);
    };
    this.primalShift = adapted(this.primalShift, primal);
    this.dualShift = Math.max(adapted(this.dualShift, dual), this.leastDualShift);
    this.hasAdapted = true;
  }

  private precondition(rhs: Float64Array, out: Float64Array): Float64Array {
    checkpoint();
    this.ldl?.solve(rhs, out, 0);
    for (const { vector, solution, pivot } of this.updates) addScaled(out, -dot(vector, out) / pivot, solution, out);
    return out;
  }

  private multiply(x: Float64Array, out: Float64Array): Float64Array {
    this.matrix?.times(x, out);
    for (const { vector, sign } of this.updates) addScaled(out, sign * dot(vector, x), vector, out);
    return out;
  }
}

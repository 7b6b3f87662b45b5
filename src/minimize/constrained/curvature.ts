import { clamp } from '../../core/numbers.ts';
import { HessianUpdate, type Safeguard } from '../../parts/quasi-newton/hessian-update.ts';
import { factorCholesky } from '../../linalg/cholesky.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { dot, subtract } from '../../linalg/vector.ts';
import type { Problem } from './problem.ts';
import type { Scales } from './scales.ts';

const SCALED_UPDATES = 8;
/** Over a shorter step, in the variables' units, the change of forward differences would spoil a good Hessian. */
const SHORTEST_CLEAR_STEP = 1e-4;
/** A curvature that has changed by this factor since the last solve is that of another problem. */
const MOST_DRIFT = 8;

/** The largest diagonal entry of a Hessian, in the problem's units. */
export function diagonalLevel(hessian: Matrix, { variables }: Scales): number {
  let largest = 0;
  for (let j = 0; j < hessian.rows; j++) largest = Math.max(largest, Math.abs(hessian.get(j, j)) * variables[j] ** 2);
  return largest;
}

/** A quasi-Newton estimate of the Hessian of the Lagrangian, which starts from the identity in the problem's units. */
export class Curvature {
  readonly matrix: Matrix;
  /** The updates since the last reset. */
  age = 0;
  private readonly problem: Problem;
  private readonly update: HessianUpdate;
  private readonly step: Float64Array;
  private readonly change: Float64Array;
  private readonly image: Float64Array;

  constructor(problem: Problem, kind: 'bfgs' | 'sr1', safeguard?: Safeguard) {
    this.problem = problem;
    this.update = new HessianUpdate(problem.size, kind, safeguard, problem.constraints.run);
    this.matrix = this.update.matrix;
    this.step = new Float64Array(problem.size);
    this.image = new Float64Array(problem.size);
    this.change = new Float64Array(problem.size);
  }

  /** Forgets all. By default, the next free step is about as long as the variables are large. */
  reset(level = this.problem.scales.objective || Math.abs(this.problem.current.value) || 1): void {
    const { size, scales } = this.problem;
    this.update.reset();
    this.update.isFresh = false;
    for (let j = 0; j < size; j++) this.matrix.set(j, j, level / scales.variables[j] ** 2);
    this.age = 0;
    this.problem.isResumed = false;
  }

  /** Takes over another method's Hessian, with the least shift that makes it positive definite. */
  adopt(hessian: Matrix): void {
    const { matrix } = this;
    const { size, scales } = this.problem;
    const level = diagonalLevel(hessian, scales);
    const factor = new Matrix(size, size);
    for (let shift = 1e-10 * level; shift > 0 && shift < 1e3 * level; shift *= 10) {
      matrix.data.set(hessian.data);
      for (let j = 0; j < size; j++) matrix.set(j, j, hessian.get(j, j) + shift / scales.variables[j] ** 2);
      this.age = 1;
      if (factorCholesky(matrix, factor)) return;
    }
    this.reset();
  }

  /** Learns from the step that the problem has just taken. */
  learn(multipliers: ArrayLike<number>, withObjective = true): void {
    const { step, change } = this;
    const { current, trial: previous } = this.problem;
    subtract(current.lagrangianGradient(multipliers, change), previous.lagrangianGradient(multipliers, step), change);
    if (!withObjective) subtract(change, subtract(current.gradient, previous.gradient, step), change);
    subtract(current.x, previous.x, step);
    if (this.problem.isResumed && !this.reviewKept()) return;
    if (this.age < SCALED_UPDATES) this.rescale();
    this.update.update(step, change);
    this.age++;
  }

  /** Drops a Hessian from earlier solves if the first step belies it. Says whether the step is fit to learn from. */
  private reviewKept(): boolean {
    const { problem, step, change } = this;
    if (problem.precision() === 'forward' && problem.scales.length(step) < SHORTEST_CLEAR_STEP) return false;
    if (problem.constraints.run.iterations > 0) return true;
    const ratio = dot(step, change) / dot(step, this.update.estimate.times(step, this.image));
    if (!(ratio > 1 / MOST_DRIFT && ratio < MOST_DRIFT)) this.reset();
    return true;
  }

  /** Learns from a product of the Hessian with a direction that was not stepped along. */
  absorb(direction: Float64Array, product: Float64Array): void {
    if (dot(direction, product) > 0) this.update.update(direction, product);
  }

  /**
   * Oren and Luenberger's self-scaling. An update corrects too much curvature only slowly and only along its step, so
   * while the first guess still fills most of the matrix, all of it is scaled to what the step found.
   */
  private rescale(): void {
    const { step, change } = this;
    const { estimate } = this.update;
    const ratio = Math.abs(dot(step, change) / dot(step, estimate.times(step, this.image)));
    const factor = this.age === 0 ? clamp(ratio, 0.03, 100) : clamp(ratio, 0.2, 1);
    if (factor > 0) estimate.scale(factor);
  }
}

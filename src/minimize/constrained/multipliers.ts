import { setLimits } from './linearization.ts';
import type { Problem } from './problem.ts';
import type { QuadraticProgram } from '../../parts/qp/quadratic-program.ts';

/** A multiplier that bears less than this fraction of the termMagnitudes on every variable is as good as zero. */
const WEAK_SHARE = 1e-6;

/**
 * The first-order conditions at the current point: the multipliers, of the right signs and only for limits that are
 * reached, that cancel the most of the gradient. They owe nothing to any method's model. Limits are numbered as in
 * `QuadraticProgram`: the rows, and then the bounds.
 */
export class KktResidual {
  readonly multipliers: number[] = [];
  /** The gradient of the Lagrangian without the bounds' part, and with it. */
  readonly gradient: Float64Array;
  readonly residual: Float64Array;
  /** For each variable, the sum of the sizes of the terms that should cancel. */
  readonly termMagnitudes: Float64Array;
  /** How much of the objective is lost, to first order, as limits that have multipliers are not quite reached. */
  gap = 0;
  /** The largest of the termMagnitudes, in the variables' units. */
  largestTerm = 0;
  private readonly problem: Problem;
  private readonly distances: number[] = [];

  constructor(problem: Problem) {
    this.problem = problem;
    this.gradient = new Float64Array(problem.size);
    this.residual = new Float64Array(problem.size);
    this.termMagnitudes = new Float64Array(problem.size);
  }

  /** Gives a program the limits on a direction: those within `nearness` of the point, in its units, and no others. */
  setCone({ lower, upper, allowances, units }: QuadraticProgram, nearness: number): void {
    const { constraints, rows, size } = this.problem;
    for (let i = 0; i < rows + size; i++) {
      const reach = Math.max(nearness * units[i], i < rows ? 2 * constraints.tolerances[i] : 0);
      this.distances[i] = Math.max(0, Math.min(-lower[i], upper[i]));
      const isEquality = lower[i] === upper[i];
      lower[i] = isEquality || lower[i] >= -reach ? 0 : -Infinity;
      upper[i] = isEquality || upper[i] <= reach ? 0 : Infinity;
      allowances[i] = 1e-14 * units[i];
    }
  }

  /** Finds the multipliers, by projecting the steepest descent on the cone of feasible directions. */
  measure(nearness: number): void {
    const { problem, multipliers, gradient, residual, termMagnitudes } = this;
    const { program, current, scales, rows, size } = problem;
    setLimits(program, problem, current.x, current.values);
    this.setCone(program, nearness);
    program.setMetric(scales.variables, scales.objective || 1);
    // The cone holds 0, so the solver can give up only on rounding, with multipliers that are as good as they get.
    program.solve(current.gradient, current.jacobian);
    this.gap = this.largestTerm = 0;
    for (let i = 0; i < rows + size; i++) {
      multipliers[i] = program.multipliers[i];
      if (multipliers[i] !== 0) this.gap += Math.abs(multipliers[i]) * this.distances[i];
    }
    current.lagrangianGradient(multipliers, gradient);
    for (let j = 0; j < size; j++) {
      residual[j] = gradient[j] - multipliers[rows + j];
      termMagnitudes[j] = Math.abs(current.gradient[j]);
      for (let i = 0; i < rows; i++) termMagnitudes[j] += Math.abs(multipliers[i] * current.jacobian[i * size + j]);
      this.largestTerm = Math.max(this.largestTerm, termMagnitudes[j] * scales.variables[j]);
    }
  }

  /** Whether a limit holds the point: an equality, or one that cannot be left without a first-order rise. */
  isBinding(limit: number): boolean {
    const { constraints, current, scales, rows } = this.problem;
    if (limit < rows && constraints.lower[limit] === constraints.upper[limit]) return true;
    const unit = limit < rows ? scales.rows[limit] : scales.variables[limit - rows];
    return (
      Math.abs(this.multipliers[limit]) * unit > WEAK_SHARE * Math.max(this.largestTerm, Math.abs(current.value) / 10)
    );
  }
}

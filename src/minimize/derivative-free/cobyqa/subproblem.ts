import { clamp } from '../../../core/numbers.ts';
import { Matrix, times } from '../../../linalg/matrix.ts';
import { addScaled, copy, dot, norm, scale } from '../../../linalg/vector.ts';
import type { Problem } from '../../constrained/problem.ts';
import { normalStep, tangentialStep } from './composite-step.ts';
import { Polyhedron } from './polyhedron.ts';
import type { Sample, Samples } from './samples.ts';

/** The fraction of the radius that the normal step may take: the thesis's ζ. */
const NORMAL_SHARE = 0.8;
/** A constraint within this fraction of the radius has a multiplier. */
const NEARLY_ACTIVE = 0.1;

/**
 * The SQP subproblem at the best point: the model of the Lagrangian, under the linearized models of the constraints.
 */
export class Subproblem {
  /** The Hessian of the Lagrangian's model. */
  readonly hessian: Matrix;
  /** The norm of the constraints' multipliers. */
  multiplierNorm = 0;
  /** Whether the last normal step ended well within its radius, so that the constraints are nearly met. */
  isNearlyFeasible = true;
  /** The linearized violation after the last step. */
  violation = 0;
  private readonly problem: Problem;
  private readonly samples: Samples;
  private readonly limits: Polyhedron;
  private readonly zero: Float64Array;

  constructor(problem: Problem, samples: Samples) {
    this.problem = problem;
    this.samples = samples;
    this.limits = new Polyhedron(problem.size, problem.rows);
    this.hessian = new Matrix(problem.size, problem.size);
    this.zero = new Float64Array(problem.size);
  }

  /** Estimates the multipliers, and writes the composite step. */
  solve(radius: number, step: Float64Array): void {
    const { limits, hessian, samples } = this;
    const { objective, constraints } = samples.models;
    this.findActive(radius);
    const multipliers = limits.multipliers.subarray(0, limits.rows);
    this.multiplierNorm = norm(multipliers);
    copy(objective.hessian.data, hessian.data);
    multipliers.forEach((multiplier, i) => {
      if (multiplier !== 0) addScaled(hessian.data, -multiplier, constraints[i].hessian.data, hessian.data);
    });
    normalStep(limits, NORMAL_SHARE * radius, step);
    this.isNearlyFeasible = norm(step) <= NORMAL_SHARE ** 2 * radius;
    tangentialStep(limits, objective.gradient, hessian, radius, step);
    this.linearize(samples.best, this.zero);
    this.violation = limits.violation(step);
  }

  /** The change of the objective that the subproblem expects over a step. */
  rise(step: Float64Array): number {
    const curvature = dot(step, times(this.hessian, step, step.slice()));
    return dot(this.samples.models.objective.gradient, step) + curvature / 2;
  }

  /** The second-order correction: a normal step from `reached`, the sample at `step`, that is no longer than `step`. */
  correction(reached: Sample, step: Float64Array): Float64Array {
    const correction = step.slice();
    this.linearize(reached, step);
    normalStep(this.limits, norm(step), correction);
    return correction;
  }

  /** The two steps of length `radius` that follow the active constraints, as near to ±`direction` as can be. */
  alongConstraints(direction: Float64Array, radius: number): Float64Array[] {
    const { limits } = this;
    const { rows, lower, upper } = limits;
    if (rows === 0) return [];
    this.findActive(radius);
    if (limits.freedom === 0 || limits.freedom === limits.size) return [];
    const length = norm(limits.project(direction));
    return [radius, -radius].map((reach) =>
      scale(reach / length, direction, direction.slice()).map((move, j) =>
        clamp(move, lower[rows + j], upper[rows + j]),
      ),
    );
  }

  private findActive(radius: number): void {
    const { best, models } = this.samples;
    this.linearize(best, this.zero);
    if (this.limits.rows > 0) this.limits.chooseFace(models.objective.gradient, this.zero, NEARLY_ACTIVE * radius);
  }

  /** Sets the limits on a step from `sample`, which lies at `offset` from the best point. */
  private linearize({ values }: Sample, offset: Float64Array): void {
    const { models, frame, rowSizes } = this.samples;
    const { constraints, rows } = this.problem;
    const { normals, lower, upper } = this.limits;
    models.constraints.forEach((model, i) => {
      if (offset === this.zero) copy(model.gradient, normals.row(i));
      else model.gradientAt(offset, normals.row(i));
      lower[i] = (constraints.lower[i] - values[i]) / rowSizes[i];
      upper[i] = (constraints.upper[i] - values[i]) / rowSizes[i];
    });
    const box = frame.boxAround(models.set);
    offset.forEach((move, j) => {
      lower[rows + j] = Math.min(box.lower[j] - move, 0);
      upper[rows + j] = Math.max(box.upper[j] - move, 0);
    });
  }
}

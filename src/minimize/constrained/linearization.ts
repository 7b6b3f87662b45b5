import { clamp, EPSILON } from '../../core/numbers.ts';
import type { Subtask } from '../../core/protocol.ts';
import { Matrix } from '../../linalg/matrix.ts';
import type { Iterate, Problem } from './problem.ts';
import { QuadraticProgram } from '../../parts/qp/quadratic-program.ts';

/** The relative error of a Jacobian's entries, with a margin. */
export const JACOBIAN_ACCURACY = { exact: 1e-12, central: 1e-7, forward: 1e-6 } as const;
/** In the elastic program, a violation costs this many times more than the step that would remove it. */
const STIFFNESS = 1e3;
const MOST_CORRECTIONS = 20;

/** Gives a program the limits on a step from `x`: the linearized constraints, where they are `values`, and the bounds. */
export function setLimits(program: QuadraticProgram, problem: Problem, x: Float64Array, values: Float64Array): void {
  const { constraints, scales, space, rows } = problem;
  const { lower, upper, allowances, units } = program;
  program.accuracy = JACOBIAN_ACCURACY[problem.precision()];
  for (let i = 0; i < rows; i++) {
    lower[i] = constraints.lower[i] - values[i];
    upper[i] = constraints.upper[i] - values[i];
    allowances[i] = Math.min(16 * problem.rowNoise(i), constraints.tolerances[i] / 2);
    units[i] = scales.rows[i];
  }
  for (let j = 0; j < x.length; j++) {
    lower[rows + j] = space.lower[j] - x[j];
    upper[rows + j] = space.upper[j] - x[j];
    allowances[rows + j] = 4 * EPSILON * scales.variables[j];
    units[rows + j] = scales.variables[j];
  }
}

/** Moves `x` by a program's solution. A variable whose bound is active lands on it exactly. */
export function applySolution(program: QuadraticProgram, problem: Problem, x: Float64Array, out: Float64Array): void {
  const { space, rows } = problem;
  for (let j = 0; j < x.length; j++) {
    const multiplier = program.multipliers[rows + j];
    out[j] = multiplier === 0 ? x[j] + program.solution[j] : multiplier > 0 ? space.lower[j] : space.upper[j];
  }
  space.project(out);
}

/**
 * Pulls the trial point, whose constraints have been evaluated, back onto the feasible set by shortest steps with the
 * current Jacobian. A limit that has a multiplier is held at its side. The reply is 1 if it got there, and otherwise 0.
 */
export function* pullBack(problem: Problem, multipliers: readonly number[]): Subtask {
  const { program, trial, current, scales } = problem;
  const { lower, upper } = program;
  program.setMetric(scales.variables);
  for (let round = 0, previous = Infinity; round < MOST_CORRECTIONS; round++) {
    setLimits(program, problem, trial.x, trial.values);
    multipliers.forEach((multiplier, i) => {
      if (multiplier > 0) upper[i] = lower[i];
      else if (multiplier < 0) lower[i] = upper[i];
    });
    if (!program.solve(undefined, current.jacobian)) break;
    const length = scales.length(program.solution);
    if (!(length > 0 && length < previous / 2)) break;
    previous = length;
    // A bound that is held is an equality, whose multiplier may have either sign.
    for (let i = problem.rows; i < multipliers.length; i++) if (multipliers[i]) program.multipliers[i] = multipliers[i];
    applySolution(program, problem, trial.x, trial.x);
    if ((yield problem.constrain(trial)) === Infinity) break;
  }
  return problem.isFeasible(trial) ? 1 : 0;
}

/** The step's program with a slack for each row, at a quadratic cost: consistent whatever the linearization. */
export class ElasticProgram {
  readonly program: QuadraticProgram;
  private readonly problem: Problem;
  private readonly hessian: Matrix;
  private readonly gradient: Float64Array;
  private readonly normals: Float64Array;

  constructor(problem: Problem) {
    const size = problem.size + problem.rows;
    this.problem = problem;
    this.program = new QuadraticProgram(size, problem.rows, problem.constraints.run);
    this.hessian = new Matrix(size, size);
    this.gradient = new Float64Array(size);
    this.normals = new Float64Array(problem.rows * size);
  }

  /** Solves it at `point`. The slacks follow the step in the solution. */
  solve(point: Iterate, hessian: Matrix): boolean {
    const { problem, program, normals } = this;
    const { size, rows, scales } = problem;
    let curvature = scales.objective;
    for (let j = 0; j < size; j++) {
      this.hessian.row(j).set(hessian.row(j));
      curvature = Math.max(curvature, hessian.get(j, j) * scales.variables[j] ** 2);
    }
    // The slacks that the objective can buy must shrink with the violation, or the steps would stop short of feasible.
    const stiffness = STIFFNESS / clamp(problem.relativeViolation(point), 1e-8, 1);
    for (let i = 0; i < rows; i++) {
      this.hessian.set(size + i, size + i, (stiffness * curvature) / scales.rows[i] ** 2);
      normals.set(point.jacobian.subarray(i * size, (i + 1) * size), i * program.size);
      normals[i * program.size + size + i] = 1;
      program.units[rows + size + i] = scales.rows[i];
    }
    this.gradient.set(point.gradient);
    setLimits(program, problem, point.x, point.values);
    return program.setHessian(this.hessian) && program.solve(this.gradient, normals);
  }
}

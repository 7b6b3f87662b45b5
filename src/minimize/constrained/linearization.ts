import { EPSILON } from '../../core/numbers.ts';
import type { Subtask } from '../../core/protocol.ts';
import { Matrix } from '../../linalg/matrix.ts';
import type { Iterate, Problem } from './problem.ts';
import { QuadraticProgram } from './quadratic-program.ts';

/** The relative error of a Jacobian's entries, with a margin. */
export const JACOBIAN_ACCURACY = { exact: 1e-12, central: 1e-8, forward: 1e-6 } as const;
/** In the elastic program, a violation costs this many times more than the step that would remove it. */
const STIFFNESS = 1e3;
const MOST_CORRECTIONS = 12;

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
 * current Jacobian. The reply is 1 if it got there, and otherwise 0.
 */
export function* pullBack(program: QuadraticProgram, problem: Problem): Subtask {
  const { trial, current, scales } = problem;
  program.setMetric(scales.variables);
  let previous = Infinity;
  for (let round = 0; !problem.isFeasible(trial); round++) {
    const violation = problem.relativeViolation(trial);
    if (round === MOST_CORRECTIONS || !(violation < previous / 2)) return 0;
    previous = violation;
    setLimits(program, problem, trial.x, trial.values);
    if (!program.solve(undefined, current.jacobian)) return 0;
    applySolution(program, problem, trial.x, trial.x);
    yield problem.constrain(trial);
  }
  return 1;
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
    this.program = new QuadraticProgram(size, problem.rows);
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
    for (let i = 0; i < rows; i++) {
      this.hessian.set(size + i, size + i, (STIFFNESS * curvature) / scales.rows[i] ** 2);
      normals.set(point.jacobian.subarray(i * size, (i + 1) * size), i * program.size);
      normals[i * program.size + size + i] = 1;
    }
    this.gradient.set(point.gradient);
    setLimits(program, problem, point.x, point.values);
    return program.setHessian(this.hessian) && program.solve(this.gradient, normals);
  }
}

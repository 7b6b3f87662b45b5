// COBYLA's step is a linear program within a ball. Its solution is the point of the linearized feasible set that is
// nearest to −t·gradient, for the t at which that point reaches the sphere: a short series of projections.
import { clamp } from '../../../core/numbers.ts';
import { copy, dot, norm, scale } from '../../../linalg/vector.ts';
import type { Problem } from '../../constrained/problem.ts';
import { QuadraticProgram } from '../../../parts/qp/quadratic-program.ts';
import type { LinearModels } from './linear-models.ts';

/** The fraction of the radius that may go to feasibility alone. The rest is kept for the objective. */
const NORMAL_SHARE = 0.9;
/** If a pull this strong does not reach the sphere, the solution is a vertex inside it. */
const STRONGEST_PULL = 1e6;

/** Finds the step that lowers the largest linearized violation as far as it can, and after that the objective. */
export class LinearStep {
  private readonly problem: Problem;
  private readonly units: readonly number[];
  private readonly rowSizes: readonly number[];
  /** It works in units of the radius, with each row divided by its size. */
  private readonly program: QuadraticProgram;
  private readonly normals: Float64Array;
  private readonly pull: Float64Array;

  constructor(problem: Problem, units: readonly number[], rowSizes: readonly number[]) {
    const { size, rows } = problem;
    this.problem = problem;
    this.units = units;
    this.rowSizes = rowSizes;
    this.program = new QuadraticProgram(size, rows);
    this.program.setMetric(units.map(() => 1));
    this.program.allowances.fill(1e-12);
    this.program.accuracy = 1e-9;
    this.normals = new Float64Array(rows * size);
    this.pull = new Float64Array(size);
  }

  solve(models: LinearModels, radius: number, step: Float64Array): void {
    const { problem, program, normals, units } = this;
    const { size, rows, space } = problem;
    for (let i = 0; i < normals.length; i++) normals[i] = models.jacobian.data[i] / this.rowSizes[Math.floor(i / size)];
    for (let j = 0; j < size; j++) {
      program.lower[rows + j] = (space.lower[j] - models.pole.x[j]) / (units[j] * radius);
      program.upper[rows + j] = (space.upper[j] - models.pole.x[j]) / (units[j] * radius);
    }
    this.approach(models, radius, step.fill(0));
    this.descend(models.gradient, step);
    scale(radius, step, step);
  }

  /** Finds, by bisection, the least violation that a step can reach, and leaves the limits relaxed by that much. */
  private approach(models: LinearModels, radius: number, step: Float64Array): void {
    const { program, normals } = this;
    const reaches = (slack: number): boolean => {
      this.relax(models, radius, slack);
      if (!program.solve(undefined, normals) || !(norm(program.solution) <= NORMAL_SHARE)) return false;
      copy(program.solution, step);
      return true;
    };
    if (reaches(0)) return;
    let reached = models.pole.violation;
    let missed = Math.max(0, reached - radius * norm(normals));
    for (let halvings = 0; halvings < 14; halvings++) {
      const slack = (reached + missed) / 2;
      if (reaches(slack)) reached = slack;
      else missed = slack;
    }
    this.relax(models, radius, reached);
  }

  /** While the same limits bind, the square of the step's length is linear in t², so the secant method finds t. */
  private descend(gradient: Float64Array, step: Float64Array): void {
    const { program, pull } = this;
    const steepness = norm(gradient);
    let inside = { pull: 0, length: dot(step, step) };
    let outside: typeof inside | undefined = undefined;
    for (let square = 1, tries = 0; steepness > 0 && tries < 20; tries++) {
      if (!program.solve(scale(Math.sqrt(square) / steepness, gradient, pull), this.normals)) return;
      const here = { pull: square, length: dot(program.solution, program.solution) };
      if (here.length <= 1.001) copy(program.solution, step);
      if (here.length <= 1.001 && (here.length > 0.98 || square >= STRONGEST_PULL ** 2)) return;
      const before = inside;
      if (here.length > 1) outside = here;
      else inside = here;
      const other = outside ?? before;
      const secant = inside.pull + ((1 - inside.length) * (other.pull - inside.pull)) / (other.length - inside.length);
      if (!outside) square = Math.min(secant > square ? secant : Infinity, STRONGEST_PULL ** 2);
      else
        square =
          tries % 2 || !inside.pull ? clamp(secant, inside.pull, outside.pull) : Math.sqrt(inside.pull * outside.pull);
    }
  }

  private relax({ pole }: LinearModels, radius: number, slack: number): void {
    const { program, rowSizes } = this;
    const { lower, upper } = this.problem.constraints;
    for (let i = 0; i < rowSizes.length; i++) {
      program.lower[i] = ((lower[i] - pole.values[i]) / rowSizes[i] - slack) / radius;
      program.upper[i] = ((upper[i] - pole.values[i]) / rowSizes[i] + slack) / radius;
    }
  }
}

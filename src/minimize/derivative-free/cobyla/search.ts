// Powell, A direct search optimization method that models the objective and constraint functions by linear
// interpolation (1994), with the two radii of his later methods. His μ is `penalty`.
// The weights by which a vertex is dropped, the test of the geometry, the length of a geometry step and the bound on a
// short step follow Zaikun Zhang's PRIMA (2023, doi:10.5281/zenodo.8052654).
import { clamp } from '../../../core/numbers.ts';
import type { Subtask, Task } from '../../../core/protocol.ts';
import { probePosition } from '../../../derivatives/step-scales.ts';
import { copy, dot, norm, scale } from '../../../linalg/vector.ts';
import { pullBack } from '../../constrained/linearization.ts';
import type { UserProblem } from '../../constrained/user-problem.ts';
import { bindingSpread } from '../penalty.ts';
import { Radii } from '../radii.ts';
import { LinearModels, meritRise, type Vertex } from './linear-models.ts';
import { LinearStep } from './linear-step.ts';

/** Beyond this trust radius the units are no guide any more, and the search had better start again. */
const WIDEST = 100;

/** One run of COBYLA, from a fresh simplex at the problem's current point, which it moves along. */
export class SimplexSearch {
  private readonly problem: UserProblem;
  /** The first step along each axis. The radii are in these units. */
  private readonly units: readonly number[];
  private readonly rowSizes: readonly number[];
  private readonly radii = new Radii();
  private readonly step: Float64Array;
  private readonly predicted: Float64Array;
  private penalty = 0;

  constructor(problem: UserProblem, units: readonly number[]) {
    this.problem = problem;
    this.units = units;
    this.rowSizes = problem.scales.rows.slice();
    this.step = new Float64Array(problem.size);
    this.predicted = new Float64Array(problem.rows);
  }

  /**
   * Iterates until the radius is down to `lastRadius()`. Returns false if it broke off, and nothing if it could not
   * begin.
   */
  *run(lastRadius: () => number, isFinished: () => boolean): Task<boolean | undefined> {
    const { problem, radii, step } = this;
    const models = yield* this.firstSimplex();
    if (!models) return undefined;
    const subproblem = new LinearStep(problem, this.units, this.rowSizes);
    for (;;) {
      const isSound = this.refit(models);
      if (!isSound || radii.trust > WIDEST || isFinished()) return false;
      subproblem.solve(models, radii.trust, step);
      if (this.raisePenalty(models)) continue;
      const length = Math.min(norm(step), radii.trust);
      const predictedReduction = -this.modelledRise(models, step);
      const isWellPoised = models.farthest(2 * radii.trust) < 0;
      let isExhausted = true;
      if (length >= radii.floor / 10 && (predictedReduction > 0 || this.violationDrop(models, step) > 0)) {
        const ratio = yield this.tryStep(models, length, predictedReduction);
        if (!this.refit(models)) return false;
        yield problem.report();
        if (ratio > 0) continue;
        isExhausted = Math.max(length, radii.trust) <= radii.floor;
      } else radii.set(radii.trust / 10);
      if (!isWellPoised && (yield this.improveGeometry(models))) continue;
      if (!isExhausted) continue;
      if (!radii.refine(lastRadius())) break;
      this.lowerPenalty(models);
    }
    subproblem.solve(models, radii.trust, step);
    yield this.closeIn(models);
    return true;
  }

  /** The current point and a step along each axis, shortened where a function is not finite. */
  private *firstSimplex(): Task<LinearModels | undefined> {
    const { problem, units, step } = this;
    const { current, space, size, rows, objective, constraints } = problem;
    const pole = this.vertex(current.x.slice(), current.value, current.values.slice());
    const points = units.map((unit, j) =>
      pole.x.with(j, probePosition(pole.x[j], unit, 1, space.lower[j], space.upper[j])),
    );
    const [values, rowValues] = [new Float64Array(size), new Float64Array(size * rows)];
    yield objective.batch(size, (j) => points[j], values);
    yield constraints.batch(size, (j) => points[j], rowValues);
    const others = points.map((x, j) => this.vertex(x, values[j], rowValues.slice(j * rows, (j + 1) * rows)));
    for (let j = 0; j < size; j++) {
      for (let length = -1; others[j].violation === Infinity; length *= -0.3) {
        if (Math.abs(length) < 1e-12) return undefined;
        step.fill(0)[j] =
          probePosition(pole.x[j], Math.abs(length) * units[j], Math.sign(length), space.lower[j], space.upper[j]) -
          pole.x[j];
        step[j] /= units[j];
        others[j] = yield* this.evaluate(pole);
      }
    }
    return new LinearModels(pole, others, units);
  }

  /** Chooses the pole, makes it the problem's current point, and fits the models. */
  private refit(models: LinearModels): boolean {
    models.choosePole(this.penalty);
    this.moveTo(models.pole);
    return models.fit();
  }

  /** Evaluates the step and takes the point in. Returns the gain in merit as a fraction of the one predicted. */
  private *tryStep(models: LinearModels, length: number, predictedReduction: number): Subtask {
    const { radii, step } = this;
    const { pole } = models;
    const vertex = yield* this.evaluate(pole);
    let ratio = -meritRise(pole, vertex, this.penalty) / predictedReduction;
    // With a level objective and no penalty yet, only the violation can tell a good step from a bad one.
    if (!(predictedReduction > 0))
      ratio = vertex.value > pole.value ? -1 : (pole.violation - vertex.violation) / this.violationDrop(models, step);
    if (vertex.violation === Infinity) ratio = -1;
    else models.admit(vertex, step, ratio > 0, Math.max(radii.floor, radii.trust / 10));
    radii.adapt(length, ratio);
    return ratio;
  }

  /** Replaces the farthest vertex with one along the normal of the face opposite. Says whether that worked. */
  private *improveGeometry(models: LinearModels): Subtask {
    const { step, units, radii } = this;
    const { lower, upper } = this.problem.space;
    const { x } = models.pole;
    const k = models.farthest(2 * radii.trust);
    if (k < 0) return 1;
    const normal = models.normals.row(k);
    const sides = [1, -1].map((sign) => {
      const side = scale((sign * radii.trust) / (2 * norm(normal)), normal, step.slice());
      return side.map((length, j) => clamp(length, (lower[j] - x[j]) / units[j], (upper[j] - x[j]) / units[j]));
    });
    const heights = sides.map((side) => Math.abs(dot(side, normal)));
    const usable = sides.filter((_, i) => heights[i] > 0.3 * heights[1 - i]);
    for (const side of usable.sort((a, b) => this.modelledRise(models, a) - this.modelledRise(models, b))) {
      copy(side, step);
      const vertex = yield* this.evaluate(models.pole);
      if (vertex.violation === Infinity) continue;
      models.others[k] = vertex;
      return 1;
    }
    return 0;
  }

  /**
   * Takes the last step, however short, and removes what the curvature of the constraints has left of their violation.
   */
  private *closeIn(models: LinearModels): Subtask {
    const { problem, units, step } = this;
    const { current, trial, size } = problem;
    const isShort = this.radii.isShort(norm(step));
    for (let j = 0; j < size; j++) step[j] *= isShort ? units[j] : 0;
    if (norm(step) === 0 && problem.isFeasible()) return 0;
    models.jacobian.data.forEach((slope, i) => (current.jacobian[i] = slope / units[i % size]));
    if ((yield problem.constrain(problem.aim(1, step))) === Infinity) return 0;
    if (!(yield pullBack(problem, []))) return 0;
    const vertex = this.vertex(trial.x, yield problem.valueAt(trial), trial.values);
    if (problem.isFeasible() ? meritRise(models.pole, vertex, this.penalty) < 0 : vertex.value < Infinity)
      this.moveTo(vertex);
    return 0;
  }

  /** Makes the penalty large enough for the step to lower the modelled merit. Says whether the pole has changed. */
  private raisePenalty(models: LinearModels): boolean {
    const drop = this.violationDrop(models, this.step);
    const needed = dot(models.gradient, this.step) / drop;
    if (!(drop > 0 && this.penalty < 1.5 * needed && needed < Infinity)) return false;
    this.penalty = 2 * needed;
    return models.choosePole(this.penalty);
  }

  /** Cuts the penalty to what the spread of the objective and of the binding constraints over the simplex calls for. */
  private lowerPenalty({ pole, others }: LinearModels): void {
    const vertices = [pole, ...others];
    const rows = vertices.map((vertex) => vertex.values);
    const spread = bindingSpread(this.problem.constraints, rows, this.rowSizes);
    const values = vertices.map((vertex) => vertex.value);
    this.penalty = Math.min(this.penalty, (Math.max(...values) - Math.min(...values)) / spread);
  }

  private modelledRise(models: LinearModels, step: Float64Array): number {
    return dot(models.gradient, step) - this.penalty * this.violationDrop(models, step);
  }

  private violationDrop(models: LinearModels, step: Float64Array): number {
    return models.pole.violation - this.violation(models.predict(step, this.predicted));
  }

  /** The vertex at `step` from the pole. */
  private *evaluate(pole: Vertex): Task<Vertex> {
    const { objective, constraints, space, rows } = this.problem;
    const x = space.project(pole.x.map((position, j) => position + this.units[j] * this.step[j]));
    const values = new Float64Array(rows);
    const value = yield objective.value(x);
    yield constraints.values(x, values);
    return this.vertex(x, value, values);
  }

  /** Makes a vertex, whose violation is infinite if any function is not finite, and offers it as the run's best. */
  private vertex(x: Float64Array, value: number, values: Float64Array): Vertex {
    const { objective, constraints, rows } = this.problem;
    if (rows > 0) constraints.offer(objective, x, value, values);
    return { x, value, values, violation: value < Infinity ? this.violation(values) : Infinity };
  }

  private violation(values: Float64Array): number {
    const { constraints } = this.problem;
    return this.rowSizes.reduce((most, size, i) => Math.max(most, constraints.excess(i, values[i]) / size), 0);
  }

  private moveTo({ x, value, values }: Vertex): void {
    const { current } = this.problem;
    copy(x, current.x);
    copy(values, current.values);
    current.value = value;
  }
}

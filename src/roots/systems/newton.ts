// Newton's method, damped by Deuflhard's natural monotonicity test: a step is good when the correction that the same
// Jacobian gives at its end is shorter. That holds or fails whatever the units of the equations. Key: `damping` is λ.
import { clamp } from '../../core/numbers.ts';
import { oneOf } from '../../core/options.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import { hasJacobian } from '../../derivatives/jacobian.ts';
import { MOST_DENSE_VARIABLES } from '../../derivatives/sparse-jacobian.ts';
import { readPattern } from '../../derivatives/sparse-pattern.ts';
import { addScaled, allFinite, subtract } from '../../linalg/vector.ts';
import { BandModel, bandwidths } from './band-model.ts';
import { errorShare, FULL_ACCURACY, RootTest, type RootTolerances } from '../../verify/root.ts';
import { linearSolverRules } from '../../least-squares/options.ts';
import { ScaledModel } from './scaled-model.ts';
import { slopeRules, type SlopeOptions } from './jacobian.ts';
import { SparseModel, sparseSlopes } from './sparse-model.ts';
import { cloneIterate, solution, type Iterate, type Solution, type System, type SystemMethod } from './system.ts';

export interface NewtonSettings extends SlopeOptions, RootTolerances {
  lineSearch?: 'natural' | 'none';
}

/** A factored Jacobian. */
interface NewtonModel {
  /** Weights under which the equations are of a size. */
  readonly weights: Float64Array;
  at(current: Iterate): Subtask;
  correction(values: Float64Array, out: Float64Array): void;
}

export const newtonMethod: SystemMethod<NewtonSettings> = {
  name: 'newton',
  rules: { ...slopeRules, ...linearSolverRules, lineSearch: oneOf(['natural', 'none']) },
  limits: () => ({ maxIterations: 500 }),
  solve: solveNewton,
};

/** Up to this width, eliminating within a band is faster than a sparse factorization. */
const WIDEST_BAND = 60;

const NO_DESCENT = "No part of Newton's step brings the root nearer: the Jacobian is singular here, or nearly.";

function* solveNewton(system: System, start: Iterate, options: NewtonSettings): Task<Solution> {
  const test = new RootTest(system, start, options, FULL_ACCURACY);
  const band = options.linearSolver ? undefined : bandModel(system, options);
  const sparse =
    !band &&
    (options.linearSolver ?? system.space.size > MOST_DENSE_VARIABLES) &&
    (yield* sparseSlopes(system, options));
  const model: NewtonModel = band ?? (sparse ? new SparseModel(sparse) : new ScaledModel(system, options));
  const search = new Damping(system, model, options.lineSearch === 'none');
  let [current, trial] = [cloneIterate(start), cloneIterate(start)];
  const step = new Float64Array(system.space.size);
  for (;;) {
    yield model.at(current);
    if (!(yield search.along(current, trial))) break;
    [current, trial] = [trial, current];
    yield system.report(current);
    subtract(current.x, trial.x, step);
    const isDue = test.isDue(current, step, errorShare(trial.values, current.values, model.weights));
    const stop = isDue && (yield* test.confirm(current));
    if (stop) return solution(stop, current);
    if (test.isNegligible(current.x, step, 1e-14)) break;
  }
  return solution(yield* test.conclude(current, NO_DESCENT), current);
}

function bandModel(system: System, options: SlopeOptions): BandModel | undefined {
  const { space, equations } = system;
  const pattern = hasJacobian(equations, options) ? undefined : readPattern(options, space, space.size);
  if (!pattern) return undefined;
  const [below, above] = bandwidths(pattern);
  const width = 2 * below + above + 1;
  // A sparse factorization would make nothing of a band that is wide and full.
  const isFull = pattern.reduce((sum, rows) => sum + rows.length, 0) > (space.size * width) / 3;
  return width < space.size && (width <= WIDEST_BAND || isFull) ? new BandModel(system, pattern, options) : undefined;
}

/** The line search along Newton's correction. */
class Damping {
  private readonly system: System;
  private readonly model: NewtonModel;
  /** Whether every step with finite residuals is taken. */
  private readonly isBold: boolean;
  private readonly direction: Float64Array;
  private readonly simplified: Float64Array;
  private readonly sizes: Float64Array;
  private damping = 1;

  constructor(system: System, model: NewtonModel, isBold: boolean) {
    this.system = system;
    this.model = model;
    this.isBold = isBold;
    [this.direction, this.simplified, this.sizes] = [0, 1, 2].map(() => new Float64Array(system.space.size));
  }

  /** Fills `trial` and returns 1, or returns 0 when no step will do. */
  *along(current: Iterate, trial: Iterate): Subtask {
    const { system, model, direction, simplified, sizes } = this;
    model.correction(current.values, direction);
    if (!allFinite(direction)) return 0;
    current.x.forEach((position, j) => (sizes[j] = Math.max(Math.abs(position), sizes[j] / 2)));
    const length = this.length(direction);
    let damping = this.isBold ? 1 : Math.min(1, 10 * this.damping);
    for (let trials = 0; trials < 30 && (trials === 0 || damping * Math.max(1, length) > 1e-8); trials++) {
      system.space.project(addScaled(current.x, damping, direction, trial.x));
      if (!allFinite(trial.x) || (yield system.equations.values(trial.x, trial.values)) === Infinity) {
        damping /= trials < 3 ? 2 : 10;
        continue;
      }
      model.correction(trial.values, simplified);
      this.damping = damping;
      if (this.isBold || this.length(simplified) <= (1 - damping / 4) * length) return 1;
      // The departure from the linear model measures the curvature, and so the best damping.
      const departure = this.length(addScaled(simplified, damping - 1, direction, simplified));
      damping = clamp((damping * damping * length) / (2 * departure) || 0, damping / 10, damping / 2);
    }
    return 0;
  }

  /** The root mean square of a correction, relative to the sizes of the unknowns. */
  private length(v: Float64Array): number {
    const { sizes, direction } = this;
    let sum = 0;
    for (let j = 0; j < v.length; j++) {
      // An unknown near zero is measured by its own correction, so that it cannot outweigh all the others.
      sum += (v[j] / (Math.max(sizes[j], Math.abs(direction[j]) / 10) || 1)) ** 2;
    }
    return Math.sqrt(sum / v.length);
  }
}

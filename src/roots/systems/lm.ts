import type { BestPoint } from '../../core/best-point.ts';
import { Cursor } from '../../core/cursor.ts';
import { checkDenseSize } from '../../core/dense-limit.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import type { Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import type { Stop } from '../../core/status.ts';
import { lmMethod } from '../../least-squares/methods/levenberg-marquardt.ts';
import type { SquaresModel } from '../../least-squares/model.ts';
import { foldColumns } from '../../kernels/fold.ts';
import { copy, norm, subtract } from '../../linalg/vector.ts';
import { hybrRules, readTypicalSizes, type HybrSettings } from './hybr.ts';
import { errorShare, FULL_ACCURACY, RootTest } from '../../verify/root.ts';
import { SystemJacobian } from './jacobian.ts';
import {
  cloneIterate,
  isSettled,
  solution,
  type Iterate,
  type Solution,
  type System,
  type SystemMethod,
} from './system.ts';

export const lmRootMethod: SystemMethod<HybrSettings> = {
  name: 'lm',
  rules: hybrRules,
  takesAnyShape: true,
  limits: (size) => ({ maxEvaluations: 600 * (size + 1) }),
  solve: solveLm,
};

const MOST_WEIGHINGS = 3;
const LEAST_SQUARES = 'The sum of squared residuals is at a local minimum that is not zero.';

/** Minimizes the sum of squares with the equations brought to one size and, if that finds no root, as they are. */
function* solveLm(system: System, start: Iterate, options: HybrSettings): Task<Solution> {
  const test = new RootTest(system, start, options, FULL_ACCURACY);
  const model = new WeightedSquares(system, start, options);
  for (let round = 0; round < MOST_WEIGHINGS; round++) {
    yield model.reweigh();
    const before = norm(model.residuals);
    const stop = yield* descend(system, model, test, options);
    if (isSettled(stop)) return solution(stop, model.current);
    // Weights go stale only as the residuals fall.
    if (norm(model.residuals) > before / 1000) break;
  }
  model.unweigh();
  return solution(yield* descend(system, model, test, options), model.current);
}

/** Runs Levenberg-Marquardt until it ends, or one of its iterates passes as a root. */
function* descend(system: System, model: WeightedSquares, test: RootTest, options: HybrSettings): Task<Stop> {
  const { current, step } = model;
  // The test of a root says when to stop, so the method goes on to the last digits.
  const settings = {
    scale: readTypicalSizes(options.scale, system.space),
    stepBound: options.firstStepBound,
    xtol: 1e-15,
  };
  const cursor = new Cursor(lmMethod.solve(model, { x: current.x, norm: norm(model.residuals) }, settings));
  let reply = 0;
  for (let request = cursor.next(reply); request; request = cursor.next(reply)) {
    if (request.kind === 'evaluation') {
      reply = yield request;
      continue;
    }
    yield system.report(current);
    const stop = test.isDue(current, step, model.share) && (yield* test.confirm(current));
    if (stop) return stop;
  }
  return yield* test.conclude(current, LEAST_SQUARES);
}

/** The system as a weighted sum of squares. */
class WeightedSquares implements SquaresModel {
  readonly run: Run;
  readonly space: Space;
  readonly rows: number;
  readonly best: BestPoint;
  readonly dataNorm = 0;
  readonly residuals: Float64Array;
  readonly current: Iterate;
  /** The last step, and the share of it that the error is thought to be. */
  readonly step: Float64Array;
  share = Infinity;

  private readonly system: System;
  private readonly slopes: SystemJacobian;
  private readonly trial: Iterate;
  private readonly weights: Float64Array;
  private readonly scratch: Float64Array;
  private readonly columns: Float64Array;
  private hasSlopes = false;

  constructor(system: System, start: Iterate, options: HybrSettings) {
    const { run, space, equations } = (this.system = system);
    [this.run, this.space, this.rows, this.best] = [run, space, equations.outputs, equations.best];
    checkDenseSize(Math.max(this.rows, space.size), space.size, 'lm', 'For a square system, use method "krylov".');
    this.slopes = new SystemJacobian(system, options);
    this.current = cloneIterate(start);
    this.trial = cloneIterate(start);
    this.step = new Float64Array(space.size);
    this.columns = new Float64Array(this.rows * space.size);
    [this.residuals, this.weights, this.scratch] = [0, 1, 2].map(() => new Float64Array(this.rows));
  }

  get derivatives(): SquaresModel['derivatives'] {
    return this.slopes.kind;
  }

  *reweigh(): Subtask {
    const { current, slopes } = this;
    if (!this.hasSlopes) yield slopes.at(current);
    this.hasSlopes = true;
    const sizes = current.x.map((position) => Math.abs(position) || 1);
    slopes.weigh(current.values, sizes, this.weights);
    this.weigh(current.values, this.residuals);
    return 0;
  }

  unweigh(): void {
    this.weights.fill(1);
    copy(this.current.values, this.residuals);
  }

  *measure(x: Float64Array): Subtask {
    const { trial } = this;
    const size = yield this.system.equations.values(copy(x, trial.x), trial.values);
    return size < Infinity ? norm(this.weigh(trial.values, this.scratch)) : Infinity;
  }

  keep(): void {
    const { current, trial } = this;
    this.share = errorShare(current.values, trial.values, this.weights);
    subtract(trial.x, current.x, this.step);
    copy(trial.x, current.x);
    this.weigh(copy(trial.values, current.values), this.residuals);
    this.hasSlopes = false;
  }

  *linearize(_: Float64Array, triangle: Float64Array): Subtask {
    const { slopes, columns, weights, rows } = this;
    if (!this.hasSlopes) yield slopes.at(this.current);
    this.hasSlopes = true;
    for (let k = 0; k < columns.length; k++) columns[k] = weights[k % rows] * slopes.columns[k];
    foldColumns(columns, this.residuals, this.space.size, triangle, undefined);
    return 0;
  }

  refine(): boolean {
    const isFiner = this.slopes.refine();
    if (isFiner) this.hasSlopes = false;
    return isFiner;
  }

  private weigh(values: Float64Array, out: Float64Array): Float64Array {
    for (let i = 0; i < values.length; i++) out[i] = this.weights[i] * values[i];
    return out;
  }
}

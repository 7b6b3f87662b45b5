import type { BestPoint } from '../../core/best-point.ts';
import { checkDenseSize } from '../../core/dense-limit.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import type { Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import { foldColumns } from '../../kernels/fold.ts';
import type { LocalModel, SparseSquaresModel, SquaresModel, SumOfSquares } from '../../least-squares/model.ts';
import { sparseLocalModel } from '../../least-squares/sparse/local-model.ts';
import { copy, norm, subtract } from '../../linalg/vector.ts';
import { errorShare } from '../../verify/root.ts';
import { type SlopeOptions, SystemJacobian } from './jacobian.ts';
import type { SparseSlopes } from './sparse-model.ts';
import { cloneIterate, type Iterate, type System } from './system.ts';

/** The system as a weighted sum of squares. */
abstract class WeightedSquares<Slopes extends SystemJacobian | SparseSlopes> implements SumOfSquares {
  readonly run: Run;
  readonly space: Space;
  readonly rows: number;
  readonly best: BestPoint;
  readonly dataNorm = 0;
  readonly residuals: Float64Array;
  readonly current: Iterate;
  /** The last step, and the fraction of it that the error is thought to be. */
  readonly step: Float64Array;
  share = Infinity;

  private readonly system: System;
  protected readonly slopes: Slopes;
  protected readonly trial: Iterate;
  protected readonly weights: Float64Array;
  private readonly scratch: Float64Array;
  private hasSlopes = false;

  constructor(system: System, start: Iterate, slopes: Slopes) {
    const { run, space, equations } = (this.system = system);
    [this.run, this.space, this.rows, this.best] = [run, space, equations.outputs, equations.best];
    this.slopes = slopes;
    this.current = cloneIterate(start);
    this.trial = cloneIterate(start);
    this.step = new Float64Array(space.size);
    [this.residuals, this.weights, this.scratch] = [0, 1, 2].map(() => new Float64Array(this.rows));
  }

  get derivatives(): SquaresModel['derivatives'] {
    return this.slopes.kind;
  }

  *reweigh(): Subtask {
    const { current, slopes } = this;
    yield* this.findSlopes();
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

  refine(): boolean {
    const isFiner = this.slopes.refine();
    if (isFiner) this.hasSlopes = false;
    return isFiner;
  }

  protected *findSlopes(): Task<void> {
    if (!this.hasSlopes) yield this.slopes.at(this.current);
    this.hasSlopes = true;
  }

  private weigh(values: Float64Array, out: Float64Array): Float64Array {
    for (let i = 0; i < values.length; i++) out[i] = this.weights[i] * values[i];
    return out;
  }
}

export class DenseSquares extends WeightedSquares<SystemJacobian> implements SquaresModel {
  private readonly columns: Float64Array;

  constructor(system: System, start: Iterate, options: SlopeOptions) {
    const { size } = system.space;
    checkDenseSize(Math.max(start.values.length, size), size, 'lm', 'For a square system, use method "krylov".');
    super(system, start, new SystemJacobian(system, options));
    this.columns = new Float64Array(this.rows * size);
  }

  *linearize(_: Float64Array, triangle: Float64Array): Subtask {
    const { slopes, columns, weights, rows } = this;
    yield* this.findSlopes();
    for (let k = 0; k < columns.length; k++) columns[k] = weights[k % rows] * slopes.columns[k];
    foldColumns(columns, this.residuals, this.space.size, triangle, undefined);
    return 0;
  }
}

export class SparseSquares extends WeightedSquares<SparseSlopes> implements SparseSquaresModel {
  readonly solver = this.slopes.solver;

  localModel(): LocalModel {
    return sparseLocalModel(this);
  }

  *load(_: Float64Array, residuals: Float64Array): Subtask {
    yield* this.findSlopes();
    this.slopes.load(this.weights);
    residuals.set(this.residuals);
    return 0;
  }

  change(out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = this.weights[i] * this.trial.values[i] - this.residuals[i];
  }
}

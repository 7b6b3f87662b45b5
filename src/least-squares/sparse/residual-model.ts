import type { BestPoint } from '../../core/best-point.ts';
import type { Request, Subtask } from '../../core/protocol.ts';
import type { Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import type { VectorFunction } from '../../core/vector-function.ts';
import type { SparseSource } from '../../derivatives/sparse-jacobian.ts';
import { SparseLeastSquares } from '../../linalg/sparse/least-squares.ts';
import type { Loss } from '../loss.ts';
import type { LocalModel, SparseSquaresModel } from '../model.ts';
import { sparseLocalModel, type SparseResiduals } from './local-model.ts';

/** A sum of squares with a sparse Jacobian. The merit of `source` must be `costNorm`. */
export class SparseResidualModel implements SparseSquaresModel, SparseResiduals {
  readonly run: Run;
  readonly space: Space;
  readonly rows: number;
  readonly best: BestPoint;
  readonly dataNorm = 0;
  readonly solver: SparseLeastSquares;
  residuals: Float64Array;
  private readonly source: VectorFunction;
  private readonly jacobian: SparseSource;
  private readonly loss: Loss | undefined;
  private readonly weights: Float64Array;
  private trial: Float64Array;

  /** `residuals` are those at the current point. The model takes the array over. */
  constructor(source: VectorFunction, jacobian: SparseSource, residuals: Float64Array, loss?: Loss) {
    this.run = source.run;
    this.space = source.space;
    this.rows = residuals.length;
    this.best = source.best;
    this.solver = new SparseLeastSquares(this.rows, this.space.size);
    this.residuals = residuals;
    this.source = source;
    this.jacobian = jacobian;
    this.loss = loss;
    this.weights = new Float64Array(this.rows).fill(1);
    this.trial = new Float64Array(this.rows);
  }

  get derivatives(): SparseSource['kind'] {
    return this.jacobian.kind;
  }

  measure(x: Float64Array): Request {
    return this.source.values(x, this.trial);
  }

  keep(): void {
    [this.residuals, this.trial] = [this.trial, this.residuals];
  }

  refine(): boolean {
    return this.jacobian.refine();
  }

  localModel(): LocalModel {
    return sparseLocalModel(this);
  }

  *load(x: Float64Array, residuals: Float64Array): Subtask {
    yield this.jacobian.update(x, this.residuals);
    residuals.set(this.residuals);
    this.loss?.reweigh(residuals, this.weights, this.rows);
    this.solver.load(this.jacobian.matrix, this.weights);
    return 0;
  }

  change(out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = this.weights[i] * (this.trial[i] - this.residuals[i]);
  }
}

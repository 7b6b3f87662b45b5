import type { BestPoint } from '../../core/best-point.ts';
import type { Request, Subtask } from '../../core/protocol.ts';
import type { Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import type { VectorFunction } from '../../core/vector-function.ts';
import type { SparseSource } from '../../derivatives/sparse-jacobian.ts';
import { SparseLeastSquares, type SparseSolver } from '../../linalg/sparse/least-squares.ts';
import type { Operator } from '../../linalg/sparse/operator.ts';
import { allocate } from '../../linalg/vector.ts';
import { influences, type Loss } from '../loss.ts';
import type { LocalModel, SparseSquaresModel, Triangular } from '../model.ts';
import type { ResidualModel } from '../residual-model.ts';
import { sparseLocalModel, type SparseResiduals } from './local-model.ts';

/** A Jacobian in compressed rows, or by its products. */
export interface JacobianSource extends Pick<SparseSource, 'kind' | 'update' | 'refine'> {
  readonly matrix: Operator;
}

export function withOperators(source: SparseSource): JacobianSource {
  return {
    get matrix() {
      return source.operator ?? source.matrix;
    },
    get kind() {
      return source.kind;
    },
    update: (x, values) => source.update(x, values),
    refine: () => source.refine(),
  };
}

/** A sum of squares whose Jacobian is sparse, or known by its products. The merit of `source` must be `costNorm`. */
export class SparseResidualModel implements SparseSquaresModel, SparseResiduals {
  readonly run: Run;
  readonly space: Space;
  readonly rows: number;
  readonly best: BestPoint;
  readonly dataNorm = 0;
  readonly solver: SparseLeastSquares;
  residuals: Float64Array;
  /** A damping of every step, in the variables' own units, and whether to damp a step that is too long or to cut it. */
  tuning: SparseResiduals['tuning'] = undefined;
  private readonly source: VectorFunction;
  private readonly jacobian: JacobianSource;
  private readonly makeDense: (() => ResidualModel) | undefined;
  private dense: ResidualModel | undefined = undefined;
  private readonly loss: Loss | undefined;
  private readonly weights: Float64Array;
  private trial: Float64Array;

  /** `residuals` are those at the current point. The model takes the array over. */
  constructor(
    source: VectorFunction,
    jacobian: JacobianSource,
    residuals: Float64Array,
    loss?: Loss,
    solver?: SparseSolver,
    makeDense?: () => ResidualModel,
  ) {
    this.makeDense = makeDense;
    this.run = source.run;
    this.space = source.space;
    this.rows = residuals.length;
    this.best = source.best;
    this.solver = new SparseLeastSquares(this.rows, this.space.size, solver);
    this.residuals = residuals;
    this.source = source;
    this.jacobian = jacobian;
    this.loss = loss;
    this.weights = allocate(this.rows).fill(1);
    this.trial = allocate(this.rows);
  }

  get derivatives(): SparseSource['kind'] {
    return this.dense?.derivatives ?? this.jacobian.kind;
  }

  measure(x: Float64Array): Request {
    return this.source.values(x, this.trial);
  }

  keep(): void {
    [this.residuals, this.trial] = [this.trial, this.residuals];
  }

  refine(): boolean {
    // Loose linear solves may lead to a point, but never vouch for it.
    if (!this.solver.limits) return (this.dense ?? this.jacobian).refine();
    this.solver.limits = this.tuning = undefined;
    return true;
  }

  localModel(): LocalModel | Triangular {
    const { dense } = this;
    if (!dense) return sparseLocalModel(this);
    const current = (): ResidualModel => Object.assign(dense, { residuals: this.residuals });
    return {
      space: this.space,
      linearize: (x, out) => current().linearize(x, out),
      costGradient: (out) => current().costGradient(out),
    };
  }

  turnDense(): boolean {
    return !this.dense && (this.dense = this.makeDense?.()) !== undefined;
  }

  *load(x: Float64Array, residuals: Float64Array): Subtask {
    yield this.jacobian.update(x, this.residuals);
    residuals.set(this.residuals);
    this.loss?.reweigh(residuals, this.weights, this.rows);
    this.solver.load(this.jacobian.matrix, this.weights);
    return 0;
  }

  weightedResiduals(): Float64Array {
    return influences(this.residuals, this.loss).map((value, i) => value / this.weights[i] || 0);
  }

  change(out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = this.weights[i] * (this.trial[i] - this.residuals[i]);
  }
}

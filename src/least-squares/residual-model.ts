import type { BestPoint } from '../core/best-point.ts';
import { checkDenseSize } from '../core/dense-limit.ts';
import type { Request, Subtask } from '../core/protocol.ts';
import type { Run } from '../core/run.ts';
import type { Space } from '../core/space.ts';
import type { VectorFunction } from '../core/vector-function.ts';
import { Differences } from '../derivatives/differences.ts';
import { Jacobian, type ColumnSource, type JacobianOptions } from '../derivatives/jacobian.ts';
import { foldColumns } from '../kernels/fold.ts';
import { allFinite, allocate, norm } from '../linalg/vector.ts';
import { influences, type Loss } from './loss.ts';
import type { SquaresModel } from './model.ts';

/** The square root of the cost of some residuals. */
export function costNorm(residuals: Float64Array, loss: Loss | undefined): number {
  return loss ? Math.sqrt(loss.cost(residuals, residuals.length)) : norm(residuals);
}

/** A sum of squares whose residuals and Jacobian are held whole. The merit of `source` must be `costNorm`. */
export class ResidualModel implements SquaresModel {
  readonly run: Run;
  readonly space: Space;
  readonly rows: number;
  readonly best: BestPoint;
  dataNorm = 0;
  residuals: Float64Array;
  /** The last Jacobian, column after column. */
  readonly columns: Float64Array;
  fold = foldColumns;

  private readonly source: VectorFunction;
  private readonly jacobian: ColumnSource;
  private readonly loss: Loss | undefined;
  private trial: Float64Array;

  /** `residuals` are those at the current point. The model takes the array over. */
  constructor(source: VectorFunction, options: JacobianOptions | ColumnSource, residuals: Float64Array, loss?: Loss) {
    this.run = source.run;
    this.space = source.space;
    this.rows = residuals.length;
    this.best = source.best;
    this.source = source;
    this.loss = loss;
    const { size } = this.space;
    checkDenseSize(
      Math.max(this.rows, size),
      size,
      'Least squares',
      "Fit a formula, use leastSquares with linearSolver: 'lsmr', or use minimize with l-bfgs-b.",
    );
    this.jacobian = 'columns' in options ? options : new Jacobian(source, options);
    this.residuals = residuals;
    this.trial = allocate(this.rows);
    this.columns = allocate(this.rows * size);
  }

  get derivatives(): SquaresModel['derivatives'] {
    const { differences } = this.jacobian;
    return differences ? (differences.central ? 'central' : 'forward') : 'exact';
  }

  measure(x: Float64Array): Request {
    return this.source.values(x, this.trial);
  }

  keep(): void {
    const { trial } = this;
    this.trial = this.residuals;
    this.residuals = trial;
  }

  *linearize(x: Float64Array, triangle: Float64Array, raw = false): Subtask {
    const { columns, residuals, jacobian, space } = this;
    const { differences } = jacobian;
    if (differences) differences.magnitude = Math.max(differences.magnitude, this.dataNorm / Math.sqrt(this.rows));
    yield jacobian.columns(x, residuals, columns);
    // An exact derivative can be infinite where the function is not, as that of √x is at 0. A difference is finite.
    if (!differences && !allFinite(columns)) yield new Differences(this.source).estimate(x, residuals, columns);
    this.fold(columns, residuals, space.size, triangle, raw ? undefined : this.loss);
    if (differences) differences.magnitude = largestTerm(triangle, x) / Math.sqrt(this.rows) || 0;
    return 0;
  }

  costGradient(out: Float64Array): void {
    const { columns, rows } = this;
    const weighted = this.loss ? influences(this.residuals, this.loss) : this.residuals;
    for (let j = 0, k = 0; j < out.length; j++) {
      let sum = 0;
      for (let i = 0; i < rows; i++) sum += columns[k++] * weighted[i];
      out[j] = sum;
    }
  }

  refine(): boolean {
    return this.jacobian.refine();
  }
}

/** Residuals near zero are differences of terms about as large as |J|·|x|, and carry their rounding. */
function largestTerm(triangle: Float64Array, x: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) {
    for (let j = i; j < x.length; j++) largest = Math.max(largest, Math.abs(triangle[i * (x.length + 1) + j] * x[j]));
  }
  return largest;
}

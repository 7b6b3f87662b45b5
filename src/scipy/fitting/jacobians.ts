import type { MatrixLike, SparseLike } from '../../core/point.ts';
import type { Task } from '../../core/protocol.ts';
import type { VectorFunction } from '../../core/vector-function.ts';
import { Jacobian } from '../../derivatives/jacobian.ts';
import { groupedColumns } from '../../derivatives/sparse-columns.ts';
import {
  chooseSparseJacobian,
  DifferencedJacobian,
  knownSparseJacobian,
  type SparseSource,
} from '../../derivatives/sparse-jacobian.ts';
import type { Loss } from '../../least-squares/loss.ts';
import type { AnySquaresModel } from '../../least-squares/model.ts';
import { ResidualModel } from '../../least-squares/residual-model.ts';
import { SparseResidualModel } from '../../least-squares/sparse/residual-model.ts';
import { isSparse, SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { jacobianAt, sparseJacobianAt } from '../jacobian-at.ts';
import type { Settings } from '../keywords.ts';
import type { Tally } from './tally.ts';

interface Choices {
  jac_sparsity?: MatrixLike | SparseLike | null;
  tr_solver?: 'exact' | 'lsmr' | null;
  method?: string | null;
}

/** The Jacobians of `least_squares`, dense or sparse as its keywords say. */
export class Jacobians {
  private readonly choices: Choices;
  private readonly settings: Settings;
  private readonly mask: SparseMatrix | undefined;
  private readonly tally: Tally;

  constructor(choices: Choices, settings: Settings, size: number, tally: Tally) {
    const given = settings.jacobian ? undefined : choices.jac_sparsity;
    this.choices = choices;
    this.mask = given ? SparseMatrix.from(given, 'jac_sparsity', isSparse(given) ? size : undefined) : undefined;
    this.settings = { ...settings, sparsity: this.mask };
    this.tally = tally;
  }

  *model(source: VectorFunction, values: Float64Array, loss: Loss | undefined): Task<AnySquaresModel> {
    const { choices, settings, mask, tally } = this;
    const { outputs, space } = (tally.source = source);
    if (choices.method === 'lm' && outputs < space.size) {
      throw new RangeError('The method "lm" needs more residuals. Use "trf".');
    }
    if (mask && (mask.rows !== outputs || mask.columns !== space.size)) {
      throw new RangeError(`jac_sparsity must be ${outputs} × ${space.size}.`);
    }
    let sparse = choices.tr_solver === 'lsmr' ? this.sparseSource(source) : undefined;
    if (!choices.tr_solver && this.isPatternKnown)
      sparse = yield* chooseSparseJacobian(source, settings, space.start, false);
    if (sparse) return new SparseResidualModel(source, tally.sparse(sparse), values, loss);
    return new ResidualModel(
      source,
      tally.dense(groupedColumns(source, settings) ?? new Jacobian(source, settings)),
      values,
      loss,
    );
  }

  /** The Jacobian of `f` at the solution. */
  at(f: unknown, x: number[]): SparseMatrix {
    const { settings } = this;
    if (this.isPatternKnown) return sparseJacobianAt(f, x, (source) => this.sparseSource(source), settings.bounds);
    return SparseMatrix.from(jacobianAt(f, x, (source) => new Jacobian(source, settings), settings.bounds));
  }

  private get isPatternKnown(): boolean {
    return (this.mask ?? this.settings.jacobian) !== undefined;
  }

  private sparseSource(source: VectorFunction): SparseSource {
    const { outputs, space } = source;
    const full = (): SparseMatrix => {
      const starts = Int32Array.from({ length: outputs + 1 }, (_, i) => i * space.size);
      return new SparseMatrix(
        outputs,
        space.size,
        starts,
        new Int32Array(outputs * space.size).map((_, k) => k % space.size),
      );
    };
    return knownSparseJacobian(source, this.settings) ?? new DifferencedJacobian(source, full(), this.settings);
  }
}

import type { MatrixLike, MatrixOperator, SparseLike } from '../../core/point.ts';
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
import { SparseResidualModel, withOperators } from '../../least-squares/sparse/residual-model.ts';
import { isSparse, SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { readOperator, type Operator } from '../../linalg/sparse/operator.ts';
import { broadcast, type Numbers } from '../arrays.ts';
import { bind, bindJacobian, isCallable } from '../calls.ts';
import { checked, warn } from '../errors.ts';
import { jacobianAt, sparseJacobianAt } from '../jacobian-at.ts';
import { translate, type Settings } from '../keywords.ts';
import { isOperator } from '../operators.ts';
import { fromLinearOperator, lsmrKeywords, lsmrLimits, type LsmrOptions } from './lsmr.ts';
import type { Tally } from './tally.ts';

interface Choices {
  jac?: unknown;
  jac_sparsity?: MatrixLike | SparseLike | null;
  tr_solver?: 'exact' | 'lsmr' | null;
  tr_options?: LsmrOptions | null;
  diff_step?: Numbers | null;
  method?: string | null;
}

/** The Jacobians of `least_squares`: dense, sparse or operators, as its keywords say. */
export class Jacobians {
  /** The form in which the caller gave the Jacobian or its pattern. */
  form: 'dense' | 'sparse' | 'operator' = 'dense';
  /** The caller's function in nadir's terms. */
  readonly supplied: ((x: number[]) => unknown) | undefined = undefined;
  private readonly choices: Choices;
  private readonly settings: Settings;
  private readonly mask: SparseMatrix | undefined = undefined;
  private readonly tally: Tally;

  constructor(choices: Choices, args: unknown[], settings: Settings, size: number, tally: Tally) {
    const { jac, jac_sparsity: pattern, method } = choices;
    if (isCallable(jac)) {
      const call = bind(jac, args, 'jac', (reply) => this.take(reply));
      this.supplied = bindJacobian(call, [], 'jac');
    } else if (pattern && method !== 'lm') {
      this.mask = checked('`jac_sparsity` has wrong shape.', () =>
        SparseMatrix.from(pattern, 'jac_sparsity', isSparse(pattern) ? size : undefined),
      );
      if (isSparse(pattern)) this.form = 'sparse';
    }
    this.choices = choices;
    const relativeSteps = choices.diff_step ? broadcast(choices.diff_step, size, 'diff_step') : undefined;
    this.settings = { ...settings, relativeSteps, jacobian: this.supplied, sparsity: this.mask };
    this.tally = tally;
  }

  *model(source: VectorFunction, values: Float64Array, loss: Loss | undefined): Task<AnySquaresModel> {
    const { choices, settings, mask, tally } = this;
    const { outputs, space } = (tally.source = source);
    if (choices.method === 'lm' && outputs < space.size) {
      throw new RangeError(
        `Method 'lm' doesn't work when the number of residuals is less than the number of variables. Use "trf".`,
      );
    }
    if (mask && (mask.rows !== outputs || mask.columns !== space.size)) {
      throw new RangeError(`\`jac_sparsity\` has wrong shape. It must be ${outputs} × ${space.size}.`);
    }
    const options = this.lsmrOptions(source);
    const solver = choices.method === 'lm' ? 'exact' : options ? 'lsmr' : choices.tr_solver;
    let sparse = solver === 'lsmr' ? this.sparseSource(source) : undefined;
    if (!solver && this.isPatternKnown)
      sparse = yield* chooseSparseJacobian(source, settings, space.start, false, true);
    if (!sparse) {
      const columns = groupedColumns(source, settings) ?? new Jacobian(source, settings);
      return new ResidualModel(source, tally.dense(columns), values, loss);
    }
    const model = new SparseResidualModel(source, tally.sparse(withOperators(sparse)), values, loss);
    if (options) {
      model.solver.limits = lsmrLimits(options, Math.min(outputs, space.size));
      model.tuning = { damp: options.damp ?? 0, regularize: Boolean(options.regularize ?? true) };
    }
    return model;
  }

  /** The Jacobian of `f` at the solution. */
  at(f: unknown, x: number[]): Operator {
    const { settings } = this;
    if (this.form === 'operator') return readOperator(this.supplied?.(x.slice()) as MatrixOperator, 'jac');
    if (this.isPatternKnown)
      return sparseJacobianAt(f, x, (source) => this.sparseSource(source, false), settings.bounds);
    return SparseMatrix.from(jacobianAt(f, x, (source) => new Jacobian(source, settings), settings.bounds));
  }

  private take(reply: unknown): unknown {
    this.form = isOperator(reply) ? 'operator' : isSparse(reply) ? 'sparse' : 'dense';
    if (this.form !== 'dense' && this.choices.method === 'lm') {
      throw new RangeError(`method='lm' works only with dense Jacobian matrices. Use "trf" or "dogbox".`);
    }
    return isOperator(reply) ? fromLinearOperator(reply, 'What jac returns') : reply;
  }

  /** `tr_options`, if they ask for anything and LSMR is the solver that SciPy would use. */
  private lsmrOptions({ space }: VectorFunction): LsmrOptions | undefined {
    const { tr_options: options, tr_solver, method } = this.choices;
    if (!options || tr_solver === 'exact' || method === 'lm') return undefined;
    translate('tr_options', options, lsmrKeywords);
    if (method === 'dogbox' && 'regularize' in options) {
      warn("The keyword 'regularize' in `tr_options` is not relevant for 'dogbox' method.", 'UserWarning');
    }
    const { regularize, ...others } = options;
    if ((regularize ?? true) && Object.values(others).every((value) => (value ?? false) === false)) return undefined;
    if (!tr_solver) this.supplied?.(Array.from(space.start));
    return tr_solver || this.mask || this.form !== 'dense' ? options : undefined;
  }

  private get isPatternKnown(): boolean {
    return (this.mask ?? this.settings.jacobian) !== undefined;
  }

  private sparseSource(source: VectorFunction, takesOperators = true): SparseSource {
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
    return (
      knownSparseJacobian(source, this.settings, takesOperators) ??
      new DifferencedJacobian(source, full(), this.settings)
    );
  }
}

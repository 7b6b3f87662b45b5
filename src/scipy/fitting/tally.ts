import type { Subtask } from '../../core/protocol.ts';
import type { VectorFunction } from '../../core/vector-function.ts';
import type { ColumnSource } from '../../derivatives/jacobian.ts';
import { influences, type Loss } from '../../least-squares/loss.ts';
import { costNorm } from '../../least-squares/residual-model.ts';
import type { JacobianSource } from '../../least-squares/sparse/residual-model.ts';
import { Matrix, times } from '../../linalg/matrix.ts';
import type { ProgressTable } from './progress.ts';

interface Limits {
  maxCalls: number;
  gtol: number | undefined;
  loss: Loss | undefined;
  optimalityOf(gradient: Float64Array, x: Float64Array): number;
  table: ProgressTable | undefined;
}

/**
 * Watches the Jacobians of a run, to count as SciPy does, which leaves out the calls for differences. As the run's
 * signal, it also applies `max_nfev` and SciPy's absolute `gtol`.
 */
export class Tally {
  njev = 0;
  /** Set once the gradient is within `gtol`. */
  isLevel = false;
  /** The residuals, once the run has them. */
  source: VectorFunction | undefined = undefined;
  private readonly limits: Limits;
  private probes = 0;
  /** The count of calls at which the Jacobian under way began. */
  private opened: number | undefined = undefined;

  constructor(limits: Limits) {
    this.limits = limits;
  }

  get nfev(): number {
    return (this.opened ?? this.source?.run.evaluations ?? 1) - this.probes;
  }

  get aborted(): boolean {
    return (
      this.isLevel || (this.source !== undefined && this.opened === undefined && this.nfev >= this.limits.maxCalls)
    );
  }

  dense(jacobian: ColumnSource): ColumnSource {
    return {
      differences: jacobian.differences,
      refine: () => jacobian.refine(),
      columns: (x, values, out) =>
        this.count(jacobian.columns(x, values, out), x, values, (weighted) =>
          times(new Matrix(x.length, values.length, out), weighted, new Float64Array(x.length)),
        ),
    };
  }

  sparse(jacobian: JacobianSource): JacobianSource {
    return {
      get matrix() {
        return jacobian.matrix;
      },
      get kind() {
        return jacobian.kind;
      },
      refine: () => jacobian.refine(),
      update: (x, values) =>
        this.count(jacobian.update(x, values), x, values, (weighted) =>
          jacobian.matrix.transposeTimes(weighted, new Float64Array(x.length)),
        ),
    };
  }

  private *count(
    request: Subtask,
    x: Float64Array,
    values: Float64Array,
    transposeTimes: (weighted: Float64Array) => Float64Array,
  ): Subtask {
    const { run } = this.source as VectorFunction;
    const opened = (this.opened = run.evaluations);
    yield request;
    this.probes += run.evaluations - opened;
    this.opened = undefined;
    this.njev++;
    const { gtol = 0, loss, table } = this.limits;
    if (!gtol && !table) return 0;
    const optimality = this.limits.optimalityOf(transposeTimes(influences(values, loss)), x);
    table?.add([run.iterations, this.nfev], x, costNorm(values, loss) ** 2 / 2, optimality);
    this.isLevel = optimality < gtol;
    return 0;
  }
}

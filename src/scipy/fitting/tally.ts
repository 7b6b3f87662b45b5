import type { Subtask } from '../../core/protocol.ts';
import type { VectorFunction } from '../../core/vector-function.ts';
import type { ColumnSource } from '../../derivatives/jacobian.ts';
import type { SparseSource } from '../../derivatives/sparse-jacobian.ts';
import type { Loss } from '../../least-squares/loss.ts';
import { Matrix, times } from '../../linalg/matrix.ts';

/** The residuals times the slopes of their losses: Jᵀ times these is the gradient of half the cost. */
export function influences(residuals: Float64Array, loss: Loss | undefined): Float64Array {
  const [weighted, factors] = [residuals.slice(), residuals.map(() => 1)];
  loss?.reweigh(weighted, factors, residuals.length);
  return weighted.map((value, i) => value * factors[i]);
}

/** The largest slope that no bound blocks. `sideOf` gives −1 on a lower bound, 1 on an upper, and otherwise 0. */
export function optimalityOf(gradient: ArrayLike<number>, sideOf: (variable: number) => number): number {
  return Array.from(gradient).reduce(
    (most, slope, j) => (slope * sideOf(j) < 0 ? most : Math.max(most, Math.abs(slope))),
    0,
  );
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
  private readonly limits: { maxCalls: number; gtol: number | undefined; loss: Loss | undefined };
  private probes = 0;
  /** The count of calls at which the Jacobian under way began. */
  private opened: number | undefined = undefined;

  constructor(limits: Tally['limits']) {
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

  sparse(jacobian: SparseSource): SparseSource {
    return {
      get matrix() {
        return jacobian.matrix;
      },
      get kind() {
        return jacobian.kind;
      },
      refine: () => jacobian.refine(),
      update: (x, values) =>
        this.count(jacobian.update(x, values), x, values, (weighted) => jacobian.matrix.transposeTimes(weighted)),
    };
  }

  private *count(
    request: Subtask,
    x: Float64Array,
    values: Float64Array,
    transposeTimes: (weighted: Float64Array) => Float64Array,
  ): Subtask {
    const { run, space } = this.source as VectorFunction;
    const opened = (this.opened = run.evaluations);
    yield request;
    this.probes += run.evaluations - opened;
    this.opened = undefined;
    this.njev++;
    const { gtol, loss } = this.limits;
    if (gtol === undefined) return 0;
    const { lower, upper } = space;
    const gradient = transposeTimes(influences(values, loss));
    this.isLevel = optimalityOf(gradient, (j) => +(x[j] === upper[j]) - +(x[j] === lower[j])) < gtol;
    return 0;
  }
}

import type { Subtask } from '../../core/protocol.ts';
import type { VectorFunction } from '../../core/vector-function.ts';
import type { ColumnSource } from '../../derivatives/jacobian.ts';
import type { Loss } from '../../least-squares/loss.ts';
import { Matrix, times } from '../../linalg/matrix.ts';

/** The gradient of half the cost, from a Jacobian that has a row for each variable. */
export function gradientOf(columns: Matrix, residuals: Float64Array, loss: Loss | undefined): Float64Array {
  const [weighted, factors] = [residuals.slice(), residuals.map(() => 1)];
  loss?.reweigh(weighted, factors, residuals.length);
  factors.forEach((factor, i) => (weighted[i] *= factor));
  return times(columns, weighted, new Float64Array(columns.rows));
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
export class Tally implements ColumnSource {
  njev = 0;
  /** Set once the gradient is within `gtol`. */
  isLevel = false;
  private readonly limits: { maxCalls: number; gtol: number | undefined; loss: Loss | undefined };
  private watched: { source: VectorFunction; jacobian: ColumnSource } | undefined = undefined;
  private probes = 0;
  /** The count of calls at which the Jacobian under way began. */
  private opened: number | undefined = undefined;

  constructor(limits: Tally['limits']) {
    this.limits = limits;
  }

  watch(source: VectorFunction, jacobian: ColumnSource): this {
    this.watched = { source, jacobian };
    return this;
  }

  get nfev(): number {
    return (this.opened ?? this.watched?.source.run.evaluations ?? 1) - this.probes;
  }

  get aborted(): boolean {
    return (
      this.isLevel || (this.watched !== undefined && this.opened === undefined && this.nfev >= this.limits.maxCalls)
    );
  }

  get differences(): ColumnSource['differences'] {
    return this.watched?.jacobian.differences;
  }

  refine(): boolean {
    return this.watched?.jacobian.refine() ?? false;
  }

  *columns(x: Float64Array, values: Float64Array, out: Float64Array): Subtask {
    if (!this.watched) return 0;
    const { source, jacobian } = this.watched;
    const { run, space } = source;
    const opened = (this.opened = run.evaluations);
    yield jacobian.columns(x, values, out);
    this.probes += run.evaluations - opened;
    this.opened = undefined;
    this.njev++;
    const { gtol, loss } = this.limits;
    if (gtol === undefined) return 0;
    const gradient = gradientOf(new Matrix(x.length, values.length, out), values, loss);
    this.isLevel = optimalityOf(gradient, (j) => +(x[j] === space.upper[j]) - +(x[j] === space.lower[j])) < gtol;
    return 0;
  }
}

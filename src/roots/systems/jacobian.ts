import type { Rules } from '../../core/options.ts';
import type { Subtask } from '../../core/protocol.ts';
import { Differences } from '../../derivatives/differences.ts';
import { hasJacobian, Jacobian, jacobianRules, type JacobianOptions } from '../../derivatives/jacobian.ts';
import { SparseDifferences } from '../../derivatives/sparse-differences.ts';
import { readPattern, sparsityRules, type SparsityOptions } from '../../derivatives/sparse-pattern.ts';
import type { LeastSquaresSolver } from '../../least-squares/types.ts';
import { RowScaledEquations } from './row-scaled.ts';
import type { Iterate, System } from './system.ts';

export interface SlopeOptions extends JacobianOptions, SparsityOptions {
  linearSolver?: LeastSquaresSolver | undefined;
  /** @internal */
  kept?: KeptJacobian;
}

/** The last Jacobian that was estimated for a system. While it `isOnOffer`, it stands in for the next. */
export interface KeptJacobian {
  columns: Float64Array | undefined;
  isOnOffer: boolean;
}

export const slopeRules: Rules = { ...jacobianRules, ...sparsityRules };

/** A variable's least scale, raised for one Jacobian. */
interface RaisedFloor {
  j: number;
  from: number;
  to: number;
}

/** The dense Jacobian of a system: given, exact, differenced, or differenced in groups. */
export class SystemJacobian {
  /** The Jacobian at the last point, column after column. An entry that is not finite counts as zero. */
  readonly columns: Float64Array;
  private readonly levelled: RowScaledEquations;
  private readonly source: Jacobian | Differences | SparseDifferences;
  /** The largest that each variable has been. */
  private readonly largest: Float64Array;
  private readonly totals: Float64Array;
  private readonly kept: KeptJacobian | undefined;
  private isFirst = true;

  constructor({ equations, workspace }: System, options: SlopeOptions) {
    const { space, outputs } = equations;
    const pattern = readPattern(options, space, outputs);
    this.columns = workspace.vector(space.size * outputs);
    this.kept = hasJacobian(equations, options) ? undefined : options.kept;
    this.totals = workspace.vector(outputs);
    this.largest = workspace.vector(space.size);
    this.levelled = new RowScaledEquations(equations, workspace);
    if (hasJacobian(equations, options)) this.source = new Jacobian(equations, options);
    else if (pattern) this.source = new SparseDifferences(this.levelled, pattern, options);
    else this.source = new Differences(this.levelled, options);
  }

  get kind(): 'exact' | 'forward' | 'central' {
    const { source } = this;
    return source instanceof Jacobian
      ? 'exact'
      : source instanceof Differences && source.central
        ? 'central'
        : 'forward';
  }

  /** Fills `columns`. */
  *at({ x, values }: Iterate): Subtask {
    const { source, columns, levelled, kept } = this;
    if (kept?.isOnOffer && kept.columns) {
      kept.isOnOffer = false;
      columns.set(kept.columns);
      return 0;
    }
    levelled.levelAt(values);
    if (source instanceof Jacobian) {
      levelled.sizes.fill(1);
      yield source.columns(x, values, columns);
    } else {
      const raised = this.raiseFloors(x, values, source.scales.floor);
      yield source instanceof Differences
        ? source.estimate(x, levelled.values, columns)
        : this.estimateInGroups(source, x);
      if (raised) lowerFloors(raised, source.scales.floor);
    }
    this.unlevel();
    if (kept) (kept.columns ??= new Float64Array(columns.length)).set(columns);
    return 0;
  }

  /** Moves to central differences. Returns false when the Jacobian is already as good as it gets. */
  refine(): boolean {
    return this.source instanceof Differences && this.source.refine();
  }

  /** Gives each equation the weight that makes its terms of size 1, for variables of the given sizes. */
  weigh(values: Float64Array, sizes: Float64Array, weights: Float64Array): void {
    const { columns, totals } = this;
    const outputs = values.length;
    for (let i = 0; i < outputs; i++) totals[i] = Math.abs(values[i]);
    for (let j = 0, k = 0; j < sizes.length; j++) {
      for (let i = 0; i < outputs; i++) totals[i] += Math.abs(columns[k++] * sizes[j]);
    }
    for (let i = 0; i < outputs; i++)
      weights[i] = totals[i] > 1e-300 && totals[i] < Infinity ? 1 / totals[i] : weights[i] || 1;
  }

  private *estimateInGroups(source: SparseDifferences, x: Float64Array): Subtask {
    const { columns, levelled } = this;
    yield source.estimate(x, levelled.values);
    columns.fill(0);
    source.pattern.forEach((rows, j) =>
      rows.forEach((i, k) => (columns[j * levelled.outputs + i] = source.slopes[j][k])),
    );
    return 0;
  }

  private unlevel(): void {
    const { columns } = this;
    const { sizes } = this.levelled;
    for (let k = 0; k < columns.length;) {
      for (let i = 0; i < sizes.length; i++, k++) {
        const slope = columns[k] * sizes[i];
        columns[k] = Number.isFinite(slope) ? slope : 0;
      }
    }
  }

  /**
   * Near a root, residuals are small differences of large terms, in whose rounding the step of a variable near zero
   * would drown. The last Jacobian shows how far each variable must move to matter beside those terms.
   */
  private raiseFloors(x: Float64Array, values: Float64Array, floors: number[]): RaisedFloor[] | undefined {
    const { columns, largest, isFirst } = this;
    this.isFirst = false;
    for (let j = 0; j < x.length; j++) largest[j] = Math.max(Math.abs(x[j]), largest[j]);
    if (isFirst) return undefined;
    const raised: RaisedFloor[] = [];
    const weights = new Float64Array(values.length);
    this.weigh(values, x, weights);
    for (let j = 0, k = 0; j < x.length; j++) {
      let gain = 0;
      for (let i = 0; i < values.length; i++) gain = Math.max(gain, weights[i] * Math.abs(columns[k++]));
      const floor = gain > 0 ? 0.01 * Math.min(1 / gain, largest[j]) : 0;
      if (floor > floors[j]) raised.push({ j, from: floors[j], to: (floors[j] = floor) });
    }
    return raised;
  }
}

function lowerFloors(raised: readonly RaisedFloor[], floors: number[]): void {
  for (const { j, from, to } of raised) if (floors[j] <= to) floors[j] = Math.min(floors[j], from);
}

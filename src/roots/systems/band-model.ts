import type { Subtask } from '../../core/protocol.ts';
import type { DifferenceOptions } from '../../derivatives/differences.ts';
import { SparseDifferences } from '../../derivatives/sparse-differences.ts';
import type { Pattern } from '../../derivatives/sparse-pattern.ts';
import { exchangeRuns } from '../../linalg/vector.ts';
import { RowScaledEquations } from './row-scaled.ts';
import type { Iterate, System } from './system.ts';

/** How far a pattern reaches below and above the diagonal. */
export function bandwidths(pattern: Pattern): [below: number, above: number] {
  let [below, above] = [0, 0];
  pattern.forEach((rows, j) => {
    below = Math.max(below, (rows.at(-1) ?? j) - j);
    above = Math.max(above, j - (rows.at(0) ?? j));
  });
  return [below, above];
}

/** A differenced Jacobian that is stored and factored within its band, by elimination with partial pivoting. */
export class BandModel {
  readonly weights: Float64Array;
  private readonly levelled: RowScaledEquations;
  private readonly differences: SparseDifferences;
  private readonly below: number;
  /** Exchanges widen the upper band by the lower. */
  private readonly above: number;
  private readonly entries: Float64Array;
  private readonly exchanges: Int32Array;

  constructor({ equations, space, workspace }: System, pattern: Pattern, options: DifferenceOptions) {
    const [below, above] = bandwidths(pattern);
    this.levelled = new RowScaledEquations(equations, workspace);
    this.differences = new SparseDifferences(this.levelled, pattern, options);
    this.below = below;
    this.above = above + below;
    this.entries = new Float64Array(space.size * (below + this.above + 1));
    this.weights = new Float64Array(space.size);
    this.exchanges = new Int32Array(space.size);
  }

  *at({ x, values }: Iterate): Subtask {
    const { levelled, weights, entries } = this;
    const { pattern, slopes } = this.differences;
    levelled.levelAt(values);
    yield this.differences.estimate(x, levelled.values);
    const totals = levelled.values.map(Math.abs);
    pattern.forEach((rows, j) => rows.forEach((i, k) => (totals[i] += Math.abs(slopes[j][k] * (x[j] || 1)) || 0)));
    totals.forEach((total, i) => (weights[i] = 1 / (levelled.sizes[i] * total || 1)));
    entries.fill(0);
    pattern.forEach((rows, j) => rows.forEach((i, k) => (entries[this.row(i) + j] = slopes[j][k] / totals[i] || 0)));
    for (let k = 0; k < x.length; k++) this.eliminate(k);
    return 0;
  }

  /** Newton's correction for these residuals. It is not finite if the Jacobian is singular. */
  correction(values: Float64Array, out: Float64Array): void {
    const { entries, below, above } = this;
    const last = out.length - 1;
    for (let i = 0; i <= last; i++) out[i] = -this.weights[i] * values[i];
    for (let k = 0; k <= last; k++) {
      exchangeRuns(out, k, this.exchanges[k], 1);
      for (let i = k + 1; i <= Math.min(last, k + below); i++) out[i] -= entries[this.row(i) + k] * out[k];
    }
    for (let i = last; i >= 0; i--) {
      const row = this.row(i);
      for (let j = i + 1; j <= Math.min(last, i + above); j++) out[i] -= entries[row + j] * out[j];
      out[i] /= entries[row + i];
    }
  }

  /** Entry (i, j) is at `row(i) + j`. */
  private row(i: number): number {
    return i * (this.below + this.above) + this.below;
  }

  private eliminate(k: number): void {
    const { entries } = this;
    const lastRow = Math.min(this.weights.length - 1, k + this.below);
    const lastColumn = Math.min(this.weights.length - 1, k + this.above);
    let pivot = k;
    for (let i = k + 1; i <= lastRow; i++) {
      if (Math.abs(entries[this.row(i) + k]) > Math.abs(entries[this.row(pivot) + k])) pivot = i;
    }
    const top = this.row(k);
    this.exchanges[k] = pivot;
    exchangeRuns(entries, top + k, this.row(pivot) + k, lastColumn - k + 1);
    for (let i = k + 1; i <= lastRow; i++) {
      const row = this.row(i);
      const factor = (entries[row + k] /= entries[top + k]);
      if (factor !== 0) for (let j = k + 1; j <= lastColumn; j++) entries[row + j] -= factor * entries[top + j];
    }
  }
}

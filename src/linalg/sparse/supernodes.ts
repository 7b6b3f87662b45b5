// The numbers of a sparse L·D·Lᵀ, by the left-looking supernodal method of Ng and Peyton (1993).
import type { DenseKernels } from '../../kernels/dense-plain.ts';
import { withKernels } from '../../kernels/dense.ts';
import { type Analysis, WIDEST_SUPERNODE } from './analysis.ts';

/** An update with fewer multiplications than this, or a thinner one, does not repay its copy into the kernels. */
const LEAST_KERNEL_WORK = 2000;
const LEAST_KERNEL_WIDTH = 6;
const WORK_BETWEEN_LOOKS = 1_000_000;

/** Gives the pivot to use at a step, from the one that elimination has left and the column's other entries. */
export type PivotRule = (step: number, pivot: number, from: number, to: number) => number;

interface Workspace {
  kernels: DenseKernels;
  left: Float64Array;
  right: Float64Array;
  product: Float64Array;
}

export class Supernodes {
  /** The matrix before `factor`, and L below the diagonal after it. */
  readonly values: Float64Array;
  /** D */
  readonly pivots: Float64Array;
  private readonly analysis: Analysis;
  private readonly tallest: number;
  /** Linked lists of the finished supernodes that next update each later one, and the row that each has reached. */
  private readonly waiting: Int32Array;
  private readonly nextWaiting: Int32Array;
  private readonly reached: Int32Array;
  /** Where each row lies in the supernode at work, and the same for the rows of one update. */
  private readonly positionOf: Int32Array;
  private readonly positions: Int32Array;
  private readonly column: Float64Array;

  constructor(analysis: Analysis) {
    const { order, rowStarts, valueStarts } = analysis;
    const count = rowStarts.length - 1;
    this.analysis = analysis;
    this.values = new Float64Array(valueStarts[count]);
    this.pivots = new Float64Array(order.length);
    this.tallest = rowStarts.reduce((most, start, s) => (s > 0 ? Math.max(most, start - rowStarts[s - 1]) : 0), 0);
    [this.waiting, this.nextWaiting, this.reached] = [0, 0, 0].map(() => new Int32Array(count));
    this.positionOf = new Int32Array(order.length);
    this.positions = new Int32Array(this.tallest);
    this.column = new Float64Array(this.tallest);
  }

  /** Where a step's diagonal entry lies in `values`. */
  diagonalPlace(step: number): number {
    const { supernodeOf, firstColumns, rowStarts, valueStarts } = this.analysis;
    const s = supernodeOf[step];
    return valueStarts[s] + (step - firstColumns[s]) * (rowStarts[s + 1] - rowStarts[s] + 1);
  }

  /** Factors `values` in place. Returns false if it was stopped. */
  factor(rule: PivotRule, shouldStop?: () => boolean): boolean {
    const { tallest } = this;
    const width = Math.min(tallest, WIDEST_SUPERNODE);
    return withKernels(width * (width + 2 * tallest), (kernels) => {
      const [left, right, product] = [width, tallest, tallest].map((length) => kernels.allocate(width * length));
      return this.eliminate({ kernels, left, right, product }, rule, shouldStop);
    });
  }

  /** Overwrites x, which is numbered by steps, with (L·D·Lᵀ)⁻¹·x. */
  solve(x: Float64Array): void {
    const { firstColumns, rowStarts, rows, valueStarts } = this.analysis;
    const { values, pivots } = this;
    for (let s = 0, j = 0; j < x.length; s++) {
      const end = rowStarts[s + 1];
      const height = end - rowStarts[s];
      for (let own = rowStarts[s], shift = valueStarts[s] - own; j < firstColumns[s + 1]; j++, own++, shift += height) {
        const known = x[j];
        for (let p = own + 1; p < end; p++) x[rows[p]] -= known * values[shift + p];
        x[j] = known / pivots[j];
      }
    }
    for (let s = firstColumns.length - 2, j = x.length - 1; s >= 0; s--) {
      const end = rowStarts[s + 1];
      const height = end - rowStarts[s];
      for (let shift = valueStarts[s + 1] - end; j >= firstColumns[s]; j--, shift -= height) {
        let sum = x[j];
        for (let p = rowStarts[s] + j - firstColumns[s] + 1; p < end; p++) sum -= values[shift + p] * x[rows[p]];
        x[j] = sum;
      }
    }
  }

  private eliminate(workspace: Workspace, rule: PivotRule, shouldStop?: () => boolean): boolean {
    const { firstColumns, rowStarts, rows } = this.analysis;
    const { waiting, nextWaiting, positionOf } = this;
    waiting.fill(-1);
    for (let s = 0, work = 0; s < waiting.length; s++) {
      for (let p = rowStarts[s]; p < rowStarts[s + 1]; p++) positionOf[rows[p]] = p - rowStarts[s];
      for (let source = waiting[s]; source >= 0;) {
        const following = nextWaiting[source];
        work += this.update(s, source, workspace) + 100;
        source = following;
        if (work < WORK_BETWEEN_LOOKS) continue;
        if (shouldStop?.()) return false;
        work = 0;
      }
      this.factorSupernode(s, rule);
      this.enlist(s, rowStarts[s] + firstColumns[s + 1] - firstColumns[s]);
    }
    return true;
  }

  /** Makes a finished supernode wait for the one that owns its row at `position`. */
  private enlist(source: number, position: number): void {
    const { rowStarts, rows, supernodeOf } = this.analysis;
    if (position === rowStarts[source + 1]) return;
    const target = supernodeOf[rows[position]];
    this.reached[source] = position;
    this.nextWaiting[source] = this.waiting[target];
    this.waiting[target] = source;
  }

  /** Subtracts one finished supernode's part of L·D·Lᵀ from the target. Returns the multiplications. */
  private update(target: number, source: number, { kernels, left, right, product }: Workspace): number {
    const { firstColumns, rowStarts, rows, valueStarts } = this.analysis;
    const { values, pivots, positions, positionOf, column } = this;
    const top = this.reached[source];
    const length = rowStarts[source + 1] - top;
    const first = firstColumns[source];
    const depth = firstColumns[source + 1] - first;
    const stride = rowStarts[source + 1] - rowStarts[source];
    const from = valueStarts[source] + top - rowStarts[source];
    const height = rowStarts[target + 1] - rowStarts[target];
    let count = 1;
    while (count < length && rows[top + count] < firstColumns[target + 1]) count++;
    for (let i = 0; i < length; i++) positions[i] = positionOf[rows[top + i]];
    const work = count * length * depth;

    if (work >= LEAST_KERNEL_WORK && Math.min(count, depth) >= LEAST_KERNEL_WIDTH) {
      for (let k = 0, at = from; k < depth; k++, at += stride) {
        right.set(values.subarray(at, at + length), k * length);
        for (let j = 0; j < count; j++) left[j * depth + k] = values[at + j] * pivots[first + k];
      }
      product.fill(0, 0, count * length);
      const [a, b] = [
        { data: left, start: 0, stride: depth, step: 1 },
        { data: right, start: 0, stride: length, step: 1 },
      ];
      kernels.multiplyAdd(1, a, b, { data: product, start: 0, stride: length, step: 1 }, count, length, depth);
      for (let j = 0; j < count; j++) {
        const to = valueStarts[target] + positions[j] * height;
        for (let i = j, at = j * length; i < length; i++) values[to + positions[i]] -= product[at + i];
      }
    } else {
      for (let j = 0; j < count; j++) {
        const to = valueStarts[target] + positions[j] * height;
        if (depth === 1) {
          const factor = values[from + j] * pivots[first];
          for (let i = j; i < length; i++) values[to + positions[i]] -= factor * values[from + i];
          continue;
        }
        for (let i = j; i < length; i++) column[i] = 0;
        this.subtractColumns(from + j, stride, first, depth, length - j, column, j);
        for (let i = j; i < length; i++) values[to + positions[i]] += column[i];
      }
    }
    this.enlist(source, top + count);
    return work;
  }

  private factorSupernode(s: number, rule: PivotRule): void {
    const { firstColumns, rowStarts, valueStarts } = this.analysis;
    const { values, pivots } = this;
    const first = firstColumns[s];
    const height = rowStarts[s + 1] - rowStarts[s];
    for (let j = 0; first + j < firstColumns[s + 1]; j++) {
      const diagonal = valueStarts[s] + j * (height + 1);
      const end = diagonal + height - j;
      if (j > 0) this.subtractColumns(valueStarts[s] + j, height, first, j, height - j, values, diagonal);
      const inverse = 1 / (pivots[first + j] = rule(first + j, values[diagonal], diagonal + 1, end));
      for (let p = diagonal + 1; p < end; p++) values[p] *= inverse;
    }
  }

  /** out −= Σ lₖ·dₖ·lₖ[0] over `depth` runs lₖ of L, the first at `from`. Four at a time spare most passes over `out`. */
  private subtractColumns(
    from: number,
    stride: number,
    step: number,
    depth: number,
    length: number,
    out: Float64Array,
    to: number,
  ): void {
    const { values, pivots } = this;
    const end = step + depth;
    for (; step + 4 <= end; step += 4, from += 4 * stride) {
      const second = from + stride;
      const third = second + stride;
      const fourth = third + stride;
      const a = values[from] * pivots[step];
      const b = values[second] * pivots[step + 1];
      const c = values[third] * pivots[step + 2];
      const d = values[fourth] * pivots[step + 3];
      for (let i = 0; i < length; i++) {
        out[to + i] -= a * values[from + i] + b * values[second + i] + (c * values[third + i] + d * values[fourth + i]);
      }
    }
    for (; step < end; step++, from += stride) {
      const factor = values[from] * pivots[step];
      for (let i = 0; i < length; i++) out[to + i] -= factor * values[from + i];
    }
  }
}

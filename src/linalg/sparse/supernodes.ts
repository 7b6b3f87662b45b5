// The numbers of a sparse L·D·Lᵀ, by the left-looking supernodal method of Ng and Peyton (1993).
import type { DenseKernels } from '../../kernels/dense-plain.ts';
import { withKernels } from '../../kernels/dense.ts';
import { type Analysis, WIDEST_SUPERNODE } from './analysis.ts';

/** An update with fewer multiplications than this, or a thinner one, does not repay its copy into the kernels. */
const LEAST_KERNEL_WORK = 2000;
const LEAST_KERNEL_WIDTH = 6;
/** The columns of a supernode that are factored together without the kernels. */
const STRIP = 8;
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
  /** Where each step's diagonal entry lies in `values`. */
  readonly diagonalPlaces: Int32Array;
  private readonly analysis: Analysis;
  /** For each step, where the rows below its diagonal begin and end. */
  private readonly belowStarts: Int32Array;
  private readonly belowEnds: Int32Array;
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
    const { order, firstColumns, rowStarts, valueStarts } = analysis;
    const count = rowStarts.length - 1;
    this.analysis = analysis;
    this.values = new Float64Array(valueStarts[count]);
    this.pivots = new Float64Array(order.length);
    [this.diagonalPlaces, this.belowStarts, this.belowEnds] = [0, 0, 0].map(() => new Int32Array(order.length));
    this.tallest = 0;
    for (let s = 0, j = 0; s < count; s++) {
      const height = rowStarts[s + 1] - rowStarts[s];
      this.tallest = Math.max(this.tallest, height);
      for (let k = 0; j < firstColumns[s + 1]; j++, k++) {
        this.diagonalPlaces[j] = valueStarts[s] + k * (height + 1);
        this.belowStarts[j] = rowStarts[s] + k + 1;
        this.belowEnds[j] = rowStarts[s + 1];
      }
    }
    [this.waiting, this.nextWaiting, this.reached] = [0, 0, 0].map(() => new Int32Array(count));
    this.positionOf = new Int32Array(order.length);
    this.positions = new Int32Array(this.tallest);
    this.column = new Float64Array(this.tallest);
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
    const { rows } = this.analysis;
    const { values, pivots, diagonalPlaces, belowStarts, belowEnds } = this;
    for (let j = 0; j < x.length; j++) {
      const known = x[j];
      const end = belowEnds[j];
      for (let p = belowStarts[j], at = diagonalPlaces[j] + 1; p < end; p++, at++) x[rows[p]] -= known * values[at];
      x[j] = known / pivots[j];
    }
    for (let j = x.length - 1; j >= 0; j--) {
      let sum = x[j];
      const end = belowEnds[j];
      for (let p = belowStarts[j], at = diagonalPlaces[j] + 1; p < end; p++, at++) sum -= values[at] * x[rows[p]];
      x[j] = sum;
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
      this.factorSupernode(s, rule, workspace);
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
  private update(target: number, source: number, workspace: Workspace): number {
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
      const product = this.multiply(from, stride, first, depth, count, length, workspace);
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
        if (depth === 2) {
          const next = from + stride;
          const a = values[from + j] * pivots[first];
          const b = values[next + j] * pivots[first + 1];
          for (let i = j; i < length; i++) values[to + positions[i]] -= a * values[from + i] + b * values[next + i];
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

  /** A wide supernode goes by strips, each of which the kernels update with all the columns before it. */
  private factorSupernode(s: number, rule: PivotRule, workspace: Workspace): void {
    const { firstColumns, rowStarts, valueStarts } = this.analysis;
    const { values, pivots } = this;
    const first = firstColumns[s];
    const width = firstColumns[s + 1] - first;
    const height = rowStarts[s + 1] - rowStarts[s];
    for (let j = 0, strip = 0; j < width; j++) {
      const diagonal = valueStarts[s] + j * (height + 1);
      const end = diagonal + height - j;
      const length = height - j;
      const count = Math.min(STRIP, width - j);
      if (j - strip === STRIP && count >= LEAST_KERNEL_WIDTH && length >= 4 * STRIP) {
        const product = this.multiply(valueStarts[s] + j, height, first, j, count, length, workspace);
        for (let k = 0; k < count; k++) {
          for (let i = k, to = diagonal + k * height, at = k * length; i < length; i++)
            values[to + i] -= product[at + i];
        }
        strip = j;
      } else if (j - strip === STRIP) strip = 0;
      const from = valueStarts[s] + strip * height + j;
      if (j > strip) this.subtractColumns(from, height, first + strip, j - strip, length, values, diagonal);
      const inverse = 1 / (pivots[first + j] = rule(first + j, values[diagonal], diagonal + 1, end));
      for (let p = diagonal + 1; p < end; p++) values[p] *= inverse;
    }
  }

  /** The first `count` columns of Σ lₖ·dₖ·lₖᵀ, over `depth` runs lₖ of L, the first at `from`. */
  private multiply(
    from: number,
    stride: number,
    step: number,
    depth: number,
    count: number,
    length: number,
    { kernels, left, right, product }: Workspace,
  ): Float64Array {
    const { values, pivots } = this;
    for (let k = 0, at = from; k < depth; k++, at += stride) {
      right.set(values.subarray(at, at + length), k * length);
      for (let j = 0; j < count; j++) left[j * depth + k] = values[at + j] * pivots[step + k];
    }
    product.fill(0, 0, count * length);
    const [a, b] = [
      { data: left, start: 0, stride: depth, step: 1 },
      { data: right, start: 0, stride: length, step: 1 },
    ];
    kernels.multiplyAdd(1, a, b, { data: product, start: 0, stride: length, step: 1 }, count, length, depth);
    return product;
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

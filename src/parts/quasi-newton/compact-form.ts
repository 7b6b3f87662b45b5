// The compact form B = θ·(I − W·M·Wᵀ) of a limited-memory BFGS matrix (Byrd, Nocedal and Schnabel, 1994).
// Here the columns of W alternate: 2k is yₖ/√θ and 2k + 1 is sₖ·√θ. That frees W and M of the problem's units.
// A "short" vector has one entry for each column.
import { LuFactors } from '../../linalg/lu.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { QuasiDefiniteFactors } from '../../linalg/quasi-definite.ts';
import { allocate, copy } from '../../linalg/vector.ts';
import type { CorrectionPairs } from './correction-pairs.ts';

/** A sum of squares that subtraction has brought below this fraction of itself is added up afresh. */
export const CANCELLATION = 1e-6;

/** The inner products of the columns y₀, s₀, y₁, s₁, … over some of the variables. */
class Part {
  /** Only the lower triangle is kept. */
  readonly products: Matrix;
  /** 1 for each of its variables and 0 for the others, and how many it has. */
  readonly members: Float64Array;
  count: number;

  constructor({ capacity, store }: CorrectionPairs, hasAll: boolean) {
    this.members = store.create().fill(+hasAll);
    this.count = hasAll ? this.members.length : 0;
    this.products = new Matrix(2 * capacity, 2 * capacity, allocate(4 * capacity * capacity));
  }

  dropOldest(count: number): void {
    const { data, columns } = this.products;
    data.copyWithin(0, 2 * count * (columns + 1));
  }

  /** Adds (sign 1) or takes away (sign −1) the fraction of one variable, whose entries are `row`. */
  include(row: Float64Array, width: number, sign: number): void {
    const { data, columns } = this.products;
    for (let a = 0; a < width; a++) {
      const factor = sign * row[a];
      if (factor !== 0) for (let b = 0; b <= a; b++) data[a * columns + b] += factor * row[b];
    }
  }
}

/** The small matrices of L-BFGS-B, kept up to date as pairs come and go and as variables reach and leave bounds. */
export class CompactForm {
  private readonly free: Part;
  private readonly active: Part;
  private readonly pairs: CorrectionPairs;
  private readonly entries: Float64Array;
  /** The columns of W, without their weights. */
  private readonly columns: Float64Array[] = [];
  private readonly factors: QuasiDefiniteFactors;
  /** The columns in the order of those factors: the changes, and then the steps. */
  private readonly order: number[] = [];
  private measured = 0;
  private added = 0;
  private revision = 0;

  constructor(pairs: CorrectionPairs) {
    this.pairs = pairs;
    this.free = new Part(pairs, false);
    this.active = new Part(pairs, true);
    this.factors = new QuasiDefiniteFactors(2 * pairs.capacity);
    this.entries = new Float64Array(2 * pairs.capacity);
  }

  /** The number of columns of W. */
  get width(): number {
    return 2 * this.pairs.steps.length;
  }

  /** Catches up with the pairs. */
  update(): void {
    const { pairs } = this;
    const count = pairs.steps.length;
    const kept = this.revision === pairs.revision ? Math.max(0, count - (pairs.added - this.added)) : 0;
    if (kept > 0) for (const part of [this.free, this.active]) part.dropOldest(this.measured - kept);
    this.columns.length = 0;
    for (let k = 0; k < count; k++) this.columns.push(pairs.changes[k], pairs.steps[k]);
    this.measureFrom(kept);
    this.measured = count;
    this.added = pairs.added;
    this.revision = pairs.revision;
  }

  /** Makes `isFree` the new division of the variables. */
  divide(isFree: Uint8Array): void {
    const { free, active, columns, entries, width } = this;
    const moved: number[] = [];
    const wasFree = free.members;
    for (let i = 0; i < isFree.length; i++) if (isFree[i] !== wasFree[i]) moved.push(i);
    if (moved.length === 0) return;
    for (const i of moved) {
      free.count += isFree[i] ? 1 : -1;
      active.members[i] = 1 - (wasFree[i] = isFree[i]);
    }
    active.count = isFree.length - free.count;
    if (moved.length > 1 + isFree.length / 12) return this.measureFrom(0);
    const before = columns.map((_, a) => free.products.get(a, a));
    for (const i of moved) {
      for (let a = 0; a < width; a++) entries[a] = columns[a][i];
      free.include(entries, width, isFree[i] ? 1 : -1);
      active.include(entries, width, isFree[i] ? -1 : 1);
    }
    for (let a = 0; a < width; a += 2) {
      if (free.products.get(a, a) < CANCELLATION * before[a]) return this.measureFrom(0);
    }
  }

  /** Writes row `i` of W. */
  row(i: number, out: Float64Array): void {
    for (let a = 0; a < this.width; a++) out[a] = this.weight(a) * this.columns[a][i];
  }

  /** out = Wᵀ·vector */
  project(vector: Float64Array, out: Float64Array): void {
    const { store, work } = this.pairs;
    store.dots(this.columns, this.width, copy(vector, work), out);
    for (let a = 0; a < this.width; a++) out[a] *= this.weight(a);
  }

  /** Returns vector + W·short, in the pairs' scratch. */
  addCombination(vector: Float64Array, short: Float64Array): Float64Array {
    const { store, work } = this.pairs;
    for (let a = 0; a < this.width; a++) this.entries[a] = this.weight(a) * short[a];
    store.combine(this.columns, this.width, this.entries, copy(vector, work));
    return work;
  }

  /**
   * Factors M⁻¹ = [−D Lᵀ; L θSᵀS], where D = I and L holds sₖᵀyⱼ for k > j; or, if `reduced`, M⁻¹ − WᵀW over the
   * free variables. That subtraction is done on paper, by choosing which part's products to take. The factors last
   * until the next call.
   */
  factor(reduced: boolean): Pick<LuFactors, 'solve'> {
    const { width, factors, order } = this;
    const { theta } = this.pairs;
    const { data, stride } = factors;
    const [overFree, overActive] = [this.free.products.data, this.active.products.data];
    const count = width / 2;
    const fill = (): void => {
      for (let k = 0; k < count; k++) {
        const change = 2 * k * stride;
        const step = change + stride;
        const upper = k * stride;
        const lower = upper + count * stride;
        for (let j = 0; j <= k; j++) {
          data[upper + j] = (reduced ? -overFree[change + 2 * j] / theta : 0) - (j === k ? 1 : 0);
          data[lower + count + j] = theta * (overActive[step + 2 * j + 1] + (reduced ? 0 : overFree[step + 2 * j + 1]));
        }
        for (let j = 0; j < k; j++) data[lower + j] = overActive[step + 2 * j] + (reduced ? 0 : overFree[step + 2 * j]);
        data[lower + k] = reduced ? -overFree[step + 2 * k] : 0;
        for (let j = k + 1; j < count; j++) data[lower + j] = reduced ? -overFree[2 * j * stride + 2 * k + 1] : 0;
        order[k] = 2 * k;
        order[count + k] = 2 * k + 1;
      }
    };
    fill();
    if (factors.factor(width, count)) return { solve: (b, out) => factors.solve(b, out, order) };
    // Steps that are nearly dependent need pivoting.
    fill();
    const matrix = new Matrix(width, width);
    for (let a = 0; a < width; a++) {
      for (let b = 0; b <= a; b++) {
        matrix.set(order[a], order[b], data[a * stride + b]);
        matrix.set(order[b], order[a], data[a * stride + b]);
      }
    }
    return new LuFactors(matrix);
  }

  private weight(a: number): number {
    return a & 1 ? Math.sqrt(this.pairs.theta) : 1 / Math.sqrt(this.pairs.theta);
  }

  /** Computes the products of the pairs from `first` on. */
  private measureFrom(first: number): void {
    for (let a = 2 * first; a < this.width; a++) {
      this.measure(a, this.free);
      // Over the active variables, `factor` reads only the rows of steps.
      if (a & 1) this.measure(a, this.active);
    }
  }

  private measure(a: number, { products, members, count }: Part): void {
    const { columns, entries } = this;
    const { store, work } = this.pairs;
    if (count === 0) entries.fill(0);
    else {
      store.keepWhere(columns[a], members, work);
      store.dots(columns, a + 1, work, entries);
    }
    for (let b = 0; b <= a; b++) products.set(a, b, entries[b]);
  }
}

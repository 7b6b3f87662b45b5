// The compact form B = θ·(I − W·M·Wᵀ) of a limited-memory BFGS matrix (Byrd, Nocedal and Schnabel, 1994).
// Here the columns of W alternate: 2k is yₖ/√θ and 2k + 1 is sₖ·√θ. That frees W and M of the problem's units.
// A "short" vector has one entry for each column.
import { LuFactors } from '../../linalg/lu.ts';
import { Matrix } from '../../linalg/matrix.ts';
import type { CorrectionPairs } from './correction-pairs.ts';

/** A sum of squares that subtraction has brought below this share of itself is added up afresh. */
export const CANCELLATION = 1e-6;

/** Some of the variables, and the inner products over them of the columns y₀, s₀, y₁, s₁, … */
class Part {
  readonly members: Int32Array;
  count = 0;
  /** Only the lower triangle is kept. */
  readonly products: Matrix;

  constructor(size: number, capacity: number) {
    this.members = new Int32Array(size);
    this.products = new Matrix(2 * capacity, 2 * capacity);
  }

  /** Computes the products of pair `k` with itself and with those before it. */
  measure({ steps, changes }: CorrectionPairs, k: number): void {
    const { members, count, products } = this;
    const [step, change] = [steps[k], changes[k]];
    for (let j = 0; j <= k; j++) {
      const otherStep = steps[j];
      const otherChange = changes[j];
      let changeChange = 0;
      let changeStep = 0;
      let stepChange = 0;
      let stepStep = 0;
      for (let m = 0; m < count; m++) {
        const i = members[m];
        changeChange += change[i] * otherChange[i];
        changeStep += change[i] * otherStep[i];
        stepChange += step[i] * otherChange[i];
        stepStep += step[i] * otherStep[i];
      }
      products.set(2 * k, 2 * j, changeChange);
      products.set(2 * k, 2 * j + 1, changeStep);
      products.set(2 * k + 1, 2 * j, stepChange);
      products.set(2 * k + 1, 2 * j + 1, stepStep);
    }
  }

  dropOldest(count: number): void {
    const { data, columns } = this.products;
    data.copyWithin(0, 2 * count * (columns + 1));
  }

  /** Adds (sign 1) or takes away (sign −1) the share of one variable, whose entries are `row`. */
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
  readonly free: Part;
  private readonly active: Part;
  private readonly pairs: CorrectionPairs;
  private readonly isFree: Uint8Array;
  private readonly entries: Float64Array;
  private measured = 0;
  private added = 0;
  private revision = 0;

  constructor(pairs: CorrectionPairs) {
    const size = pairs.units.length;
    this.pairs = pairs;
    this.free = new Part(size, pairs.capacity);
    this.active = new Part(size, pairs.capacity);
    this.isFree = new Uint8Array(size);
    this.entries = new Float64Array(2 * pairs.capacity);
    this.listMembers();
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
    this.measureFrom(kept);
    this.measured = count;
    this.added = pairs.added;
    this.revision = pairs.revision;
  }

  /** Makes `isFree` the new division of the variables. */
  divide(isFree: Uint8Array): void {
    const { free, active, entries, width } = this;
    const moved: number[] = [];
    for (let i = 0; i < isFree.length; i++) if (isFree[i] !== this.isFree[i]) moved.push(i);
    if (moved.length === 0) return;
    this.isFree.set(isFree);
    this.listMembers();
    if (moved.length > isFree.length / 4) return this.measureFrom(0);
    for (const i of moved) {
      for (let a = 0; a < width; a++) entries[a] = this.column(a)[i];
      free.include(entries, width, isFree[i] ? 1 : -1);
      active.include(entries, width, isFree[i] ? -1 : 1);
    }
    for (let a = 0; a < width; a += 2) {
      if (free.products.get(a, a) < CANCELLATION * active.products.get(a, a)) return this.measureFrom(0);
    }
  }

  /** Writes row `i` of W. */
  row(i: number, out: Float64Array): void {
    const root = Math.sqrt(this.pairs.stiffness);
    for (let a = 0; a < this.width; a++) out[a] = a & 1 ? this.column(a)[i] * root : this.column(a)[i] / root;
  }

  /** out = Wᵀ·vector */
  project(vector: Float64Array, out: Float64Array): void {
    const { steps, changes, stiffness } = this.pairs;
    for (let k = 0; k < steps.length; k++) {
      const step = steps[k];
      const change = changes[k];
      let alongChange = 0;
      let alongStep = 0;
      for (let i = 0; i < vector.length; i++) {
        alongChange += change[i] * vector[i];
        alongStep += step[i] * vector[i];
      }
      out[2 * k] = alongChange / Math.sqrt(stiffness);
      out[2 * k + 1] = alongStep * Math.sqrt(stiffness);
    }
  }

  /** out += W·short, over the free variables. */
  addCombination(short: Float64Array, out: Float64Array): void {
    const { steps, changes, stiffness } = this.pairs;
    const { members, count } = this.free;
    for (let k = 0; k < steps.length; k++) {
      const step = steps[k];
      const change = changes[k];
      const ofChange = short[2 * k] / Math.sqrt(stiffness);
      const ofStep = short[2 * k + 1] * Math.sqrt(stiffness);
      for (let m = 0; m < count; m++) {
        const i = members[m];
        out[i] += ofChange * change[i] + ofStep * step[i];
      }
    }
  }

  /**
   * Factors M⁻¹ = [−D Lᵀ; L θSᵀS], where D = I and L holds sₖᵀyⱼ for k > j; or, if `reduced`, M⁻¹ − WᵀW over the
   * free variables. That subtraction is done on paper, by choosing which part's products to take.
   */
  factor(reduced: boolean): LuFactors {
    const { width } = this;
    const { stiffness } = this.pairs;
    const matrix = new Matrix(width, width);
    for (let a = 0; a < width; a++) {
      for (let b = 0; b <= a; b++) {
        const overFree = this.free.products.get(a, b);
        const overActive = this.active.products.get(a, b);
        const isInMiddle = (a & 1) === 1 && a !== b + 1;
        const entry = reduced ? (isInMiddle ? overActive : -overFree) : isInMiddle ? overFree + overActive : 0;
        const weighted = a & b & 1 ? entry * stiffness : (a | b) & 1 ? entry : entry / stiffness;
        matrix.data[a * width + b] = matrix.data[b * width + a] = a === b && !(a & 1) ? weighted - 1 : weighted;
      }
    }
    return new LuFactors(matrix);
  }

  private column(a: number): Float64Array {
    return (a & 1 ? this.pairs.steps : this.pairs.changes)[a >> 1];
  }

  private measureFrom(first: number): void {
    for (let k = first; k < this.pairs.steps.length; k++) {
      this.free.measure(this.pairs, k);
      this.active.measure(this.pairs, k);
    }
  }

  private listMembers(): void {
    const { free, active, isFree } = this;
    free.count = active.count = 0;
    for (let i = 0; i < isFree.length; i++) {
      const part = isFree[i] ? free : active;
      part.members[part.count++] = i;
    }
  }
}

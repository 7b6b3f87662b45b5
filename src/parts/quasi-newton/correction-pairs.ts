// Key to Byrd, Lu, Nocedal and Zhu (1995): `steps` are the columns of S, `changes` those of Y, and `theta` is θ.
import { EPSILON } from '../../core/numbers.ts';
import type { Space } from '../../core/space.ts';
import type { Iterate } from '../iterate.ts';
import { firstStepLength, DiagonalScaling } from '../diagonal-scaling.ts';
import type { Owner } from '../../kernels/lease.ts';
import { vectorStore, type Mask, type Sides, type VectorStore } from '../../kernels/vector-store.ts';
import { copy, norm } from '../../linalg/vector.ts';

/** Beside the pairs, the store holds two of scratch, three of the scales, five of the bounds, four iterates and two steps. */
const OTHER_VECTORS = 20;

/**
 * The memory of a limited-memory BFGS matrix, in scaled variables: the latest steps and changes of gradient, oldest
 * first. The matrix does not depend on the length of a pair, so each is stored with sᵀy = 1.
 */
export class CorrectionPairs {
  readonly steps: Float64Array[] = [];
  readonly changes: Float64Array[] = [];
  readonly capacity: number;
  /** Holds the pairs and `work`, and must hold the iterates too. */
  readonly store: VectorStore;
  /** Scratch, which keeps nothing from one operation to the next. */
  readonly work: Float64Array;
  /** A scaled variable is the variable divided by its unit. */
  readonly units: Float64Array;
  /** The bounds, if there are any. */
  readonly sides: Sides | undefined;
  /** The matrix that the pairs correct is this multiple of the identity. NaN until `prepare` has chosen it. */
  theta = NaN;
  /** Counts the pairs ever added. */
  added = 0;
  /** Counts the times that stored pairs were changed or forgotten, other than to make room. */
  revision = 0;

  private readonly scales: DiagonalScaling;
  /** Scratch for a change of gradient. */
  private readonly turn: Float64Array;
  /** 0 for a variable that a bound holds, and 1 for any other. */
  private readonly isFree: Mask;
  /** The vectors of forgotten pairs. */
  private readonly spare: Float64Array[] = [];
  private readonly weights: number[] = [];

  constructor(start: Iterate, { lower, upper, bounded }: Space, capacity: number, owner: Owner, fading?: number) {
    const store = (this.store = vectorStore(start.x.length, 2 * capacity + OTHER_VECTORS, owner));
    this.capacity = capacity;
    this.work = store.create();
    this.turn = store.create();
    this.scales = new DiagonalScaling(start, store, fading);
    this.units = this.scales.units;
    this.sides = bounded ? { lower: copy(lower, store.create()), upper: copy(upper, store.create()) } : undefined;
    this.isFree = bounded ? store.create() : undefined;
  }

  /** Writes the scaled gradient, with zeros where bounds hold variables, and counts those. Makes sure of a theta. */
  prepare(current: Iterate, out: Float64Array): number {
    const { units, store, work, isFree } = this;
    const held = this.markFree(current);
    store.multiply(1, current.gradient, units, work);
    if (isFree && held > 0) store.keepWhere(work, isFree, work);
    if (out !== work) copy(work, out);
    if (this.theta > 0 && this.theta < Infinity) return held;
    const slope = norm(out);
    this.theta = slope / firstStepLength(current, units, slope) || 1;
    return held;
  }

  /** Learns from the move between two points, which was `multiple` times the one proposed. */
  add(from: Iterate, to: Iterate, multiple: number): void {
    const { steps, changes, store, work, turn } = this;
    store.subtract(to.x, from.x, work);
    store.subtract(to.gradient, from.gradient, turn);
    const curvature = store.dot(work, turn);
    if (!(curvature > EPSILON * Math.abs(from.value - to.value) && curvature < Infinity)) {
      // The function is straight or concave here, so the next step may be longer.
      this.theta /= 4 * multiple;
      return;
    }
    const isFull = steps.length === this.capacity;
    const step = (isFull && steps.shift()) || this.spare.pop() || this.store.create();
    const change = (isFull && changes.shift()) || this.spare.pop() || this.store.create();
    const factor = 1 / Math.sqrt(curvature);
    this.writePair(factor, step, change);
    steps.push(step);
    changes.push(change);
    this.added++;
    if (!this.scales.observe(step, change)) return;
    this.rescale();
    store.subtract(to.x, from.x, work);
    this.writePair(factor, step, change);
  }

  /** Forgets all curvature. Returns false if there was none to forget. */
  clear(): boolean {
    const hadAny = this.steps.length > 0;
    this.forgetPairs();
    this.theta = NaN;
    return hadAny;
  }

  /** Forgets the units that were learnt too. */
  reset(): void {
    this.clear();
    this.scales.reset();
  }

  forgetPairs(): void {
    this.spare.push(...this.steps.splice(0), ...this.changes.splice(0));
    this.revision++;
  }

  /** Returns θ times the matrix's inverse times a vector, in `work`; if `isReduced`, over the free variables alone. */
  solve(vector: Float64Array, isReduced = false): Float64Array {
    const { work, weights } = this;
    return applyPairs(
      this,
      vector === work ? vector : copy(vector, work),
      weights,
      isReduced ? this.isFree : undefined,
    );
  }

  /** Writes a multiple of that, in the variables' own units, for a vector over those that are free at a point. */
  precondition(point: Iterate, vector: Float64Array, out: Float64Array): void {
    const { store, work, units } = this;
    store.multiply(1, copy(vector, work), units, work);
    store.multiply(1, this.solve(work, this.markFree(point) > 0), units, work);
    copy(work, out);
  }

  private markFree({ x, gradient }: Iterate): number {
    const { sides, isFree } = this;
    return sides && isFree ? this.store.markFree(x, gradient, sides, isFree) : 0;
  }

  /** Scales the move in `work` and the change in `turn`. θ is yᵀy over the variables that moved: only they show curvature. */
  private writePair(factor: number, step: Float64Array, change: Float64Array): void {
    const { store, work, units } = this;
    store.divide(factor, work, units, step);
    store.multiply(factor, this.turn, units, change);
    store.keepWhere(change, work, work);
    this.theta = store.dot(work, work);
  }

  private rescale(): void {
    const { growth } = this.scales;
    this.steps.forEach((step, k) => {
      const change = this.changes[k];
      for (let i = 0; i < growth.length; i++) {
        step[i] /= growth[i];
        change[i] *= growth[i];
      }
    });
    this.revision++;
  }
}

/** What the recursion reads. */
export type Pairs = Pick<CorrectionPairs, 'steps' | 'changes' | 'theta' | 'store'>;

/** Nocedal's two-loop recursion, in place, for pairs with sᵀy = 1, over the variables of a mask. `weights` is scratch. */
export function applyPairs(
  { steps, changes, theta, store }: Pairs,
  work: Float64Array,
  weights: number[] = [],
  mask?: Mask,
): Float64Array {
  const last = steps.length - 1;
  if (last < 0) return work;
  // Each pass also takes the product that the next one needs.
  let product = store.dot(steps[last], work);
  for (let k = last; k >= 0; k--) {
    weights[k] = product;
    product = store.addThenDot(-product, changes[k], work, mask, k > 0 ? steps[k - 1] : changes[0]);
  }
  for (let k = 0; k <= last; k++) {
    product = store.addThenDot(weights[k] * theta - product, steps[k], work, mask, changes[Math.min(k + 1, last)]);
  }
  return work;
}

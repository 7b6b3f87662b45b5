// Key to Byrd, Lu, Nocedal and Zhu (1995): `steps` are the columns of S, `changes` those of Y, and `stiffness` is θ.
import { EPSILON } from '../../core/numbers.ts';
import type { Space } from '../../core/space.ts';
import type { Iterate } from '../../descent/iterate.ts';
import { firstStepLength, VariableScales } from '../../descent/trust-region/variable-scales.ts';
import { plainKernels } from '../../kernels/dense-plain.ts';
import { copy, norm } from '../../linalg/vector.ts';

/**
 * The memory of a limited-memory BFGS matrix, in scaled variables: the latest steps and changes of gradient, oldest
 * first. The matrix does not depend on the length of a pair, so each is stored with sᵀy = 1.
 */
export class CorrectionPairs {
  readonly steps: Float64Array[] = [];
  readonly changes: Float64Array[] = [];
  readonly capacity: number;
  /** The operations on the pairs and on `work`, which they allocate. */
  readonly kernels = plainKernels;
  /** Scratch, which keeps nothing from one operation to the next. */
  readonly work: Float64Array;
  /** A scaled variable is the variable divided by its unit. */
  readonly units: Float64Array;
  /** The matrix that the pairs correct is this multiple of the identity. NaN until `prepare` has chosen it. */
  stiffness = NaN;
  /** Counts the pairs ever added. */
  added = 0;
  /** Counts the times that stored pairs were changed or forgotten, other than to make room. */
  revision = 0;

  private readonly scales: VariableScales;
  /** The vectors of forgotten pairs. */
  private readonly spare: Float64Array[] = [];
  private readonly weights: number[] = [];

  constructor(start: Iterate, capacity: number) {
    this.capacity = capacity;
    this.work = this.kernels.allocate(start.x.length);
    this.scales = new VariableScales(start);
    this.units = this.scales.units;
  }

  /** Writes the scaled gradient, with zeros where bounds hold variables, and counts those. Makes sure of a stiffness. */
  prepare(current: Iterate, { lower, upper, bounded }: Space, out: Float64Array): number {
    const { x, gradient } = current;
    const { units } = this;
    let held = 0;
    for (let i = 0; i < x.length; i++) {
      const slope = gradient[i];
      const isHeld = bounded && ((x[i] === lower[i] && slope >= 0) || (x[i] === upper[i] && slope <= 0));
      if (isHeld) held++;
      out[i] = isHeld ? 0 : slope * units[i];
    }
    if (this.stiffness > 0 && this.stiffness < Infinity) return held;
    const slope = norm(out);
    this.stiffness = slope / firstStepLength(current, units, slope) || 1;
    return held;
  }

  /** Learns from the move between two points, which was `multiple` times the one proposed. */
  add(from: Iterate, to: Iterate, multiple: number): void {
    const { steps, changes, units } = this;
    const size = units.length;
    const { x: start, gradient: startSlope } = from;
    const { x: end, gradient: endSlope } = to;
    let curvature = 0;
    for (let i = 0; i < size; i++) {
      curvature += (end[i] - start[i]) * (endSlope[i] - startSlope[i]);
    }
    if (!(curvature > EPSILON * Math.abs(from.value - to.value) && curvature < Infinity)) {
      // The function is straight or concave here, so the next step may be longer.
      this.stiffness /= 4 * multiple;
      return;
    }
    const isFull = steps.length === this.capacity;
    const step = (isFull && steps.shift()) || this.spare.pop() || this.kernels.allocate(size);
    const change = (isFull && changes.shift()) || this.spare.pop() || this.kernels.allocate(size);
    const factor = 1 / Math.sqrt(curvature);
    this.stiffness = writePair(from, to, factor, units, step, change);
    steps.push(step);
    changes.push(change);
    this.added++;
    if (!this.scales.observe(step, change)) return;
    this.rescale();
    this.stiffness = writePair(from, to, factor, units, step, change);
  }

  /** Forgets all curvature. Returns false if there was none to forget. */
  clear(): boolean {
    const hadAny = this.steps.length > 0;
    this.spare.push(...this.steps.splice(0), ...this.changes.splice(0));
    this.stiffness = NaN;
    this.revision++;
    return hadAny;
  }

  /** Returns θ times the matrix's inverse times a vector, in `work`. */
  solve(vector: Float64Array): Float64Array {
    return applyPairs(this, copy(vector, this.work), this.weights);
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

/** Nocedal's two-loop recursion, in place, for pairs with sᵀy = 1. `weights` is scratch. */
export function applyPairs(
  { steps, changes, stiffness, kernels }: Pick<CorrectionPairs, 'steps' | 'changes' | 'stiffness' | 'kernels'>,
  work: Float64Array,
  weights: number[] = [],
): Float64Array {
  for (let k = steps.length - 1; k >= 0; k--) {
    weights[k] = kernels.dot(steps[k], 0, work, 0, work.length);
    kernels.addScaled(-weights[k], changes[k], 0, work, 0, work.length);
  }
  for (let k = 0; k < steps.length; k++) {
    const factor = weights[k] * stiffness - kernels.dot(changes[k], 0, work, 0, work.length);
    kernels.addScaled(factor, steps[k], 0, work, 0, work.length);
  }
  return work;
}

/** Writes a scaled pair, times `factor`, and returns yᵀy over the variables that moved: only they show curvature. */
function writePair(
  { x: start, gradient: startSlope }: Iterate,
  { x: end, gradient: endSlope }: Iterate,
  factor: number,
  units: Float64Array,
  step: Float64Array,
  change: Float64Array,
): number {
  let squares = 0;
  for (let i = 0; i < units.length; i++) {
    const move = end[i] - start[i];
    const unit = units[i];
    const turn = factor * (endSlope[i] - startSlope[i]) * unit;
    step[i] = (factor * move) / unit;
    change[i] = turn;
    if (move !== 0) squares += turn * turn;
  }
  return squares;
}

// Key to Byrd, Lu, Nocedal and Zhu (1995): `steps` are the columns of S, `changes` those of Y, and `stiffness` is θ.
import { EPSILON } from '../../core/numbers.ts';
import type { Iterate } from '../../descent/iterate.ts';
import { firstStepLength, VariableScales } from '../../descent/trust-region/variable-scales.ts';
import { addScaled, dot, norm, scale } from '../../linalg/vector.ts';

/**
 * The memory of a limited-memory BFGS matrix, in scaled variables: the latest steps and changes of gradient, oldest
 * first. The matrix does not depend on the length of a pair, so each is stored with sᵀy = 1.
 */
export class CorrectionPairs {
  readonly steps: Float64Array[] = [];
  readonly changes: Float64Array[] = [];
  readonly capacity: number;
  /** A scaled variable is the variable divided by its unit. */
  readonly units: Float64Array;
  /** The matrix that the pairs correct is this multiple of the identity. NaN until `prepare` has chosen it. */
  stiffness = NaN;
  /** Counts the pairs ever added. */
  added = 0;
  /** Counts the times that stored pairs were changed or forgotten, other than to make room. */
  revision = 0;

  private readonly scales: VariableScales;
  private readonly weights: number[] = [];

  constructor(start: Iterate, capacity: number) {
    this.capacity = capacity;
    this.scales = new VariableScales(start);
    this.units = this.scales.units;
  }

  /** Writes the scaled gradient, with zeros where bounds hold variables, and counts those. Makes sure of a stiffness. */
  prepare(current: Iterate, lower: Float64Array, upper: Float64Array, out: Float64Array): number {
    const { x, gradient } = current;
    const { units } = this;
    let held = 0;
    for (let i = 0; i < x.length; i++) {
      const isHeld = (x[i] === lower[i] && gradient[i] >= 0) || (x[i] === upper[i] && gradient[i] <= 0);
      if (isHeld) held++;
      out[i] = isHeld ? 0 : gradient[i] * units[i];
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
    let curvature = 0;
    let fall = 0;
    for (let i = 0; i < size; i++) {
      const step = to.x[i] - from.x[i];
      curvature += step * (to.gradient[i] - from.gradient[i]);
      fall -= step * from.gradient[i];
    }
    if (!(curvature > EPSILON * Math.abs(fall) && curvature < Infinity)) {
      // The function is straight or concave here, so the next step may be longer.
      this.stiffness /= 4 * multiple;
      return;
    }
    const isFull = steps.length === this.capacity;
    const step = (isFull && steps.shift()) || new Float64Array(size);
    const change = (isFull && changes.shift()) || new Float64Array(size);
    const factor = 1 / Math.sqrt(curvature);
    for (let i = 0; i < size; i++) {
      step[i] = (factor * (to.x[i] - from.x[i])) / units[i];
      change[i] = factor * (to.gradient[i] - from.gradient[i]) * units[i];
    }
    steps.push(step);
    changes.push(change);
    this.added++;
    if (this.scales.observe(step, change)) this.rescale();
    // The slopes of variables that a bound holds still say nothing of the curvature among those that move.
    let squares = 0;
    for (let i = 0; i < size; i++) if (step[i] !== 0) squares += change[i] * change[i];
    this.stiffness = squares;
  }

  /** Forgets all curvature. Returns false if there was none to forget. */
  clear(): boolean {
    const hadAny = this.steps.length > 0;
    this.steps.length = this.changes.length = 0;
    this.stiffness = NaN;
    this.revision++;
    return hadAny;
  }

  /** Multiplies a vector by the inverse of the matrix, in place: Nocedal's two-loop recursion. */
  solve(vector: Float64Array): Float64Array {
    const { steps, changes, weights } = this;
    const last = steps.length - 1;
    if (last < 0) return scale(1 / this.stiffness, vector, vector);
    weights[last] = dot(steps[last], vector);
    for (let k = last; k > 0; k--) weights[k - 1] = addThenDot(vector, -weights[k], changes[k], steps[k - 1]);
    scale(1 / this.stiffness, addScaled(vector, -weights[0], changes[0], vector), vector);
    let overlap = dot(changes[0], vector);
    for (let k = 0; k < last; k++) overlap = addThenDot(vector, weights[k] - overlap, steps[k], changes[k + 1]);
    return addScaled(vector, weights[last] - overlap, steps[last], vector);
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

/** Adds factor·addend to `vector`, and returns the new vector's product with `other`, in one pass over memory. */
function addThenDot(vector: Float64Array, factor: number, addend: Float64Array, other: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < vector.length; i++) sum += other[i] * (vector[i] += factor * addend[i]);
  return sum;
}

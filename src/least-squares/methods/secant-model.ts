// Where large residuals bend, the Hessian has a part S = Σ rᵢ∇²rᵢ that Gauss and Newton leave out, and their steps crawl.
// As in NL2SOL (Dennis, Gay and Welsch, 1981), secant updates learn S, and each step uses the model that predicted the
// last one better. S is updated by the symmetric rank-one formula, as it may be indefinite.
import { dot, norm } from '../../linalg/vector.ts';
import type { DenseLinearization, Linearization } from '../linearization.ts';
import { Region, type StepRule } from '../region.ts';

/** The shifts of the unit diagonal that are tried, where the sum is not positive definite. */
const LEAST_SHIFT = 1e-12;
const MOST_SHIFT = 10;

export class SecantModel {
  /** The same point with JᵀJ + S as its model, and the method's rule for it. */
  readonly region: Region;
  readonly rule: StepRule;
  private readonly plain: Linearization;
  /** S is kept for the cost over its first value, in variables times these factors. */
  private readonly units: Float64Array;
  private readonly firstNorm: number;
  private readonly second: Float64Array;
  /** The last point, and the rows of its model. */
  private last: { x: Float64Array; rows: Float64Array } | undefined = undefined;
  private isBetter = false;

  constructor(plain: Region, makeRule: (region: Region) => StepRule) {
    const { local, space, x } = plain;
    this.plain = local;
    this.firstNorm = local.norm;
    this.units = local.columnNorms.map((length, j) => length / local.norm || 1 / (Math.abs(x[j]) || 1));
    this.second = new Float64Array(space.size ** 2);
    this.region = new Region({ space, linearize: local.request.bind(local) }, x, plain);
    this.rule = makeRule(this.region);
  }

  /** Notes, before the point moves, an accepted step that removed the share `actual` of the cost. */
  note(move: Float64Array, actual: number): void {
    const { plain } = this;
    const step = move.map((entry, j) => entry * this.units[j]);
    const error = plain.predictedFall(move) - actual;
    const bend = dot(step, this.times(step)) * (this.firstNorm / plain.norm) ** 2;
    this.isBetter = Math.abs(error - bend) < Math.abs(error);
    this.last = { x: this.region.x.slice(), rows: this.rows() };
  }

  /** Takes in a new Jacobian. Returns whether `region` is the better model, and ready for a step. */
  update(): boolean {
    const { last, second } = this;
    if (!last) return false;
    this.last = undefined;
    // The two Gauss-Newton models disagree about the gradient midway by S·step.
    const step = this.region.x.map((value, j) => (value - last.x[j]) * this.units[j]);
    const [known, before] = [this.times(step), gradientAt(last.rows, step, 0.5)];
    const miss = gradientAt(this.rows(), step, -0.5).map((slope, j) => slope - before[j] - known[j]);
    const along = dot(miss, step);
    if (Math.abs(along) > 1e-4 * norm(miss) * norm(step)) {
      for (let i = 0, k = 0; i < miss.length; i++) for (const entry of miss) second[k++] += (miss[i] * entry) / along;
    }
    return this.isBetter && this.factor();
  }

  private times(step: Float64Array): Float64Array {
    return step.map((_, i) => dot(this.second.subarray(i * step.length, (i + 1) * step.length), step));
  }

  /** The first `size` rows of the triangle of [J r], in the units of S. */
  private rows(): Float64Array {
    const { size, triangle } = this.plain as DenseLinearization;
    const rows = triangle.slice(0, size * (size + 1));
    for (let k = 0; k < rows.length; k++) rows[k] /= this.firstNorm * (this.units[k % (size + 1)] ?? 1);
    return rows;
  }

  /** Gives `region` the triangle [R c] with RᵀR = JᵀJ + S and Rᵀc = Jᵀr. */
  private factor(): boolean {
    const { plain, second, units, region } = this;
    const { size } = plain;
    const [rows, width] = [this.rows(), size + 1];
    const sums = new Float64Array(size * width);
    for (let i = 0; i < size; i++) {
      for (let j = i; j < size; j++) sums[i * width + j] = second[i * size + j];
      for (let k = 0; k <= i; k++)
        for (let j = i; j <= size; j++) sums[i * width + j] += rows[k * width + i] * rows[k * width + j];
    }
    const { triangle } = region.local as DenseLinearization;
    let shift = LEAST_SHIFT;
    while (!eliminate(sums, size, shift, triangle)) if ((shift *= 10) > MOST_SHIFT) return false;
    for (let k = 0; k < sums.length; k++) triangle[k] *= this.firstNorm * (units[k % width] ?? 1);
    if (!region.local.update(region.x, plain.norm)) return false;
    region.subspace.select(region.local.movable);
    return true;
  }
}

/** The gradient of a Gauss-Newton model at a `share` of the step. */
function gradientAt(rows: Float64Array, step: Float64Array, share: number): Float64Array {
  const [size, gradient] = [step.length, new Float64Array(step.length)];
  for (let i = 0, row = 0; i < size; i++, row += size + 1) {
    let residual = rows[row + size];
    for (let j = i; j < size; j++) residual += share * rows[row + j] * step[j];
    for (let j = i; j < size; j++) gradient[j] += rows[row + j] * residual;
  }
  return gradient;
}

/** Cholesky's elimination of the upper triangle [H g], with the diagonal raised by a fraction of itself or of 1. */
function eliminate(sums: Float64Array, size: number, shift: number, out: Float64Array): boolean {
  const width = size + 1;
  out.set(sums);
  for (let i = 0; i < size; i++) {
    const row = i * width;
    out[row + i] += shift * (Math.abs(sums[row + i]) || 1);
    for (let k = 0; k < row; k += width) for (let j = i; j <= size; j++) out[row + j] -= out[k + i] * out[k + j];
    const pivot = Math.sqrt(out[row + i]);
    if (!(pivot > 0)) return false;
    for (let j = i; j <= size; j++) out[row + j] /= pivot;
  }
  return true;
}

// The trust-region step of Moré, "The Levenberg-Marquardt algorithm: implementation and theory" (1978).
// Key: damping is his λ, radius his Δ, and lengths are the inverses of his scales D.
import { checkpoint } from '../../core/checkpoint.ts';
import { allocate, copy, norm } from '../../linalg/vector.ts';
import { NEARLY_DEPENDENT } from '../../verify/thresholds.ts';
import type { Triangular } from '../model.ts';
import type { Subspace } from '../subspace.ts';

/** A step may miss the radius by this fraction of it. */
const RADIUS_TOLERANCE = 0.1;
/** Without full rank, a damping this small picks the shortest Gauss-Newton step and changes nothing else. */
const LEAST_DAMPING = 1e-200;

/** Minimizes ‖c + R·p‖² + Σ (penalty·p / length)² over a subspace, subject to ‖p / length‖ ≤ radius. */
export class DampedStep {
  /** The damping of the last step: 0 for a Gauss-Newton step. */
  damping = 0;
  private readonly subspace: Subspace;
  private readonly model: Triangular;
  /** [R c] in scaled variables, over `unit`; and the same with the damping folded in. */
  private readonly unitRows: Float64Array;
  private readonly factor: Float64Array;
  private readonly row: Float64Array;
  /** Where each row of the factor has only zeros left before c, which rotations then skip. */
  private readonly ends: number[] = [];
  private readonly scaled: Float64Array;
  private readonly dual: Float64Array;
  private lengths: Float64Array;
  private penalties: Float64Array | undefined = undefined;
  /** The largest scaled entry of R. All is divided by it, so that the damping has no units. */
  private unit = 1;

  constructor(subspace: Subspace, size: number, model: Triangular) {
    this.model = model;
    this.subspace = subspace;
    this.unitRows = allocate(size * (size + 1));
    this.factor = allocate(size * (size + 1));
    this.row = new Float64Array(size + 1);
    this.scaled = new Float64Array(size);
    this.dual = new Float64Array(size);
    this.lengths = this.scaled;
  }

  /** Writes the step, with zeros for variables outside the subspace. */
  solve(lengths: Float64Array, radius: number, step: Float64Array, penalties?: Float64Array): void {
    const { variables, rank } = this.subspace;
    this.lengths = lengths;
    this.penalties = penalties;
    this.normalize();
    const previous = this.damping;
    this.damping = 0;
    const length = this.solveDamped(rank < variables.length ? LEAST_DAMPING : 0);
    if (!(length <= (1 + RADIUS_TOLERANCE) * radius) && radius < Infinity) {
      const low = rank === variables.length ? this.correction(length, radius) : 0;
      this.findDamping(radius, low > 0 && low < Infinity ? low : 0, this.gradientNorm() / radius, previous);
    }
    for (let j = 0; j < step.length; j++) step[j] = 0;
    for (let k = 0; k < variables.length; k++) step[variables[k]] = this.scaled[k] * lengths[variables[k]];
  }

  /** By the seminormal equations, which are accurate enough where the columns are far from dependent. */
  repeat(out: Float64Array): boolean {
    const { variables, independence } = this.subspace;
    const { factor, dual, lengths, unit, model } = this;
    if (!model.costGradient || independence < NEARLY_DEPENDENT) return false;
    const count = variables.length;
    model.costGradient(out);
    for (let k = 0; k < count; k++) dual[k] = ((-out[variables[k]] / unit) * lengths[variables[k]]) / unit;
    for (let i = 0; i < count; i++) {
      const entry = (dual[i] /= factor[i * (count + 2)]);
      for (let k = i + 1; k < count; k++) dual[k] -= factor[i * (count + 1) + k] * entry;
    }
    out.fill(0);
    for (let i = count - 1; i >= 0; i--) {
      let sum = dual[i];
      for (let k = i + 1; k < count; k++) sum -= factor[i * (count + 1) + k] * dual[k];
      out[variables[i]] = (dual[i] = sum / factor[i * (count + 2)]) * lengths[variables[i]];
    }
    return true;
  }

  /** Sets `unit` and `unitRows`. */
  private normalize(): void {
    const { variables, rank, rows } = this.subspace;
    const { lengths, unitRows } = this;
    const count = variables.length;
    const width = count + 1;
    let unit = 0;
    for (let k = 0; k < count; k++) {
      const length = lengths[variables[k]];
      for (let i = 0; i <= k && i < rank; i++) {
        const entry = Math.abs(rows[i * width + k]) * length;
        if (entry > unit) unit = entry;
      }
    }
    this.unit = unit ||= 1;
    for (let k = 0; k <= count; k++) {
      const multiplier = (k < count ? lengths[variables[k]] : 1) / unit;
      for (let i = 0; i < count; i++)
        unitRows[i * width + k] = i < rank && i <= k ? rows[i * width + k] * multiplier : 0;
    }
  }

  private gradientNorm(): number {
    const { unitRows, dual } = this;
    const count = this.subspace.variables.length;
    for (let k = 0; k < dual.length; k++) {
      let sum = 0;
      for (let i = 0; i <= k && k < count; i++)
        sum += unitRows[i * (count + 1) + k] * unitRows[i * (count + 1) + count];
      dual[k] = sum;
    }
    return norm(dual);
  }

  /** Newton's method on 1/‖p(λ)‖ = 1/Δ, kept within a shrinking interval. */
  private findDamping(radius: number, low: number, high: number, guess: number): void {
    for (let round = 0; round < 50; round++) {
      if (!(guess >= low && guess <= high && guess > 0))
        guess = Math.max(high / 1000 ** (1 + round / 4), Math.sqrt(low * high));
      this.damping = Math.max(guess, LEAST_DAMPING);
      const length = this.solveDamped(this.damping);
      if (Math.abs(length - radius) <= RADIUS_TOLERANCE * radius || (length < radius && guess <= LEAST_DAMPING)) return;
      if (length < radius) high = guess;
      else low = guess;
      guess += this.correction(length, radius);
    }
  }

  /** Newton's change of the damping, from the factor and the step of the last solve. */
  private correction(length: number, radius: number): number {
    const { factor, dual, scaled } = this;
    const count = this.subspace.variables.length;
    let squares = 0;
    for (let k = 0; k < count; k++) {
      let sum = scaled[k] / length;
      for (let i = 0; i < k; i++) sum -= factor[i * (count + 1) + k] * dual[i];
      dual[k] = sum / factor[k * (count + 2)];
      squares += dual[k] * dual[k];
    }
    return (length - radius) / radius / squares;
  }

  /** Solves for one damping, and returns the length of the scaled step. */
  private solveDamped(damping: number): number {
    const { variables } = this.subspace;
    const { factor, unitRows, scaled, penalties, unit } = this;
    const count = variables.length;
    const width = count + 1;
    copy(unitRows, factor);
    for (let i = 0; i < count; i++) {
      let end = count;
      while (end > i && factor[i * width + end - 1] === 0) end--;
      this.ends[i] = end;
    }
    for (let k = 0; k < count && (damping > 0 || penalties); k++) {
      const diagonal = Math.sqrt(damping + (penalties ? (penalties[variables[k]] / unit) ** 2 : 0));
      if (diagonal > 0) this.eliminate(k, diagonal, count);
    }
    for (let k = count; k < scaled.length; k++) scaled[k] = 0;
    for (let i = count - 1; i >= 0; i--) {
      let sum = -factor[i * width + count];
      for (let k = i + 1; k < count; k++) sum -= factor[i * width + k] * scaled[k];
      scaled[i] = sum === 0 ? 0 : sum / factor[i * width + i];
    }
    return norm(scaled);
  }

  /** Folds into the factor, by plane rotations, a row whose only entry is `diagonal` in column `first`. */
  private eliminate(first: number, diagonal: number, count: number): void {
    const { factor, row, ends } = this;
    let end = first + 1;
    if (first % 64 === 63) checkpoint();
    for (let k = first; k <= count; k++) row[k] = 0;
    row[first] = diagonal;
    for (let i = first; i < end; i++) {
      if (row[i] === 0) continue;
      const start = i * (count + 1);
      const pivot = factor[start + i];
      const length = Math.sqrt(pivot * pivot + row[i] * row[i]);
      if (length === 0) continue;
      const cosine = pivot / length;
      const sine = row[i] / length;
      end = ends[i] = Math.max(end, ends[i]);
      const target = factor[start + count];
      factor[start + count] = cosine * target + sine * row[count];
      row[count] = cosine * row[count] - sine * target;
      for (let k = i; k < end; k++) {
        const upper = factor[start + k];
        const lower = row[k];
        factor[start + k] = cosine * upper + sine * lower;
        row[k] = cosine * lower - sine * upper;
      }
    }
  }
}

// A dense Jacobian that is too large to hold or to factor. Differences give J·v in one call, but Jᵀ·u only in one for
// each variable. So the columns pass by once, and two things are kept of them: a staircase B that follows each, and
// their exact products with an orthonormal basis Q of the latest residuals. The model is B + Q·Qᵀ·(J − B).
// Its gradient is the true one, so the trust-region method converges and its test of stationarity is sound; only its
// curvature is approximate. What B misses shows in the next residuals, and so enters Q.
import type { Sampled } from '../../core/objective.ts';
import type { Subtask } from '../../core/protocol.ts';
import { Space } from '../../core/space.ts';
import type { VectorFunction } from '../../core/vector-function.ts';
import { Differences, type DifferenceOptions } from '../../derivatives/differences.ts';
import type { JacobianSource } from './residual-model.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import type { Operator } from '../../linalg/sparse/operator.ts';
import { addScaled, dot, maxNorm, norm, scale } from '../../linalg/vector.ts';
import { influences, type Loss } from '../loss.ts';

/** The stairs of one column. More would make products slower than they make steps better. */
const MOST_STAIRS = 64;
/** A stair follows its column to this fraction of the largest entry, if the allowance permits. */
const FINEST_TOLERANCE = 1e-5;
const REMEMBERED_RESIDUALS = 8;
/** The columns that are differenced in one request. */
const BLOCK = 16;

export class CompressedJacobian implements JacobianSource, Operator {
  readonly rows: number;
  readonly columns: number;
  readonly matrix: Operator = this;
  kind: 'forward' | 'central';
  private readonly source: VectorFunction;
  private readonly options: DifferenceOptions;
  private readonly loss: Loss | undefined;
  private readonly allowance: number;
  /** Row j holds the rises of column j of B, which is their running sum. */
  private readonly rises: SparseMatrix;
  /** The columns of Q, and the rows of Qᵀ·(J − B). */
  private basis: Float64Array[] = [];
  private corrections: Float64Array[] = [];
  /** What the differences have learned of each variable's scale, and of the size of the residuals' terms. */
  private readonly floors: number[][] = [];
  private magnitude = 0;
  private tolerance = FINEST_TOLERANCE;
  private readonly sums: Float64Array;

  constructor(source: VectorFunction, options: DifferenceOptions, loss: Loss | undefined) {
    const [rows, columns] = [source.outputs, source.space.size];
    this.rows = rows;
    this.columns = columns;
    this.source = source;
    this.options = options;
    this.loss = loss;
    this.kind = options.differences ?? 'forward';
    this.allowance = Math.min(rows, MOST_STAIRS);
    this.rises = new SparseMatrix(columns, rows, new Int32Array(columns + 1), new Int32Array(this.allowance * columns));
    this.sums = new Float64Array(rows);
  }

  refine(): boolean {
    if (this.kind === 'central' || this.options.differences) return false;
    this.kind = 'central';
    return true;
  }

  *update(x: Float64Array, values: Float64Array): Subtask {
    const { rows, columns, rises } = this;
    const basis = this.renewBasis(influences(values, this.loss));
    const corrections = basis.map(() => new Float64Array(columns));
    const slopes = new Float64Array(BLOCK * rows);
    const point = x.slice();
    let magnitude = 0;
    for (let first = 0; first < columns; first += BLOCK) {
      const part = x.slice(first, first + BLOCK);
      const differences = this.differencesOf(part, first, point);
      yield differences.estimate(part, values, slopes);
      point.set(part, first);
      for (let k = 0; k < part.length; k++) {
        const column = slopes.subarray(k * rows, (k + 1) * rows);
        const largest = maxNorm(column);
        magnitude = Math.max(magnitude, largest * Math.abs(part[k]) || 0);
        basis.forEach((q, i) => (corrections[i][first + k] = dot(q, column)));
        this.tolerance = Math.max(this.tolerance / 2, FINEST_TOLERANCE);
        while (!this.follow(first + k, column, this.tolerance * largest)) this.tolerance *= 2;
      }
    }
    const seen = new Float64Array(columns);
    basis.forEach((q, i) => addScaled(corrections[i], -1, rises.times(this.tailSums(q), seen), corrections[i]));
    [this.corrections, this.magnitude] = [corrections, magnitude];
    return 0;
  }

  times(v: Float64Array, out: Float64Array): Float64Array {
    this.rises.transposeTimes(v, out);
    for (let i = 1; i < out.length; i++) out[i] += out[i - 1];
    this.basis.forEach((q, i) => addScaled(out, dot(this.corrections[i], v), q, out));
    return out;
  }

  transposeTimes(u: Float64Array, out: Float64Array): Float64Array {
    this.rises.times(this.tailSums(u), out);
    this.basis.forEach((q, i) => addScaled(out, dot(q, u), this.corrections[i], out));
    return out;
  }

  private tailSums(u: Float64Array): Float64Array {
    const { sums } = this;
    for (let i = u.length - 1, sum = 0; i >= 0; i--) sums[i] = sum += u[i];
    return sums;
  }

  /** Gram-Schmidt, twice over, with the newest vector first. */
  private renewBasis(newest: Float64Array): Float64Array[] {
    const basis: Float64Array[] = [];
    for (const vector of [newest, ...this.basis].slice(0, REMEMBERED_RESIDUALS)) {
      const before = norm(vector);
      for (const q of [...basis, ...basis]) addScaled(vector, -dot(q, vector), q, vector);
      const length = norm(vector);
      if (length > 1e-10 * before) basis.push(scale(1 / length, vector, vector));
    }
    return (this.basis = basis);
  }

  /** Differences in the variables from `first` on, which are at `part`. The others stay as they are in `point`. */
  private differencesOf(part: Float64Array, first: number, point: Float64Array): Differences {
    const { source, floors } = this;
    const { lower, upper } = source.space;
    const space = new Space(part, { bounds: Array.from(part, (_, k) => [lower[first + k], upper[first + k]]) });
    const batch: Sampled['batch'] = (count, pointAt, out) =>
      source.batch(count, (index) => (point.set(pointAt(index), first), point), out);
    const settings = { differences: this.kind, differenceStep: this.options.differenceStep };
    const differences = new Differences({ space, outputs: this.rows, batch }, settings);
    const { floor } = differences.scales;
    floors[first / BLOCK]?.forEach((size, k) => (floor[k] = size));
    floors[first / BLOCK] = floor;
    differences.magnitude = this.magnitude;
    return differences;
  }

  /**
   * Writes the staircase of column `j`: the mean of each run of entries within `tolerance`. Fails if it is too long.
   */
  private follow(j: number, column: Float64Array, tolerance: number): boolean {
    const { starts, indices, values } = this.rises;
    let place = starts[j];
    for (let i = 0, level = 0; i < column.length; place++) {
      if (place === starts[j] + this.allowance) return false;
      const start = i;
      let sum = column[i++];
      while (i < column.length && !(Math.abs(column[i] - column[start]) > tolerance)) sum += column[i++];
      indices[place] = start;
      values[place] = sum / (i - start) - level;
      level += values[place];
    }
    starts[j + 1] = place;
    return true;
  }
}

import { checkpoint } from '../../core/checkpoint.ts';
import { FactorTooLarge, SparseLdl } from './ldl.ts';
import { SparseMatrix } from './matrix.ts';

/** What is added to the unit diagonal, so that rounding leaves every pivot positive. It grows if that fails. */
const REGULARIZATION = 1e-14;
/** Long rows are eliminated after pivots that may be tiny without them, and would then cancel in rounding. */
const REGULARIZATION_WITH_LONG_ROWS = 1e-10;

const neverStops = (): boolean => (checkpoint(), false);

/**
 * Factors of AᵀA + D², for a matrix A with unit columns and sorted rows. A long row would fill that in, so the long
 * rows B are kept apart from the others, S, in the quasi-definite matrix [[SᵀS + D², Bᵀ], [B, −I]].
 */
export class NormalEquations {
  private readonly a: SparseMatrix;
  private readonly longRows: number[] = [];
  private readonly isLong: Uint8Array;
  /** The columns of A, and where each of their entries lies in A. */
  private readonly columns: SparseMatrix;
  private readonly sources: Int32Array;
  /** The lower triangle, and the same without the variables that are held. */
  private readonly triangle: SparseMatrix;
  private readonly masked: Float64Array;
  private readonly ldl: SparseLdl;
  private readonly signs: Int8Array;
  private readonly shift: Float64Array;
  private readonly vector: Float64Array;
  private regularization: number;

  /** Analyses the pattern of `a`, whose values may change later. Throws `FactorTooLarge`. */
  constructor(a: SparseMatrix, mostEntries: number) {
    this.a = a;
    this.isLong = new Uint8Array(a.rows);
    const longest = 40 + 2 * Math.sqrt(a.columns);
    for (let i = 0; i < a.rows; i++) if (a.starts[i + 1] - a.starts[i] > longest) this.longRows.push(i);
    // As many long rows as columns make a larger matrix than the dense one.
    if (this.longRows.length >= a.columns) this.longRows.length = 0;
    for (const i of this.longRows) this.isLong[i] = 1;
    this.regularization = this.longRows.length > 0 ? REGULARIZATION_WITH_LONG_ROWS : REGULARIZATION;
    this.sources = new Int32Array(a.indices.length);
    this.columns = a.transpose(this.sources);
    this.triangle = this.findPattern(mostEntries);
    this.ldl = new SparseLdl(this.triangle, { mostEntries, shouldStop: neverStops });
    this.masked = new Float64Array(this.triangle.values.length);
    this.signs = new Int8Array(this.ldl.size).fill(1).fill(-1, a.columns);
    this.shift = new Float64Array(this.ldl.size).fill(-1);
    this.vector = new Float64Array(this.ldl.size);
  }

  /** The multiplications of one factorization. */
  get work(): number {
    return this.ldl.work;
  }

  /** The least squared distance of a column from those that were eliminated before it. */
  get leastPivot(): number {
    return this.ldl.leastPivot;
  }

  /** Takes in the present values of A. */
  assemble(): void {
    const { a, columns, sources, triangle, isLong, vector: sums } = this;
    const { starts, indices, values } = a;
    sums.fill(0);
    for (let j = 0; j < a.columns; j++) {
      if (j % 256 === 0) checkpoint();
      for (let p = columns.starts[j]; p < columns.starts[j + 1]; p++) {
        const i = columns.indices[p];
        if (isLong[i]) continue;
        const last = sources[p];
        for (let k = starts[i], factor = values[last]; k <= last; k++) sums[indices[k]] += factor * values[k];
      }
      for (let p = triangle.starts[j]; p < triangle.starts[j + 1]; p++) {
        triangle.values[p] = sums[triangle.indices[p]];
        sums[triangle.indices[p]] = 0;
      }
    }
    this.longRows.forEach((i, k) =>
      triangle.values.set(values.subarray(starts[i], starts[i + 1]), triangle.starts[a.columns + k]),
    );
  }

  /** Factors for the diagonal D. The variables that are `held` are cut loose from the others. */
  factor(damping: Float64Array, held: Uint8Array): void {
    const { triangle, masked, shift, signs } = this;
    const { rows, starts, indices, values } = triangle;
    for (let i = 0; i < rows; i++) {
      const isHeld = i < held.length && held[i] === 1;
      for (let k = starts[i]; k < starts[i + 1]; k++) masked[k] = isHeld || held[indices[k]] ? 0 : values[k];
      if (i < held.length) shift[i] = isHeld ? 1 : damping[i] ** 2;
    }
    for (; ; this.regularization *= 100) {
      const inertia = this.ldl.factor(masked, {
        shift,
        signs,
        regularization: this.regularization,
        shouldStop: neverStops,
      });
      if ((inertia?.positive === held.length && inertia.zero === 0) || this.regularization > 1) return;
    }
  }

  /** out ≈ (AᵀA + D²)⁻¹·v */
  solve(v: Float64Array, out: Float64Array): void {
    const { vector } = this;
    vector.fill(0, v.length).set(v);
    this.ldl.solve(vector, vector, 0);
    out.set(vector.subarray(0, v.length));
  }

  private findPattern(mostEntries: number): SparseMatrix {
    const { a, columns, sources, longRows, isLong } = this;
    const size = a.columns + longRows.length;
    const starts = new Int32Array(size + 1);
    const seenIn = new Int32Array(a.columns).fill(-1);
    let indices = new Int32Array(a.indices.length + size);
    let count = 0;
    const take = (row: number, from: number, to: number): void => {
      if (count > mostEntries) throw new FactorTooLarge(size, mostEntries);
      if (count + to - from > indices.length) {
        const full = indices;
        (indices = new Int32Array(2 * full.length)).set(full);
      }
      for (let k = from; k < to; k++) {
        if (seenIn[a.indices[k]] === row) continue;
        seenIn[a.indices[k]] = row;
        indices[count++] = a.indices[k];
      }
    };
    for (let j = 0; j < size; j++) {
      if (j % 256 === 0) checkpoint();
      if (j >= a.columns) take(j, a.starts[longRows[j - a.columns]], a.starts[longRows[j - a.columns] + 1]);
      else {
        for (let p = columns.starts[j]; p < columns.starts[j + 1]; p++) {
          if (!isLong[columns.indices[p]]) take(j, a.starts[columns.indices[p]], sources[p] + 1);
        }
      }
      starts[j + 1] = count;
    }
    return new SparseMatrix(size, size, starts, indices.slice(0, count));
  }
}

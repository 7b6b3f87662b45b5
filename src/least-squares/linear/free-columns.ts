import { EPSILON } from '../../core/numbers.ts';
import type { DenseKernels } from '../../kernels/dense-plain.ts';
import { Rotation } from '../../linalg/givens.ts';
import { makeReflection, reflect, runNorm } from '../../linalg/householder.ts';
import { type Matrix, transposeInto } from '../../linalg/matrix.ts';
import { exchangeRuns } from '../../linalg/vector.ts';

/**
 * Holds Qᵀ·[A b], where the orthogonal Q keeps the columns of the free variables triangular as they come and go
 * (Lawson and Hanson, "Solving Least Squares Problems", chapters 23 and 24). A's columns should have lengths near 1.
 */
export class FreeColumns {
  /** The free variables, in the order of the triangle's columns. */
  readonly free: number[] = [];
  readonly isFree: boolean[];
  private readonly kernels: DenseKernels;
  private readonly rows: number;
  /** Column after column. After A's comes the remainder: b, less what the held variables explain. */
  private readonly data: Float64Array;
  private readonly remainderStart: number;
  /** For each row, the largest term that has gone into the remainder, which sets its rounding error. */
  private readonly termSizes: Float64Array;
  private readonly work: Float64Array;
  private readonly rotation = new Rotation();

  /** All variables start out held at `x`. */
  constructor(kernels: DenseKernels, { rows, columns, data }: Matrix, b: Float64Array, x: Float64Array) {
    this.kernels = kernels;
    this.rows = rows;
    this.isFree = new Array<boolean>(columns).fill(false);
    this.remainderStart = rows * columns;
    this.data = transposeInto(data, rows, columns, kernels.allocate(rows * (columns + 1)));
    this.data.set(b, this.remainderStart);
    this.termSizes = b.map(Math.abs);
    this.work = kernels.allocate(rows);
    x.forEach((value, variable) => this.addToRemainder(-value, variable));
  }

  /** How fast raising a held variable lowers half the sum of squares, with the free ones at their best. */
  pull(variable: number): number {
    const { data, rows, free } = this;
    const skip = free.length;
    return this.kernels.dot(data, variable * rows + skip, data, this.remainderStart + skip, rows - skip);
  }

  /** Whether a held variable's pull is more than the remainder's rounding could cause. */
  isSignificant(variable: number, pull: number): boolean {
    const { data, rows, termSizes } = this;
    let noise = 0;
    for (let i = this.free.length; i < rows; i++) noise += Math.abs(data[variable * rows + i]) * termSizes[i];
    return pull > EPSILON * noise;
  }

  /** Whether the part of a column that the free ones cannot reach is more than rounding. */
  isIndependent(variable: number): boolean {
    const { data, rows, free } = this;
    const length = runNorm(this.kernels, data, variable * rows + free.length, rows - free.length);
    // Each free column brings its own rounding, in proportion to its share in this one.
    const shares = this.backSubstitute(variable * rows);
    let noise = 1;
    for (let k = 0; k < free.length; k++) noise += Math.abs(shares[k]);
    return length > 4 * EPSILON * Math.sqrt(rows) * noise;
  }

  /** The best values of the free variables, in their order. The array is valid until the next call. */
  solve(): Float64Array {
    return this.backSubstitute(this.remainderStart);
  }

  /** Frees a variable that was held at `value`. */
  release(variable: number, value: number): void {
    const { data, kernels, rows, isFree } = this;
    const row = this.free.length;
    const start = variable * rows + row;
    this.addToRemainder(value, variable);
    this.free.push(variable);
    isFree[variable] = true;
    this.bringLargestTo(row, variable);
    const weight = makeReflection(kernels, data, start, rows - row);
    for (let j = 0; j < isFree.length; j++) {
      if (!isFree[j]) reflect(kernels, weight, data, start, data, j * rows + row, rows - row);
    }
    reflect(kernels, weight, data, start, data, this.remainderStart + row, rows - row);
    this.mixTermSizes(row, variable);
    data.fill(0, start + 1, (variable + 1) * rows);
  }

  /** Holds the free variable at `place` at `value`. */
  hold(place: number, value: number): void {
    const { data, rows, free, rotation, termSizes } = this;
    const [variable] = free.splice(place, 1);
    this.isFree[variable] = false;
    this.addToRemainder(-value, variable);
    for (let k = place; k < free.length; k++) {
      const diagonal = free[k] * rows + k;
      rotation.eliminate(data[diagonal], data[diagonal + 1]);
      rotation.apply(data, k, k + 1, this.isFree.length + 1, rows);
      data[diagonal + 1] = 0;
      const [cos, sin] = [Math.abs(rotation.cos), Math.abs(rotation.sin)];
      const [upper, lower] = [termSizes[k], termSizes[k + 1]];
      termSizes[k] = Math.max(cos * upper, sin * lower);
      termSizes[k + 1] = Math.max(sin * upper, cos * lower);
    }
  }

  /** Exchanging rows keeps heavy ones from swamping light ones in rounding (Powell and Reid, 1969). */
  private bringLargestTo(row: number, variable: number): void {
    const { data, rows } = this;
    const start = variable * rows;
    let best = row;
    for (let i = row + 1; i < rows; i++) if (Math.abs(data[start + i]) > Math.abs(data[start + best])) best = i;
    for (let column = 0; column < data.length; column += rows) exchangeRuns(data, column + row, column + best, 1);
    exchangeRuns(this.termSizes, row, best, 1);
  }

  /** Follows the reflection that is stored in a variable's column, from `row` down. */
  private mixTermSizes(row: number, variable: number): void {
    const { data, rows, termSizes } = this;
    const start = variable * rows;
    let mixed = termSizes[row];
    for (let i = row + 1; i < rows; i++) mixed = Math.max(mixed, Math.abs(data[start + i]) * termSizes[i]);
    for (let i = row + 1; i < rows; i++) termSizes[i] = Math.max(termSizes[i], Math.abs(data[start + i]) * mixed);
    termSizes[row] = mixed;
  }

  private addToRemainder(factor: number, variable: number): void {
    if (factor === 0) return;
    const { data, rows, termSizes } = this;
    for (let i = 0; i < rows; i++) {
      const term = factor * data[variable * rows + i];
      data[this.remainderStart + i] += term;
      termSizes[i] = Math.max(termSizes[i], Math.abs(term));
    }
  }

  private backSubstitute(start: number): Float64Array {
    const { data, rows, free, work } = this;
    for (let k = 0; k < free.length; k++) work[k] = data[start + k];
    for (let k = free.length - 1; k >= 0; k--) {
      work[k] /= data[free[k] * rows + k];
      this.kernels.addScaled(-work[k], data, free[k] * rows, work, 0, k);
    }
    return work;
  }
}

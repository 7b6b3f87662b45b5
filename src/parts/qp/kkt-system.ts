// The equations of a quadratic program whose active limits are known. Variables at their bounds are left out, so with
// F for the others and A for the active rows, the matrix is [H_FF Aᵀ; A 0]. It is factored as L·D·Lᵀ, where D holds 1 for
// each variable and −1 for each row, and Lᵀ = [U Y; 0 S]: Uᵀ·U = H_FF, Uᵀ·Y = Aᵀ and Sᵀ·S = Yᵀ·Y.
import { copyRange } from '../../kernels/block-kernels.ts';
import type { DenseKernels } from '../../kernels/dense-plain.ts';
import { leaseKernels } from '../../kernels/dense.ts';
import type { Owner } from '../../kernels/lease.ts';
import { addGram, eliminateSymmetric, substituteRows } from '../../linalg/cholesky.ts';
import { blockAt, Matrix } from '../../linalg/matrix.ts';
import { KeptFactor } from './kept-factor.ts';

/** A row whose pivot has lost more than this is too nearly dependent for one round of refinement to make up for it. */
const LEAST_PIVOT = 1e-8;

/** A Hessian, or the square roots of the diagonal of one that has no other entries. */
export type Metric = Matrix | Float64Array;

export class KktSystem {
  private readonly size: number;
  private readonly rows: number;
  private readonly kernels: DenseKernels;
  private readonly hessian: Matrix;
  private diagonal: Float64Array | undefined = undefined;
  private normals: Float64Array;
  private readonly storage: Float64Array;
  private readonly free: number[] = [];
  private readonly active: number[] = [];
  private readonly work: Float64Array;
  private readonly image: Float64Array;
  private readonly kept: KeptFactor;
  /** The normals of the active rows. */
  private readonly activeNormals: Matrix;

  constructor(size: number, rows: number, owner?: Owner) {
    // No more rows than variables can be independent.
    const order = size + Math.min(size, rows);
    const kernels = (this.kernels = leaseKernels(
      size * size + order * order + order + (2 + order - size) * size,
      owner,
    ));
    this.size = size;
    this.rows = rows;
    this.hessian = new Matrix(size, size, kernels.allocate(size * size));
    this.storage = kernels.allocate(order * order + size);
    this.kept = new KeptFactor(kernels, this.storage);
    this.activeNormals = new Matrix(order - size, size, kernels.allocate((order - size) * size));
    this.work = kernels.allocate(order);
    this.normals = this.image = kernels.allocate(size);
  }

  /** Takes a symmetric Hessian, and the normals of the rows. */
  load(metric: Metric, normals: Float64Array): void {
    this.kept.follow(this.hessian, metric);
    this.normals = normals;
    this.diagonal = metric instanceof Matrix ? undefined : metric;
    if (metric instanceof Matrix) this.hessian.data.set(metric.data);
  }

  /** Factors for the limits whose `sides` are not 0: the rows, and then the bounds. Returns false if they are dependent. */
  factor(sides: ArrayLike<number>): boolean {
    const { size, rows, kernels, free, active, storage, normals, diagonal, image: squares } = this;
    // Emptying a list would give up its memory.
    let [held, count] = [0, 0];
    for (let i = 0; i < rows; i++) if (sides[i] !== 0) active[held++] = i;
    for (let j = 0; j < size; j++) if (sides[rows + j] === 0) free[count++] = j;
    active.length = held;
    free.length = count;
    const order = count + active.length;
    if (active.length > count) return false;
    const upper = new Matrix(order, order, storage.subarray(0, order * order));
    for (let k = 0; k < held; k++) copyRange(normals, active[k] * size, size, this.activeNormals.data, k * size);
    const isKept = this.kept.restore(free, order);
    if (!isKept) this.gatherHessian(upper);
    storage.fill(0, count * order, order * order);
    for (let a = 0, row = count; a < count; a++, row += order) {
      const pivot = diagonal ? diagonal[free[a]] : 1;
      for (let k = 0; k < active.length; k++) storage[row + k] = normals[active[k] * size + free[a]] / pivot;
    }
    if (isKept && order > count) substituteRows(kernels, upper, 0, count, count);
    if (!isKept && !diagonal && !eliminateSymmetric(kernels, upper, 0, count)) return false;
    if (!diagonal) this.kept.keep(free, order);
    addGram(kernels, 1, upper, 0, count, order);
    for (let k = count; k < order; k++) squares[k - count] = upper.get(k, k);
    if (!eliminateSymmetric(kernels, upper, count, order)) return false;
    return active.every((_, k) => upper.get(count + k, count + k) ** 2 > LEAST_PIVOT * squares[k]);
  }

  /** out = H·x */
  multiply(x: Float64Array, out: Float64Array): void {
    const { size, diagonal, work, image } = this;
    if (diagonal) for (let j = 0; j < size; j++) out[j] = diagonal[j] * (diagonal[j] * x[j]);
    else {
      work.set(x);
      this.kernels.times(blockAt(this.hessian), work, 0, image, size, size);
      out.set(image);
    }
  }

  /** Takes from `slopes` the normals of the active rows, times their multipliers. */
  subtractNormals(multipliers: readonly number[], slopes: Float64Array): void {
    const { size, kernels, active, image } = this;
    image.set(slopes);
    for (let k = 0; k < active.length; k++) {
      const multiplier = multipliers[active[k]];
      if (multiplier !== 0) kernels.addScaled(-multiplier, this.activeNormals.data, k * size, image, 0, size);
    }
    slopes.set(image);
  }

  /** Writes the product of x with the normal of each active row, at that row's index. */
  multiplyRows(x: Float64Array, out: Float64Array): void {
    const { size, active, work, image } = this;
    work.set(x);
    this.kernels.times(blockAt(this.activeNormals), work, 0, image, active.length, size);
    for (let k = 0; k < active.length; k++) out[active[k]] = image[k];
  }

  /**
   * Adds to `x` and to the rows' `multipliers` what removes the `slopes` of the free variables, and raises each active
   * row by its shortfall.
   */
  correct(slopes: Float64Array, x: Float64Array, shortfalls?: Float64Array, multipliers?: number[]): void {
    const { kernels, free, active, work, storage: data } = this;
    const count = free.length;
    const order = count + active.length;
    for (let a = 0; a < count; a++) work[a] = -slopes[free[a]];
    for (let k = count; k < order; k++) work[k] = shortfalls ? shortfalls[active[k - count]] : 0;
    for (let i = 0, at = 0; i < order; i++, at += order + 1) {
      kernels.addScaled(-(work[i] /= data[at]), data, at + 1, work, i + 1, order - i - 1);
    }
    for (let i = order - 1, at = order * order - 1; i >= 0; i--, at -= order + 1) {
      work[i] = ((i < count ? work[i] : -work[i]) - kernels.dot(data, at + 1, work, i + 1, order - i - 1)) / data[at];
    }
    for (let a = 0; a < count; a++) x[free[a]] += work[a];
    if (multipliers) for (let k = count; k < order; k++) multipliers[active[k - count]] -= work[k];
  }

  /** Writes the upper triangle of H_FF, or U itself for a diagonal metric. */
  private gatherHessian({ data: storage, columns: order }: Matrix): void {
    const { size, free, diagonal } = this;
    const { data } = this.hessian;
    const count = free.length;
    if (diagonal) storage.fill(0, 0, count * order);
    for (let a = 0, row = 0; a < count; a++, row += order) {
      const from = free[a] * size;
      if (diagonal) storage[row + a] = diagonal[free[a]];
      else if (count === size) copyRange(data, from, size, storage, row);
      else for (let b = a & ~3; b < count; b++) storage[row + b] = data[from + free[b]];
    }
  }
}

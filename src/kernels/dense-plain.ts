// The inner loops of dense linear algebra. Each factorization is written once, over this interface. The SIMD kernels
// add in the same order as the plain ones, so the two agree to the last bit.
import { checkpoint } from '../core/checkpoint.ts';

/** A rectangle within a row-major array: its row i begins at `start + i·stride`. */
export interface Block {
  data: Float64Array;
  start: number;
  stride: number;
  /** The distance between the entries of a row. Only the left factor of a product may have another than 1. */
  step: number;
}

/** Operations on runs of numbers, each given as an array from `allocate` and the index at which the run starts. */
export interface DenseKernels {
  /** An array of zeros that the other operations can reach. */
  allocate(length: number): Float64Array;
  /** x·y */
  dot(x: Float64Array, xStart: number, y: Float64Array, yStart: number, length: number): number;
  /** y += factor·x */
  addScaled(factor: number, x: Float64Array, xStart: number, y: Float64Array, yStart: number, length: number): void;
  /** (x, y) = (cos·x + sin·y, cos·y − sin·x), for two runs of one array. */
  rotate(data: Float64Array, xStart: number, yStart: number, length: number, cos: number, sin: number): void;
  /** x *= factor */
  scale(factor: number, x: Float64Array, start: number, length: number): void;
  /**
   * C += factor·A·B, where C is `rows` × `columns` and A has `depth` columns. With `isUpper`, what it leaves under the
   * diagonal of C has no meaning.
   */
  multiplyAdd(
    factor: number,
    a: Block,
    b: Block,
    c: Block,
    rows: number,
    columns: number,
    depth: number,
    isUpper?: boolean,
  ): void;
  /** out = A·x, where x is a run. */
  times(a: Block, x: Float64Array, xStart: number, out: Float64Array, rows: number, columns: number): void;
  /** A = growth·A + (u·vᵀ + w·zᵀ), for a square A. It stays exactly symmetric if the two terms mirror each other. */
  updateRankTwo(
    growth: number,
    a: Float64Array,
    u: Float64Array,
    v: Float64Array,
    w: Float64Array,
    z: Float64Array,
  ): void;
  /** out = Aᵀ, where A is `rows` × `columns`. */
  transpose(a: Block, out: Block, rows: number, columns: number): void;
}

/** A row of a product that takes more multiplications than this is worth a look at the clock. */
const LONG_ROW = 4096;

export function dot(x: Float64Array, xStart: number, y: Float64Array, yStart: number, length: number): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    first += x[xStart + i] * y[yStart + i];
    second += x[xStart + i + 1] * y[yStart + i + 1];
    third += x[xStart + i + 2] * y[yStart + i + 2];
    fourth += x[xStart + i + 3] * y[yStart + i + 3];
  }
  let sum = first + third + (second + fourth);
  for (; i < length; i++) sum += x[xStart + i] * y[yStart + i];
  return sum;
}

export function addScaled(
  factor: number,
  x: Float64Array,
  xStart: number,
  y: Float64Array,
  yStart: number,
  length: number,
): void {
  for (let i = 0; i < length; i++) y[yStart + i] += factor * x[xStart + i];
}

export function rotate(
  data: Float64Array,
  xStart: number,
  yStart: number,
  length: number,
  cos: number,
  sin: number,
): void {
  for (let i = 0; i < length; i++) {
    const x = data[xStart + i];
    const y = data[yStart + i];
    data[xStart + i] = cos * x + sin * y;
    data[yStart + i] = cos * y - sin * x;
  }
}

export const plainKernels: DenseKernels = {
  allocate: (length) => new Float64Array(length),
  dot,
  addScaled,
  rotate,

  scale(factor, x, start, length) {
    for (let i = start; i < start + length; i++) x[i] *= factor;
  },

  multiplyAdd(factor, a, b, c, rows, columns, depth, isUpper) {
    for (let i = 0; i < rows; i++) {
      const skipped = isUpper ? i : 0;
      if (columns * depth > LONG_ROW) checkpoint();
      for (let k = 0; k < depth; k++) {
        const entry = factor * a.data[a.start + i * a.stride + k * a.step];
        addScaled(
          entry,
          b.data,
          b.start + k * b.stride + skipped,
          c.data,
          c.start + i * c.stride + skipped,
          columns - skipped,
        );
      }
    }
  },

  times({ data, start, stride }, x, xStart, out, rows, columns) {
    for (let i = 0; i < rows; i++) out[i] = dot(data, start + i * stride, x, xStart, columns);
  },

  updateRankTwo(growth, a, u, v, w, z) {
    const size = u.length;
    for (let i = 0, row = 0; i < size; i++, row += size) {
      const first = u[i];
      const second = w[i];
      for (let j = 0; j < size; j++) a[row + j] = growth * a[row + j] + (first * v[j] + second * z[j]);
    }
  },

  transpose(a, out, rows, columns) {
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) out.data[out.start + j * out.stride + i] = a.data[a.start + i * a.stride + j];
    }
  },
};

// The inner loops of dense linear algebra. Each factorization is written once, over this interface. The SIMD kernels
// add in the same order as the plain ones, so the two agree to the last bit.

/** A rectangle within a row-major array: its row i begins at `start + i·stride`. */
export interface Block {
  data: Float64Array;
  start: number;
  stride: number;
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
  /** C += factor·A·B, where C is `rows` × `columns` and A has `depth` columns. */
  multiplyAdd(factor: number, a: Block, b: Block, c: Block, rows: number, columns: number, depth: number): void;
}

export const plainKernels: DenseKernels = {
  allocate: (length) => new Float64Array(length),

  dot(x, xStart, y, yStart, length) {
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
  },

  addScaled(factor, x, xStart, y, yStart, length) {
    for (let i = 0; i < length; i++) y[yStart + i] += factor * x[xStart + i];
  },

  rotate(data, xStart, yStart, length, cos, sin) {
    for (let i = 0; i < length; i++) {
      const x = data[xStart + i];
      const y = data[yStart + i];
      data[xStart + i] = cos * x + sin * y;
      data[yStart + i] = cos * y - sin * x;
    }
  },

  multiplyAdd(factor, a, b, c, rows, columns, depth) {
    for (let i = 0; i < rows; i++) {
      for (let k = 0; k < depth; k++) {
        const entry = factor * a.data[a.start + i * a.stride + k];
        plainKernels.addScaled(entry, b.data, b.start + k * b.stride, c.data, c.start + i * c.stride, columns);
      }
    }
  },
};

// A Householder reflection is I − weight·v·vᵀ. The first entry of v is 1 and is not stored.
import { checkpoint } from '../core/checkpoint.ts';
import type { DenseKernels } from '../kernels/dense-plain.ts';
import { hypotenuse } from './givens.ts';
import { norm } from './vector.ts';

/** The Euclidean norm of a run of `data`. */
export function runNorm(kernels: DenseKernels, data: Float64Array, start: number, length: number): number {
  const squares = kernels.dot(data, start, data, start, length);
  if (squares > 1e-280 && squares < Infinity) return Math.sqrt(squares);
  return length === 0 ? 0 : norm(data.subarray(start, start + length));
}

/**
 * Finds the reflection that maps a run of `data` onto its first axis, and returns its weight.
 * The run is overwritten: first the one entry of its image, then the rest of v.
 */
export function makeReflection(kernels: DenseKernels, data: Float64Array, start: number, length: number): number {
  const head = data[start];
  const tail = runNorm(kernels, data, start + 1, length - 1);
  if (tail === 0) return 0;
  // The sign avoids cancellation in head − image.
  const image = head < 0 ? hypotenuse(head, tail) : -hypotenuse(head, tail);
  if (Math.abs(image) < 1e-290) {
    // Subnormal numbers have too few digits for the reflection to be orthogonal.
    for (let i = 0; i < length; i++) data[start + i] *= 2 ** 200;
    const weight = makeReflection(kernels, data, start, length);
    data[start] = image;
    return weight;
  }
  for (let i = 1; i < length; i++) data[start + i] /= head - image;
  data[start] = image;
  return (image - head) / image;
}

/** Applies the reflection stored in a run of `v` to a run of `x`. */
export function reflect(
  kernels: DenseKernels,
  weight: number,
  v: Float64Array,
  vStart: number,
  x: Float64Array,
  xStart: number,
  length: number,
): void {
  if (weight === 0) return;
  const factor = -weight * (x[xStart] + kernels.dot(v, vStart + 1, x, xStart + 1, length - 1));
  x[xStart] += factor;
  kernels.addScaled(factor, v, vStart + 1, x, xStart + 1, length - 1);
}

/**
 * The first `count` columns of the product of reflections, one after another. Reflection k is stored in the k-th run
 * of `size` numbers, and acts on the entries from k + `offset` on.
 */
export function accumulateReflections(
  kernels: DenseKernels,
  stored: Float64Array,
  weights: readonly number[],
  size: number,
  count: number,
  offset = 0,
): Float64Array {
  const out = kernels.allocate(count * size);
  for (let j = 0; j < count; j++) out[j * size + j] = 1;
  // Going backward leaves the columns before `first` untouched, and a few columns at a time stay in the cache.
  for (let group = 0; group < count; group += 8) {
    checkpoint();
    const end = Math.min(group + 8, count);
    for (let k = Math.min(weights.length, end) - 1; k >= 0; k--) {
      const first = k + offset;
      for (let j = Math.max(first, group); j < end; j++) {
        reflect(kernels, weights[k], stored, k * size + first, out, j * size + first, size - first);
      }
    }
  }
  return out;
}

// Operations on flat vectors. Only `allocate` allocates, and `out` may be one of the inputs.

export { allocate, LONGEST_SHARED } from '../core/allocate.ts';

export function dot(a: Float64Array, b: Float64Array): number {
  if (a.length > 256) return longDot(a, b);
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Four terms a turn, so that the processor need not wait on each addition. */
function longDot(a: Float64Array, b: Float64Array): number {
  const { length } = a;
  let sum = 0;
  let i = 0;
  for (; i < length - 3; i += 4) sum += a[i] * b[i] + a[i + 1] * b[i + 1] + (a[i + 2] * b[i + 2] + a[i + 3] * b[i + 3]);
  for (; i < length; i++) sum += a[i] * b[i];
  return sum;
}

/** The largest absolute entry; NaN if any is NaN. */
export function maxNorm(a: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < a.length; i++) {
    const size = Math.abs(a[i]);
    if (size > largest) largest = size;
    else if (size !== size) return NaN;
  }
  return largest;
}

/** The Euclidean norm, safe where the squares would overflow or underflow. */
export function norm(a: Float64Array): number {
  const squares = dot(a, a);
  return squares > 1e-280 && squares < Infinity ? Math.sqrt(squares) : rescaledNorm(a);
}

function rescaledNorm(a: Float64Array): number {
  const largest = maxNorm(a);
  if (!(largest > 0 && largest < Infinity)) return largest;
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] / largest) ** 2;
  return largest * Math.sqrt(sum);
}

/** out = a + factor·b */
export function addScaled(a: Float64Array, factor: number, b: Float64Array, out: Float64Array): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = a[i] + factor * b[i];
  return out;
}

/** out = a − b */
export function subtract(a: Float64Array, b: Float64Array, out: Float64Array): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = a[i] - b[i];
  return out;
}

/** out = factor·a */
export function scale(factor: number, a: Float64Array, out: Float64Array): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = factor * a[i];
  return out;
}

/** out = a; for a short vector a loop is faster than `set`. */
export function copy(a: Float64Array, out: Float64Array): Float64Array {
  if (a.length > 16) out.set(a);
  else for (let i = 0; i < a.length; i++) out[i] = a[i];
  return out;
}

export function allFinite(a: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (!Number.isFinite(a[i])) return false;
  return true;
}

export function areEqual(a: Float64Array, b: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Exchanges two runs of `length` entries, such as two rows of a matrix. */
export function exchangeRuns(data: Float64Array, first: number, second: number, length: number): void {
  if (first === second) return;
  for (let i = 0; i < length; i++) {
    const held = data[first + i];
    data[first + i] = data[second + i];
    data[second + i] = held;
  }
}

/** The power of two that brings the largest entry near 1; multiplying by it rounds nothing. */
export function unitFactor(a: Float64Array): number {
  return reciprocalPower(maxNorm(a));
}

/** A power of two near 1 / size, or 1 where there is none. */
export function reciprocalPower(size: number): number {
  return size > 0 && size < Infinity ? 2 ** Math.min(1023, -Math.floor(Math.log2(size))) : 1;
}

/** Sets every NaN or infinite entry to zero. */
export function dropNonFinite(values: Float64Array): void {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) values[i] = 0;
}

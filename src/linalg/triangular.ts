// Substitution with a triangle. Only the triangle is read, and `out` may be `b`.
// The matrix may be oblong: its leading square is used.
import type { Matrix } from './matrix.ts';

/** Solves L·out = b. */
export function solveLower({ rows, columns, data }: Matrix, b: Float64Array, out: Float64Array): Float64Array {
  for (let i = 0; i < Math.min(rows, columns); i++) {
    let sum = b[i];
    for (let j = 0; j < i; j++) sum -= data[i * columns + j] * out[j];
    out[i] = sum / data[i * columns + i];
  }
  return out;
}

/** Solves Lᵀ·out = b. */
export function solveLowerTransposed(lower: Matrix, b: Float64Array, out: Float64Array): Float64Array {
  const { rows, columns, data } = lower;
  const size = Math.min(rows, columns);
  for (let i = 0; i < size; i++) out[i] = b[i];
  for (let i = size - 1; i >= 0; i--) {
    const known = (out[i] /= data[i * columns + i]);
    for (let j = 0; j < i; j++) out[j] -= data[i * columns + j] * known;
  }
  return out;
}

/** Solves U·out = b. */
export function solveUpper({ rows, columns, data }: Matrix, b: Float64Array, out: Float64Array): Float64Array {
  const size = Math.min(rows, columns);
  for (let i = size - 1; i >= 0; i--) {
    let sum = b[i];
    for (let j = i + 1; j < size; j++) sum -= data[i * columns + j] * out[j];
    out[i] = sum / data[i * columns + i];
  }
  return out;
}

/** Solves Uᵀ·out = b. */
export function solveUpperTransposed(upper: Matrix, b: Float64Array, out: Float64Array): Float64Array {
  const { rows, columns, data } = upper;
  const size = Math.min(rows, columns);
  for (let i = 0; i < size; i++) out[i] = b[i];
  for (let i = 0; i < size; i++) {
    const known = (out[i] /= data[i * columns + i]);
    for (let j = i + 1; j < size; j++) out[j] -= data[i * columns + j] * known;
  }
  return out;
}

// Most of the work of GMRES is passes over long vectors. Taking several vectors in each pass halves it.
import { addScaled, dot, norm } from '../vector.ts';

/**
 * Removes from `v` its parts along the orthonormal vectors of `basis` that `chosen` lists, and adds them to `parts`.
 * Returns the norm of what is left.
 */
export function orthogonalize(v: Float64Array, basis: Float64Array[], chosen: number[], parts: number[]): number {
  let squares = NaN;
  let k = chosen.length % 2;
  if (k === 1) {
    const part = dot(v, basis[chosen[0]]);
    addScaled(v, -part, basis[chosen[0]], v);
    parts[chosen[0]] += part;
  }
  for (; k + 4 <= chosen.length; k += 4) squares = removeFour(v, basis, chosen.slice(k, k + 4), parts);
  if (k < chosen.length) squares = removeTwo(v, basis, chosen.slice(k), parts);
  return squares > 1e-280 && squares < Infinity ? Math.sqrt(squares) : norm(v);
}

/** Adds to `out` each of the vectors times its weight. */
export function addCombination(
  vectors: readonly Float64Array[],
  weights: ArrayLike<number>,
  out: Float64Array,
): Float64Array {
  let k = 0;
  for (; k + 4 <= vectors.length; k += 4) {
    const [a, b, c, d] = vectors.slice(k, k + 4);
    subtractFour(out, a, b, c, d, -weights[k], -weights[k + 1], -weights[k + 2], -weights[k + 3]);
  }
  for (; k < vectors.length; k++) addScaled(out, weights[k], vectors[k], out);
  return out;
}

function removeTwo(v: Float64Array, basis: Float64Array[], chosen: number[], parts: number[]): number {
  const { length } = v;
  const a = basis[chosen[0]];
  const b = basis[chosen[1]];
  let alongA = 0;
  let alongB = 0;
  for (let i = 0; i < length; i++) {
    const entry = v[i];
    alongA += entry * a[i];
    alongB += entry * b[i];
  }
  parts[chosen[0]] += alongA;
  parts[chosen[1]] += alongB;
  let squares = 0;
  for (let i = 0; i < length; i++) {
    const entry = (v[i] -= alongA * a[i] + alongB * b[i]);
    squares += entry * entry;
  }
  return squares;
}

function removeFour(v: Float64Array, basis: Float64Array[], chosen: number[], parts: number[]): number {
  const { length } = v;
  const a = basis[chosen[0]];
  const b = basis[chosen[1]];
  const c = basis[chosen[2]];
  const d = basis[chosen[3]];
  let alongA = 0;
  let alongB = 0;
  let alongC = 0;
  let alongD = 0;
  for (let i = 0; i < length; i++) {
    const entry = v[i];
    alongA += entry * a[i];
    alongB += entry * b[i];
    alongC += entry * c[i];
    alongD += entry * d[i];
  }
  parts[chosen[0]] += alongA;
  parts[chosen[1]] += alongB;
  parts[chosen[2]] += alongC;
  parts[chosen[3]] += alongD;
  return subtractFour(v, a, b, c, d, alongA, alongB, alongC, alongD);
}

/** v −= p·a + q·b + r·c + s·d. Returns the sum of the squares of v. */
// prettier-ignore
function subtractFour(
  v: Float64Array, a: Float64Array, b: Float64Array, c: Float64Array, d: Float64Array,
  p: number, q: number, r: number, s: number,
): number {
  const { length } = v;
  let squares = 0;
  for (let i = 0; i < length; i++) {
    const entry = (v[i] -= p * a[i] + q * b[i] + (r * c[i] + s * d[i]));
    squares += entry * entry;
  }
  return squares;
}

// Passes over four vectors at once. Each gives the same bits as four calls of its namesake in ../dense/runs.ts.
import { addProduct } from '../dense/rows';
export { dotFour } from '../dense/rows';
export { addScaled, dot } from '../dense/runs';
export { addSquares, divide, keepWhere, multiply, subtract } from './entries';

/** The address from which the caller may lay out its vectors. */
export function firstFree(): usize {
  return (__heap_base + 63) & ~63;
}

/** Adds multiples of a, b, c and d to y, by the four numbers at `factors`. Each vector is padded to an even length. */
export function addFour(a: usize, b: usize, c: usize, d: usize, y: usize, length: usize, factors: usize): void {
  const first = v128.load64_splat(factors);
  const second = v128.load64_splat(factors, 8);
  const third = v128.load64_splat(factors, 16);
  const fourth = v128.load64_splat(factors, 24);
  for (let at: usize = 0; at < length * 8; at += 16) {
    const half = addProduct(addProduct(v128.load(y + at), first, a + at), second, b + at);
    v128.store(y + at, addProduct(addProduct(half, third, c + at), fourth, d + at));
  }
}

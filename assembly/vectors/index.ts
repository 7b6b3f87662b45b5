// Passes that do the work of several. Each gives the same bits as the calls of ../dense/runs.ts that it replaces.
import { addProduct, finish } from '../dense/rows';
export { dotFour } from '../dense/rows';
export { addScaled, dot } from '../dense/runs';
export { clamp, markFree, room } from './box';
export { addSquares, divide, keepWhere, multiply, subtract, sum } from './entries';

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

// @inline
function addWherePair(factors: v128, a: usize, y: usize, mask: usize, at: usize): v128 {
  let pair = addProduct(v128.load(y + at), factors, a + at);
  if (mask) pair = f64x2.mul(pair, v128.load(mask + at));
  v128.store(y + at, pair);
  return pair;
}

/** Adds a multiple of a to y, multiplies that by the mask unless its address is 0, and returns b·y. */
export function addThenDot(factor: f64, a: usize, y: usize, mask: usize, b: usize, length: usize): f64 {
  const factors = f64x2.splat(factor);
  const end = length * 8;
  let front = f64x2.splat(0);
  let back = front;
  let at: usize = 0;
  for (; at + 32 <= end; at += 32) {
    front = addProduct(front, addWherePair(factors, a, y, mask, at), b + at);
    back = addProduct(back, addWherePair(factors, a, y, mask, at + 16), b + at + 16);
  }
  for (let rest = at; rest < end; rest += 16) addWherePair(factors, a, y, mask, rest);
  return finish(f64x2.add(front, back), b, y, at, end);
}

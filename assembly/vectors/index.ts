// Passes over four vectors at once. Each gives the same bits as four calls of its namesake in ../dense/runs.ts.
export { addScaled, dot } from '../dense/runs';
export { addSquares, divide, keepWhere, multiply, subtract } from './entries';

/** The address from which the caller may lay out its vectors. */
export function firstFree(): usize {
  return (__heap_base + 63) & ~63;
}

// @inline
function addProduct(sum: v128, factors: v128, x: usize): v128 {
  return f64x2.add(sum, f64x2.mul(factors, v128.load(x)));
}

/** Adds up the lanes of a dot product, and the entries from byte `at` on that did not fill them. */
function finish(pair: v128, x: usize, y: usize, at: usize, end: usize): f64 {
  let sum = f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
  for (; at < end; at += 8) sum += load<f64>(x + at) * load<f64>(y + at);
  return sum;
}

/** Stores a·y, b·y, c·y and d·y at `out`. */
export function dotFour(a: usize, b: usize, c: usize, d: usize, y: usize, length: usize, out: usize): void {
  const end = length * 8;
  let frontA = f64x2.splat(0);
  let frontB = frontA;
  let frontC = frontA;
  let frontD = frontA;
  let backA = frontA;
  let backB = frontA;
  let backC = frontA;
  let backD = frontA;
  let at: usize = 0;
  for (; at + 32 <= end; at += 32) {
    const front = v128.load(y + at);
    frontA = addProduct(frontA, front, a + at);
    frontB = addProduct(frontB, front, b + at);
    frontC = addProduct(frontC, front, c + at);
    frontD = addProduct(frontD, front, d + at);
    const back = v128.load(y + at, 16);
    backA = addProduct(backA, back, a + at + 16);
    backB = addProduct(backB, back, b + at + 16);
    backC = addProduct(backC, back, c + at + 16);
    backD = addProduct(backD, back, d + at + 16);
  }
  store<f64>(out, finish(f64x2.add(frontA, backA), a, y, at, end));
  store<f64>(out, finish(f64x2.add(frontB, backB), b, y, at, end), 8);
  store<f64>(out, finish(f64x2.add(frontC, backC), c, y, at, end), 16);
  store<f64>(out, finish(f64x2.add(frontD, backD), d, y, at, end), 24);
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

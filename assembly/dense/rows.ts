// Passes over the rows of a matrix, several at once. Each gives the same bits as its twin, which takes one at a time.
// Strides are in bytes.
import { addScaled, dot } from './runs';

// @inline
export function addProduct(sum: v128, factors: v128, x: usize): v128 {
  return f64x2.add(sum, f64x2.mul(factors, v128.load(x)));
}

/** Adds up the lanes of a dot product, and the entries from byte `at` on that did not fill them. */
// @inline
export function finish(pair: v128, x: usize, y: usize, at: usize, end: usize): f64 {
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

/** out = A·x */
export function times(a: usize, stride: usize, x: usize, out: usize, rows: usize, columns: usize): void {
  for (; rows >= 4; rows -= 4, a += 4 * stride, out += 32) {
    dotFour(a, a + stride, a + 2 * stride, a + 3 * stride, x, columns, out);
  }
  for (; rows > 0; rows--, a += stride, out += 8) store<f64>(out, dot(a, x, columns));
}

/** y += factor·Aᵀ·x, where the entries of x are `step` apart. */
export function addRows(
  factor: f64,
  x: usize,
  step: usize,
  a: usize,
  stride: usize,
  y: usize,
  rows: usize,
  columns: usize,
): void {
  const paired = (columns & ~1) * 8;
  for (; rows >= 4; rows -= 4, a += 4 * stride, x += 4 * step) {
    const first = f64x2.splat(factor * load<f64>(x));
    const second = f64x2.splat(factor * load<f64>(x + step));
    const third = f64x2.splat(factor * load<f64>(x + 2 * step));
    const fourth = f64x2.splat(factor * load<f64>(x + 3 * step));
    const b = a + stride;
    const c = b + stride;
    const d = c + stride;
    for (let at: usize = 0; at < paired; at += 16) {
      const half = addProduct(addProduct(v128.load(y + at), first, a + at), second, b + at);
      v128.store(y + at, addProduct(addProduct(half, third, c + at), fourth, d + at));
    }
    if (columns & 1) {
      let last = load<f64>(y + paired);
      for (let k: usize = 0; k < 4; k++) last += factor * load<f64>(x + k * step) * load<f64>(a + k * stride + paired);
      store<f64>(y + paired, last);
    }
  }
  for (; rows > 0; rows--, a += stride, x += step) addScaled(factor * load<f64>(x), a, y, columns);
}

/** A = growth·A + (u·vᵀ + w·zᵀ), for a square A with no gaps between its rows. */
export function updateRankTwo(growth: f64, a: usize, u: usize, v: usize, w: usize, z: usize, size: usize): void {
  const growths = f64x2.splat(growth);
  const paired = (size & ~1) * 8;
  for (let i: usize = 0; i < size * 8; i += 8, a += size * 8) {
    const first = v128.load64_splat(u + i);
    const second = v128.load64_splat(w + i);
    for (let at: usize = 0; at < paired; at += 16) {
      const change = addProduct(f64x2.mul(first, v128.load(v + at)), second, z + at);
      v128.store(a + at, addProduct(change, growths, a + at));
    }
    if (size & 1) {
      const change = load<f64>(u + i) * load<f64>(v + paired) + load<f64>(w + i) * load<f64>(z + paired);
      store<f64>(a + paired, change + growth * load<f64>(a + paired));
    }
  }
}

/** out = Aᵀ, eight rows of A at a time, so that whole cache lines are written. */
export function transpose(a: usize, stride: usize, out: usize, outStride: usize, rows: usize, columns: usize): void {
  for (let i: usize = 0; i < rows; i += 8) {
    const length = min<usize>(8, rows - i) * 8;
    for (let j: usize = 0; j < columns; j++) {
      let from = a + i * stride + j * 8;
      for (let to = out + j * outStride + i * 8, end = to + length; to < end; to += 8, from += stride) {
        store<f64>(to, load<f64>(from));
      }
    }
  }
}

// Folds a block of rows into an upper triangle R. Reflection k is I − τ·v·vᵀ, where v is 1 in row k of R and gain·x
// in the block, x being the block's column k; it takes (α, x) to (β, 0), α being R's diagonal entry. Where a square
// or a product could overflow or underflow, x is first divided by its largest entry, `unit`.
import { add, addressOf, both, first, multiply, second, subtract } from './lanes';

/** Replaces the row-major `width` × `width` triangle R by that of [R; block], and spoils the block. */
export function foldBlock(block: i32, stride: i32, width: i32, count: i32, triangle: i32): void {
  for (let j = 0; j < width; j++) padWithZeros(block + j * stride, count);
  for (let k = 0; k < width; k++) {
    reflect(
      addressOf(block + k * stride),
      8 * stride,
      width - k,
      paddedBytes(count),
      addressOf(triangle + k * (width + 1)),
    );
  }
}

export function sumOfSquares(column: i32, count: i32): f64 {
  padWithZeros(column, count);
  return dot(addressOf(column), addressOf(column), paddedBytes(count));
}

export function scaleRows(block: i32, stride: i32, width: i32, count: i32, factors: i32): void {
  for (let j = 0; j < width; j++) {
    for (let i = 0; i < count; i += 2) {
      const entry = addressOf(block + j * stride + i);
      v128.store(entry, multiply(v128.load(entry), v128.load(addressOf(factors + i))));
    }
  }
}

// @inline
function paddedBytes(count: i32): usize {
  return 8 * ((count + 7) & ~7);
}

// @inline
function padWithZeros(column: i32, count: i32): void {
  for (let i = count; i & 7; i++) store<f64>(addressOf(column + i), 0);
}

/** Moves the first of `width` columns into the diagonal entry above it, and reflects the others likewise. */
function reflect(x: usize, stride: usize, width: i32, bytes: usize, diagonal: usize): void {
  let squares = dot(x, x, bytes);
  let unit: f64 = 1;
  if (!(squares > 1e-100 && squares < 1e100)) {
    unit = largest(x, bytes);
    if (unit === 0) return;
    for (let at = x; at < x + bytes; at += 16) v128.store(at, f64x2.div(v128.load(at), both(unit)));
    squares = dot(x, x, bytes);
  }
  const scale = max(abs(load<f64>(diagonal)), unit);
  const alpha = load<f64>(diagonal) / scale;
  const ratio = unit / scale;
  const length = sqrt(alpha * alpha + ratio * ratio * squares);
  const beta = alpha < 0 ? length : -length;
  const tau = (beta - alpha) / beta;
  const gain = ratio / (alpha - beta);
  store<f64>(diagonal, beta * scale);

  let j = 1;
  for (; j + 4 <= width; j += 4) reflectFour(x, x + stride * j, stride, bytes, diagonal + 8 * j, tau, gain);
  for (; j < width; j++) {
    const column = x + stride * j;
    const factor = reflectEntry(diagonal + 8 * j, dot(x, column, bytes), tau, gain);
    for (let at = x, to = column; at < x + bytes; at += 64, to += 64) {
      takeOff(to, factor, v128.load(at), v128.load(at, 16));
      takeOff(to + 32, factor, v128.load(at, 32), v128.load(at, 48));
    }
  }
}

/** Reflects a column's entry in R, given x·column. Returns the multiple of x that the rest of the column loses. */
// @inline
function reflectEntry(entry: usize, product: f64, tau: f64, gain: f64): v128 {
  const change = tau * (load<f64>(entry) + gain * product);
  store<f64>(entry, load<f64>(entry) - change);
  return both(change * gain);
}

/** Four columns share each reading of x. */
function reflectFour(x: usize, a: usize, stride: usize, bytes: usize, entries: usize, tau: f64, gain: f64): void {
  const b = a + stride;
  const c = b + stride;
  const d = c + stride;
  let sumA = both(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  for (let i: usize = 0; i < bytes; i += 32) {
    const near = v128.load(x + i);
    const far = v128.load(x + i, 16);
    sumA = add(sumA, products(a + i, near, far));
    sumB = add(sumB, products(b + i, near, far));
    sumC = add(sumC, products(c + i, near, far));
    sumD = add(sumD, products(d + i, near, far));
  }
  const factorA = reflectEntry(entries, total(sumA), tau, gain);
  const factorB = reflectEntry(entries + 8, total(sumB), tau, gain);
  const factorC = reflectEntry(entries + 16, total(sumC), tau, gain);
  const factorD = reflectEntry(entries + 24, total(sumD), tau, gain);
  for (let i: usize = 0; i < bytes; i += 32) {
    const near = v128.load(x + i);
    const far = v128.load(x + i, 16);
    takeOff(a + i, factorA, near, far);
    takeOff(b + i, factorB, near, far);
    takeOff(c + i, factorC, near, far);
    takeOff(d + i, factorD, near, far);
  }
}

/** The products of four entries with (near, far), summed to two. */
// @inline
function products(at: usize, near: v128, far: v128): v128 {
  return add(multiply(v128.load(at), near), multiply(v128.load(at, 16), far));
}

/** Takes factor·(near, far) off four entries. */
// @inline
function takeOff(at: usize, factor: v128, near: v128, far: v128): void {
  v128.store(at, subtract(v128.load(at), multiply(factor, near)));
  v128.store(at, subtract(v128.load(at, 16), multiply(factor, far)), 16);
}

// @inline
function total(x: v128): f64 {
  return first(x) + second(x);
}

function dot(a: usize, b: usize, bytes: usize): f64 {
  let even = both(0);
  let odd = even;
  for (const end = a + bytes; a < end; a += 64, b += 64) {
    even = add(even, products(a, v128.load(b), v128.load(b, 16)));
    odd = add(odd, products(a + 32, v128.load(b, 32), v128.load(b, 48)));
  }
  return total(add(even, odd));
}

/** The largest absolute entry; NaN if any is NaN. */
function largest(x: usize, bytes: usize): f64 {
  let most = both(0);
  for (const end = x + bytes; x < end; x += 16) most = f64x2.max(most, f64x2.abs(v128.load(x)));
  return max(first(most), second(most));
}

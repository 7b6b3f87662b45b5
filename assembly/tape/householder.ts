// Folds a block of rows into an upper triangle R. Reflection k is I − τ·v·vᵀ, where v is 1 in row k of R and gain·x
// in the block, x being the block's column k; it takes (α, x) to (β, 0), α being R's diagonal entry. Where a square
// or a product could overflow or underflow, x is first divided by its largest entry, `unit`.
import { add, addressOf, both, first, multiply, second, subtract } from './lanes';

/** Replaces the row-major `width` × `width` triangle R by that of [R; block]. Spoils the block and a row below R. */
export function foldBlock(block: i32, stride: i32, width: i32, count: i32, triangle: i32): void {
  const bytes = paddedBytes(count);
  const gap = 8 * stride;
  for (let j = 0; j < width; j++) padWithZeros(block + j * stride, count);
  // One number for each column: in turn its product with x, and the multiple of x that it is to lose.
  let notes = addressOf(triangle + width * width);
  let x = addressOf(block);
  findProducts(x, gap, width, bytes, notes);
  for (let k = 0; k < width; k++, x += gap, notes += 8) {
    const left = width - k;
    reflectTriangle(x, gap, left, bytes, notes, addressOf(triangle + k * (width + 1)));
    let j = 1;
    for (; j + 4 <= left; j += 4) sweep(4, x, x + gap * j, gap, bytes, notes + 8 * j);
    if (left - j === 3) sweep(3, x, x + gap * j, gap, bytes, notes + 8 * j);
    if (left - j === 2) sweep(2, x, x + gap * j, gap, bytes, notes + 8 * j);
    if (left - j === 1) sweep(1, x, x + gap * j, gap, bytes, notes + 8 * j);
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

function findProducts(x: usize, gap: i32, width: i32, bytes: usize, notes: usize): void {
  for (let j = 0; j < width; j++) store<f64>(notes + 8 * j, dot(x, x + gap * j, bytes));
}

/** Applies to R the reflection that clears x, the first of `width` columns, and notes what the others are to lose. */
function reflectTriangle(x: usize, gap: i32, width: i32, bytes: usize, notes: usize, diagonal: usize): void {
  let unit: f64 = 1;
  if (!(load<f64>(notes) > 1e-60 && load<f64>(notes) < 1e60)) {
    unit = largest(x, bytes);
    if (unit === 0) {
      memory.fill(notes, 0, 8 * width);
      return;
    }
    for (let at = x; at < x + bytes; at += 16) v128.store(at, f64x2.div(v128.load(at), both(unit)));
    findProducts(x, gap, width, bytes, notes);
  }
  const scale = max(abs(load<f64>(diagonal)), unit);
  const alpha = load<f64>(diagonal) / scale;
  const ratio = unit / scale;
  const length = sqrt(alpha * alpha + ratio * ratio * load<f64>(notes));
  const beta = alpha < 0 ? length : -length;
  const tau = (beta - alpha) / beta;
  const gain = ratio / (alpha - beta);
  store<f64>(diagonal, beta * scale);
  for (let j = 1; j < width; j++) {
    const entry = load<f64>(diagonal + 8 * j);
    const change = tau * (entry + gain * load<f64>(notes + 8 * j));
    store<f64>(diagonal + 8 * j, entry - change);
    store<f64>(notes + 8 * j, change * gain);
  }
}

/**
 * Takes their multiples of x off `count` columns, a constant from 1 to 4. The same reading of them gives their
 * products with the next x, which is the first column to be swept.
 */
// @inline
function sweep(count: i32, x: usize, column: usize, gap: i32, bytes: usize, notes: usize): void {
  const factorA = v128.load64_splat(notes);
  const factorB = count > 1 ? v128.load64_splat(notes, 8) : factorA;
  const factorC = count > 2 ? v128.load64_splat(notes, 16) : factorA;
  const factorD = count > 3 ? v128.load64_splat(notes, 24) : factorA;
  let sumA = both(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  for (const end = x + bytes; x < end; x += 32, column += 32) {
    const near = v128.load(x);
    const far = v128.load(x, 16);
    const nearA = takeOff(column, factorA, near);
    const farA = takeOff(column + 16, factorA, far);
    const nextNear = v128.load(x + gap);
    const nextFar = v128.load(x + gap, 16);
    sumA = add(sumA, add(multiply(nearA, nextNear), multiply(farA, nextFar)));
    if (count > 1) sumB = add(sumB, sweepFour(column + gap, factorB, near, far, nextNear, nextFar));
    if (count > 2) sumC = add(sumC, sweepFour(column + 2 * gap, factorC, near, far, nextNear, nextFar));
    if (count > 3) sumD = add(sumD, sweepFour(column + 3 * gap, factorD, near, far, nextNear, nextFar));
  }
  store<f64>(notes, total(sumA));
  if (count > 1) store<f64>(notes, total(sumB), 8);
  if (count > 2) store<f64>(notes, total(sumC), 16);
  if (count > 3) store<f64>(notes, total(sumD), 24);
}

/** Takes factor·(near, far) off four entries, and returns their products with (nextNear, nextFar), summed to two. */
// @inline
function sweepFour(at: usize, factor: v128, near: v128, far: v128, nextNear: v128, nextFar: v128): v128 {
  const a = subtract(v128.load(at), multiply(factor, near));
  const b = subtract(v128.load(at, 16), multiply(factor, far));
  v128.store(at, a);
  v128.store(at, b, 16);
  return add(multiply(a, nextNear), multiply(b, nextFar));
}

/** Takes factor·x off two entries, and returns them. */
// @inline
function takeOff(at: usize, factor: v128, x: v128): v128 {
  const result = subtract(v128.load(at), multiply(factor, x));
  v128.store(at, result);
  return result;
}

/** The products of four entries with (near, far), summed to two. */
// @inline
function products(at: usize, near: v128, far: v128): v128 {
  return add(multiply(v128.load(at), near), multiply(v128.load(at, 16), far));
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

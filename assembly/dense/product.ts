// C += factor·A·B in the manner of Goto and van de Geijn, "Anatomy of high-performance matrix multiplication" (2008):
// a slab of A is packed for the second cache, a strip of B for the first, and a 4 × 4 tile of C stays in registers.
// Strides are in bytes.
import { addRows } from './rows';

const SLAB_ROWS: usize = 128;
const SLAB_DEPTH: usize = 256;
const strip: usize = (__heap_base + 63) & ~63;
const slab: usize = strip + SLAB_DEPTH * 32;

/** The first address that the caller may use. */
export function firstFree(): usize {
  return slab + SLAB_ROWS * SLAB_DEPTH * 8;
}

/** The entries of a row of A are `aStep` apart. With `isUpper`, tiles that lie under the diagonal of C are left out. */
export function multiplyAdd(
  factor: f64,
  a: usize,
  aStride: usize,
  aStep: usize,
  b: usize,
  bStride: usize,
  c: usize,
  cStride: usize,
  rows: usize,
  columns: usize,
  depth: usize,
  isUpper: bool,
): void {
  const tiledRows = rows & ~3;
  for (let k: usize = 0; k < depth; k += SLAB_DEPTH) {
    const slabDepth = min(SLAB_DEPTH, depth - k);
    for (let i: usize = 0; i < tiledRows; i += SLAB_ROWS) {
      const slabRows = min(SLAB_ROWS, tiledRows - i);
      const skipped = isUpper ? i : 0;
      const corner = c + i * cStride + skipped * 8;
      packSlab(factor, a + i * aStride + k * aStep, aStride, aStep, slabRows, slabDepth);
      multiplySlab(
        b + k * bStride + skipped * 8,
        bStride,
        corner,
        cStride,
        slabRows,
        columns - skipped,
        slabDepth,
        isUpper,
      );
    }
  }
  for (let i = tiledRows; i < rows; i++) {
    const skipped = isUpper ? tiledRows : 0;
    const row = c + i * cStride + skipped * 8;
    addRows(factor, a + i * aStride, aStep, b + skipped * 8, bStride, row, depth, columns - skipped);
  }
}

/** Interleaves each four rows of A, so that a tile reads them in one stream. */
function packSlab(factor: f64, a: usize, stride: usize, step: usize, rows: usize, depth: usize): void {
  const factors = f64x2.splat(factor);
  for (let i: usize = 0, to = slab; i < rows; i += 4) {
    for (let from = a + i * stride, end = to + depth * 32; to < end; from += step, to += 32) {
      const top = v128.load64_lane(from + stride, v128.load64_zero(from), 1);
      const bottom = v128.load64_lane(from + 3 * stride, v128.load64_zero(from + 2 * stride), 1);
      v128.store(to, f64x2.mul(factors, top));
      v128.store(to, f64x2.mul(factors, bottom), 16);
    }
  }
}

function multiplySlab(
  b: usize,
  bStride: usize,
  c: usize,
  cStride: usize,
  rows: usize,
  columns: usize,
  depth: usize,
  isUpper: bool,
): void {
  let j: usize = 0;
  for (; j + 4 <= columns; j += 4) {
    for (let k: usize = 0, from = b + j * 8; k < depth; k++, from += bStride) {
      v128.store(strip + k * 32, v128.load(from));
      v128.store(strip + k * 32, v128.load(from, 16), 16);
    }
    for (let i: usize = 0, end = isUpper ? min(rows, j + 4) : rows; i < end; i += 4)
      multiplyTile(slab + i * depth * 8, c + i * cStride + j * 8, cStride, depth);
  }
  for (; j < columns; j++) {
    for (let k: usize = 0; k < depth; k++) store<f64>(strip + k * 8, load<f64>(b + k * bStride + j * 8));
    for (let i: usize = 0; i < rows; i += 4)
      multiplyColumn(slab + i * depth * 8, c + i * cStride + j * 8, cStride, depth);
  }
}

function multiplyTile(a: usize, c: usize, stride: usize, depth: usize): void {
  let left0 = v128.load(c);
  let right0 = v128.load(c, 16);
  let left1 = v128.load(c + stride);
  let right1 = v128.load(c + stride, 16);
  let left2 = v128.load(c + 2 * stride);
  let right2 = v128.load(c + 2 * stride, 16);
  let left3 = v128.load(c + 3 * stride);
  let right3 = v128.load(c + 3 * stride, 16);
  for (let b = strip, end = strip + depth * 32; b < end; a += 32, b += 32) {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let entry = v128.load64_splat(a);
    left0 = f64x2.add(left0, f64x2.mul(entry, left));
    right0 = f64x2.add(right0, f64x2.mul(entry, right));
    entry = v128.load64_splat(a, 8);
    left1 = f64x2.add(left1, f64x2.mul(entry, left));
    right1 = f64x2.add(right1, f64x2.mul(entry, right));
    entry = v128.load64_splat(a, 16);
    left2 = f64x2.add(left2, f64x2.mul(entry, left));
    right2 = f64x2.add(right2, f64x2.mul(entry, right));
    entry = v128.load64_splat(a, 24);
    left3 = f64x2.add(left3, f64x2.mul(entry, left));
    right3 = f64x2.add(right3, f64x2.mul(entry, right));
  }
  v128.store(c, left0);
  v128.store(c, right0, 16);
  v128.store(c + stride, left1);
  v128.store(c + stride, right1, 16);
  v128.store(c + 2 * stride, left2);
  v128.store(c + 2 * stride, right2, 16);
  v128.store(c + 3 * stride, left3);
  v128.store(c + 3 * stride, right3, 16);
}

/** A 4 × 1 tile, for the columns that are left over. */
function multiplyColumn(a: usize, c: usize, stride: usize, depth: usize): void {
  let top = f64x2(load<f64>(c), load<f64>(c + stride));
  let bottom = f64x2(load<f64>(c + 2 * stride), load<f64>(c + 3 * stride));
  for (let k: usize = 0; k < depth; k++, a += 32) {
    const entry = v128.load64_splat(strip + k * 8);
    top = f64x2.add(top, f64x2.mul(v128.load(a), entry));
    bottom = f64x2.add(bottom, f64x2.mul(v128.load(a, 16), entry));
  }
  v128.store64_lane(c, top, 0);
  v128.store64_lane(c + stride, top, 1);
  v128.store64_lane(c + 2 * stride, bottom, 0);
  v128.store64_lane(c + 3 * stride, bottom, 1);
}

// Operations on runs of numbers, given by their addresses. Each adds in the order of src/kernels/dense-plain.ts.

export function dot(x: usize, y: usize, length: usize): f64 {
  const end = x + length * 8;
  let front = f64x2.splat(0);
  let back = f64x2.splat(0);
  for (; x + 32 <= end; x += 32, y += 32) {
    front = f64x2.add(front, f64x2.mul(v128.load(x), v128.load(y)));
    back = f64x2.add(back, f64x2.mul(v128.load(x, 16), v128.load(y, 16)));
  }
  const pair = f64x2.add(front, back);
  let sum = f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
  for (; x < end; x += 8, y += 8) sum += load<f64>(x) * load<f64>(y);
  return sum;
}

// @inline
function addScaledPair(factors: v128, x: usize, y: usize): void {
  v128.store(y, f64x2.add(v128.load(y), f64x2.mul(factors, v128.load(x))));
}

export function addScaled(factor: f64, x: usize, y: usize, length: usize): void {
  const end = x + length * 8;
  const factors = f64x2.splat(factor);
  for (; x + 64 <= end; x += 64, y += 64) {
    addScaledPair(factors, x, y);
    addScaledPair(factors, x + 16, y + 16);
    addScaledPair(factors, x + 32, y + 32);
    addScaledPair(factors, x + 48, y + 48);
  }
  for (; x + 16 <= end; x += 16, y += 16) addScaledPair(factors, x, y);
  if (x < end) store<f64>(y, load<f64>(y) + factor * load<f64>(x));
}

// @inline
function rotatePair(x: usize, y: usize, cosines: v128, sines: v128): void {
  const first = v128.load(x);
  const second = v128.load(y);
  v128.store(x, f64x2.add(f64x2.mul(cosines, first), f64x2.mul(sines, second)));
  v128.store(y, f64x2.sub(f64x2.mul(cosines, second), f64x2.mul(sines, first)));
}

export function rotate(x: usize, y: usize, length: usize, cos: f64, sin: f64): void {
  const end = x + length * 8;
  const cosines = f64x2.splat(cos);
  const sines = f64x2.splat(sin);
  for (; x + 64 <= end; x += 64, y += 64) {
    rotatePair(x, y, cosines, sines);
    rotatePair(x + 16, y + 16, cosines, sines);
    rotatePair(x + 32, y + 32, cosines, sines);
    rotatePair(x + 48, y + 48, cosines, sines);
  }
  for (; x + 16 <= end; x += 16, y += 16) rotatePair(x, y, cosines, sines);
  if (x < end) {
    const first = load<f64>(x);
    const second = load<f64>(y);
    store<f64>(x, cos * first + sin * second);
    store<f64>(y, cos * second - sin * first);
  }
}

export function scale(factor: f64, x: usize, length: usize): void {
  const end = x + length * 8;
  const factors = f64x2.splat(factor);
  for (; x + 16 <= end; x += 16) v128.store(x, f64x2.mul(factors, v128.load(x)));
  if (x < end) store<f64>(x, factor * load<f64>(x));
}

// Operations entry by entry, on vectors that are padded to an even length. What lands in the padding is never read.

export function subtract(a: usize, b: usize, out: usize, length: usize): void {
  for (let at: usize = 0; at < length * 8; at += 16)
    v128.store(out + at, f64x2.sub(v128.load(a + at), v128.load(b + at)));
}

export function multiply(factor: f64, a: usize, b: usize, out: usize, length: usize): void {
  const factors = f64x2.splat(factor);
  for (let at: usize = 0; at < length * 8; at += 16) {
    v128.store(out + at, f64x2.mul(f64x2.mul(factors, v128.load(a + at)), v128.load(b + at)));
  }
}

export function divide(factor: f64, a: usize, b: usize, out: usize, length: usize): void {
  const factors = f64x2.splat(factor);
  for (let at: usize = 0; at < length * 8; at += 16) {
    v128.store(out + at, f64x2.div(f64x2.mul(factors, v128.load(a + at)), v128.load(b + at)));
  }
}

export function addSquares(a: usize, target: usize, length: usize): void {
  for (let at: usize = 0; at < length * 8; at += 16) {
    const pair = v128.load(a + at);
    v128.store(target + at, f64x2.add(v128.load(target + at), f64x2.mul(pair, pair)));
  }
}

export function keepWhere(a: usize, mask: usize, out: usize, length: usize): void {
  const zeros = f64x2.splat(0);
  for (let at: usize = 0; at < length * 8; at += 16) {
    v128.store(out + at, v128.and(v128.load(a + at), f64x2.ne(v128.load(mask + at), zeros)));
  }
}

export function sum(a: usize, factor: f64, b: usize, out: usize, length: usize): void {
  const factors = f64x2.splat(factor);
  for (let at: usize = 0; at < length * 8; at += 16)
    v128.store(out + at, f64x2.add(v128.load(a + at), f64x2.mul(factors, v128.load(b + at))));
}

import * as host from './host';
import { add, both, HIGH, horner, LOW, multiply, ROUNDER, STEPS, subtract } from './lanes';

// π/2 in three parts. The first two have 33 bits, so that their products with a k below 2¹⁹ are exact.
const QUARTER_HIGH: f64 = 1.5707963267341256;
const QUARTER_MIDDLE: f64 = 6.077100506303966e-11;
const QUARTER_LOW: f64 = 2.0222662487959506e-21;

const LARGEST: f64 = 8e5;

/** Nearer than this to a multiple of π/2, three parts of it are too few. */
const NEAREST: f64 = 1e-10;

/** sin x or cos x, from |x| = k·π/2 + r and the Taylor series of both at |r| ≤ π/4. */
export function sinusoidRows(to: usize, bytes: usize, column: usize, isCosine: bool): void {
  const areOrdinary = reduce(column, bytes);
  // The cosine is a quarter turn ahead, and does not take the sign of x.
  const lead = i64x2.splat(isCosine ? 1 : 0);
  const signBit = both(isCosine ? 0 : -0.0);
  for (let i: usize = 0; i < bytes; i += 16) {
    const r = v128.load(i, HIGH);
    const low = v128.load(i, LOW);
    const quadrant = i64x2.add(v128.load(i, STEPS), lead);
    const isOdd = i64x2.neg(v128.and(quadrant, i64x2.splat(1)));
    const sign = v128.xor(i64x2.shl(i64x2.shr_u(quadrant, 1), 63), v128.and(v128.load(column + i), signBit));
    v128.store(to + i, v128.xor(v128.bitselect(nearCosine(r, low), nearSine(r, low), isOdd), sign));
  }
  if (areOrdinary) return;
  for (let i: usize = 0; i < bytes; i += 8) {
    const x = load<f64>(column + i);
    if (i64x2.all_true(isOrdinary(both(abs(x)), v128.load64_splat(i, HIGH)))) continue;
    store<f64>(to + i, isCosine ? host.cos(x) : host.sin(x));
  }
}

/** Writes k + `ROUNDER` to `STEPS`, and the two parts of r to `HIGH` and `LOW`. Returns whether every r is right. */
function reduce(column: usize, bytes: usize): bool {
  let areOrdinary = i64x2.splat(-1);
  for (let i: usize = 0; i < bytes; i += 16) {
    const size = f64x2.abs(v128.load(column + i));
    const steps = horner(ROUNDER, size, both(2 / Math.PI));
    const k = subtract(steps, both(ROUNDER));
    const coarse = subtract(size, multiply(k, both(QUARTER_HIGH)));
    const middle = multiply(k, both(QUARTER_MIDDLE));
    const fine = subtract(coarse, middle);
    const rest = subtract(subtract(subtract(coarse, fine), middle), multiply(k, both(QUARTER_LOW)));
    const r = add(fine, rest);
    areOrdinary = v128.and(areOrdinary, isOrdinary(size, r));
    v128.store(i, steps, STEPS);
    v128.store(i, r, HIGH);
    v128.store(i, add(subtract(fine, r), rest), LOW);
  }
  return i64x2.all_true(areOrdinary);
}

// @inline
function isOrdinary(size: v128, r: v128): v128 {
  return v128.and(f64x2.lt(size, both(LARGEST)), f64x2.ge(f64x2.abs(r), f64x2.pmin(size, both(NEAREST))));
}

// @inline
function nearSine(r: v128, low: v128): v128 {
  const z = multiply(r, r);
  const z2 = multiply(z, z);
  const early = horner(-1.0 / 6, z, horner(1.0 / 120, z, horner(-1.0 / 5040, z, both(1.0 / 362880))));
  const late = horner(
    -1.0 / 39916800,
    z,
    horner(1.0 / 6227020800, z, horner(-1.0 / 1307674368000, z, both(1.0 / 355687428096000))),
  );
  return add(r, add(low, multiply(multiply(r, z), add(early, multiply(multiply(z2, z2), late)))));
}

// @inline
function nearCosine(r: v128, low: v128): v128 {
  const z = multiply(r, r);
  const z2 = multiply(z, z);
  const early = horner(1.0 / 24, z, horner(-1.0 / 720, z, horner(1.0 / 40320, z, both(-1.0 / 3628800))));
  const late = horner(1.0 / 479001600, z, horner(-1.0 / 87178291200, z, both(1.0 / 20922789888000)));
  const series = multiply(z2, add(early, multiply(multiply(z2, z2), late)));
  return subtract(both(1), add(multiply(z, both(0.5)), subtract(multiply(r, low), series)));
}

import * as host from './host';
import { add, both, first, horner, multiply, pair, ROUNDER, second, subtract } from './lanes';

// π/2 in three parts. The first two have 33 bits, so that their products with a k below 2¹⁹ are exact.
const QUARTER_HIGH: f64 = 1.5707963267341256;
const QUARTER_MIDDLE: f64 = 6.077100506303966e-11;
const QUARTER_LOW: f64 = 2.0222662487959506e-21;

const LARGEST: f64 = 8e5;

/** Nearer than this to a multiple of π/2, three parts of it are too few. */
const NEAREST: f64 = 1e-10;

/** sin x or cos x, from |x| = k·π/2 + r and the Taylor series of both at |r| ≤ π/4. */
// @inline
export function sinusoid(x: v128, isCosine: bool): v128 {
  const size = f64x2.abs(x);
  const turns = horner(ROUNDER, size, both(2 / Math.PI));
  const k = subtract(turns, both(ROUNDER));
  const coarse = subtract(size, multiply(k, both(QUARTER_HIGH)));
  const middle = multiply(k, both(QUARTER_MIDDLE));
  const fine = subtract(coarse, middle);
  const rest = subtract(subtract(subtract(coarse, fine), middle), multiply(k, both(QUARTER_LOW)));
  const r = add(fine, rest);
  const low = add(subtract(fine, r), rest);

  const quadrant = isCosine ? i64x2.add(turns, i64x2.splat(1)) : turns;
  const isOdd = i64x2.neg(v128.and(quadrant, i64x2.splat(1)));
  const value = v128.bitselect(nearCosine(r, low), nearSine(r, low), isOdd);
  const flip = i64x2.shl(i64x2.shr_u(quadrant, 1), 63);
  const result = v128.xor(value, isCosine ? flip : v128.xor(flip, v128.xor(x, size)));

  const isClear = f64x2.ge(f64x2.abs(r), f64x2.pmin(size, both(NEAREST)));
  const isOrdinary = v128.and(f64x2.lt(size, both(LARGEST)), isClear);
  if (i64x2.all_true(isOrdinary)) return result;
  const a = isCosine ? host.cos(first(x)) : host.sin(first(x));
  const b = isCosine ? host.cos(second(x)) : host.sin(second(x));
  return v128.bitselect(result, pair(a, b), isOrdinary);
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

// exp, log and pow. A "high" and a "low" part together hold a number to more than double precision.
import * as host from './host';
import { add, both, first, firsts, head, horner, multiply, pair, ROUNDER, second, seconds, subtract } from './lanes';

// ln 2 and ln 2/128, with high parts that are multiples of 2⁻⁴², so that their whole multiples are exact.
const LN2_HIGH: f64 = 0.6931471805598903;
const LN2_LOW: f64 = 5.497923018708371e-14;
const STEP_HIGH: f64 = 0.0054152123482253955;
const STEP_LOW: f64 = -1.0082281460997769e-13;

/** Within this, e^x is far from overflow and underflow. */
const ORDINARY: f64 = 690;

/** For j < 128: 2^(j/128) rounded, and the relative error of that rounding. */
const POWERS = memory.data(128 * 16, 16);

/** For 90 ≤ j ≤ 182: the high and low parts of ln(j/128). */
const LOGARITHMS = memory.data(183 * 16, 16);

/** The low part that goes with the last result of `extendedLog`. */
const LOW = memory.data(16, 16);

export function fillTables(): void {
  tabulateLogarithms(1, 182);
  tabulateLogarithms(-1, 90);
  for (let j = 0; j < 128; j++) {
    const power = host.pow(2, (j as f64) / 128);
    const high = first(extendedLog(both(power)));
    store<f64>(POWERS + 16 * j, power);
    store<f64>(POWERS + 16 * j, j * STEP_HIGH - high - load<f64>(LOW) + j * STEP_LOW, 8);
  }
}

/** Steps from ln 1 = 0 by ln((j + 1)/j) = 2 atanh(1/(2j + 1)), keeping the high part a multiple of 2⁻⁴². */
function tabulateLogarithms(direction: i32, last: i32): void {
  const rounder = ROUNDER / 4398046511104;
  let high: f64 = 0;
  let low: f64 = 0;
  for (let j = 128; j !== last; j += direction) {
    const divisor = (direction * (2 * j + direction)) as f64;
    const leading = 2 / divisor + rounder - rounder;
    const square = 1 / (divisor * divisor);
    const series = square * (1.0 / 3 + square * (1.0 / 5 + square * (1.0 / 7 + square / 9)));
    low += (2 - leading * divisor + 2 * series) / divisor;
    const carry = low + rounder - rounder;
    high += leading + carry;
    low -= carry;
    v128.store(LOGARITHMS + 16 * (j + direction), pair(high, low));
  }
}

/** The nearest whole k to x·128/ln 2, plus `ROUNDER`. */
// @inline
function countSteps(x: v128): v128 {
  return horner(ROUNDER, x, both(128 / Math.LN2));
}

/** x − k·ln 2/128, which is at most 0.0028 in size. */
// @inline
function remainder(x: v128, steps: v128): v128 {
  const k = subtract(steps, both(ROUNDER));
  return subtract(subtract(x, multiply(k, both(STEP_HIGH))), multiply(k, both(STEP_LOW)));
}

/** 2^((k mod 128)/128)·e^r, which lies between 0.99 and 2. */
// @inline
function significand(steps: v128, r: v128): v128 {
  const a = v128.load(POWERS + ((i32x4.extract_lane(steps, 0) & 127) << 4));
  const b = v128.load(POWERS + ((i32x4.extract_lane(steps, 2) & 127) << 4));
  const square = multiply(r, r);
  const series = add(horner(0.5, r, both(1.0 / 6)), multiply(square, horner(1.0 / 24, r, both(1.0 / 120))));
  const power = firsts(a, b);
  return add(power, multiply(power, add(add(seconds(a, b), r), multiply(square, series))));
}

/** x·2^⌊k/128⌋, by adding to the exponent's bits. */
// @inline
function rescale(x: v128, steps: v128): v128 {
  return i64x2.add(x, i64x2.shl(i64x2.shr_u(steps, 7), 52));
}

// @inline
export function exp(x: v128): v128 {
  if (!i64x2.all_true(f64x2.lt(f64x2.abs(x), both(ORDINARY)))) return extremeExp(x);
  const steps = countSteps(x);
  return rescale(significand(steps, remainder(x, steps)), steps);
}

/** Leaves a factor of 2^±256 to a last multiplication, which overflows or underflows as it should. */
// @inline
function extremeExp(x: v128): v128 {
  // Far tails of peaks are common, and an underflow is slow on many processors.
  const vanishes = f64x2.lt(x, both(-746));
  if (i64x2.all_true(vanishes)) return both(0);
  const bounded = f64x2.pmin(v128.andnot(x, vanishes), both(710));
  const steps = countSteps(bounded);
  const shift = v128.bitselect(i64x2.splat(-256 * 128), i64x2.splat(256 * 128), f64x2.lt(bounded, both(0)));
  const scaled = rescale(significand(steps, remainder(bounded, steps)), i64x2.sub(steps, shift));
  const result = v128.andnot(multiply(scaled, rescale(both(1), shift)), vanishes);
  return v128.bitselect(result, x, f64x2.eq(x, x));
}

/**
 * The high part of ln x, for a positive normal x; the low part goes to `LOW`. With x = 2^k·z and c = j/128 nearest
 * to z, ln x = k ln 2 + ln c + 2 atanh s, where s = (z − c)/(z + c) is at most 0.003 in size.
 */
// @inline
function extendedLog(x: v128): v128 {
  const biased = i64x2.shr_u(i64x2.add(x, i64x2.splat(0x3ff0000000000000 - 0x3fe6a09e667f3bcd)), 52);
  const z = i64x2.sub(i64x2.add(x, both(1)), i64x2.shl(biased, 52));
  const k = subtract(v128.or(biased, both(ROUNDER)), both(ROUNDER + 1023));
  const rounded = add(z, both(ROUNDER / 128));
  // The mask keeps the look-up inside the memory when x is not as required.
  const a = v128.load(LOGARITHMS + ((i32x4.extract_lane(rounded, 0) & 255) << 4));
  const b = v128.load(LOGARITHMS + ((i32x4.extract_lane(rounded, 2) & 255) << 4));
  const c = subtract(rounded, both(ROUNDER / 128));

  // t = 2s, in two parts; the low one comes from the exact residual of d = t·(c + d/2).
  const d = subtract(z, c);
  const half = multiply(d, both(0.5));
  const inverse = f64x2.div(both(1), add(c, half));
  const t = multiply(d, inverse);
  const tHigh = head(t);
  const halfHigh = head(half);
  const partial = subtract(subtract(d, multiply(tHigh, c)), multiply(tHigh, halfHigh));
  const tLow = multiply(subtract(partial, multiply(tHigh, subtract(half, halfHigh))), inverse);

  const square = multiply(t, t);
  const series = multiply(multiply(t, square), horner(1.0 / 12, square, horner(1.0 / 80, square, both(1.0 / 448))));
  const base = add(multiply(k, both(LN2_HIGH)), firsts(a, b));
  const high = add(base, tHigh);
  const small = add(add(multiply(k, both(LN2_LOW)), seconds(a, b)), add(subtract(base, high), tHigh));
  v128.store(LOW, add(add(small, tLow), series));
  return high;
}

// @inline
function isPositiveNormal(x: v128): v128 {
  return v128.and(f64x2.ge(x, both(f64.MIN_NORMAL_VALUE)), f64x2.le(x, both(f64.MAX_VALUE)));
}

// @inline
export function log(x: v128): v128 {
  const result = add(extendedLog(x), v128.load(LOW));
  const isOrdinary = isPositiveNormal(x);
  if (i64x2.all_true(isOrdinary)) return result;
  return v128.bitselect(result, pair(host.log(first(x)), host.log(second(x))), isOrdinary);
}

/** e^(y ln x), with the exponent in two parts: its rounding alone would cost up to 700 ulp. */
// @inline
export function pow(x: v128, y: v128): v128 {
  const high = extendedLog(x);
  const low = v128.load(LOW);
  const logHead = head(add(high, low));
  const yHead = head(y);
  const exponent = multiply(yHead, logHead);
  const rest = add(multiply(subtract(y, yHead), logHead), multiply(y, add(subtract(high, logHead), low)));
  const steps = countSteps(exponent);
  const result = rescale(significand(steps, add(remainder(exponent, steps), rest)), steps);
  const isOrdinary = v128.and(isPositiveNormal(x), f64x2.lt(f64x2.abs(exponent), both(ORDINARY)));
  if (i64x2.all_true(isOrdinary)) return result;
  return v128.bitselect(result, pair(host.pow(first(x), first(y)), host.pow(second(x), second(y))), isOrdinary);
}

// With x = 2^k·z and c = j/128 nearest to z, ln x = k ln 2 + ln c + 2 atanh(t/2), where t = 2(z − c)/(z + c) is at
// most 0.006 in size. It is found as a high and a low part, to about 70 bits, because pow needs that many.
import * as host from './host';
import {
  add,
  both,
  firsts,
  head,
  HIGH,
  horner,
  LOW,
  multiply,
  pair,
  ROUNDER,
  seconds,
  stepOf,
  subtract,
} from './lanes';

// The high part is a multiple of 2⁻⁴², so that its whole multiples are exact.
const LN2_HIGH: f64 = 0.6931471805598903;
const LN2_LOW: f64 = 5.497923018708371e-14;

/** For 90 ≤ j ≤ 182: the high and low parts of ln(j/128). */
const LOGARITHMS = memory.data(183 * 16, 16);

export function fillLogarithms(): void {
  tabulate(1, 182);
  tabulate(-1, 90);
}

/** Steps from ln 1 = 0 by ln((j + 1)/j) = 2 atanh(1/(2j + 1)), keeping the high part a multiple of 2⁻⁴². */
function tabulate(direction: i32, last: i32): void {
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

/** The k + 1023 for which z lies between 0.707 and 1.415. */
// @inline
function biasedExponent(x: v128): v128 {
  return i64x2.shr_u(i64x2.add(x, i64x2.splat((0x95f62 as i64) << 32)), 52);
}

// @inline
function reduced(x: v128): v128 {
  return i64x2.sub(i64x2.add(x, both(1)), i64x2.shl(biasedExponent(x), 52));
}

/** Writes the two parts of ln x to `HIGH` and `LOW`. Returns whether every x is positive and normal, as it must be. */
export function extendedLog(column: usize, bytes: usize): bool {
  const step = stepOf(column, 16);
  let areOrdinary = i64x2.splat(-1);
  for (let i: usize = 0, at = column; i < bytes; i += 16, at += step) {
    const x = v128.load(at);
    areOrdinary = v128.and(areOrdinary, v128.and(f64x2.ge(x, both(f64.MIN_NORMAL_VALUE)), f64x2.lt(x, both(Infinity))));
    const z = reduced(x);
    const c = subtract(add(z, both(ROUNDER / 128)), both(ROUNDER / 128));
    // The low part of t comes from the exact residual of d = t·(c + d/2).
    const d = subtract(z, c);
    const half = multiply(d, both(0.5));
    const inverse = f64x2.div(both(1), add(c, half));
    const t = head(multiply(d, inverse));
    const partial = subtract(subtract(d, multiply(t, c)), multiply(t, head(half)));
    v128.store(i, t, HIGH);
    v128.store(i, multiply(subtract(partial, multiply(t, subtract(half, head(half)))), inverse), LOW);
  }
  for (let i: usize = 0, at = column; i < bytes; i += 16, at += step) {
    const x = v128.load(at);
    const k = subtract(v128.or(biasedExponent(x), both(ROUNDER)), both(ROUNDER + 1023));
    const j = add(reduced(x), both(ROUNDER / 128));
    const a = v128.load((i32x4.extract_lane(j, 0) & 255) << 4, LOGARITHMS);
    const b = v128.load((i32x4.extract_lane(j, 2) & 255) << 4, LOGARITHMS);
    const tHigh = v128.load(i, HIGH);
    const tLow = v128.load(i, LOW);
    const t = add(tHigh, tLow);
    const square = multiply(t, t);
    const series = multiply(multiply(t, square), horner(1.0 / 12, square, horner(1.0 / 80, square, both(1.0 / 448))));
    const base = add(multiply(k, both(LN2_HIGH)), firsts(a, b));
    const high = add(base, tHigh);
    const small = add(add(multiply(k, both(LN2_LOW)), seconds(a, b)), add(subtract(base, high), tHigh));
    v128.store(i, high, HIGH);
    v128.store(i, add(add(small, tLow), series), LOW);
  }
  return i64x2.all_true(areOrdinary);
}

// @inline
export function isPositiveNormal(x: f64): bool {
  return x >= f64.MIN_NORMAL_VALUE && x < Infinity;
}

export function logRows(to: usize, bytes: usize, column: usize): void {
  const areOrdinary = extendedLog(column, bytes);
  for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, add(v128.load(i, HIGH), v128.load(i, LOW)));
  if (areOrdinary) return;
  for (let i: usize = 0; i < bytes; i += 8) {
    if (!isPositiveNormal(load<f64>(column + i))) store<f64>(to + i, host.log(load<f64>(column + i)));
  }
}

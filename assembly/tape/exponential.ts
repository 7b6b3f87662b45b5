// With x = k·ln 2/128 + r, e^x = 2^⌊k/128⌋ · 2^((k mod 128)/128) · e^r: an exponent, a table's entry and a short series.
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
  ROUNDER,
  seconds,
  stepOf,
  STEPS,
  subtract,
  WORKSPACE,
} from './lanes';
import { extendedLog, isPositiveNormal } from './logarithm';

// ln 2/128. The high part is a multiple of 2⁻⁴², so that its whole multiples are exact.
const STEP_HIGH: f64 = 0.0054152123482253955;
const STEP_LOW: f64 = -1.0082281460997769e-13;

/** Within this, e^x is far from overflow and underflow. */
const ORDINARY: f64 = 690;
const UNDERFLOW: f64 = -746;
const OVERFLOW: f64 = 710;

/** For j < 128: 2^(j/128) rounded, and the relative error of that rounding. */
const POWERS = memory.data(128 * 16, 16);

export function fillPowers(): void {
  for (let j = 0; j < 128; j++) store<f64>(WORKSPACE + 8 * j, host.pow(2, (j as f64) / 128));
  extendedLog(WORKSPACE, 8 * 128);
  for (let j = 0; j < 128; j++) {
    store<f64>(POWERS + 16 * j, load<f64>(WORKSPACE + 8 * j));
    store<f64>(POWERS + 16 * j, j * STEP_HIGH - load<f64>(HIGH + 8 * j) - load<f64>(LOW + 8 * j) + j * STEP_LOW, 8);
  }
}

/** Writes k + `ROUNDER` to `STEPS` at offset i, and returns r, which is at most 0.0028 in size. */
// @inline
function reduce(x: v128, i: usize): v128 {
  const steps = horner(ROUNDER, x, both(128 / Math.LN2));
  const k = subtract(steps, both(ROUNDER));
  v128.store(i, steps, STEPS);
  return subtract(subtract(x, multiply(k, both(STEP_HIGH))), multiply(k, both(STEP_LOW)));
}

/** x·2^⌊k/128⌋, by adding to the exponent's bits. */
// @inline
function rescale(x: v128, steps: v128): v128 {
  return i64x2.add(x, i64x2.shl(i64x2.shr_u(steps, 7), 52));
}

/** Writes e^x, from k in `STEPS` and r in `LOW`. */
function assemble(to: usize, bytes: usize): void {
  for (let i: usize = 0; i < bytes; i += 16) {
    const a = v128.load((load<i32>(i, STEPS) & 127) << 4, POWERS);
    const b = v128.load((load<i32>(i, STEPS + 8) & 127) << 4, POWERS);
    const r = v128.load(i, LOW);
    const square = multiply(r, r);
    const series = add(horner(0.5, r, both(1.0 / 6)), multiply(square, horner(1.0 / 24, r, both(1.0 / 120))));
    const power = firsts(a, b);
    const significand = add(power, multiply(power, add(add(seconds(a, b), r), multiply(square, series))));
    v128.store(to + i, rescale(significand, v128.load(i, STEPS)));
  }
}

// @inline
function isOrdinary(x: v128): v128 {
  return f64x2.lt(f64x2.abs(x), both(ORDINARY));
}

export function expRows(to: usize, bytes: usize, column: usize): void {
  let areOrdinary = i64x2.splat(-1);
  let vanish = areOrdinary;
  for (let i: usize = 0; i < bytes; i += 16) {
    const x = v128.load(column + i);
    areOrdinary = v128.and(areOrdinary, isOrdinary(x));
    vanish = v128.and(vanish, f64x2.lt(x, both(UNDERFLOW)));
    v128.store(i, reduce(x, i), LOW);
  }
  if (i64x2.all_true(areOrdinary)) assemble(to, bytes);
  else if (i64x2.all_true(vanish)) memory.fill(to, 0, bytes);
  else extremeExpRows(to, bytes, column);
}

/** Leaves a factor of 2^±256 to a last multiplication, which overflows or underflows as it should. */
function extremeExpRows(to: usize, bytes: usize, column: usize): void {
  for (let i: usize = 0; i < bytes; i += 16) {
    const x = v128.load(column + i);
    // What vanishes is found as 1·0, because an underflow is slow on many processors.
    const vanishes = f64x2.lt(x, both(UNDERFLOW));
    const bounded = v128.andnot(f64x2.pmin(both(OVERFLOW), x), vanishes);
    const shift = v128.bitselect(i64x2.splat(-256 * 128), i64x2.splat(256 * 128), f64x2.lt(bounded, both(0)));
    v128.store(i, reduce(bounded, i), LOW);
    v128.store(i, i64x2.sub(v128.load(i, STEPS), shift), STEPS);
    v128.store(i, v128.bitselect(v128.andnot(rescale(both(1), shift), vanishes), x, f64x2.eq(x, x)), HIGH);
  }
  assemble(to, bytes);
  for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, multiply(v128.load(to + i), v128.load(i, HIGH)));
}

/** e^(y ln x), with the exponent in two parts: its rounding alone would cost hundreds of ulp. */
export function powRows(to: usize, bytes: usize, bases: usize, exponents: usize): void {
  let areOrdinary = i64x2.splat(extendedLog(bases, bytes) ? -1 : 0);
  for (let i: usize = 0, at = exponents; i < bytes; i += 16, at += stepOf(exponents, 16)) {
    const y = v128.load(at);
    const high = v128.load(i, HIGH);
    const low = v128.load(i, LOW);
    const logHead = head(add(high, low));
    const exponent = multiply(head(y), logHead);
    const rest = add(multiply(subtract(y, head(y)), logHead), multiply(y, add(subtract(high, logHead), low)));
    areOrdinary = v128.and(areOrdinary, isOrdinary(exponent));
    v128.store(i, exponent, HIGH);
    v128.store(i, add(reduce(exponent, i), rest), LOW);
  }
  assemble(to, bytes);
  if (i64x2.all_true(areOrdinary)) return;
  for (let i: usize = 0; i < bytes; i += 8) {
    const x = load<f64>(bases + stepOf(bases, i));
    if (isPositiveNormal(x) && abs(load<f64>(i, HIGH)) < ORDINARY) continue;
    store<f64>(to + i, host.pow(x, load<f64>(exponents + stepOf(exponents, i))));
  }
}

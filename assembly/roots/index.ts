// Chandrupatla's method on a block of rows, two at a time and without branches. It takes the very steps of
// src/scalar/roots/bracketing/, which gives the reasons, and defers to that code any row that does not simply converge.
import {
  DONE,
  FAR,
  FAR_VALUE,
  ITERATIONS,
  LANES,
  PLACE,
  REPLY,
  ROOT,
  TRIAL,
  VALUE,
  X,
} from '../../src/kernels/root-lanes';
import { add, both, multiply, subtract, WORKSPACE } from '../tape/lanes';

const CEILING = 10;
const GRAIN = 11;
const PLUNGE = 12;
const VANISHES = 13;
const DROPPED = 14;
const DROPPED_VALUE = 15;
const STEP = 16;
/** For a lane that is done, its root or NaN. */
const ANSWER = 17;
/** Columns are padded, so that they do not compete for the same lines of the cache. */
const STRIDE = 8 * LANES + 64;

let xtol: f64 = 0;
let rtol: f64 = 0;
let ftol: f64 = 0;

export function configure(absolute: f64, relative: f64, residual: f64): void {
  xtol = absolute;
  rtol = relative;
  ftol = residual;
}

// @inline
export function addressOf(column: i32, lane: i32): usize {
  return WORKSPACE + column * STRIDE + (lane << 3);
}

// @inline
function integerAddressOf(column: i32, index: i32): usize {
  return WORKSPACE + column * STRIDE + (index << 2);
}

// @inline
function get(column: i32, lane: i32): v128 {
  return v128.load(addressOf(column, lane));
}

// @inline
function set(column: i32, lane: i32, values: v128): void {
  v128.store(addressOf(column, lane), values);
}

// @inline
function pick(mask: v128, ifSet: v128, otherwise: v128): v128 {
  return v128.bitselect(ifSet, otherwise, mask);
}

/** Of `a` and `b`, the one that `chosen` is not. */
// @inline
function other(chosen: v128, a: v128, b: v128): v128 {
  return v128.xor(chosen, v128.xor(a, b));
}

/** A number with all its bits set is NaN. */
// @inline
function orNaN(mask: v128, values: v128): v128 {
  return v128.or(values, v128.not(mask));
}

// @inline
function isSmaller(a: v128, b: v128): v128 {
  return f64x2.lt(f64x2.abs(a), f64x2.abs(b));
}

// @inline
function differInSign(a: v128, b: v128): v128 {
  return v128.xor(f64x2.lt(a, both(0)), f64x2.lt(b, both(0)));
}

// @inline
function withSignOf(size: v128, signed: v128): v128 {
  return pick(both(-0.0), signed, size);
}

// @inline
function secantStep(value: v128, a: v128, aValue: v128): v128 {
  return multiply(a, f64x2.div(value, subtract(value, aValue)));
}

// @inline
function setEnds(lane: i32, a: v128, aValue: v128, b: v128, bValue: v128): void {
  const swaps = isSmaller(bValue, aValue);
  const x = pick(swaps, b, a);
  const value = pick(swaps, bValue, aValue);
  set(X, lane, x);
  set(VALUE, lane, value);
  set(FAR, lane, other(x, a, b));
  set(FAR_VALUE, lane, other(value, aValue, bValue));
}

/** Starts `count` lanes from two ends and their values, in either order. Returns how many need a trial. */
export function start(count: i32): i32 {
  for (let lane = 0; lane < count; lane += 2) {
    const a = get(X, lane);
    const b = get(FAR, lane);
    const aValue = get(VALUE, lane);
    const bValue = get(FAR_VALUE, lane);
    const span = f64x2.abs(subtract(a, b));
    const nearer = f64x2.pmin(f64x2.abs(a), f64x2.abs(b));
    const grain = pick(f64x2.eq(nearer, both(0)), span, v128.and(differInSign(a, b), nearer));
    setEnds(lane, a, aValue, b, bValue);
    set(CEILING, lane, f64x2.abs(get(FAR_VALUE, lane)));
    set(GRAIN, lane, multiply(both(1e-13), grain));
    set(PLUNGE, lane, both(0.25));
    set(VANISHES, lane, both(0));
    set(STEP, lane, both(NaN));
    const areNumbers = v128.and(f64x2.eq(aValue, aValue), f64x2.eq(bValue, bValue));
    const isBracket = v128.and(differInSign(aValue, bValue), f64x2.lt(span, both(Infinity)));
    // Ends that are no bracket finish a lane as a reply of NaN does.
    set(REPLY, lane, v128.not(v128.and(areNumbers, isBracket)));
    store<i32>(integerAddressOf(PLACE, lane), lane);
    store<i32>(integerAddressOf(PLACE, lane + 1), lane + 1);
  }
  return retire(count, advance(count), 0);
}

/** Takes in the replies to the trials, which are step number `steps`. Returns how many lanes need another. */
export function tell(count: i32, steps: i32): i32 {
  // A processor overlaps the turns of short loops, but waits on the chain of divisions in a single one.
  replaceEnds(count);
  propose(count);
  const active = retire(count, advance(count), steps);
  if (steps > 2 && steps % 3 === 2) halveExponents(active);
  return active;
}

function replaceEnds(count: i32): void {
  for (let lane = 0; lane < count; lane += 2) {
    const trial = get(TRIAL, lane);
    const reply = get(REPLY, lane);
    const x = get(X, lane);
    const far = get(FAR, lane);
    const value = get(VALUE, lane);
    const farValue = get(FAR_VALUE, lane);
    const crosses = differInSign(reply, value);
    const kept = pick(crosses, x, far);
    const keptValue = pick(crosses, value, farValue);
    const dropped = other(kept, x, far);
    const droppedValue = other(keptValue, value, farValue);
    setEnds(lane, trial, reply, kept, keptValue);
    set(DROPPED, lane, dropped);
    set(DROPPED_VALUE, lane, droppedValue);

    const isFine = f64x2.lt(f64x2.abs(subtract(far, x)), add(multiply(both(1e-6), f64x2.abs(x)), get(GRAIN, lane)));
    const falls = isSmaller(reply, multiply(both(0.9), droppedValue));
    set(VANISHES, lane, v128.or(falls, v128.and(isFine, get(VANISHES, lane))));
    set(CEILING, lane, f64x2.pmax(get(CEILING, lane), v128.andnot(f64x2.abs(reply), isFine)));
  }
}

/** Writes the method's step from the best end, or NaN for a bisection. */
function propose(count: i32): void {
  for (let lane = 0; lane < count; lane += 2) {
    const trial = get(TRIAL, lane);
    const reply = get(REPLY, lane);
    const x = get(X, lane);
    const far = get(FAR, lane);
    const value = get(VALUE, lane);
    const farValue = get(FAR_VALUE, lane);
    const dropped = get(DROPPED, lane);
    const droppedValue = get(DROPPED_VALUE, lane);
    const kept = other(trial, x, far);
    const keptValue = other(reply, value, farValue);
    const position = f64x2.div(subtract(trial, kept), subtract(dropped, kept));
    const height = f64x2.div(subtract(reply, keptValue), subtract(droppedValue, keptValue));
    const rest = subtract(both(1), height);
    const isMonotonic = v128.and(
      f64x2.lt(multiply(height, height), position),
      f64x2.lt(multiply(rest, rest), subtract(both(1), position)),
    );
    const gap = subtract(droppedValue, farValue);
    const step = subtract(
      multiply(secantStep(value, subtract(far, x), farValue), f64x2.div(droppedValue, gap)),
      multiply(secantStep(value, subtract(dropped, x), droppedValue), f64x2.div(farValue, gap)),
    );
    set(STEP, lane, orNaN(isMonotonic, step));
  }
}

/** Sets each lane's next trial, or lists it as done. Returns the length of the list. */
function advance(count: i32): i32 {
  const absolute = both(xtol);
  const relative = both(rtol);
  const residual = both(ftol);
  let done = 0;
  for (let lane = 0; lane < count; lane += 2) {
    const x = get(X, lane);
    const far = get(FAR, lane);
    const size = f64x2.abs(get(VALUE, lane));
    const width = subtract(far, x);
    const middle = add(multiply(x, both(0.5)), multiply(far, both(0.5)));
    const tolerance = add(absolute, multiply(relative, f64x2.abs(x)));
    const isSpent = v128.or(f64x2.eq(middle, x), f64x2.eq(middle, far));
    const isNarrow = v128.or(isSpent, f64x2.le(f64x2.abs(width), tolerance));
    const isFinite = isSmaller(get(FAR_VALUE, lane), both(Infinity));
    const showsRoot = v128.and(v128.and(get(VANISHES, lane), isFinite), f64x2.lt(size, get(CEILING, lane)));
    const isRoot = v128.or(f64x2.le(size, residual), v128.and(isNarrow, showsRoot));
    const reply = get(REPLY, lane);
    const isLost = f64x2.ne(reply, reply);
    set(ANSWER, lane, orNaN(v128.andnot(isRoot, isLost), x));
    const areDone = i64x2.bitmask(v128.or(v128.or(isRoot, isSpent), isLost));
    store<i32>(integerAddressOf(DONE, done), lane);
    done += areDone & 1;
    store<i32>(integerAddressOf(DONE, done), lane + 1);
    done += (areDone >> 1) & i32(lane + 1 < count);

    const step = get(STEP, lane);
    const least = multiply(tolerance, both(0.5));
    const trial = add(x, pick(f64x2.lt(f64x2.abs(step), least), withSignOf(least, width), step));
    const fraction = f64x2.div(step, width);
    const isInside = v128.and(f64x2.ge(fraction, both(0)), f64x2.lt(fraction, both(1)));
    const isNew = v128.and(f64x2.ne(trial, x), f64x2.ne(trial, far));
    set(TRIAL, lane, pick(v128.and(v128.andnot(isFinite, isNarrow), v128.and(isInside, isNew)), trial, middle));
  }
  store<i32>(integerAddressOf(DONE, done), LANES);
  return done;
}

function halveExponents(count: i32): void {
  for (let lane = 0; lane < count; lane++) {
    const low = min(load<f64>(addressOf(X, lane)), load<f64>(addressOf(FAR, lane)));
    const high = max(load<f64>(addressOf(X, lane)), load<f64>(addressOf(FAR, lane)));
    if (low > high / 8 || high < low / 8) continue;
    let trial: f64 = 0;
    if (low >= 0 || high <= 0) {
      const outer = max(-low, high);
      const mean = sqrt(outer) * sqrt(max(max(low, -high), f64.MIN_VALUE));
      const plunge = load<f64>(addressOf(PLUNGE, lane));
      store<f64>(addressOf(PLUNGE, lane), plunge * plunge);
      trial = copysign(max(mean, outer * (plunge * plunge)), low + high);
    }
    store<f64>(addressOf(TRIAL, lane), trial);
  }
}

/** Records the lanes that are done, and fills their gaps from the end. Returns how many lanes are left. */
function retire(count: i32, done: i32, steps: i32): i32 {
  while (done-- > 0) {
    const lane = load<i32>(integerAddressOf(DONE, done));
    const place = load<i32>(integerAddressOf(PLACE, lane));
    store<f64>(addressOf(ROOT, place), load<f64>(addressOf(ANSWER, lane)));
    store<i32>(integerAddressOf(ITERATIONS, place), steps);
    count--;
    store<i32>(integerAddressOf(PLACE, lane), load<i32>(integerAddressOf(PLACE, count)));
    move(X, count, lane);
    move(VALUE, count, lane);
    move(FAR, count, lane);
    move(FAR_VALUE, count, lane);
    move(TRIAL, count, lane);
    move(CEILING, count, lane);
    move(GRAIN, count, lane);
    move(PLUNGE, count, lane);
    move(VANISHES, count, lane);
  }
  return count;
}

// @inline
function move(column: i32, from: i32, to: i32): void {
  store<u64>(addressOf(column, to), load<u64>(addressOf(column, from)));
}

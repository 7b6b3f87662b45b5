// Chandrupatla's method on a block of rows, two at a time and without branches. It takes the very steps of
// src/scalar/roots/bracketing/, which gives the reasons, and defers to that code any row that does not simply converge.
import {
  CONVERGED,
  DEFERRED,
  FAR,
  FAR_VALUE,
  LANES,
  OUTCOME,
  REPLY,
  TRIAL,
  VALUE,
  X,
} from '../../src/kernels/root-lanes';
import { add, both, multiply, subtract } from '../tape/lanes';

const CEILING = 8;
const GRAIN = 9;
const PLUNGE = 10;
const VANISHES = 11;
const COLUMNS = 12;
/** Columns are padded, so that they do not compete for the same lines of the cache. */
const STRIDE = 8 * LANES + 64;
const BLOCK = memory.data(COLUMNS * STRIDE, 64);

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
  return BLOCK + column * STRIDE + (lane << 3);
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
  set(X, lane, pick(swaps, b, a));
  set(VALUE, lane, pick(swaps, bValue, aValue));
  set(FAR, lane, pick(swaps, a, b));
  set(FAR_VALUE, lane, pick(swaps, aValue, bValue));
}

/** Sets the next trial and the outcome, given the method's step from the best end. */
// @inline
function advance(lane: i32, step: v128, isSound: v128): void {
  const x = get(X, lane);
  const far = get(FAR, lane);
  const size = f64x2.abs(get(VALUE, lane));
  const width = subtract(far, x);
  const middle = add(multiply(x, both(0.5)), multiply(far, both(0.5)));
  const tolerance = add(both(xtol), multiply(both(rtol), f64x2.abs(x)));
  const isSpent = v128.or(f64x2.eq(middle, x), f64x2.eq(middle, far));
  const isNarrow = v128.or(isSpent, f64x2.le(f64x2.abs(width), tolerance));
  const isFinite = isSmaller(get(FAR_VALUE, lane), both(Infinity));
  const showsRoot = v128.and(v128.and(get(VANISHES, lane), isFinite), f64x2.lt(size, get(CEILING, lane)));
  const isRoot = v128.or(f64x2.le(size, both(ftol)), v128.and(isNarrow, showsRoot));
  set(OUTCOME, lane, pick(isSound, pick(isRoot, both(CONVERGED), v128.and(isSpent, both(DEFERRED))), both(DEFERRED)));

  const least = multiply(tolerance, both(0.5));
  const trial = add(x, pick(isSmaller(step, least), withSignOf(least, width), step));
  const fraction = f64x2.div(step, width);
  const isInside = v128.and(f64x2.ge(fraction, both(0)), f64x2.lt(fraction, both(1)));
  const isNew = v128.and(f64x2.ne(trial, x), f64x2.ne(trial, far));
  set(TRIAL, lane, pick(v128.and(v128.andnot(isFinite, isNarrow), v128.and(isInside, isNew)), trial, middle));
}

/** Starts `count` lanes from two ends and their values, in either order. */
export function start(count: i32): void {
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
    const areNumbers = v128.and(f64x2.eq(aValue, aValue), f64x2.eq(bValue, bValue));
    const isBracket = v128.and(differInSign(aValue, bValue), f64x2.lt(span, both(Infinity)));
    advance(lane, both(NaN), v128.and(areNumbers, isBracket));
  }
}

/** Takes in the replies to the trials, which are the lanes' step number `steps`. */
export function tell(count: i32, steps: i32): void {
  for (let lane = 0; lane < count; lane += 2) {
    const trial = get(TRIAL, lane);
    const reply = get(REPLY, lane);
    const x = get(X, lane);
    const far = get(FAR, lane);
    const crosses = differInSign(reply, get(VALUE, lane));
    const kept = pick(crosses, x, far);
    const keptValue = pick(crosses, get(VALUE, lane), get(FAR_VALUE, lane));
    const dropped = pick(crosses, far, x);
    const droppedValue = pick(crosses, get(FAR_VALUE, lane), get(VALUE, lane));
    setEnds(lane, trial, reply, kept, keptValue);

    const isFine = isSmaller(subtract(far, x), add(multiply(both(1e-6), f64x2.abs(x)), get(GRAIN, lane)));
    const falls = isSmaller(reply, multiply(both(0.9), droppedValue));
    set(VANISHES, lane, v128.or(falls, v128.and(isFine, get(VANISHES, lane))));
    set(CEILING, lane, f64x2.pmax(get(CEILING, lane), v128.andnot(f64x2.abs(reply), isFine)));

    const position = f64x2.div(subtract(trial, kept), subtract(dropped, kept));
    const height = f64x2.div(subtract(reply, keptValue), subtract(droppedValue, keptValue));
    const rest = subtract(both(1), height);
    const isMonotonic = v128.and(
      f64x2.lt(multiply(height, height), position),
      f64x2.lt(multiply(rest, rest), subtract(both(1), position)),
    );
    advance(
      lane,
      pick(isMonotonic, inverseQuadraticStep(lane, dropped, droppedValue), both(NaN)),
      f64x2.eq(reply, reply),
    );
  }
  if (steps > 2 && steps % 3 === 2) halveExponents(count);
}

// @inline
function inverseQuadraticStep(lane: i32, dropped: v128, droppedValue: v128): v128 {
  const x = get(X, lane);
  const value = get(VALUE, lane);
  const farValue = get(FAR_VALUE, lane);
  const gap = subtract(droppedValue, farValue);
  return subtract(
    multiply(secantStep(value, subtract(get(FAR, lane), x), farValue), f64x2.div(droppedValue, gap)),
    multiply(secantStep(value, subtract(dropped, x), droppedValue), f64x2.div(farValue, gap)),
  );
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

/** Moves the lanes that have an outcome behind the others, and returns how many are still at work. */
export function retire(count: i32): i32 {
  for (let lane = count - 1; lane >= 0; lane--) {
    if (load<f64>(addressOf(OUTCOME, lane)) === 0) continue;
    count--;
    for (let column = 0; column < COLUMNS; column++) {
      const entry = load<u64>(addressOf(column, lane));
      store<u64>(addressOf(column, lane), load<u64>(addressOf(column, count)));
      store<u64>(addressOf(column, count), entry);
    }
  }
  return count;
}

// Passes over a point and its bounds. The padding of the bounds is zero, and that of a step may be anything.

export function clamp(x: usize, lower: usize, upper: usize, length: usize): void {
  for (let at: usize = 0; at < length * 8; at += 16)
    v128.store(x + at, f64x2.pmin(f64x2.pmax(v128.load(x + at), v128.load(lower + at)), v128.load(upper + at)));
}

export function markFree(x: usize, gradient: usize, lower: usize, upper: usize, out: usize, length: usize): i32 {
  const zeros = f64x2.splat(0);
  const ones = f64x2.splat(1);
  let held = 0;
  for (let at: usize = 0, end = length * 8; at < end; at += 16) {
    const position = v128.load(x + at);
    const slope = v128.load(gradient + at);
    const isHeld = v128.or(
      v128.and(f64x2.eq(position, v128.load(lower + at)), f64x2.ge(slope, zeros)),
      v128.and(f64x2.eq(position, v128.load(upper + at)), f64x2.le(slope, zeros)),
    );
    v128.store(out + at, v128.andnot(ones, isHeld));
    held += popcnt(i64x2.bitmask(isHeld) & (at + 8 < end ? 3 : 1));
  }
  return held;
}

// @inline
function roomOfPair(x: usize, step: usize, lower: usize, upper: usize): v128 {
  const move = v128.load(step);
  const bound = v128.bitselect(v128.load(upper), v128.load(lower), f64x2.gt(move, f64x2.splat(0)));
  return f64x2.abs(f64x2.div(f64x2.sub(bound, v128.load(x)), move));
}

/** The pseudo-minimum keeps its first operand where the second is NaN. */
export function room(x: usize, step: usize, lower: usize, upper: usize, length: usize): f64 {
  let least = f64x2.splat(Infinity);
  let at: usize = 0;
  for (; at + 16 <= length * 8; at += 16)
    least = f64x2.pmin(least, roomOfPair(x + at, step + at, lower + at, upper + at));
  const both = min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1));
  const last = length & 1 ? f64x2.extract_lane(roomOfPair(x + at, step + at, lower + at, upper + at), 0) : Infinity;
  return last < both ? last : both;
}

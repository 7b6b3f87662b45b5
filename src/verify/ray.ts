// The diagnosis of a function along one ray, by its values alone: outwards for its shape, inwards for its smoothness.
import type { Request, Subtask, Task } from '../core/protocol.ts';
import { dot, maxNorm } from '../linalg/vector.ts';
import { stepToVertex } from '../parts/interval/triple.ts';
import type { Sampler } from './sampler.ts';
import {
  CLEAR_OF_ROUNDING,
  EDGE_PRECISION,
  FAINT_RISE,
  FARTHEST_FLAT,
  HORIZON,
  NEARBY,
  ROUNDING,
  SUDDEN_GROWTH,
  UNBOUNDED_VALUE,
  UNDERFLOW_SPAN,
  VANISHING,
} from './thresholds.ts';

/** An `asymptote` is a level that the run has come down to, and a `plateau` one that it began on. */
export type Shape = 'rises' | 'flat' | 'descends' | 'plateau' | 'asymptote' | 'unbounded';

/** What a ray is like, with the lowest point on it. */
export interface Ray {
  shape: Shape;
  length: number;
  change: number;
  /** Whether it is flat on both sides to far beyond the variables' extents. */
  isWide?: boolean;
}

/** Goes on from a `length` that lowered the function, ever faster, until it stops falling. */
export function* extend(sampler: Sampler, direction: Float64Array, length: number, change: number): Task<Ray> {
  let [last, lastChange, next, nextChange] = [0, 0, 0, 0];
  for (let k = 0, halvings = 0; ; k++) {
    const trial = next ? (length + next) / 2 : 3 * length * 2 ** Math.max(0, k - 6);
    if (
      sampler.value + change < UNBOUNDED_VALUE ||
      sampler.scales.growth(sampler.pointAt(direction, trial)) > HORIZON
    ) {
      return { shape: change - lastChange > FAINT_RISE * change ? 'asymptote' : 'unbounded', length, change };
    }
    const trialChange = yield sampler.change(direction, trial);
    if (trialChange < change) [last, lastChange, length, change] = [length, change, trial, trialChange];
    else [next, nextChange] = [trial, trialChange];
    // Between a faint descent and a steep wall lies most of the dip.
    if (next && !(nextChange > -CLEAR_OF_ROUNDING * change && halvings++ < 10)) break;
  }
  const vertex = length + stepToVertex(length, change, last, lastChange, next, nextChange);
  const vertexChange = vertex ? yield sampler.change(direction, vertex) : 0;
  return vertexChange < change
    ? { shape: 'descends', length: vertex, change: vertexChange }
    : { shape: 'descends', length, change };
}

/** Follows a direction both ways, from its own length out to any unit, until the function changes by more than `noise`. A coarse search is shorter. */
export function* followRay(sampler: Sampler, direction: Float64Array, noise: number, isCoarse: boolean): Task<Ray> {
  const extent = 1 / sampler.lengthOf(direction, true);
  const unit = Math.max(extent, 1 / maxNorm(direction));
  // The rounding of variables that cancel grows with them.
  const noiseAt = (length: number): number => noise * (1 + Math.abs(length) / unit);
  const changeAt = (length: number): Request => sampler.change(direction, length, noiseAt(length));
  const squares = dot(direction, direction);
  const origin = -dot(direction, sampler.x) / squares;
  const start = origin + dot(direction, sampler.oracle.space.start) / squares;
  const { isUnbounded } = sampler;
  const sides: { flat: number; end: number; rise: number }[] = [];
  for (const sign of [1, -1]) {
    const room = sampler.room(direction, sign);
    const side = { flat: 0, end: 0, rise: 0 };
    for (
      let length = 1;
      !side.end && length < (isCoarse ? NEARBY ** 3 : FARTHEST_FLAT) * unit;
      length = nextLength(length, extent, isCoarse ? NaN : sign * origin)
    ) {
      const reach = sign * Math.min(length, room);
      const isFar = Math.abs(side.flat) > NEARBY * extent;
      const change = reach && (yield isFar ? farChange(sampler, direction, reach, noiseAt(reach)) : changeAt(reach));
      if (change < -noiseAt(reach)) return yield* extend(sampler, direction, reach, change);
      if (change > noiseAt(reach)) [side.end, side.rise] = [reach, change];
      else if (length >= room) side.end = NaN;
      else side.flat = reach;
      if (length >= room) break;
    }
    sides.push(side);
  }
  // −Infinity that no descent leads to is an overflow.
  sampler.isUnbounded = isUnbounded;
  const isWide = sides.every(({ flat }) => Math.abs(flat) > NEARBY * extent);
  let shape: Shape = sides.some(({ flat }) => Math.abs(flat) > extent / 100) ? 'flat' : 'rises';
  for (const [side, other] of [sides, sides.toReversed()]) {
    const isOpen = other.end === 0 && !isCoarse;
    if (!(side.rise > (isOpen ? 0 : sampler.signal) && (isOpen || (side.flat && !isWide)))) continue;
    const edge = yield* findEdge(changeAt, side.flat, side.end, [start, origin], noiseAt(side.flat));
    sampler.isUnbounded = isUnbounded;
    if (edge.change < 0) return yield* extend(sampler, direction, edge.length, edge.change);
    if (isOpen && edge.isAsymptote) shape = start / edge.length > 1 ? 'asymptote' : 'plateau';
  }
  const [ahead, behind] = sides;
  const vertex = stepToVertex(0, 0, ahead.end, ahead.rise, behind.end, behind.rise);
  const change = vertex ? yield changeAt(vertex) : 0;
  return change < -noiseAt(vertex)
    ? yield* extend(sampler, direction, vertex, change)
    : { shape, length: 0, change: 0, isWide };
}

/**
 * The change beyond a wide flat stretch. Terms that cancel lose their digits just before they underflow, so a slight
 * fall there counts only if the function is still finite a little further on.
 */
function* farChange(sampler: Sampler, direction: Float64Array, length: number, noise: number): Subtask {
  const change = yield sampler.change(direction, length, Infinity);
  if (!(change < -noise)) return change;
  const { lastValue } = sampler;
  const isSlight = -change < Math.abs(sampler.value);
  if (isSlight && (yield sampler.change(direction, UNDERFLOW_SPAN * length, Infinity)) === Infinity) return Infinity;
  sampler.lowest.offer(sampler.pointAt(direction, length), lastValue);
  return change;
}

/** Steps are close together near the variables' own size and on their way to zero, where a dip is likeliest, if `origin` says where that is. */
function nextLength(length: number, extent: number, origin: number): number {
  const next =
    length *
    (length > NEARBY * extent
      ? Math.min(length / extent, 1e7)
      : length > extent / NEARBY ** 2 && !Number.isNaN(origin)
        ? 3
        : NEARBY);
  if (!(length < origin && origin < next)) return next;
  return origin - length > VANISHING * origin ? origin - (origin - length) / 5 : origin;
}

/**
 * Bisects between a position where a function is `flat`, to within `noise`, and one where it is `raised`. Returns a dip
 * if it meets one. Just past the edge, max(0, x) stands well clear of rounding, and an asymptote such as exp(x) does not.
 * What counts as just past depends on the distance to the first of the `landmarks` that lies beyond the edge.
 */
export function* findEdge(
  changeAt: (position: number) => Request,
  flat: number,
  raised: number,
  landmarks: readonly number[],
  noise: number,
): Task<{ length: number; change: number; rise: number; isAsymptote: boolean }> {
  const side = Math.sign(raised - flat);
  const span = (): number =>
    (landmarks.find((position) => side * (position - flat) > 0) ?? flat + side * Math.abs(raised)) - flat;
  for (let k = 0; k < 64 && Math.abs(raised - flat) > Math.abs(EDGE_PRECISION * span()); k++) {
    const middle =
      flat && Math.abs(Math.log(raised / flat)) > 1 ? flat * Math.sqrt(raised / flat) : flat / 2 + raised / 2;
    const change = yield changeAt(middle);
    if (change < -noise) return { length: middle, change, rise: 0, isAsymptote: false };
    if (change <= noise) flat = middle;
    else raised = middle;
  }
  const length = raised + EDGE_PRECISION * span();
  const rise = yield changeAt(length);
  const height = yield changeAt(flat + span());
  const faint = Math.max(noise / EDGE_PRECISION, height < Infinity ? FAINT_RISE * height : 0);
  return { length, change: 0, rise, isAsymptote: rise <= faint && Math.abs(height) > CLEAR_OF_ROUNDING * noise };
}

/** The second difference over `length` times a direction, one-sided where a bound is near. */
function* secondDifference(sampler: Sampler, direction: Float64Array, length: number): Subtask {
  const ahead = yield sampler.change(direction, length);
  if (sampler.room(direction, -1) >= length) return ahead + (yield sampler.change(direction, -length));
  return 4 * (ahead - 2 * (yield sampler.change(direction, length / 2)));
}

/** The longest of ever shorter multiples of a direction over which the function is a parabola, or 0 if there is none. */
export function* findQuadraticRegion(sampler: Sampler, direction: Float64Array): Subtask {
  const shortest = Math.max(
    1e-20,
    (CLEAR_OF_ROUNDING * ROUNDING) / maxNorm(direction.map((move, j) => move && move / sampler.x[j])),
  );
  let longer = NaN;
  for (let length = 1; length > shortest && !(Math.abs(longer) < 100 * sampler.noise); length /= 10) {
    const curvature = yield secondDifference(sampler, direction, length);
    if (longer / curvature > 80 && longer / curvature < 125) return length;
    longer = curvature;
  }
  return 0;
}

export type Smoothness = 'smooth' | 'kink' | 'jump' | 'pole' | 'boundary';

/**
 * From a kink the function rises in proportion to the distance, and from a smooth minimum as its square or faster. At a
 * jump it rises all at once on one side, and from a pole on both. At the boundary of its domain it is not finite.
 */
export function* smoothnessAlong(sampler: Sampler, direction: Float64Array): Task<Smoothness> {
  let suddenSides = 0;
  let isStillRising = true;
  let [nearSum, middleSum] = [0, 0];
  for (const sign of [1, -1]) {
    const near = yield sampler.change(direction, sign / 10);
    const middle = yield sampler.change(direction, sign);
    const far = yield sampler.change(direction, 100 * sign);
    if (middle === Infinity || near === Infinity) return sampler.isUnbounded ? 'pole' : 'boundary';
    nearSum += near;
    middleSum += middle;
    if (!(near > 100 * sampler.signal && Math.max(far, middle) < SUDDEN_GROWTH * near)) continue;
    suddenSides++;
    // Beside 1/x the rise is the value itself, and what follows is lost in its rounding.
    isStillRising &&= (middle > 1.001 * near && far > middle) || sampler.value < -far / 2;
  }
  if (suddenSides) return suddenSides === 2 && isStillRising ? 'pole' : 'jump';
  return nearSum > sampler.noise && middleSum < 30 * nearSum ? 'kink' : 'smooth';
}

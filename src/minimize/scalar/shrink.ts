import type { VerifyOptions } from '../../core/options.ts';
import { isPole } from '../../verify/scalar.ts';
import { EPSILON, SQRT_EPSILON } from '../../core/numbers.ts';
import type { Task } from '../../core/protocol.ts';
import { converged, type Stop } from '../../core/status.ts';
import type { GoldenSection } from '../../parts/interval/golden-section.ts';
import type { Triple } from '../../parts/interval/triple.ts';
import type { Curve } from '../../parts/interval/curve.ts';
import { height, unbounded } from './search-bracket.ts';
import type { Setting } from './setting.ts';

/** When a minimum of one variable is good enough. */
export interface MinimumTolerances extends VerifyOptions {
  /** Absolute tolerance on x. Default 0. */
  xtol?: number;
  /** Tolerance on x, relative to |x| or to the first bracket's width if that is less. Default √ε, about 1.5e-8. */
  rtol?: number;
}

/** The factor by which an interval closes on a best point that lies on a bound, or at 0. */
const PINCH = 1e-4;
/** Steps that a method takes by itself before it is helped towards a bound. */
const PATIENCE = 3;
const FAINT_DIP = 1e4 * EPSILON;
const TINY = 1e-300;

const FOUND = converged('first-order', 'Found a minimum: f is no lower on either side.');

/** Finds the minimum that three points hold. Where that ends on a stair, it goes on from the next one down. */
export function* settle(
  curve: Curve,
  Search: typeof GoldenSection,
  first: Triple,
  setting: Setting,
  tolerances: MinimumTolerances,
): Task<Stop> {
  for (let triple = first; ;) {
    const search = new Search(triple);
    const stop = yield* shrink(curve, search, setting, tolerances);
    const lower = stop === FOUND && tolerances.verify !== false ? yield* stepDown(curve, search, triple) : undefined;
    if (!lower) return stop;
    triple = lower;
  }
}

/** Where both ends are level with the best point, looks ever farther on each side, within `outer`, for a lower one. */
function* stepDown(curve: Curve, inner: Triple, outer: Triple): Task<Triple | undefined> {
  const { x, value } = inner;
  if (inner.lowValue !== value || inner.highValue !== value) return undefined;
  for (const end of [inner.low, inner.high]) {
    for (let step = 2 * (end - x); step !== 0 && x + step > outer.low && x + step < outer.high; step *= 2) {
      const trialValue = height(yield curve.at(x + step));
      if (trialValue < value && trialValue > -Infinity) return { ...outer, x: x + step, value: trialValue };
      if (trialValue !== value) break;
    }
  }
  return undefined;
}

/** Shrinks an interval around a minimum, and then checks that it is one. */
function* shrink(curve: Curve, search: GoldenSection, setting: Setting, tolerances: MinimumTolerances): Task<Stop> {
  const { xtol = 0, rtol = SQRT_EPSILON, verify = true } = tolerances;
  const firstWidth = search.high - search.low;
  const top = search.value + riseOf(search);
  const shortcuts = new Shortcuts(firstWidth);
  let lastWall = NaN;
  let isSheer = false;
  curve.interval = search;
  for (;;) {
    const { x, value, low, high } = search;
    const finest = 2 * EPSILON * Math.abs(x) + TINY;
    const wanted = finest + xtol + rtol * Math.min(Math.abs(x), firstWidth);
    const wall = wallOf(search, setting);
    if (!Number.isNaN(wall)) lastWall = wall;
    // Around a pole the ends stand far above the best point however near they are. Only full precision can tell.
    const looksSheer = verify && (riseOf(search) > 0.01 * (top - value) || !Number.isNaN(wall));
    isSheer ||= looksSheer && search.isWithin(wanted);
    // A dip of a few roundings may be the tail of a well, of which a parabola says nothing.
    const isFaint = top - value < FAINT_DIP * Math.abs(top);
    const tolerance = Math.max(isSheer ? finest : wanted, isFaint ? 0 : resolution(search));
    if (search.isWithin(tolerance)) {
      if ((isSheer || looksSheer) && (yield* isPole(curve, search, setting, finest)))
        return unbounded(`it falls into a pole at ${x}`);
      return runsInto(lastWall, search) ? atWall(x) : FOUND;
    }

    const shortcut = shortcuts.next(search, tolerance);
    const trial = shortcut > low && shortcut < high && shortcut !== x ? shortcut : search.ask(tolerance);
    const trialValue = height(yield curve.at(trial));
    if (trialValue === -Infinity) return unbounded(`it is -Infinity at ${trial}`);
    search.tell(trial, trialValue);
    yield curve.report;
  }
}

function atWall(x: number): Stop {
  const message = `f falls until ${x}, and is not finite beyond. If its domain ends there, say so in bounds.`;
  return { status: 'not-finite', message };
}

/** How far the higher of the finite ends stands above the best point. */
function riseOf({ lowValue, value, highValue }: GoldenSection): number {
  return Math.max(lowValue < Infinity ? lowValue : value, highValue < Infinity ? highValue : value) - value;
}

/** The nearer end at which f is not finite, bounds aside, or NaN. */
function wallOf({ low, lowValue, x, high, highValue }: GoldenSection, { lower, upper }: Setting): number {
  const below = lowValue === Infinity && low !== lower ? low : NaN;
  return highValue === Infinity && high !== upper && !(x - below < high - x) ? high : below;
}

/** Whether f slopes right up to a wall. Rounding can put a finite end before it, but not one that is clearly higher. */
function runsInto(wall: number, { lowValue, x, value, highValue }: GoldenSection): boolean {
  const rise = (wall < x ? lowValue : highValue) - value;
  const turnsUp = rise > 1e3 * EPSILON * Math.abs(value) && rise < Infinity;
  return !turnsUp && Math.abs(wall - x) <= 4 * (SQRT_EPSILON * Math.abs(x) + TINY);
}

/** The step over which a parabola like f would rise by a few roundings. A shorter one would compare noise. */
function resolution({ low, lowValue, x, value, high, highValue }: GoldenSection): number {
  const rise = Math.max(lowValue, highValue) - value;
  return Math.max(x - low, high - x) * (rise > 0 ? Math.sqrt((4 * EPSILON * Math.abs(value)) / rise) : 1) || 0;
}

/** Faster ways to the two places that the methods only creep towards: a bound, and 0, where no relative tolerance is met. */
class Shortcuts {
  private readonly nearZero: number;
  private steps = 0;
  private pinch = PINCH;

  constructor(firstWidth: number) {
    this.nearZero = PINCH * firstWidth;
  }

  /** A point to try in place of the method's, or NaN. */
  next({ low, x, value, high }: GoldenSection, tolerance: number): number {
    if (++this.steps <= PATIENCE) return NaN;
    if (x === 0 || x === low || x === high) {
      const part = high - x > x - low ? high - x : low - x;
      const step = Math.sign(part) * Math.max(tolerance, this.pinch * Math.abs(part));
      // Next to a value of 0, rounding hides nothing, so the steps can shrink ever faster.
      if (value === 0 && x === 0) this.pinch = Math.max(this.pinch ** 1.5, 1e-100);
      return x + step;
    }
    if (low > 0 || high < 0 || Math.abs(x) > this.nearZero) return NaN;
    if (low < 0 && high > 0) return 0;
    return this.steps % 4 === 0 ? PINCH * x : NaN;
  }
}

import { readBound, type Bound } from '../../core/bounds.ts';
import { clamp } from '../../core/numbers.ts';
import { checkedLater, finite, type Rules } from '../../core/options.ts';
import { readFinite } from '../../core/replies.ts';
import { HORIZON } from '../../parts/interval/downhill.ts';

/** The options of a search from a single point. */
export interface OriginOptions {
  /** A second point, which sets the length of the first step. */
  x1?: number;
  /** `[low, high]`, which no call of the function crosses. An initial guess outside is moved onto them. */
  bounds?: Bound;
}

/** Where a search without a bracket begins, and how far it may go. */
export interface Origin {
  x0: number;
  /** Differs from `x0`, unless the bounds leave no room. */
  x1: number;
  lower: number;
  upper: number;
}

export const originRules: Rules = { x1: finite, bounds: checkedLater };

/** Without `x1`, the first step is `fraction` of the start's size, or of the room within the bounds if that is less. */
export function readOrigin(start: unknown, options: OriginOptions, fraction: number): Origin {
  const [low, high] = options.bounds === undefined ? [-Infinity, Infinity] : readBound(options.bounds, 'bounds');
  const x0 = clamp(readFinite(start, 'x0'), low, high);
  if (options.x1 === start) throw new RangeError(`x1 must differ from x0, but both are ${x0}.`);
  const lower = Math.max(low, Math.min(x0, -HORIZON));
  const upper = Math.min(high, Math.max(x0, HORIZON));
  const given = clamp(options.x1 ?? x0, lower, upper);
  const size = Math.min(Math.abs(x0) || Infinity, high - low);
  const step = Math.max(fraction * (size < Infinity ? size : 1), 1e-15 * Math.abs(x0), Number.MIN_VALUE);
  const x1 = given === x0 ? clamp(x0 + step <= upper ? x0 + step : x0 - step, lower, upper) : given;
  return { x0, x1, lower, upper };
}

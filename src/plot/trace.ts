import type { Axis } from './axis.ts';
import { GAP, type Pair } from './thin.ts';

/** How many points a curve is drawn through. */
export const SAMPLES = 601;

/** A step of more than this fraction of the height is looked into. */
const STEEP = 0.04;
const HALVINGS = 30;

/** The line through a function's samples. It is broken at each pole and jump, and runs to the edge of a NaN region. */
export function trace(f: (x: number) => number, xs: readonly number[], ys: ArrayLike<number>, y: Axis): Pair[] {
  const pairs: Pair[] = [];
  const add = (pair: Pair): number => pairs.push(Number.isFinite(pair[1]) ? [pair[0], y.limit(pair[1])] : GAP);
  const height = (value: number): number => (Number.isFinite(value) ? y.share(y.limit(value)) : NaN);
  const rise = ([, from]: Pair, [, to]: Pair): number =>
    Number.isFinite(from) !== Number.isFinite(to) ? Infinity : Math.abs(height(to) - height(from)) || 0;

  for (let i = 0; i < xs.length; i++) {
    add([xs[i], ys[i]]);
    if (i === xs.length - 1) break;
    let [left, right]: Pair[] = [
      [xs[i], ys[i]],
      [xs[i + 1], ys[i + 1]],
    ];
    // A steep stretch flattens as it is halved; a break does not.
    for (let halving = 0; halving < HALVINGS && rise(left, right) > STEEP; halving++) {
      const x = left[0] / 2 + right[0] / 2;
      const middle: Pair = [x, f(x)];
      if (rise(left, middle) > rise(middle, right)) right = middle;
      else left = middle;
    }
    if (rise(left, right) > STEEP) [left, GAP, right].forEach(add);
  }
  return pairs;
}

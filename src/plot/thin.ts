// However many points there are, only about as many are drawn as can be told apart.
import { dot, line, type Markish } from '@observablehq/plot';
import type { Axis } from './axis.ts';
import { blend } from './palette.ts';

export type Pair = [x: number, y: number];

/** A break in a line. */
export const GAP: Pair = [NaN, NaN];

/** Up to this many points are drawn one by one. */
export const FEW = 500;
const MOST_CELLS = 3500;
const MOST_VERTICES = 1500;
const DENSITIES = 5;

/**
 * Points as dots. A crowd becomes one dot for each occupied cell of a grid, darker where it is denser, so a lone outlier
 * still shows. `height` is the panel's, as a fraction of a full one.
 */
export function scatter(
  xs: ArrayLike<number>,
  ys: ArrayLike<number>,
  x: Axis,
  y: Axis,
  colour: string,
  height = 1,
): Markish {
  const className = 'points';
  if (xs.length <= FEW) {
    const pairs = Array.from(xs, (value, i): Pair => [value, ys[i]]).filter(([a, b]) => x.holds(a) && y.holds(b));
    return dot(pairs, { r: xs.length > 100 ? 2.2 : 3.2, fill: colour, fillOpacity: 0.85, className });
  }
  let columns = 280;
  let cells = gather(xs, ys, x, y, columns, (columns * height) / 2);
  while (cells.length > MOST_CELLS) {
    columns = Math.floor(0.95 * columns * Math.sqrt(MOST_CELLS / cells.length));
    cells = gather(xs, ys, x, y, columns, (columns * height) / 2);
  }
  const densest = Math.max(8, ...cells.map(({ count }) => count));
  const density = ({ count }: Cell): number => Math.floor((DENSITIES * Math.log(count)) / Math.log(densest + 1));
  // One path for many dots: a segment of no length with round ends is a dot, in a quarter of a circle's bytes.
  return Array.from({ length: DENSITIES }, (_, level) =>
    line(
      cells.filter((cell) => density(cell) === level).flatMap(({ pair }) => [pair, GAP]),
      {
        stroke: blend('#ffffff', colour, 0.45 + (0.55 * level) / (DENSITIES - 1)),
        strokeWidth: Math.max(3.5, 850 / columns),
        className,
      },
    ),
  );
}

interface Cell {
  /** The mean of its points. */
  pair: Pair;
  count: number;
}

function gather(xs: ArrayLike<number>, ys: ArrayLike<number>, x: Axis, y: Axis, columns: number, rows: number): Cell[] {
  const cells = new Map<number, Cell>();
  for (let i = 0; i < xs.length; i++) {
    if (!x.holds(xs[i]) || !y.holds(ys[i])) continue;
    const index = Math.floor(x.share(xs[i]) * columns) * columns + Math.floor(y.share(ys[i]) * rows);
    const cell = cells.get(index);
    if (!cell) cells.set(index, { pair: [xs[i], ys[i]], count: 1 });
    else {
      cell.count++;
      cell.pair[0] += (xs[i] - cell.pair[0]) / cell.count;
      cell.pair[1] += (ys[i] - cell.pair[1]) / cell.count;
    }
  }
  return [...cells.values()];
}

/** A long series cut into stretches, of which the lowest and the highest point are kept, so no spike is lost. */
export function thinSeries(pairs: readonly Pair[]): readonly Pair[] {
  if (pairs.length <= MOST_VERTICES) return pairs;
  const kept = [pairs[0]];
  // Stretches start short, for a logarithmic axis.
  const longest = Math.ceil((3 * pairs.length) / MOST_VERTICES);
  for (let from = 1, to; from < pairs.length - 1; from = to) {
    to = Math.min(from + Math.min(longest, Math.ceil(from / 20)), pairs.length - 1);
    let [lowest, highest] = [from, from];
    for (let i = from; i < to; i++) {
      if (!(pairs[lowest][1] <= pairs[i][1]) && !Number.isNaN(pairs[i][1])) lowest = i;
      if (!(pairs[highest][1] >= pairs[i][1]) && !Number.isNaN(pairs[i][1])) highest = i;
    }
    kept.push(pairs[Math.min(lowest, highest)], pairs[Math.max(lowest, highest)]);
  }
  return [...kept, pairs[pairs.length - 1]];
}

/** A path without its steps that are too short to see. If it is still long, only every so many are kept. */
export function thinPath(pairs: readonly Pair[], x: Axis, y: Axis): Pair[] {
  const kept: Pair[] = [];
  pairs.forEach((pair, index) => {
    const last = kept.at(-1) ?? GAP;
    const step = Math.hypot(x.share(pair[0]) - x.share(last[0]), y.share(pair[1]) - y.share(last[1]));
    if (!(step < 0.002) || index === pairs.length - 1) kept.push(pair);
  });
  const stride = Math.ceil(kept.length / MOST_VERTICES);
  return kept.filter((_, index) => index % stride === 0 || index === kept.length - 1);
}

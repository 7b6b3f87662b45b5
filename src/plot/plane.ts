// Reads what plotContour is given into a rectangle of the plane and paths over it.
import { readBounds } from '../core/bounds.ts';
import { Shape } from '../core/point.ts';
import { isList } from '../core/replies.ts';
import { isSymbolic } from '../core/symbolic.ts';
import { Axis, extent, type Interval } from './axis.ts';
import { readRuns } from './options.ts';
import type { Pair } from './thin.ts';

export interface Path {
  name: string;
  pairs: Pair[];
  /** The vertices of its last state, if that has any. */
  simplex: Pair[];
}

export interface Plane {
  shape: Shape;
  names: readonly string[];
  axes: Axis[];
  bounds: Interval[];
  paths: Path[];
  start: Pair | undefined;
  answer: Pair | undefined;
}

type Given = Partial<Record<'bounds' | 'view' | 'paths' | 'start' | 'answer', unknown>>;

/** The point of a state, or the entry itself if it is a point, whose `x` would be a number. */
function pointOf(entry: unknown): unknown {
  const x = (entry as { x?: unknown } | null)?.x;
  return typeof x === 'object' ? x : entry;
}

export function readPlane(f: unknown, given: Given): Plane {
  const runs = readRuns(given.paths ?? [], 'paths');
  const sample = given.start ?? given.answer ?? pointOf(runs.find(({ entries }) => entries.length > 0)?.entries[0]);
  const shape = new Shape(sample ?? impliedPoint(f, given), 'A point');
  if (shape.size !== 2) throw new RangeError(`plotContour draws two variables, but there are ${shape.size}.`);
  const scratch = new Float64Array(2);
  const readPair = (point: unknown, what: string): Pair => {
    shape.read(point, what, scratch);
    return [scratch[0], scratch[1]];
  };

  const start = given.start === undefined ? undefined : readPair(given.start, 'start');
  const answer = given.answer === undefined ? undefined : readPair(given.answer, 'answer');
  const paths = runs.map(({ name, entries }): Path => {
    const what = `A point of "${name}"`;
    const pairs = entries.map((entry) => readPair(pointOf(entry), what));
    const { simplex = [] } = (entries.at(-1) ?? {}) as { simplex?: unknown[] };
    return {
      name,
      pairs: start ? [start, ...pairs] : pairs,
      simplex: simplex.map((vertex) => readPair(pointOf(vertex), what)),
    };
  });

  const names = shape.names ?? (isSymbolic(f) ? f.variables : undefined) ?? ['x[0]', 'x[1]'];
  const [bounds, view] = [readBox(given.bounds, shape), readBox(given.view, shape)];
  const seen = [...paths.flatMap(({ pairs }) => pairs), ...[start, answer].filter((pair) => pair !== undefined)];
  const axes = [0, 1].map((j) => chooseAxis(view[j], bounds[j], extent([seen.map((pair) => pair[j])]), names[j]));
  return { shape, names, axes, bounds, paths, start, answer };
}

/** A point in the shape that the limits or the formula suggest. */
function impliedPoint(f: unknown, { bounds, view }: Given): unknown {
  const limits = view ?? bounds;
  if (limits === undefined) throw new TypeError('plotContour needs to know where to look: give view, bounds or paths.');
  if (isList(limits)) return Array.from(limits, () => 0);
  const names = [view, bounds].flatMap((box) => Object.keys(box ?? {}));
  return Object.fromEntries([...names, ...(isSymbolic(f) ? f.names : [])].map((name) => [name, 0]));
}

function readBox(box: unknown, shape: Shape): Interval[] {
  const [lower, upper] = [Float64Array.of(-Infinity, -Infinity), Float64Array.of(Infinity, Infinity)];
  if (box !== undefined) readBounds(box, shape, lower, upper);
  return [0, 1].map((j) => [lower[j], upper[j]]);
}

/** The view; failing that the bounds, with a margin that shows them; failing that the points seen, with room around. */
function chooseAxis(view: Interval, bounds: Interval, seen: Interval, name: string): Axis {
  if (view.every(Number.isFinite)) return new Axis(view);
  const isClosed = bounds.every(Number.isFinite);
  if (!isClosed && !(seen[0] <= seen[1]))
    throw new RangeError(`plotContour needs to know where to look: give both ends of ${name} in view or bounds.`);
  const around = Axis.around(seen);
  // Bounds that are very far off would shrink the paths to a dot.
  const size = Math.max(around.high - around.low, -around.low, around.high);
  const showsBounds = isClosed && !(seen[0] < seen[1] && bounds[1] - bounds[0] > 200 * size);
  const { low, high } = showsBounds
    ? new Axis(bounds).padded(0.05)
    : new Axis([Math.max(around.low, bounds[0]), Math.min(around.high, bounds[1])]).padded(0.05);
  return new Axis([view[0] > -Infinity ? view[0] : low, view[1] < Infinity ? view[1] : high]);
}

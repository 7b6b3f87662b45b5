// In the worker: runs several methods on one function of x and y.
import { brief } from '../src/core/numbers.ts';
import { listNames } from '../src/formula/text.ts';
import { formula, minimize, type Formula, type MinimizeMethodName } from '../src/index.ts';
import { plotContour, plotConvergence } from '../src/plot.ts';
import { Axis, extent } from '../src/plot/axis.ts';
import { seriesColour } from '../src/plot/palette.ts';
import { MistakeError } from './mistake.ts';

export type Place = { x: number; y: number };

export interface PathsRequest {
  objective: string;
  start: Place;
  view: Record<'x' | 'y', [low: number, high: number]>;
  /** Whether the view grows to hold the paths. */
  follows: boolean;
  methods: MinimizeMethodName[];
  mapWidth: number;
  width: number;
}

export interface Step {
  x: Place;
  value: number;
  iteration: number;
  evaluations: number;
  simplex?: Place[];
  /** Whether the check of success moved here, after the method had stopped. */
  isCheck?: boolean;
}

export interface Path {
  method: string;
  colour: string;
  /** The start, and then each iteration. */
  steps: Step[];
  status: string;
  message: string;
}

export interface PathsReply {
  map: string;
  convergence: string;
  view: PathsRequest['view'];
  paths: Path[];
}

/** More steps than anyone would walk through. */
const MOST_ITERATIONS = 2000;
/** A move below this share of the whole way is too short to draw. */
const UNSEEN = 1e-3;

export function tracePaths(request: PathsRequest): PathsReply {
  const { objective, start, methods, mapWidth, width } = request;
  const stranger = listNames(objective).find(({ name }) => name !== 'x' && name !== 'y');
  if (stranger) {
    const { name, position } = stranger;
    const message = `The variables are x and y, so "${name}" has no value.`;
    throw new MistakeError({ field: 'objective', message, span: [position, position + name.length] });
  }
  const f = formula(objective);
  const traces = methods.map((method) => follow(f, start, method));
  const paths = traces.map(({ path }, index) => ({ ...path, colour: seriesColour(index) }));
  const runs = Object.fromEntries(traces.map(({ path, own }) => [path.method, own]));
  const view = request.follows ? widened(request.view, paths) : request.view;
  return {
    map: plotContour(f, { view, width: mapWidth, height: mapWidth + 10 }),
    convergence: plotConvergence(runs, { against: 'evaluations', width, height: 280 }),
    view,
    paths,
  };
}

/** The method's own steps, from a bare run, and then the library's checked result. */
function follow(f: Formula, start: Place, method: MinimizeMethodName): { own: Step[]; path: Omit<Path, 'colour'> } {
  const own: Step[] = [{ x: start, value: f.value(start), iteration: 0, evaluations: 0 }];
  const options = { method, maxIterations: MOST_ITERATIONS };
  const bare = minimize(f, start, {
    ...options,
    verify: false,
    callback: ({ x, value, iteration, evaluations, simplex }) =>
      own.push({ x: { ...x }, value, iteration, evaluations, simplex: simplex?.map((vertex) => vertex.x) }),
  });
  const { x, value, evaluations, status, message } = minimize(f, start, options);
  const distance = (from: Place): number => Math.hypot(x.x - from.x, x.y - from.y);
  const isCheck = distance(bare.x) > UNSEEN * distance(start);
  const last = own[own.length - 1];
  // With no iteration, the start keeps a step of its own.
  const before = isCheck || own.length === 1 ? own : own.slice(0, -1);
  const steps = [...before, { ...last, x, value, evaluations, isCheck }];
  const moved = `The method alone stops at a value of ${brief(bare.value)}. The dashed move is the check of success.`;
  const remarks = [isCheck && moved, status !== 'converged' && message].filter(Boolean);
  return { own, path: { method, steps, status, message: remarks.join(' ') } };
}

/** The view, grown to hold the start and every answer, and the steps between that do not stray far. */
function widened(view: PathsRequest['view'], paths: readonly Path[]): PathsRequest['view'] {
  const answered = paths.filter(({ status }) => status === 'converged');
  const ends = [paths[0].steps[0], ...answered.map(({ steps }) => steps[steps.length - 1])];
  const along = (name: 'x' | 'y'): [number, number] => {
    const axis = new Axis(extent([view[name], ends.map(({ x }) => x[name])]));
    if (axis.low === view[name][0] && axis.high === view[name][1]) return view[name];
    const reach = axis.padded(1);
    const near = answered.flatMap(({ steps }) => steps.map(({ x }) => x[name])).filter((at) => reach.holds(at));
    const { low, high } = new Axis(extent([[axis.low, axis.high], near])).padded(0.08);
    return [low, high];
  };
  return { x: along('x'), y: along('y') };
}

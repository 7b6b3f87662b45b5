// In the worker: runs several methods on one function of x and y.
import { formula, type Formula, type MinimizeMethodName } from 'nadir';
import { plotContour, plotConvergence } from 'nadir/plot';
import { minimize } from 'nadir/steps';
import { listNames } from '../src/formula/text.ts';
import { seriesColour } from '../src/plot/palette.ts';
import { MistakeError } from './mistake.ts';

export type Place = { x: number; y: number };

export interface PathsRequest {
  objective: string;
  start: Place;
  view: Record<'x' | 'y', [low: number, high: number]>;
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

export function tracePaths({ objective, start, view, methods, mapWidth, width }: PathsRequest): PathsReply {
  const stranger = listNames(objective).find(({ name }) => name !== 'x' && name !== 'y');
  if (stranger) {
    const { name, position } = stranger;
    const message = `The variables are x and y, so "${name}" has no value.`;
    throw new MistakeError({ field: 'objective', message, span: [position, position + name.length] });
  }
  const f = formula(objective);
  const paths = methods.map((method, index) => ({ method, colour: seriesColour(index), ...follow(f, start, method) }));
  const runs = Object.fromEntries(paths.map(({ method, steps }) => [method, steps]));
  return {
    map: plotContour(f, { view, width: mapWidth, height: mapWidth + 10 }),
    convergence: plotConvergence(runs, { against: 'evaluations', width, height: 280 }),
    view,
    paths,
  };
}

function follow(f: Formula, start: Place, method: MinimizeMethodName): Pick<Path, 'steps' | 'status' | 'message'> {
  const steps: Step[] = [{ x: start, value: f.value(start), iteration: 0, evaluations: 0 }];
  const run = minimize(f, start, { method, maxIterations: MOST_ITERATIONS });
  let next = run.next();
  for (; !next.done; next = run.next()) {
    const { x, value, iteration, evaluations, simplex } = next.value;
    steps.push({ x, value, iteration, evaluations, simplex: simplex?.map((vertex) => vertex.x) });
  }
  // The check of success may spend more calls and improve the point after the last iteration.
  const { x, value, evaluations, status, message } = next.value;
  if (steps.length > 1) steps[steps.length - 1] = { ...steps[steps.length - 1], x, value, evaluations };
  return { steps, status, message };
}

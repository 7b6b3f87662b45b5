import { dot, line, rect, type Markish } from '@observablehq/plot';
import type { Bounds } from '../core/bounds.ts';
import { clamp } from '../core/numbers.ts';
import type { ObjectiveBundle, ObjectiveFunction } from '../core/objective.ts';
import { checkedLater, checkOptions, type Rules } from '../core/options.ts';
import { isList, wrongType } from '../core/replies.ts';
import type { Symbolic } from '../core/symbolic.ts';
import { readRelation } from '../minimize/constrained/relation.ts';
import type { Constraint, ConstraintSide } from '../minimize/constrained/types.ts';
import { extent } from './axis.ts';
import { constraintOver, objectiveOver } from './evaluate.ts';
import { chooseLevels, regionAbove, sampleGrid } from './field.ts';
import { drawFigure } from './figure.ts';
import type { Key, Shades } from './legend.ts';
import { pictureRules, type PictureOptions, type Runs } from './options.ts';
import { blend, INK, MUTED, seriesColour, UNDEFINED } from './palette.ts';
import { readPlane, type Path, type Plane } from './plane.ts';
import { thinPath, type Pair } from './thin.ts';

/** The options of `plotContour`, for a point `P` of two variables. */
export interface PlotContourOptions<P> extends PictureOptions {
  /** The region to show, in the form of bounds. By default the bounds, or else the neighbourhood of the paths. */
  view?: NoInfer<Bounds<P>>;
  /** The problem's bounds. The function is never called outside them. */
  bounds?: NoInfer<Bounds<P>>;
  /** The problem's constraints. What they rule out is shaded. */
  constraints?: readonly (Constraint<P> | Symbolic)[];
  /** The states of runs, or their points. */
  paths?: Runs<NoInfer<P> | { readonly x: P; readonly value: number }>;
  /** Where every path begins: a run's first state comes after its first step. */
  start?: P;
  /** A point to ring. */
  answer?: P;
}

/** Marks with their entries in the legend. */
interface Layer {
  marks: Markish;
  keys: Key[];
}

const contourRules: Rules = {
  view: checkedLater,
  bounds: checkedLater,
  paths: checkedLater,
  start: checkedLater,
  answer: checkedLater,
  constraints: (value, name) => {
    if (!Array.isArray(value)) throw wrongType(name, 'an array', value);
  },
};

const [LOWEST, HIGHEST] = ['#f8fbfe', '#8db4d9'];

/**
 * A function of two variables as an SVG contour map, with the paths of runs, the bounds and the constraints. It calls
 * the function 14,400 times.
 *
 * @example
 * const start = [-1.2, 1];
 * const svg = plotContour(rosenbrock, { start, paths: [...steps.minimize(rosenbrock, start)] });
 */
export function plotContour<P = number[]>(
  f: ((x: P) => number) | NoInfer<ObjectiveBundle<P>> | Symbolic,
  options: PlotContourOptions<P>,
): string;
/** With no point to take the shape from, a record as `view` or `bounds` names the variables. */
export function plotContour(
  f: ObjectiveFunction<Record<string, number>>,
  options: PlotContourOptions<Record<string, number>>,
): string;
export function plotContour<P>(f: unknown, options: PlotContourOptions<P>): string {
  checkOptions(options, 'plotContour', pictureRules, contourRules);
  const plane = readPlane(f, options);
  const oracle = terrainLayer(plane, sampleGrid(plane, objectiveOver(f, plane.shape)));
  const limits = [
    oracle,
    ...(options.constraints ?? []).map((constraint, index) =>
      constraintLayer(
        plane,
        readRelation(constraint, `constraints[${index}]`) as Constraint<never>,
        `constraints[${index}]`,
      ),
    ),
    boundsLayer(plane),
  ];
  const runs = [...plane.paths.map((path, index) => pathLayer(plane, path, seriesColour(index))), endsLayer(plane)];
  const limitKeys = new Map(limits.flatMap(({ keys }) => keys).map((key) => [key.label, key]));
  return drawFigure(
    {
      description: 'Contours of a function of two variables',
      x: plane.axes[0],
      xLabel: plane.names[0],
      panels: [{ y: plane.axes[1], label: plane.names[1], marks: [...limits, ...runs].map(({ marks }) => marks) }],
      keys: [...runs.flatMap(({ keys }) => keys), ...limitKeys.values()],
      shades: oracle.shades.length > 0 ? oracle.shades : undefined,
      aspect: 0.92,
    },
    options,
  );
}

function terrainLayer(plane: Plane, samples: readonly number[]): Layer & { shades: Shades } {
  const levels = chooseLevels(samples);
  const [, greatest] = extent([samples]);
  const values = samples.map((value) => (Number.isFinite(value) ? value : greatest));
  const shades = levels.map(({ label }, k) => ({ label, colour: blend(LOWEST, HIGHEST, k / levels.length) }));
  const regions = levels.map(({ value }, k) =>
    regionAbove(plane, values, value, {
      fill: shades[k].colour,
      stroke: blend(shades[k].colour, '#2f5d8a', 0.3),
      strokeWidth: 0.6,
      className: 'level',
    }),
  );
  const holes = samples.map((value) => (Number.isFinite(value) ? 0 : 1));
  const keys: Key[] = holes.includes(1) ? [{ label: 'not finite', sample: 'area', colour: UNDEFINED }] : [];
  const mask = regionAbove(plane, holes, 0.4, { fill: UNDEFINED, blur: 1, className: 'not-finite' });
  return { marks: [regions, mask], keys, shades };
}

function constraintLayer(plane: Plane, constraint: Constraint<never>, what: string): Layer {
  const outputs = sampleGrid(plane, constraintOver(constraint, plane.shape, what));
  const sideOf = (side: ConstraintSide | undefined, row: number): number =>
    (isList(side) ? side[row] : (side as number | null | undefined)) ?? NaN;
  const edge = { stroke: INK, strokeWidth: 1.4, className: 'constraint' };
  const keys: Key[] = [];
  const marks = outputs[0].map((_, row) => {
    const [lower, upper] = [sideOf(constraint.lower, row), sideOf(constraint.upper, row)];
    const excess = (sign: number, side: number): number[] => outputs.map((values) => sign * (values[row] - side));
    if (lower === upper) {
      keys.push({ label: 'equality', sample: 'line', colour: INK });
      return regionAbove(plane, excess(1, upper), 0, edge);
    }
    keys.push({ label: 'infeasible', sample: 'area', colour: blend(HIGHEST, MUTED, 0.5) });
    // Strictly beyond the side, so that a constraint that repeats a bound shades nothing twice.
    return [excess(-1, lower), excess(1, upper)].map((values) =>
      regionAbove(plane, values, Number.MIN_VALUE, { ...edge, fill: INK, fillOpacity: 0.25 }),
    );
  });
  return { marks, keys };
}

/** Blanks out what lies beyond the bounds, and outlines them. */
function boundsLayer({ axes, bounds }: Plane): Layer {
  if (!axes.some(({ low, high }, j) => bounds[j][0] > low || bounds[j][1] < high)) return { marks: null, keys: [] };
  const [x, y] = axes.map((axis) => axis.padded());
  const [[x1, x2], [y1, y2]] = [x, y].map(({ low, high }, j) => bounds[j].map((end) => clamp(end, low, high)));
  const outline = { x: [x1, x2, x2, x1, x1], y: [y1, y1, y2, y2, y1] };
  const beyond = [
    [x.low, x1, y.low, y.high],
    [x2, x.high, y.low, y.high],
    [x.low, x.high, y.low, y1],
    [x.low, x.high, y2, y.high],
  ];
  return {
    marks: [
      rect(beyond, { x1: '0', x2: '1', y1: '2', y2: '3', fill: '#f3f4f6' }),
      line(outline.x, {
        ...outline,
        stroke: INK,
        strokeWidth: 1.2,
        strokeLinecap: 'butt',
        strokeDasharray: '5 3',
        className: 'bounds',
      }),
    ],
    keys: [{ label: 'bounds', sample: 'dashes', colour: INK }],
  };
}

function pathLayer({ axes: [x, y] }: Plane, { name, pairs, simplex }: Path, colour: string): Layer {
  // Renderers lose a line to a point at 1e300 pixels, so one that is far out is drawn in along its own bearing.
  const drawIn = (pair: Pair): Pair => {
    const [across, up] = [x.share(pair[0]), y.share(pair[1])];
    const excess = Math.hypot(across, up) / 1000;
    return excess > 1 ? [x.valueAt(across / excess), y.valueAt(up / excess)] : pair;
  };
  const kept = thinPath(pairs.map(drawIn), x, y);
  const visible = (list: Pair[]): Pair[] => list.filter((pair) => x.holds(pair[0]) && y.holds(pair[1]));
  const corners = [...simplex, ...simplex.slice(0, 1)].map(drawIn);
  return {
    marks: [
      line(corners, { stroke: colour, strokeWidth: 1, fill: colour, fillOpacity: 0.15, className: 'simplex' }),
      line(kept, { stroke: colour, strokeWidth: 1.8, className: 'path' }),
      dot(kept.length <= 150 ? visible(kept) : [], { r: 2.3, fill: colour }),
      dot(visible(kept.slice(-1)), { r: 4.5, fill: colour, stroke: '#fff', strokeWidth: 1.2 }),
    ],
    keys: [{ label: name, sample: 'line', colour }],
  };
}

function endsLayer({ start, answer }: Plane): Layer {
  const keys: Key[] = [];
  if (start) keys.push({ label: 'start', sample: 'dot', colour: INK });
  if (answer) keys.push({ label: 'answer', sample: 'ring', colour: INK });
  return {
    marks: [
      start && dot([start], { r: 4.5, fill: INK, stroke: '#fff', strokeWidth: 1.2, className: 'start' }),
      answer && dot([answer], { r: 7, stroke: INK, strokeWidth: 2, className: 'answer' }),
    ],
    keys,
  };
}

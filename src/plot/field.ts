// Values on a grid over the plane, and the contours through them.
import { contour, type ContourOptions, type Markish } from '@observablehq/plot';
import { clamp } from '../core/numbers.ts';
import { roundStep, withMinus } from './axis.ts';
import type { Plane } from './plane.ts';

/** Points along each side of the grid. */
const SIDE = 120;
/** The grid reaches this many cells past the frame, which hides the edge along which each contour closes. */
const OVERHANG = 2;
const LEVELS = 12;

/** Evaluates a function over the grid, row by row. A point outside the bounds is moved onto them first. */
export function sampleGrid<Value>({ axes, bounds }: Plane, f: (x: Float64Array) => Value): Value[] {
  const [xs, ys] = axes.map((axis, j) =>
    Array.from({ length: SIDE }, (_, i) =>
      clamp(axis.valueAt((i + 0.5 - OVERHANG) / (SIDE - 2 * OVERHANG)), ...bounds[j]),
    ),
  );
  const point = new Float64Array(2);
  return ys.flatMap((y) =>
    xs.map((x) => {
      point[0] = x;
      point[1] = y;
      return f(point);
    }),
  );
}

/** The region where the grid's values are at least `level`. */
export function regionAbove({ axes }: Plane, values: readonly number[], level: number, style: ContourOptions): Markish {
  if (!values.some((value) => value >= level)) return null;
  const [x, y] = axes.map((axis) => axis.padded(OVERHANG / (SIDE - 2 * OVERHANG)));
  const grid = { width: SIDE, height: SIDE, x1: x.low, x2: x.high, y1: y.low, y2: y.high };
  // Given as data, the values would be taken for scattered samples and triangulated.
  return contour([], { ...grid, interpolate: () => [...values], thresholds: [level], ...style });
}

/**
 * Round levels, from the least value up. The k-th has a fraction of the area below it that grows as k², which spaces
 * the rings of a bowl evenly however steep its sides are.
 */
export function chooseLevels(values: readonly number[]): { value: number; label: string }[] {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  if (sorted.length === 0) return [];
  const exact = [
    ...new Set(Array.from({ length: LEVELS }, (_, k) => sorted[Math.floor(sorted.length * (k / LEVELS) ** 2)])),
  ];
  const greatest = sorted[sorted.length - 1];
  if (exact.length === 1 && greatest > exact[0]) exact.push(exact[0] / 2 + greatest / 2);
  return exact.map((level, k) => {
    const gap = Math.min(level - (exact[k - 1] ?? -Infinity), (exact[k + 1] ?? Infinity) - level);
    const power = roundStep(gap < Infinity ? gap / 4 : Math.abs(level) / 1e3).power;
    const digits = Number(level.toExponential().split('e')[1]) - power + 1;
    const value = digits < 1 ? 0 : Number(level.toPrecision(Math.min(digits, 17)));
    const isPlain = value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e6);
    return { value: k === 0 ? level : value, label: withMinus(isPlain ? String(value) : value.toExponential()) };
  });
}

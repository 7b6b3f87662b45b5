// Fits a family whose estimates have no formula. The search runs in coordinates that have no units and no edges.
import { brief } from '../../core/numbers.ts';
import type { Stop } from '../../core/status.ts';
import { meanOf, spreadAbout } from '../moments.ts';
import { requireAll, requireSpread, type Estimate, type Held, type Sample } from './family.ts';
import { maximumLikelihood } from './maximum-likelihood.ts';

/** A parameter that moves this far in its logarithm, a factor of about 1e7, is running away. */
const FARTHEST = 16;
/** A standard error this large in a logarithm means that the search has ended on a plateau. */
const PLATEAU = 30;
/** The distances from the least value down to a shifted start, in standard deviations. */
const GAPS = [0.001, 0.01, 0.1, 0.3, 1, 3];

/** A parameter as a function of a coordinate that is 0 at the start, with the size of its derivative. */
interface Axis {
  at(coordinate: number): number;
  slope(coordinate: number): number;
  isLogarithmic: boolean;
}

/** Distances from `edge` on the side of `start`. */
function logarithmic(start: number, edge = 0): Axis {
  return {
    at: (coordinate) => edge + (start - edge) * Math.exp(coordinate),
    slope: (coordinate) => Math.abs(start - edge) * Math.exp(coordinate),
    isLogarithmic: true,
  };
}

function linear(start: number, unit: number): Axis {
  return { at: (coordinate) => start + unit * coordinate, slope: () => unit, isLogarithmic: false };
}

/** Fits a family on the whole line, with a location, a scale, and shapes that start at `shapes`. */
export function climbCentred<Shape extends string>(
  sample: Sample<Shape | 'location' | 'scale'>,
  shapes: Record<Shape, number>,
): Estimate<Shape | 'location' | 'scale'> {
  const { data, held } = sample;
  const median = (values: Float64Array): number => values.toSorted()[values.length >> 1];
  const location = held.location ?? median(data);
  const scale =
    held.scale ?? requireSpread(median(data.map((x) => Math.abs(x - location))) || spreadAbout(data, location));
  return climb(sample, { ...shapes, location, scale, ...held }, { location: linear(location, scale) });
}

/**
 * Fits a family whose values lie above its location. `guess` gives rough estimates from the values less the location.
 * Parameters are positive, but for those in `signed`, which must have no units.
 */
export function climbShifted<Other extends string>(
  sample: Sample<Other | 'location'>,
  guess: (shifted: Float64Array) => Record<Other, number>,
  signed: readonly NoInfer<Other>[] = [],
): Estimate<Other | 'location'> {
  const { data, least, held } = sample;
  const startAt = (location: number) => ({ ...guess(data.map((x) => x - location)), location, ...held });
  const starts = locationsToTry(sample).map(startAt);
  const heights = starts.map((start) => sample.logLikelihood(start) || -Infinity);
  const start = starts[heights.indexOf(Math.max(...heights))];
  const axes = Object.fromEntries(signed.map((name) => [name, linear(start[name], 1)]));
  return climb(sample, start, { ...axes, location: logarithmic(start.location, least) });
}

function locationsToTry({ data, least, most, held: { location } }: Sample<'location'>): number[] {
  if (location !== undefined) {
    requireAll(data, (x) => x > location, `above the location ${location}`);
    return [location];
  }
  requireSpread(most - least);
  const spread = spreadAbout(data, meanOf(data));
  return GAPS.map((gap) => least - gap * spread);
}

/** Climbs from `start`. A parameter with no axis of its own is positive. */
function climb<Name extends string>(
  { held, logLikelihood }: Sample<Name>,
  start: Record<Name, number>,
  own: Partial<Record<string, Axis>>,
): Estimate<Name> {
  const free = (Object.keys(start) as Name[]).filter((name) => !(name in held));
  const axes = free.map((name) => own[name] ?? logarithmic(start[name]));
  const byName = (of: (axis: Axis, j: number) => number): Record<Name, number> => ({
    ...start,
    ...(Object.fromEntries(free.map((name, j) => [name, of(axes[j], j)])) as Held<Name>),
  });
  if (free.length === 0) return { params: start, stderr: start };
  const paramsAt = (coordinates: number[]) => byName((axis, j) => axis.at(coordinates[j]));
  const bounds = axes.map((axis) => (axis.isLogarithmic ? [-FARTHEST, FARTHEST] : [null, null]));
  const found = maximumLikelihood(
    (coordinates) => -logLikelihood(paramsAt(coordinates)),
    free.map(() => 0),
    { bounds },
  );
  const params = paramsAt(found.params);
  const isLost = (j: number): boolean => Math.abs(found.params[j]) > FARTHEST / 2 && !found.success;
  const runaways = free.filter((_, j) => isLost(j) || (found.success && !(found.stderr[j] < PLATEAU)));
  const stalled: Stop = { status: found.status, message: found.message };
  return {
    params,
    stderr: byName((axis, j) => axis.slope(found.params[j]) * found.stderr[j]),
    failure: runaways.length > 0 ? noMaximum(runaways, params) : found.success ? undefined : stalled,
  };
}

/** The failure of a fit in which these parameters run away. */
export function noMaximum<Name extends string>(names: readonly Name[], params: Record<Name, number>): Stop {
  const places = names.map((name) => `${name} = ${brief(params[name])}`).join(', ');
  const culprit = names.find((name) => name === 'location') ?? names[0];
  const message = `The likelihood has no maximum: it was still rising, or level, at ${places}. Hold ${culprit} at a value, or fit another family.`;
  return { status: 'unbounded', message };
}

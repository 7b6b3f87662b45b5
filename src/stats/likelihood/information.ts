// The observed information, which is the Hessian of the negative log-likelihood, and its inverse.
import { solve } from '../../core/drive-sync.ts';
import { EPSILON } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import type { Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import { serve } from '../../core/run.ts';
import { Gradient, type GradientOptions } from '../../derivatives/gradient.ts';
import { Hessian, type HessianOptions } from '../../derivatives/hessian.ts';
import { numericHessian } from '../../derivatives/tools.ts';
import { covarianceOf, isSeen, spectralInverse, spreadOf } from '../../linalg/covariance.ts';
import { symmetricEigen } from '../../linalg/eigh.ts';
import { product } from '../../linalg/product.ts';
import { Matrix, times } from '../../linalg/matrix.ts';
import { scaleColumns, scaleRows } from '../../linalg/scaling.ts';
import { addScaled, allFinite } from '../../linalg/vector.ts';
import { noiseNear, stepFor } from '../../verify/noise-nearby.ts';

export type DerivativeOptions = GradientOptions & HessianOptions;

// Eigenvalues of the information, once it is scaled to a unit diagonal.
/** Below this, the error of second differences begins to show in the inverse. */
const WEAK_CURVATURE = 0.01;
/** Below this, a first measurement is all error. */
const ROUGH_CURVATURE = 1e-5;
/** Below this, a curvature cannot be told from what the minimizer's own error leaves along a level valley. */
const LEAST_CURVATURE = 1e-7;

/** How far, in standard errors, an estimated Hessian is checked against values. */
const CHECK_STEP = 0.03;
/** Noise below this fraction of the objective is its ordinary rounding. */
const HARMLESS = 1e-13;

/**
 * The Hessian at the start of the objective's space, and the noise that it had to allow for. It is exact where the
 * objective or the options bring one.
 */
export function observedInformation(
  objective: Objective,
  options: DerivativeOptions,
): { hessian: Matrix; noise: number } {
  const { run, space } = objective;
  const settings: DerivativeOptions = { ...options, differences: 'central' };
  const gradient = new Gradient(objective, settings);
  const source = new Hessian(objective, gradient, settings);
  const hessian = new Matrix(space.size, space.size);
  solve({ run, solver: measure(objective, gradient, source, hessian), finish: () => undefined });
  const isRough = source.estimated && gradient.differences && !options.differenceStep && allFinite(hessian.data);
  if (!isRough) return { hessian, noise: 0 };
  const smooth = measureAlongAxes(objective, hessian) ?? hessian;
  const noise = noiseBeside(objective, smooth);
  return { hessian: noise > 0 ? measureAboveNoise(objective, noise) : smooth, noise };
}

/** The objective at the start plus `offset`, or NaN outside the bounds. */
function valueAt(objective: Objective, offset: Float64Array, factor = 1): number {
  const { start, lower, upper } = objective.space;
  const x = addScaled(start, factor, offset, start.slice());
  return x.every((entry, j) => entry >= lower[j] && entry <= upper[j]) ? serve(objective.run, objective.value(x)) : NaN;
}

function drive(objective: Objective, task: Task<number>): number {
  let answer = NaN;
  function* solver(): Task<Stop> {
    answer = yield* task;
    return { status: 'converged', message: '' };
  }
  return solve({ run: objective.run, solver: solver(), finish: () => answer });
}

function* request(objective: Objective, x: Float64Array): Task<number> {
  return yield objective.value(x);
}

/** The size of the second difference along variable `j`: NaN where it would cross a bound. */
function* riseAlong(objective: Objective, j: number, step: number, centre: number): Task<number> {
  const { start, lower, upper } = objective.space;
  if (start[j] - step < lower[j] || start[j] + step > upper[j]) return NaN;
  const up = yield objective.value(start.with(j, start[j] + step));
  return Math.abs(up + (yield objective.value(start.with(j, start[j] - step))) - 2 * centre);
}

/** The noise in the objective, if its values belie `hessian` a small part of a standard error away; otherwise 0. */
function noiseBeside(objective: Objective, hessian: Matrix): number {
  const { space } = objective;
  const { units, values, vectors } = principalAxes(hessian);
  const centre = valueAt(objective, space.start, 0);
  const holds = values.every((value, k) => {
    const axis = units.map((unit, j) => (CHECK_STEP * vectors.get(j, k)) / unit / Math.sqrt(value));
    const rise = value > LEAST_CURVATURE ? valueAt(objective, axis) + valueAt(objective, axis, -1) - 2 * centre : 0;
    return !(Math.abs(rise / CHECK_STEP ** 2 - 1) > 0.01);
  });
  if (holds) return 0;
  const noise = drive(
    objective,
    noiseNear((x) => request(objective, x), space, space.start, 10),
  );
  return noise > HARMLESS * Math.abs(centre) ? noise : 0;
}

/** Second differences over steps at which the objective rises well above its noise: NaN where there is no room. */
function measureAboveNoise(objective: Objective, noise: number): Matrix {
  const { start } = objective.space;
  const centre = valueAt(objective, start, 0);
  const target = Math.max(Math.sqrt(noise), 30 * noise);
  let hessian: Matrix | undefined = new Matrix(start.length, start.length);
  for (let j = 0; j < start.length; j++) {
    const rise = (step: number): Task<number> => riseAlong(objective, j, step, centre);
    const step = drive(objective, stepFor(rise, 1e-3 * (Math.abs(start[j]) || 1), target, 2));
    hessian.set(j, j, drive(objective, rise(step)) / step ** 2);
  }
  // The first pass finds the principal axes, and the others measure along them.
  for (let pass = 0; pass < 3 && hessian; pass++) hessian = measureAlongAxes(objective, hessian, Math.sqrt(target));
  return hessian ?? new Matrix(start.length, start.length, new Float64Array(start.length ** 2).fill(NaN));
}

function* measure(objective: Objective, gradient: Gradient, hessian: Hessian, out: Matrix): Task<Stop> {
  const { start } = objective.space;
  const slopes = new Float64Array(start.length);
  const value = yield objective.value(start);
  yield gradient.at(start, value, slopes);
  yield hessian.at(start, value, slopes, out.data);
  return { status: 'converged', message: '' };
}

/**
 * Measures again along the principal axes, so that no curvature drowns: with `noisyStep`, in standard errors, or else
 * only where parameters are strongly correlated. Gives nothing if the objective is not finite there.
 */
function measureAlongAxes(objective: Objective, rough: Matrix, noisyStep?: number): Matrix | undefined {
  const { start } = objective.space;
  if (!allFinite(rough.data)) return undefined;
  const { units, values, vectors } = principalAxes(rough);
  if (values[0] > WEAK_CURVATURE && !noisyStep) return rough;
  const roots = values.map((value) => Math.sqrt(Math.max(Math.abs(value), ROUGH_CURVATURE)));
  const axes = scaleColumns(scaleRows(vectors, reciprocals(units)), reciprocals(roots));
  const along = (place: Float64Array): number =>
    valueAt(
      objective,
      times(
        axes,
        place.map((entry) => entry - 1),
        start.slice(),
      ),
    );
  // The axes are about one standard error long, so one step suits all. An adaptive step would grow along a level valley
  // until it met the valley's bend, whose trace Richardson's extrapolation removes.
  const centre = start.map(() => 1);
  const step = noisyStep ?? 2 * (EPSILON * (1 + Math.abs(along(centre)))) ** 0.25;
  const [fine, coarse] = [step, 2 * step].map((differenceStep) =>
    Matrix.from(numericHessian(along, centre, { differenceStep })),
  );
  fine.data.forEach((entry, k) => (fine.data[k] = (4 * entry - coarse.data[k]) / 3));
  const back = scaleColumns(scaleRows(vectors, units), roots);
  return allFinite(fine.data) ? product(product(back, fine), back.transpose()) : undefined;
}

/** The eigenvalues and vectors of a Hessian once it is divided on both sides by `units`, the roots of its diagonal. */
function principalAxes(hessian: Matrix): { units: Float64Array; values: Float64Array; vectors: Matrix } {
  const units = new Float64Array(hessian.rows).map((_, j) => Math.sqrt(Math.abs(hessian.get(j, j))) || 1);
  return { units, ...symmetricEigen(scaleColumns(scaleRows(hessian, reciprocals(units)), reciprocals(units))) };
}

function reciprocals(values: Float64Array): Float64Array {
  return values.map((value) => 1 / value);
}

/**
 * The covariance of estimates, from the Hessian of the negative log-likelihood. A parameter along which that is flat
 * or curves down has an infinite variance, and NaN beside it.
 */
export function invertInformation(hessian: Matrix): Matrix {
  const size = hessian.rows;
  if (!allFinite(hessian.data))
    return new Matrix(
      size,
      size,
      hessian.data.map(() => NaN),
    );
  const { units, values, vectors } = principalAxes(hessian);
  const inverse = spectralInverse(vectors, values.map(Math.sqrt), Math.sqrt(LEAST_CURVATURE));
  const { deviations, correlation } = spreadOf(inverse.root, (j) => isSeen(inverse, j));
  return new Matrix(
    size,
    size,
    covarianceOf(
      correlation,
      deviations.map((deviation, j) => deviation / units[j]),
    ),
  );
}

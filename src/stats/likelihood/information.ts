// The observed information, which is the Hessian of the negative log-likelihood, and its inverse.
import { solve } from '../../core/drive-sync.ts';
import { EPSILON } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import type { Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import { Gradient, type GradientOptions } from '../../derivatives/gradient.ts';
import { Hessian, type HessianOptions } from '../../derivatives/hessian.ts';
import { numericHessian } from '../../derivatives/tools.ts';
import { NULL_SHARE } from '../../least-squares/curve-fit/covariance.ts';
import { symmetricEigen } from '../../linalg/eigh.ts';
import { largeProduct } from '../../linalg/large.ts';
import { Matrix, times } from '../../linalg/matrix.ts';
import { scaleColumns, scaleRows } from '../../linalg/scaling.ts';
import { addScaled, allFinite } from '../../linalg/vector.ts';

export type DerivativeOptions = GradientOptions & HessianOptions;

// Eigenvalues of the information, once it is scaled to a unit diagonal.
/** Below this, the error of second differences begins to show in the inverse. */
const WEAK_CURVATURE = 0.01;
/** Below this, a first measurement is all error. */
const ROUGH_CURVATURE = 1e-5;
/** Below this, a curvature cannot be told from what the minimizer's own error leaves along a level valley. */
const LEAST_CURVATURE = 1e-7;

/** The Hessian at the start of the objective's space. It is exact where the objective or the options bring one. */
export function observedInformation(objective: Objective, options: DerivativeOptions): Matrix {
  const { run, space } = objective;
  const settings: DerivativeOptions = { ...options, differences: 'central' };
  const gradient = new Gradient(objective, settings);
  const source = new Hessian(objective, gradient, settings);
  const hessian = new Matrix(space.size, space.size);
  solve({ run, solver: measure(objective, gradient, source, hessian), finish: () => undefined });
  const isRough = source.estimated && gradient.differences && !options.differenceStep && allFinite(hessian.data);
  return isRough ? measureAlongAxes(objective, hessian) : hessian;
}

function* measure(objective: Objective, gradient: Gradient, hessian: Hessian, out: Matrix): Task<Stop> {
  const { start } = objective.space;
  const slopes = new Float64Array(start.length);
  const value = yield objective.value(start);
  yield gradient.at(start, value, slopes);
  yield hessian.at(start, value, slopes, out.data);
  return { status: 'converged', message: '' };
}

/** Where parameters are strongly correlated, measures again along the principal axes, so that no curvature drowns. */
function measureAlongAxes(objective: Objective, rough: Matrix): Matrix {
  const { start, lower, upper } = objective.space;
  const { units, values, vectors } = principalAxes(rough);
  if (values[0] > WEAK_CURVATURE) return rough;
  const roots = values.map((value) => Math.sqrt(Math.max(Math.abs(value), ROUGH_CURVATURE)));
  const axes = scaleColumns(scaleRows(vectors, reciprocals(units)), reciprocals(roots));
  const x = start.slice();
  const valueAt = (place: Float64Array): number => {
    addScaled(
      start,
      1,
      times(
        axes,
        place.map((entry) => entry - 1),
        x,
      ),
      x,
    );
    return x.every((entry, j) => entry >= lower[j] && entry <= upper[j])
      ? objective.run.serve(objective.value(x))
      : NaN;
  };
  // The axes are about one standard error long, so one step suits all. An adaptive step would grow along a level valley
  // until it met the valley's bend, whose trace Richardson's extrapolation removes.
  const centre = start.map(() => 1);
  const step = 2 * (EPSILON * (1 + Math.abs(valueAt(centre)))) ** 0.25;
  const [fine, coarse] = [step, 2 * step].map((differenceStep) =>
    Matrix.from(numericHessian(valueAt, centre, { differenceStep })),
  );
  fine.data.forEach((entry, k) => (fine.data[k] = (4 * entry - coarse.data[k]) / 3));
  const back = scaleColumns(scaleRows(vectors, units), roots);
  return allFinite(fine.data) ? largeProduct(largeProduct(back, fine), back.transpose()) : rough;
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
  const covariance = new Matrix(size, size);
  if (!allFinite(hessian.data)) return new Matrix(size, size, covariance.data.fill(NaN));
  const { units, values, vectors } = principalAxes(hessian);
  const flat = values.filter((value) => value <= LEAST_CURVATURE).length;
  const isDetermined = Array.from(units, (_, j) => Math.hypot(...vectors.row(j).subarray(0, flat)) <= NULL_SHARE);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      let sum = 0;
      for (let k = flat; k < size; k++) sum += (vectors.get(i, k) * vectors.get(j, k)) / values[k];
      covariance.set(i, j, isDetermined[i] && isDetermined[j] ? sum / (units[i] * units[j]) : i === j ? Infinity : NaN);
    }
  }
  return covariance;
}

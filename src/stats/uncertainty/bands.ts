// Bands by the delta method: the variance of the curve at a point is gᵀ·covariance·g, for its gradient g there.
import { checkedLater, checkOptions, nonNegative } from '../../core/options.ts';
import { toArray } from '../../core/point.ts';
import { readVector } from '../../core/replies.ts';
import { numericJacobian } from '../../derivatives/tools.ts';
import { NULL_SHARE, unitColumns } from '../../least-squares/curve-fit/covariance.ts';
import type { CurveData } from '../../least-squares/curve-fit/data.ts';
import { readPredictors, type FitContext } from '../../least-squares/curve-fit/result.ts';
import { pick, type Table } from '../../least-squares/curve-fit/table.ts';
import type { Predictors } from '../../least-squares/curve-fit/types.ts';
import { Matrix, transposeTimes } from '../../linalg/matrix.ts';
import { singularValueDecomposition } from '../../linalg/svd.ts';
import { allFinite, areEqual, norm } from '../../linalg/vector.ts';
import { levelRules, type LevelOptions } from '../level.ts';
import { freeBounds, immediate, modelOver, readFit, type Fit } from './context.ts';

/** A fitted curve with limits around it, at each of the given predictors. */
export interface Band {
  /** The curve. */
  fitted: number[];
  /** The lower limit: −Infinity where the data do not determine the curve. */
  lower: number[];
  /** The upper limit: Infinity there. */
  upper: number[];
}

/** The options of `predictionBand`. */
export interface PredictionBandOptions extends LevelOptions {
  /** The `sigma` of the new measurements, one for all or one each. Needed where the fit's differs from row to row. */
  sigma?: number | ArrayLike<number>;
}

/**
 * Where the true curve lies, point by point. `x` has the form of the fit's own predictors.
 *
 * @example
 * const { fitted, lower, upper } = confidenceBand(curveFit(formula('a*exp(-b*x)'), x, y), [0, 0.5, 1]);
 */
export function confidenceBand<X extends Predictors<X>>(fit: Fit, x: X, options: LevelOptions = {}): Band {
  checkOptions(options, 'confidenceBand', levelRules);
  return band(fit, x, options, 'confidenceBand', (_, table) => new Float64Array(table.rows));
}

/**
 * Where a new measurement will fall, point by point: the confidence band, widened by the scatter of the data.
 *
 * @example
 * const { lower, upper } = predictionBand(curveFit(formula('a*exp(-b*x)'), x, y), [0, 0.5, 1], { level: 0.9 });
 */
export function predictionBand<X extends Predictors<X>>(fit: Fit, x: X, options: PredictionBandOptions = {}): Band {
  checkOptions(options, 'predictionBand', levelRules, { sigma: checkedLater });
  const { sigma } = options;
  return band(fit, x, options, 'predictionBand', (data, table) => {
    if (sigma === undefined) return ownSigma(data, table);
    const given =
      typeof sigma === 'number' ? new Float64Array(table.rows).fill(sigma) : readVector(sigma, 'sigma', table.rows);
    for (const value of given) nonNegative(value, 'sigma');
    return given;
  });
}

function band(
  fit: Fit,
  x: unknown,
  options: LevelOptions,
  owner: string,
  sigmaAt: (data: CurveData, table: Table) => Float64Array,
): Band {
  const context = readFit(fit, options, owner);
  const { data } = context.problem;
  const { table } = readPredictors(data.table, x);
  if (table.rows === 0) return { fitted: [], lower: [], upper: [] };
  const sigma = sigmaAt(data, table);
  const fitted = toArray(modelOver(context, table, owner)(context.x));
  const defined = [...fitted.keys()].filter((row) => Number.isFinite(fitted[row]));
  const widths = new Float64Array(table.rows).fill(NaN);
  if (context.triangle && defined.length > 0) {
    const columns = table.columns.map((column) => pick(column, defined));
    const slopes = gradients(context, { ...table, columns, rows: defined.length }, owner);
    const spread = propagator(context.triangle, slopes.columns, fit.rank);
    const factor = context.reach * Math.sqrt(context.variance);
    defined.forEach((row, k) => {
      const deviation = Math.hypot(spread(slopes.row(k)), sigma[row]);
      widths[row] = deviation > 0 && deviation < Infinity ? factor * deviation : deviation;
    });
  }
  return {
    fitted,
    lower: fitted.map((value, row) => value - widths[row]),
    upper: fitted.map((value, row) => value + widths[row]),
  };
}

/** The derivatives of the curve by the free parameters, a row for each row of the table. */
function gradients(context: FitContext, table: Table, owner: string): Matrix {
  const { curve, space, differences } = context.problem;
  const exact = new Matrix(space.size, table.rows);
  if (space.size === 0) return exact.transpose();
  if (curve.jacobianOver) {
    const columns = immediate(curve.jacobianOver(table)(space.expand(context.x).slice()), owner);
    const all = new Matrix(space.shape.size, table.rows, columns);
    space.free.forEach((index, j) => exact.row(j).set(all.row(index)));
    if (allFinite(exact.data)) return exact.transpose();
  }
  const settings = { ...differences, bounds: freeBounds(space) };
  return Matrix.from(numericJacobian(modelOver(context, table, owner), context.x, settings));
}

/**
 * Gives √(gᵀ·(JᵀJ)⁻¹·g). It works from the factors of J and not from the covariance, since a curve can be well
 * determined where its parameters are not.
 */
function propagator(triangle: Float64Array, size: number, rank: number): (gradient: Float64Array) => number {
  if (size === 0) return () => 0;
  const { unit, lengths } = unitColumns(triangle, size);
  const { values, v } = singularValueDecomposition(unit);
  const [scaled, turned] = [new Float64Array(size), new Float64Array(size)];
  const [seen, unseen] = [turned.subarray(0, rank), turned.subarray(rank)];
  return (gradient) => {
    for (let j = 0; j < size; j++) scaled[j] = gradient[j] === 0 ? 0 : gradient[j] / lengths[j];
    if (!allFinite(scaled)) return norm(scaled);
    transposeTimes(v, scaled, turned);
    if (norm(unseen) > NULL_SHARE * norm(turned)) return Infinity;
    for (let k = 0; k < rank; k++) seen[k] /= values[k];
    return norm(seen);
  };
}

/** The fit's own `sigma` at new predictors, which is known if it is the same in every row or if they are its own. */
function ownSigma({ weights: { factors, lower }, table: own }: CurveData, table: Table): Float64Array {
  const sigma = lower
    ? Float64Array.from({ length: lower.rows }, (_, row) => norm(lower.row(row)))
    : (factors?.map((factor) => 1 / factor) ?? Float64Array.of(1));
  if (sigma.every((value) => Math.abs(value / sigma[0] - 1) < 1e-12))
    return new Float64Array(table.rows).fill(sigma[0]);
  if (table.rows === own.rows && table.columns.every((column, j) => areEqual(column, own.columns[j]))) return sigma;
  throw new TypeError(
    "The fit's sigma differs from row to row, so predictionBand needs the option sigma for the new measurements.",
  );
}

// Bands by the delta method.
import { checkedLater, checkOptions, nonNegative } from '../../core/options.ts';
import { toArray } from '../../core/point.ts';
import { readVector } from '../../core/replies.ts';
import type { CurveData } from '../../least-squares/curve-fit/data.ts';
import { poissonErrors } from '../../least-squares/curve-fit/error-model.ts';
import { onCurve, readPredictors } from '../../least-squares/curve-fit/prediction.ts';
import type { CurveProblem } from '../../least-squares/curve-fit/problem.ts';
import { pickTable, type Table } from '../../least-squares/curve-fit/table.ts';
import type { GroupLabel, Predictors } from '../../least-squares/curve-fit/types.ts';
import { areEqual, norm } from '../../linalg/vector.ts';
import { levelRules, type LevelOptions } from '../level.ts';
import { modelOver, readFit, type Fit } from './context.ts';
import { gradients, propagator } from './propagation.ts';

/** The options of `confidenceBand`. */
export interface BandOptions extends LevelOptions {
  /** In a fit with groups, the label of the one whose curve is meant. */
  group?: GroupLabel;
  /** In a fit with several outputs, the name of the one that is meant. */
  output?: string;
}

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
export interface PredictionBandOptions extends BandOptions {
  /** The `sigma` of the new measurements, one for all or one each. Needed where the fit's differs from row to row. */
  sigma?: number | ArrayLike<number>;
}

/**
 * Where the true curve lies, point by point. `x` has the form of the fit's own predictors.
 *
 * @example
 * const { fitted, lower, upper } = confidenceBand(curveFit(formula('a*exp(-b*x)'), x, y), [0, 0.5, 1]);
 */
export function confidenceBand<X extends Predictors<X>>(fit: Fit, x: X, options: BandOptions = {}): Band {
  checkOptions(options, 'confidenceBand', levelRules, { group: checkedLater, output: checkedLater });
  return band(fit, x, options, 'confidenceBand', false);
}

/**
 * Where a new measurement will fall, point by point: the confidence band, widened by the scatter of the data.
 *
 * @example
 * const { lower, upper } = predictionBand(curveFit(formula('a*exp(-b*x)'), x, y), [0, 0.5, 1], { level: 0.9 });
 */
export function predictionBand<X extends Predictors<X>>(fit: Fit, x: X, options: PredictionBandOptions = {}): Band {
  checkOptions(options, 'predictionBand', levelRules, {
    sigma: checkedLater,
    group: checkedLater,
    output: checkedLater,
  });
  return band(fit, x, options, 'predictionBand', true);
}

function band(fit: Fit, x: unknown, options: PredictionBandOptions, owner: string, isOfMeasurements: boolean): Band {
  const context = readFit(fit, options, owner);
  const { data, errors } = context.problem;
  const table = onCurve(context.problem, readPredictors(data.table, x).table, options);
  if (table.rows === 0) return { fitted: [], lower: [], upper: [] };
  const fitted = toArray(modelOver(context, table, owner)(context.x));
  const isCounts = errors === poissonErrors;
  const sigma = scatterAt(context.problem, table, fitted, isOfMeasurements ? options.sigma : 0, owner);
  const defined = [...fitted.keys()].filter((row) => Number.isFinite(fitted[row]));
  const widths = new Float64Array(table.rows).fill(NaN);
  if (context.inverse && defined.length > 0) {
    const slopes = gradients(context, pickTable(table, defined), owner);
    const spread = propagator(context);
    const factor = context.reach * Math.sqrt(context.variance);
    defined.forEach((row, k) => {
      const deviation = Math.hypot(spread(slopes.row(k)), sigma[row]);
      widths[row] = deviation > 0 && deviation < Infinity ? factor * deviation : deviation;
    });
  }
  return {
    fitted,
    lower: fitted.map((value, row) => Math.max(value - widths[row], isCounts ? Math.min(value, 0) : -Infinity)),
    upper: fitted.map((value, row) => value + widths[row]),
  };
}

/** The `sigma` of new measurements at the rows of a table, where the curve is `fitted`. */
export function scatterAt(
  { data, errors }: CurveProblem,
  table: Table,
  fitted: ArrayLike<number>,
  sigma: PredictionBandOptions['sigma'],
  owner: string,
): Float64Array {
  if (sigma !== undefined) return givenSigma(sigma, table.rows);
  return errors === poissonErrors ? Float64Array.from(fitted, Math.sqrt) : ownSigma(data, table, owner);
}

function givenSigma(sigma: number | ArrayLike<number>, rows: number): Float64Array {
  const given = typeof sigma === 'number' ? new Float64Array(rows).fill(sigma) : readVector(sigma, 'sigma', rows);
  for (const value of given) nonNegative(value, 'sigma');
  return given;
}

/** The fit's own `sigma` at new predictors, which is known if it is the same in every row or if they are its own. */
function ownSigma({ weights: { factors, lower }, table: own }: CurveData, table: Table, owner: string): Float64Array {
  const sigma = lower
    ? Float64Array.from({ length: lower.rows }, (_, row) => norm(lower.row(row)))
    : (factors?.map((factor) => 1 / factor) ?? Float64Array.of(1));
  const isOnCurve = (row: number): boolean =>
    own.groups?.[row] === table.groups?.[0] && own.outputs?.[row] === table.outputs?.[0];
  const near = sigma.length > 1 ? sigma.filter((_, row) => isOnCurve(row)) : sigma;
  if (near.every((value) => Math.abs(value / near[0] - 1) < 1e-12)) return new Float64Array(table.rows).fill(near[0]);
  if (table.rows === own.rows && table.columns.every((column, j) => areEqual(column, own.columns[j]))) return sigma;
  throw new TypeError(
    `The fit's sigma differs from row to row, so ${owner} needs the option sigma for the new measurements.`,
  );
}

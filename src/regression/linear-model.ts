import { brief } from '../core/numbers.ts';
import { serializable, type MatrixLike } from '../core/point.ts';
import { Matrix } from '../linalg/matrix.ts';
import { norm } from '../linalg/vector.ts';
import { continuous } from '../stats/distributions/distribution.ts';
import { fisherLaw } from '../stats/distributions/gamma-laws.ts';
import { degreesOfFreedom, nearOne } from '../stats/fit-report.ts';
import type { LevelOptions } from '../stats/level.ts';
import { meanOf } from '../stats/moments.ts';
import type { Design, Predictor, Rows } from './design.ts';
import { infer, type Coefficients, type Estimates } from './inference.ts';
import { summarize } from './summary.ts';

/** The result of `ols` and of `polyfit`, fitted to predictors of the form `R`. */
export interface LinearModel<R extends Rows = MatrixLike> extends Coefficients {
  /** Each coefficient over its standard error. */
  t: number[];
  /** y minus the model, not weighted. */
  residuals: Float64Array;
  /** The standard deviation of an error of weight 1. */
  residualSd: number;
  /** Degrees of freedom: the observations less `rank`. */
  dof: number;
  /** The number of independent terms. */
  rank: number;
  /** The fraction of y's variance that the model explains; with no intercept, of its sum of squares. */
  rSquared: number;
  /** `rSquared`, corrected for the number of terms. */
  adjustedRSquared: number;
  /** The F statistic of all terms but the intercept. */
  fStatistic: number;
  /** Its p-value. */
  fPValue: number;
  /** The logarithm of the likelihood, for normal errors. */
  logLikelihood: number;
  /** Akaike's information criterion, −2·ln L + 2·rank. */
  aic: number;
  /** The Bayesian information criterion, −2·ln L + rank·ln(observations). */
  bic: number;
  /** What to know before trusting the numbers, a sentence each. */
  warnings: string[];
  /** All this as a table, to print. */
  summary: string;
  /** The model at new predictors. JSON and `postMessage` leave it out. */
  predict: Predictor<R>;
}

/** A solved design. Its `root` is that of the covariance for errors of size 1. */
export interface Solved extends Omit<Estimates, 'names' | 'dof'> {
  residuals: Float64Array;
  warnings: string[];
}

/** The weighted length of the residuals, and its fraction of that of the model with no predictors. */
export function misfitOf(design: Design, residuals: Float64Array): { length: number; share: number } {
  const { observations, intercept } = design;
  const [y, weights] = [design.y.subarray(0, observations), design.weights.subarray(0, observations)];
  const centre = intercept ? meanOf(y, weights) : 0;
  const length = norm(weights.map((weight, i) => Math.sqrt(weight) * residuals[i]));
  const total = norm(weights.map((weight, i) => Math.sqrt(weight) * (y[i] - centre)));
  return { length, share: total > 0 ? length / total : NaN };
}

export function linearModel(design: Design, solved: Solved, options: LevelOptions): Omit<LinearModel, 'predict'> {
  const { residuals, root } = solved;
  const weights = design.weights.filter((weight) => weight > 0);
  const [rows, rank] = [weights.length, root.columns];
  const [dof, predictors] = [rows - rank, rank - Number(design.intercept)];
  const { length, share } = misfitOf(design, residuals);
  const residualSd = dof > 0 ? length / Math.sqrt(dof) : NaN;
  const scaled = new Matrix(
    root.rows,
    rank,
    root.data.map((entry) => entry * residualSd),
  );
  const [coefficients, t] = infer({ ...solved, names: design.names, root: scaled, dof }, options);

  const fStatistic = dof > 0 && predictors > 0 ? (Math.max(0, 1 / share ** 2 - 1) * dof) / predictors : NaN;
  const logWeights = weights.reduce((sum, weight) => sum + Math.log(weight), 0);
  const logLikelihood = logWeights / 2 - rows * (Math.log(length) + (Math.log((2 * Math.PI) / rows) + 1) / 2);
  const shortage = 'There are no more rows than terms, so nothing is left to estimate the errors from.';
  const model = {
    ...coefficients,
    t,
    residuals: serializable(residuals),
    residualSd,
    dof,
    rank,
    rSquared: 1 - share ** 2,
    adjustedRSquared: dof > 0 ? 1 - (share ** 2 * (dof + predictors)) / dof : NaN,
    fStatistic,
    fPValue: fStatistic >= 0 ? continuous(fisherLaw(predictors, dof)).sf(fStatistic) : NaN,
    logLikelihood,
    aic: 2 * rank - 2 * logLikelihood,
    bic: rank * Math.log(rows) - 2 * logLikelihood,
    warnings: dof > 0 ? solved.warnings : [...solved.warnings, shortage],
  };
  return { ...model, summary: describe(model, options) };
}

function describe(model: Omit<LinearModel, 'predict' | 'summary'>, { level }: LevelOptions): string {
  return summarize(model, {
    title: `Least squares on ${model.dof + model.rank} rows (${degreesOfFreedom(model.dof)}).`,
    statistic: ['t', model.t],
    level,
    quality: [
      ['Residual sd', brief(model.residualSd, 6)],
      ['R²', `${nearOne(model.rSquared, 6)} (adjusted ${nearOne(model.adjustedRSquared, 6)})`],
      ['F', `${brief(model.fStatistic, 6)} (p = ${brief(model.fPValue, 3)})`],
      ['AIC, BIC', `${model.aic.toFixed(2)}, ${model.bic.toFixed(2)}`],
    ],
    warnings: model.warnings,
  });
}

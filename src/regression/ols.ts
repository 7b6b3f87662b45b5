import { checkOptions } from '../core/options.ts';
import { serializable, toArray, type MatrixLike } from '../core/point.ts';
import { finiteNonNegative } from '../stats/checks.ts';
import { levelRules, type LevelOptions } from '../stats/level.ts';
import { collinearityWarnings, findBasis, undetermined } from './basis.ts';
import { combination, formOf, linearDesign, readRows, regressionRules, withPredict } from './design.ts';
import type { RegressionOptions, Rows } from './design.ts';
import { linearModel, misfitOf, type LinearModel } from './linear-model.ts';
import { solveDesign } from './refine.ts';

/** The options of `ols`. */
export interface OlsOptions extends RegressionOptions, LevelOptions {}

/** The options of `ridge`. */
export interface RidgeOptions extends RegressionOptions {
  /** The weight of the squared coefficients, beside the sum of squared residuals. Default 1. */
  alpha?: number;
}

/** The result of `ridge`. Its coefficients are biased on purpose, so it has no standard errors. */
export type RidgeModel<R extends Rows = MatrixLike> = Pick<
  LinearModel<R>,
  'names' | 'params' | 'residuals' | 'rSquared' | 'warnings' | 'predict'
>;

/**
 * Linear regression by ordinary or weighted least squares. A column that is collinear with earlier ones is left out,
 * and named in `warnings`.
 *
 * @example
 * const model = ols([[1, 2], [2, 1], [3, 5], [4, 3], [5, 8]], [7, 7, 17, 15, 27], { names: ['dose', 'age'] });
 * console.log(model.summary);
 */
export function ols<R extends Rows>(rows: R, y: ArrayLike<number>, options: OlsOptions = {}): LinearModel<R> {
  checkOptions(options, 'ols', regressionRules, levelRules);
  const predictors = readRows(rows);
  const design = linearDesign(predictors, y, options);
  const basis = findBasis(design);
  const { x, residuals } = solveDesign(design, basis);
  const warnings = collinearityWarnings(basis, design.names);
  const solved = { params: x.high, root: basis.whitener, undetermined: undetermined(basis), residuals, warnings };
  return withPredict(linearModel(design, solved, options), formOf(predictors), combination(x.high, design.intercept));
}

/**
 * Linear regression that minimizes Σ weight·residual² + alpha·Σ coefficient². The intercept is not penalized. The
 * penalty depends on the predictors' units, so scale them first: see `pipeline`.
 *
 * @example
 * ridge([[-1], [0], [1]], [1, 2, 3], { alpha: 2 }).params; // [2, 0.5]
 */
export function ridge<R extends Rows>(rows: R, y: ArrayLike<number>, options: RidgeOptions = {}): RidgeModel<R> {
  checkOptions(options, 'ridge', regressionRules, { alpha: finiteNonNegative });
  const predictors = readRows(rows);
  const design = linearDesign(predictors, y, options, options.alpha ?? 1);
  const basis = findBasis(design);
  const { x, residuals } = solveDesign(design, basis);
  const model = {
    names: design.names,
    params: toArray(x.high),
    residuals: serializable(residuals.slice(0, design.observations)),
    rSquared: 1 - misfitOf(design, residuals).share ** 2,
    warnings: collinearityWarnings(basis, design.names),
  };
  return withPredict(model, formOf(predictors), combination(x.high, design.intercept));
}

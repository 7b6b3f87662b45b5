/** Linear, polynomial, ridge and logistic regression, and cross-validation. @module nadir/regression */
export * from './regression/cross-validate.ts';
export type { Predictor, RegressionOptions, Rows } from './regression/design.ts';
export type { Coefficients } from './regression/inference.ts';
export type { LinearModel } from './regression/linear-model.ts';
export * from './regression/logistic.ts';
export * from './regression/ols.ts';
export * from './regression/pipeline.ts';
export * from './regression/polyfit.ts';

export { boundedLinearLeastSquares, nnls } from './bounded.ts';
export type {
  BoundedLinearLeastSquaresOptions,
  LinearLeastSquaresResult,
  LinearLeastSquaresState,
  NnlsOptions,
} from './bounded.ts';
export { isotonicRegression, type IsotonicRegressionOptions, type IsotonicRegressionResult } from './isotonic.ts';

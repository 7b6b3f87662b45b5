/** Distributions, tests, likelihoods, and the uncertainty of a fit. @module nadir/stats */
export type { ContinuousDistribution, DiscreteDistribution, Distribution } from './stats/distributions/distribution.ts';
export * from './stats/families.ts';
export { fitReport } from './stats/fit-report.ts';
export type { LevelOptions } from './stats/level.ts';
export type { DistributionFit } from './stats/likelihood/family.ts';
export * from './stats/likelihood/maximum-likelihood.ts';
export * from './stats/t-test.ts';
export {
  confidenceBand,
  predictionBand,
  type Band,
  type BandOptions,
  type PredictionBandOptions,
} from './stats/uncertainty/bands.ts';
export { bootstrapIntervals, type BootstrapOptions } from './stats/uncertainty/bootstrap.ts';
export { compareFits, type FitComparison, type FTest } from './stats/uncertainty/compare.ts';
export { derived, type DerivedEstimate, type Quantity } from './stats/uncertainty/derived.ts';
export { diagnostics, type FitDiagnostics } from './stats/uncertainty/diagnostics.ts';
export { confidenceIntervals, profileIntervals, type Intervals } from './stats/uncertainty/intervals.ts';
export { inversePrediction, type InversePredictionOptions } from './stats/uncertainty/inverse-prediction.ts';
export type { NormalityTest, RunsTest } from './stats/uncertainty/residual-tests.ts';

/** Distributions, tests, likelihoods, and the uncertainty of a fit. @module nadir/stats */
export type { ContinuousDistribution, DiscreteDistribution, Distribution } from './stats/distributions/distribution.ts';
export * from './stats/families.ts';
export { fitReport } from './stats/fit-report.ts';
export type { LevelOptions } from './stats/level.ts';
export type { DistributionFit } from './stats/likelihood/family.ts';
export * from './stats/likelihood/maximum-likelihood.ts';
export * from './stats/t-test.ts';
export * from './stats/uncertainty/bands.ts';
export { derived, type DerivedEstimate, type Quantity } from './stats/uncertainty/derived.ts';
export { confidenceIntervals, profileIntervals, type Intervals } from './stats/uncertainty/intervals.ts';

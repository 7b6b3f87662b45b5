/** Distributions, tests, and the uncertainty of a fit. @module nadir/stats */
export { fitReport } from './stats/fit-report.ts';
export type { LevelOptions } from './stats/level.ts';
export { confidenceBand, predictionBand, type Band, type PredictionBandOptions } from './stats/uncertainty/bands.ts';
export { confidenceIntervals, profileIntervals, type Intervals } from './stats/uncertainty/intervals.ts';

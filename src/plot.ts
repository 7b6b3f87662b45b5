/** Plots of fits and runs, as SVG. @module nadir/plot */
export { plotContour, type PlotContourOptions } from './plot/contour.ts';
export { plotConvergence, type ConvergenceEntry, type PlotConvergenceOptions } from './plot/convergence.ts';
export { plotFit, type PlotFitOptions } from './plot/fit.ts';
export { plotFunction, type PlotFunctionOptions } from './plot/function.ts';
export type { LogOptions, PictureOptions, Run, Runs } from './plot/options.ts';

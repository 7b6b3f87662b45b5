// The plot of a table's fit, for the command line and the playground.
import { curveFit } from '../least-squares/index.ts';
import type { Analysis } from '../table/analysis.ts';
import { plotFit, type PlotFitOptions } from './fit.ts';

export function drawAnalysis(analysis: Analysis, options: PlotFitOptions): string {
  const { table, fits } = analysis;
  const labels = { xLabel: table.titles.x.length === 1 ? table.titles.x[0] : undefined, yLabel: table.titles.y };
  if (fits[0].label === undefined) return plotFit(fits[0].fit, { ...labels, ...options });
  const failed = fits.filter(({ fit }) => !fit.success).map(({ label }) => label);
  const title = failed.length > 0 ? `Not converged: ${failed.join(', ')}. ${options.title ?? ''}` : options.title;
  return plotFit(joined(analysis), { ...labels, ...options, title, band: false });
}

/** Separate fits as one with groups, whose parameters are all held where those ended. */
function joined({ model, table, fits }: Analysis): Parameters<typeof plotFit>[0] {
  const made = fits.filter(({ fit }) => Object.values(fit.params).every(Number.isFinite));
  if (made.length === 0) throw new RangeError('No group could be fitted, so there is nothing to draw.');
  const labels = new Set(made.map(({ label }) => label));
  const start = Object.fromEntries([
    ...Object.entries(made[0].fit.params),
    ...made.flatMap(({ label, fit }) =>
      Object.entries(fit.params).map(([name, value]) => [`${name}[${label}]`, value]),
    ),
  ]) as Record<string, number>;
  const groups = (table.groups ?? []).map((label) => (labels.has(label) ? label : null));
  const fixed = Object.keys(made[0].fit.params);
  return curveFit(model, table.x, table.y, { start, fixed, groups, sigma: table.sigma, nanPolicy: 'omit' });
}

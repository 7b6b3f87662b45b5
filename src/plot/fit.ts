import { areaY, line, ruleX, ruleY, type Markish } from '@observablehq/plot';
import { checkOptions, flag } from '../core/options.ts';
import type { CurveData } from '../least-squares/curve-fit/data.ts';
import type { FitContext } from '../least-squares/curve-fit/result.ts';
import { norm } from '../linalg/vector.ts';
import { levelRules, type LevelOptions } from '../stats/level.ts';
import { confidenceBand } from '../stats/uncertainty/bands.ts';
import { modelOver, readFit, type Fit } from '../stats/uncertainty/context.ts';
import { Axis, extent } from './axis.ts';
import { drawFigure, type Panel } from './figure.ts';
import type { Key } from './legend.ts';
import { pictureRules, type LogOptions, type PictureOptions } from './options.ts';
import { BAND, BLUE, RED } from './palette.ts';
import { countOf } from './text.ts';
import { FEW, scatter } from './thin.ts';
import { SAMPLES, trace } from './trace.ts';

/** The options of `plotFit`. */
export interface PlotFitOptions extends PictureOptions, LogOptions, LevelOptions {
  /** Whether to draw the confidence band. Default true. */
  band?: boolean;
  /** Whether to draw the panel of residuals. Default true. */
  residuals?: boolean;
}

/** What is drawn behind and over the points, and the vertical axis that it needs. */
interface Model {
  y: Axis;
  behind: Markish;
  over: Markish;
  keys: Key[];
}

/**
 * A fit as SVG: the data with their error bars, the curve with its confidence band, and the residuals. With several
 * predictors it shows the observed values against the fitted ones.
 *
 * @example
 * const svg = plotFit(curveFit(formula('a*exp(-b*x)'), x, y), { xLabel: 'Time (s)', logY: true });
 */
export function plotFit(fit: Fit, options: PlotFitOptions = {}): string {
  const flags = { logX: flag, logY: flag, band: flag, residuals: flag };
  checkOptions(options, 'plotFit', pictureRules, levelRules, flags);
  const context = readFit(fit, options, 'plotFit');
  const { data } = context.problem;
  const isCurve = data.table.columns.length === 1;
  const xs = isCurve ? data.table.columns[0] : data.y.map((value, row) => value - context.residuals[row]);
  const sigma = deviations(data);
  const bars = sigma && xs.length <= FEW ? [-1, 1].map((sign) => data.y.map((y, row) => y + sign * sigma[row])) : [];

  const span = Axis.over([xs], options.logX);
  const x = span.padded(0.03);
  const heights = Axis.over([data.y, ...bars], options.logY);
  const model = isCurve ? curve(fit, context, span, heights, options) : diagonal(x, heights);
  const { y } = model;
  const rows = bars.length > 0 ? [...xs.keys()].filter((row) => x.holds(xs[row]) && y.holds(data.y[row])) : [];
  const errorBars = ruleX(rows, {
    x: (row: number) => xs[row],
    y1: (row: number) => y.limit(bars[0][row]),
    y2: (row: number) => y.limit(bars[1][row]),
    stroke: BLUE,
    strokeOpacity: 0.6,
    className: 'error-bars',
  });
  const points = scatter(xs, data.y, x, y, BLUE);
  const main: Panel = {
    y,
    label: isCurve ? 'y' : 'observed',
    marks: [model.behind, errorBars, xs.length > FEW ? [points, model.over] : [model.over, points]],
    weight: 3,
  };

  let hidden = 0;
  for (let row = 0; row < xs.length; row++) if ((x.isLog && xs[row] <= 0) || (y.isLog && data.y[row] <= 0)) hidden++;
  const keys: Key[] = [{ label: bars.length > 0 ? 'data ± σ' : 'data', sample: 'dot', colour: BLUE }, ...model.keys];
  if (hidden > 0) keys.push({ label: `${countOf(hidden, 'point')} ≤ 0 left out`, sample: 'note' });
  if (!fit.success) keys.push({ label: `not converged: ${fit.status}`, sample: 'note' });
  const hasResiduals = options.residuals ?? true;
  return drawFigure(
    {
      description: 'Data and a fitted model',
      x,
      xLabel: !isCurve ? 'fitted' : data.table.form === 'record' ? data.table.names[0] : 'x',
      panels: hasResiduals ? [main, residualPanel(xs, context.residuals, sigma, x)] : [main],
      keys,
      aspect: hasResiduals ? 0.75 : 0.6,
    },
    options,
  );
}

/** The `sigma` of each row, if the fit was given any. */
function deviations({ weights: { factors, lower } }: CurveData): Float64Array | undefined {
  return lower
    ? Float64Array.from({ length: lower.rows }, (_, row) => norm(lower.row(row)))
    : factors?.map((factor) => 1 / factor);
}

function curve(fit: Fit, context: FitContext, span: Axis, heights: Axis, options: PlotFitOptions): Model {
  const { table } = context.problem.data;
  // The data's own places are among the samples, so that a narrow peak reaches its points.
  const own = table.rows <= FEW ? table.columns[0].filter((value) => span.holds(value)) : [];
  const xs = [...new Set([...span.spread(SAMPLES), ...own])].sort((a, b) => a - b);
  const modelAt = (places: number[]): Float64Array =>
    modelOver(context, { ...table, columns: [Float64Array.from(places)], rows: places.length }, 'plotFit')(context.x);
  const fitted = modelAt(xs);

  const { level = 0.95 } = options;
  const predictors =
    table.form === 'record' ? { [table.names[0]]: xs } : table.form === 'rows' ? xs.map((x) => [x]) : xs;
  const { lower, upper } =
    options.band === false ? { lower: [], upper: [] } : confidenceBand(fit, predictors as number[], { level });
  const y = stretch(heights, [fitted, lower, upper]);
  const limit = (value: number): number => (Number.isFinite(value) ? y.limit(value) : NaN);

  const keys: Key[] = [{ label: 'fit', sample: 'line', colour: RED }];
  const name = `${Number((100 * level).toPrecision(10))}% confidence`;
  if (lower.some(Number.isFinite)) keys.push({ label: name, sample: 'area', colour: BAND });
  else if (lower.length > 0) keys.push({ label: 'no band: errors undetermined', sample: 'note' });
  return {
    y,
    behind: areaY(xs.slice(0, lower.length), {
      x: xs,
      y1: lower.map(limit),
      y2: upper.map(limit),
      fill: BAND,
      className: 'band',
    }),
    over: line(
      trace((x) => modelAt([x])[0], xs, fitted, y),
      { stroke: RED, strokeWidth: 2, className: 'curve' },
    ),
    keys,
  };
}

/** Makes room for a curve and its band, but only so much that a pole cannot flatten the data. */
function stretch(heights: Axis, lists: readonly ArrayLike<number>[]): Axis {
  const [low, high] = extent([[heights.low, heights.high], ...lists], heights.isLog ? 0 : -Infinity);
  const most = heights.padded(0.25);
  return new Axis([Math.max(low, most.low), Math.min(high, most.high)], heights.isLog).padded();
}

function diagonal(x: Axis, heights: Axis): Model {
  const y = heights.padded();
  const shared = new Axis([Math.max(x.low, y.low), Math.min(x.high, y.high)], x.isLog);
  const overlap = shared.spread(101).map((value) => [value, y.limit(value)]);
  return {
    y,
    behind: null,
    over: line(overlap, { stroke: RED, strokeWidth: 2, className: 'curve' }),
    keys: [{ label: 'observed = fitted', sample: 'line', colour: RED }],
  };
}

function residualPanel(xs: Float64Array, residuals: Float64Array, sigma: Float64Array | undefined, x: Axis): Panel {
  const scaled = sigma ? residuals.map((residual, row) => residual / sigma[row]) : residuals;
  const [low, high] = extent([scaled]);
  const reach = Math.max(-low, high);
  const y = new Axis([-reach, reach]).padded(0.1);
  return {
    y,
    label: sigma ? 'residual/σ' : 'residual',
    marks: [scatter(xs, scaled, x, y, BLUE, 1 / 3), ruleY([0], { stroke: RED })],
  };
}

import { areaY, line, ruleX, ruleY, type Markish } from '@observablehq/plot';
import { checkOptions, flag } from '../core/options.ts';
import type { CurveData } from '../least-squares/curve-fit/data.ts';
import { poissonErrors } from '../least-squares/curve-fit/error-model.ts';
import { onCurve } from '../least-squares/curve-fit/prediction.ts';
import type { FitContext } from '../least-squares/curve-fit/result.ts';
import { pick, rowsByGroup } from '../least-squares/curve-fit/table.ts';
import { norm } from '../linalg/vector.ts';
import { levelRules, type LevelOptions } from '../stats/level.ts';
import { confidenceBand, type BandOptions } from '../stats/uncertainty/bands.ts';
import { modelOver, readFit, tableOver, type Fit } from '../stats/uncertainty/context.ts';
import { Axis, extent } from './axis.ts';
import { drawFigure, type Panel } from './figure.ts';
import type { Key } from './legend.ts';
import { pictureRules, type LogOptions, type PictureOptions } from './options.ts';
import { BAND, blend, BLUE, FRAME, RED, seriesColour } from './palette.ts';
import { countOf } from './text.ts';
import { FEW, scatter } from './thin.ts';
import { SAMPLES, trace } from './trace.ts';

/** The options of `plotFit`. */
export interface PlotFitOptions extends PictureOptions, LogOptions, LevelOptions {
  /** Whether to draw the confidence band. Default true, up to 8 curves. */
  band?: boolean;
  /** Whether to draw the panel of residuals. Default true. */
  residuals?: boolean;
}

/** The rows of one curve of a fit: of a group, an output, or all. */
interface Series {
  label: string;
  rows: number[];
  which: Pick<BandOptions, 'group' | 'output'>;
  colours: { points: string; curve: string; band: string };
}

/** What is drawn behind and over the points, and the vertical axis that it needs. */
interface Model {
  y: Axis;
  behind: Markish;
  over: Markish;
  keys: Key[];
}

/** With more curves than this, bands would hide one another, and are drawn only on request. */
const MOST_BANDS = 8;

/**
 * A fit as SVG: the data with their error bars, the curve with its confidence band, and the residuals. With several
 * predictors it shows the observed values against the fitted ones. Each group or output has a colour of its own.
 *
 * @example
 * const svg = plotFit(curveFit(formula('a*exp(-b*x)'), x, y), { xLabel: 'Time (s)', logY: true });
 */
export function plotFit(fit: Fit, options: PlotFitOptions = {}): string {
  const flags = { logX: flag, logY: flag, band: flag, residuals: flag };
  checkOptions(options, 'plotFit', pictureRules, levelRules, flags);
  const context = readFit(fit, options, 'plotFit');
  const { data, errors } = context.problem;
  const isCurve = data.table.columns.length === 1;
  const xs = isCurve ? data.table.columns[0] : data.y.map((value, row) => value - context.residuals[row]);
  const isCounts = errors === poissonErrors;
  const sigma = isCounts ? undefined : deviations(data);
  const series = seriesOf(data);
  const dots = (values: Float64Array, y: Axis, height?: number): Markish =>
    series.map(({ rows, colours }) => scatter(pick(xs, rows), pick(values, rows), x, y, colours.points, height));
  const bars = sigma && xs.length <= FEW ? [-1, 1].map((sign) => data.y.map((y, row) => y + sign * sigma[row])) : [];

  const span = Axis.over([xs], options.logX);
  const x = span.padded(0.03);
  const heights = Axis.over([data.y, ...bars], options.logY);
  const model = isCurve ? curves(fit, context, series, span, heights, options) : diagonal(x, heights);
  const { y } = model;
  const sigmaX = isCurve && xs.length <= FEW ? data.sigmaX?.[0] : undefined;
  const errorBars = series.map(({ rows, colours }) => {
    const shown = rows.filter((row) => x.holds(xs[row]) && y.holds(data.y[row]));
    const style = { stroke: colours.points, strokeOpacity: 0.6, className: 'error-bars' };
    const upright = ruleX(bars.length > 0 ? shown : [], {
      x: (row: number) => xs[row],
      y1: (row: number) => y.limit(bars[0][row]),
      y2: (row: number) => y.limit(bars[1][row]),
      ...style,
    });
    if (!sigmaX) return upright;
    const end = (sign: number) => (row: number) => x.limit(xs[row] + sign * sigmaX[row]);
    return [upright, ruleY(shown, { y: (row: number) => data.y[row], x1: end(-1), x2: end(1), ...style })];
  });
  const points = dots(data.y, y);
  const main: Panel = {
    y,
    label: isCurve ? 'y' : 'observed',
    marks: [model.behind, errorBars, xs.length > FEW ? [points, model.over] : [model.over, points]],
    weight: 3,
  };

  let hidden = 0;
  for (let row = 0; row < xs.length; row++) if ((x.isLog && xs[row] <= 0) || (y.isLog && data.y[row] <= 0)) hidden++;
  const name = bars.length > 0 ? 'data ± σ' : 'data';
  const keys = series.map(({ label, colours }): Key => ({
    label: label || name,
    sample: 'dot',
    colour: colours.points,
  }));
  keys.push(...model.keys);
  if (hidden > 0) keys.push({ label: `${countOf(hidden, 'point')} ≤ 0 left out`, sample: 'note' });
  if (!fit.success) keys.push({ label: `not converged: ${fit.status}`, sample: 'note' });
  const hasResiduals = options.residuals ?? true;
  const scaled =
    (errors && context.standardized) ?? context.residuals.map((residual, row) => residual / (sigma?.[row] ?? 1));
  const unit = isCounts ? 'deviance' : sigma || errors ? 'residual/σ' : 'residual';
  return drawFigure(
    {
      description: 'Data and a fitted model',
      x,
      xLabel: !isCurve ? 'fitted' : data.table.form === 'record' ? data.table.names[0] : 'x',
      panels: hasResiduals ? [main, residualPanel(scaled, unit, dots)] : [main],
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

function seriesOf({ table, labels, outputs }: CurveData): Series[] {
  const width = outputs?.length ?? 1;
  const groups = new Float64Array(table.rows).map(
    (_, row) => (table.groups?.[row] ?? 0) * width + (table.outputs?.[row] ?? 0),
  );
  return rowsByGroup({ groups }).flatMap((rows, index) => {
    const [group, output] = [labels?.[Math.floor(index / width)], outputs?.[index % width]];
    const label = [group ?? [], output ?? []].flat().join(', ');
    const colour = seriesColour(index);
    const colours =
      (labels ?? outputs)
        ? { points: colour, curve: colour, band: blend(colour, '#ffffff', 0.75) }
        : { points: BLUE, curve: RED, band: BAND };
    return { label, rows, which: { group, output }, colours };
  });
}

function curves(
  fit: Fit,
  context: FitContext,
  series: Series[],
  span: Axis,
  heights: Axis,
  options: PlotFitOptions,
): Model {
  const { table, labels, outputs } = context.problem.data;
  const isSeveral = (labels ?? outputs) !== undefined;
  const { level = 0.95, band = series.length <= MOST_BANDS } = options;
  const drawn = series.map(({ rows, which, colours }) => {
    // The data's own places are among the samples, so that a narrow peak reaches its points.
    const own = rows.length <= FEW ? pick(table.columns[0], rows).filter((value) => span.holds(value)) : [];
    const xs = [...new Set([...span.spread(SAMPLES), ...own])].sort((a, b) => a - b);
    const modelAt = (places: number[]): Float64Array =>
      modelOver(context, onCurve(context.problem, tableOver(table, places), which), 'plotFit')(context.x);
    const predictors =
      table.form === 'record' ? { [table.names[0]]: xs } : table.form === 'rows' ? xs.map((x) => [x]) : xs;
    const { lower, upper } = band
      ? confidenceBand(fit, predictors as number[], { level, ...which })
      : { lower: [], upper: [] };
    return { xs, modelAt, fitted: modelAt(xs), lower, upper, colours };
  });
  const y = stretch(
    heights,
    drawn.flatMap(({ fitted, lower, upper }) => [fitted, lower, upper]),
  );
  const limit = (value: number): number => (Number.isFinite(value) ? y.limit(value) : NaN);

  const keys: Key[] = isSeveral ? [] : [{ label: 'fit', sample: 'line', colour: RED }];
  const label = `${Number((100 * level).toPrecision(10))}% confidence`;
  if (drawn.some(({ lower }) => lower.some(Number.isFinite)))
    keys.push({ label, sample: 'area', colour: isSeveral ? FRAME : BAND });
  else if (band) keys.push({ label: 'no band: errors undetermined', sample: 'note' });
  return {
    y,
    behind: drawn.map(({ xs, lower, upper, colours }) =>
      areaY(xs.slice(0, lower.length), {
        x: xs,
        y1: lower.map(limit),
        y2: upper.map(limit),
        fill: colours.band,
        fillOpacity: isSeveral ? 0.7 : undefined,
        className: 'band',
      }),
    ),
    over: drawn.map(({ xs, modelAt, fitted, colours }) =>
      line(
        trace((x) => modelAt([x])[0], xs, fitted, y),
        { stroke: colours.curve, strokeWidth: 2, className: 'curve' },
      ),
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

function residualPanel(
  scaled: Float64Array,
  label: string,
  dots: (values: Float64Array, y: Axis, height: number) => Markish,
): Panel {
  const [low, high] = extent([scaled]);
  const reach = Math.max(-low, high);
  const y = new Axis([-reach, reach]).padded(0.1);
  return { y, label, marks: [dots(scaled, y, 1 / 3), ruleY([0], { stroke: RED })] };
}

import { dot, line } from '@observablehq/plot';
import { brief } from '../core/numbers.ts';
import { checkOptions, finite, flag, oneOf } from '../core/options.ts';
import { readNumber } from '../core/replies.ts';
import { Axis, extent, withMinus } from './axis.ts';
import { drawFigure } from './figure.ts';
import type { Key } from './legend.ts';
import { pictureRules, readRuns, type LogOptions, type PictureOptions, type Runs } from './options.ts';
import { seriesColour } from './palette.ts';
import { thinSeries, type Pair } from './thin.ts';

/** What `plotConvergence` reads of a state or of an entry in a history. */
export interface ConvergenceEntry {
  /** The objective, or the size of the residual. */
  value: number;
  /** By default, the entry's place in its list. */
  iteration?: number;
  /** Function evaluations so far. */
  evaluations?: number;
}

/** The options of `plotConvergence`. Here `logY` is true by default. */
export interface PlotConvergenceOptions extends PictureOptions, LogOptions {
  /** What the horizontal axis counts. Default `'iterations'`. */
  against?: 'iterations' | 'evaluations';
  /** The value from which distances are drawn. By default 0 if the runs head for it, or else the best that they end at. */
  target?: number;
}

/**
 * How fast runs closed in on their answer, as SVG: the distance of each value from the target, on a log scale.
 *
 * @example
 * const states = [...steps.minimize(rosenbrock, [-1.2, 1])];
 * const svg = plotConvergence({ default: states }, { against: 'evaluations' });
 */
export function plotConvergence(runs: Runs<ConvergenceEntry>, options: PlotConvergenceOptions = {}): string {
  const rules = { logX: flag, logY: flag, target: finite, against: oneOf(['iterations', 'evaluations']) };
  checkOptions(options, 'plotConvergence', pictureRules, rules);
  const { against = 'iterations', logY = true } = options;
  const series = readRuns(runs, 'runs').map(({ name, entries }) => ({ name, ...readSeries(entries, name, against) }));
  const target = options.target ?? (logY ? guessTarget(series.map(({ values }) => values)) : undefined);
  const heights = series.map(({ values }) =>
    target === undefined ? values : values.map((value) => Math.abs(value - target)),
  );

  const x = Axis.over([...series.map(({ counts }) => counts), [0]], options.logX).padded(0.02);
  const y = Axis.over(heights, logY).padded(0.06);
  // A run that hits the target exactly goes to the foot of a log axis.
  const place = (height: number): number => (y.isLog && height === 0 ? y.valueAt(0.015) : height);
  const marks = series.map(({ counts }, index) => {
    const pairs = thinSeries(counts.map((count, i): Pair => [count, place(heights[index][i])]));
    const colour = seriesColour(index);
    return [
      line(pairs, { stroke: colour, strokeWidth: 1.8, className: 'run' }),
      dot(pairs.length <= 40 ? pairs : pairs.slice(-1), { r: 2.6, fill: colour }),
    ];
  });

  const keys = series.map(({ name }, index): Key => ({ label: name, sample: 'line', colour: seriesColour(index) }));
  if (series.every(({ counts }) => counts.length === 0)) keys.push({ label: 'no iterations', sample: 'note' });
  const isPlain = target === undefined || (target === 0 && extent(series.map(({ values }) => values))[0] >= 0);
  const offset = target ? ` ${target < 0 ? '+' : '−'} ${withMinus(brief(Math.abs(target), 8))}` : '';
  const panels = [{ y, label: isPlain ? 'value' : `|value${offset}|`, marks }];
  const description = 'The convergence of each run';
  return drawFigure({ description, x, xLabel: against, isCount: true, panels, keys, aspect: 0.62 }, options);
}

function readSeries(
  entries: readonly unknown[],
  name: string,
  against: string,
): { counts: number[]; values: number[] } {
  const states = entries as readonly (Partial<ConvergenceEntry> | null)[];
  const [value, count] = [`Each value of "${name}"`, `Each count of ${against} of "${name}"`];
  return {
    values: states.map((state) => readNumber(state?.value, value)),
    counts: states.map((state, index) =>
      readNumber(against === 'evaluations' ? state?.evaluations : (state?.iteration ?? index + 1), count),
    ),
  };
}

function guessTarget(runs: readonly number[][]): number {
  const [best] = extent(runs.map((values) => values.slice(-1)));
  if (best === Infinity) return 0;
  // Measured against where the runs were halfway, and not against a start that may be any distance away.
  const [, halfway] = extent(runs.map((values) => [Math.abs(values[Math.floor((values.length - 1) / 2)])]));
  return Math.abs(best) <= (best < 0 ? 1e-4 : 0.1) * halfway ? 0 : best;
}

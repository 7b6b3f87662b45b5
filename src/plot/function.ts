import { dot, line, ruleY } from '@observablehq/plot';
import { brief } from '../core/numbers.ts';
import { checkedLater, checkOptions, flag } from '../core/options.ts';
import { readList, readNumber } from '../core/replies.ts';
import { bindSingle, isSymbolic } from '../core/symbolic.ts';
import type { ScalarFunction } from '../parts/interval/curve.ts';
import { Axis, withMinus } from './axis.ts';
import { plainFunction } from './evaluate.ts';
import { drawFigure } from './figure.ts';
import type { Key } from './legend.ts';
import { pictureRules, readInterval, type LogOptions, type PictureOptions } from './options.ts';
import { BLUE, INK, MUTED, RED } from './palette.ts';
import { countOf } from './text.ts';
import { scatter } from './thin.ts';
import { SAMPLES, trace } from './trace.ts';

/** The options of `plotFunction`. */
export interface PlotFunctionOptions extends PictureOptions, LogOptions {
  /** The points that a solver tried: numbers, or its states. */
  tried?: ArrayLike<number | { readonly x: number }>;
  /** The point that it found, or several. */
  answer?: number | ArrayLike<number>;
  /** The values that the vertical axis spans. By default all of them, but for those near a pole. */
  range?: readonly [low: number, high: number];
}

type Plain = (x: number) => number;

/**
 * A function of one variable as SVG, with the points that a solver tried and its answer. It calls the function some
 * hundreds of times, never outside the interval.
 *
 * @example
 * const f = (x: number) => Math.cos(x) - x;
 * const svg = plotFunction(f, [0, 1], { answer: rootScalar(f, { bracket: [0, 1] }).x });
 */
export function plotFunction(
  f: ScalarFunction,
  interval: readonly [low: number, high: number],
  options: PlotFunctionOptions = {},
): string {
  const rules = { logX: flag, logY: flag, tried: checkedLater, answer: checkedLater, range: checkedLater };
  checkOptions(options, 'plotFunction', pictureRules, rules);
  const [low, high] = readAxisInterval(interval, 'The interval', options.logX);
  const span = new Axis([low, high], options.logX);
  const call = readFunction(f);
  const at: Plain = (x) => (x >= low && x <= high ? call(x) : NaN);
  const tried = readPlaces(options.tried ?? [], 'tried');
  const answers = readPlaces(typeof options.answer === 'number' ? [options.answer] : (options.answer ?? []), 'answer');

  const xs = span.spread(SAMPLES);
  const ys = xs.map(at);
  const answerValues = answers.map(at);
  const x = span.padded(0.02);
  const y = options.range
    ? new Axis(readAxisInterval(options.range, 'range', options.logY), options.logY)
    : heights(at, xs, ys, answerValues, options.logY).padded(0.06);
  const rings = answers.map((place, i) => [place, answerValues[i]]).filter(([, value]) => y.holds(value));
  const marks = [
    y.holds(0) ? ruleY([0], { stroke: MUTED }) : null,
    line(trace(at, xs, ys, y), { stroke: BLUE, strokeWidth: 2, className: 'curve' }),
    scatter(tried, tried.map(at), x, y, INK),
    dot(rings, { r: 6, stroke: RED, strokeWidth: 2.2, className: 'answer' }),
  ];

  const name = (isSymbolic(f) && f.names[0]) || 'x';
  const keys: Key[] = [];
  if (tried.length > 0) keys.push({ label: `${countOf(tried.length, 'point')} tried`, sample: 'dot', colour: INK });
  if (answers.length > 0) {
    const label =
      answers.length > 1 ? countOf(answers.length, 'answer') : `${name} = ${withMinus(brief(answers[0], 8))}`;
    keys.push({ label, sample: 'ring', colour: RED });
  }
  if (!ys.some(Number.isFinite)) keys.push({ label: 'no finite value here', sample: 'note' });
  else if (y.isLog && ys.some((value) => value <= 0)) keys.push({ label: 'values ≤ 0 left out', sample: 'note' });
  const panels = [{ y, label: `f(${name})`, marks }];
  return drawFigure(
    { description: 'A function of one variable', x, xLabel: name, panels, keys, aspect: 0.62 },
    options,
  );
}

function readAxisInterval(value: unknown, what: string, isLog = false): readonly [number, number] {
  const interval = readInterval(value, what);
  if (isLog && interval[0] <= 0)
    throw new RangeError(`${what} must be above 0 on a log axis, but starts at ${interval[0]}.`);
  return interval;
}

function readFunction(f: unknown): Plain {
  if (!isSymbolic(f)) {
    const call = plainFunction(f, 'f');
    return (x) => readNumber(call(x), 'The value of f');
  }
  if (f.names.length > 1) throw new RangeError(`The formula must have one free name, but has ${f.names.join(', ')}.`);
  const bound = bindSingle(f, [f.names[0] ?? 'x']);
  return (x) => bound.value(Float64Array.of(x));
}

function readPlaces(list: unknown, what: string): number[] {
  const name = `Each entry of ${what}`;
  return Array.from(readList(list, what), (entry) => readNumber((entry as { x?: unknown } | null)?.x ?? entry, name));
}

/** An axis over all the values, or over the middle nine tenths of them where there is a pole. */
function heights(f: Plain, xs: number[], ys: number[], answers: number[], isLog = false): Axis {
  const sorted = Float64Array.from(ys.filter(Number.isFinite)).sort();
  if (isLog || sorted.length === 0) return Axis.over([ys, answers], isLog);
  const quantile = (share: number): number => sorted[Math.round(share * (sorted.length - 1))];
  const hasPole = [0, 1].some((end) => isPole(f, xs, ys.indexOf(quantile(end)), quantile(0.5)));
  if (!hasPole) return Axis.over([ys, answers]);
  const middle = new Axis([quantile(0.05), quantile(0.95)]).padded(0.25);
  const kept = [Math.max(middle.low, quantile(0)), Math.min(middle.high, quantile(1))];
  return Axis.over([kept, answers.filter((value) => value >= quantile(0) && value <= quantile(1))]);
}

/** Whether the function runs away from its median without limit beside a sample: a ternary search for the peak. */
function isPole(f: Plain, xs: readonly number[], index: number, median: number): boolean {
  const size = (x: number): number => Math.abs(f(x) - median) || 0;
  let [left, right] = [xs[Math.max(index - 1, 0)], xs[Math.min(index + 1, xs.length - 1)]];
  const shoulder = Math.min(...[left, right].map(size).filter((value) => value > 0));
  for (let round = 0; round < 40; round++) {
    const third = (right - left) / 3;
    if (size(left + third) < size(right - third)) left += third;
    else right -= third;
  }
  return Math.max(size(left), size(right)) > 1e3 * shoulder;
}

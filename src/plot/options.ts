import { numberThat, type Check, type Rules } from '../core/options.ts';
import { readFinite, readList, wrongType } from '../core/replies.ts';
import type { Interval } from './axis.ts';

/** The options of every plot. */
export interface PictureOptions {
  /** A line above the plot. Like the labels, it is plain text, never markup. */
  title?: string;
  /** What the horizontal axis shows. */
  xLabel?: string;
  /** What the vertical axis shows. */
  yLabel?: string;
  /** In pixels, from 240 to 4000. Default 640. */
  width?: number;
  /** In pixels, from 240 to 4000. The default follows the width. */
  height?: number;
}

/** The options of a plot whose axes may be logarithmic. */
export interface LogOptions {
  /** Makes the horizontal axis logarithmic. */
  logX?: boolean;
  /** Makes the vertical axis logarithmic. */
  logY?: boolean;
}

/** One run, a list of runs, or runs by the names that the legend gives them. */
export type Runs<Entry> = Run<Entry> | readonly Run<Entry>[] | Readonly<Record<string, Run<Entry>>>;

/** What was seen at each iteration of a run: a list, or a `history()`. */
export type Run<Entry> = readonly Entry[] | { readonly entries: readonly Entry[] };

const text: Check = (value, name) => {
  if (typeof value !== 'string') throw wrongType(name, 'a string', value);
};
const pixels = numberThat((value) => value >= 240 && value <= 4000, 'from 240 to 4000 pixels');

export const pictureRules: Rules = { title: text, xLabel: text, yLabel: text, width: pixels, height: pixels };

export function readInterval(value: unknown, what: string): Interval {
  const ends = readList(value, what, 2);
  const [low, high] = [readFinite(ends[0], `${what}[0]`), readFinite(ends[1], `${what}[1]`)];
  if (!(low < high)) throw new RangeError(`${what} must be [low, high] with low < high, but is [${low}, ${high}].`);
  return [low, high];
}

/** Each run with its name. One that has none is named after its method, or else by its number. */
export function readRuns(runs: unknown, what: string): { name: string; entries: readonly unknown[] }[] {
  const entriesOf = (run: unknown): unknown[] | undefined => {
    const entries: unknown = Array.isArray(run) ? run : (run as { entries?: unknown } | null)?.entries;
    // A list of numbers is a point.
    return Array.isArray(entries) && typeof entries[0] !== 'number' ? entries : undefined;
  };
  const named = (run: unknown, index: number, name?: string): { name: string; entries: unknown[] } => {
    const entries = entriesOf(run);
    if (!entries) throw wrongType(name === undefined ? what : `${what}.${name}`, 'a list of states', run);
    const method = (entries[0] as { method?: unknown } | undefined)?.method;
    return { name: name ?? (typeof method === 'string' ? method : `run ${index + 1}`), entries };
  };
  if (Array.isArray(runs) && runs.every(entriesOf)) return runs.map((run, index) => named(run, index));
  const isRecord = typeof runs === 'object' && runs !== null && !(Symbol.iterator in runs);
  return isRecord ? Object.entries(runs).map(([name, run], index) => named(run, index, name)) : [named(runs, 0)];
}

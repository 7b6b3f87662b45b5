// Dates and clock times as people and instruments write them.
import { utcFormat, utcParse } from 'd3-time-format';
import type { DateOrder } from './types.ts';

export const DAY = 86_400;

/** What the text of a date, a time or both says. */
export interface Moment {
  /** The date's midnight in seconds since 1970, under each order of day and month: NaN if there is no such date. */
  date?: Record<DateOrder, number>;
  /** Seconds after midnight, less the offset of any time zone. */
  seconds: number;
  /** Whether it is a time such as 1:30, which has been taken as hours and minutes. */
  isShort: boolean;
}

const CLOCK =
  /(?:^|,?\s+|T|_)(\d{1,6}):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?\s?(?:([ap])\.?m\.?)?\s?(?:Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?)?$/i;

/** The shapes of a date whose separators have become spaces, each with the formats that it may have. */
const SHAPES: readonly (readonly [RegExp, ...string[]])[] = [
  [/^\d{4} \d\d? \d\d?$/, '%Y %-m %-d'],
  [/^\d\d? [a-z]+ \d{4}$/i, '%-d %b %Y', '%-d %B %Y'],
  [/^\d\d? [a-z]+ \d\d$/i, '%-d %b %y', '%-d %B %y'],
  [/^[a-z]+ \d\d? \d{4}$/i, '%b %-d %Y', '%B %-d %Y'],
  [/^\d{4} [a-z]+ \d\d?$/i, '%Y %b %-d', '%Y %B %-d'],
  [/^[a-z]+ \d{4}$/i, '%b %Y', '%B %Y'],
];

/** Reads a trimmed cell, or gives nothing if it is neither a date nor a time. */
export function readMoment(text: string): Moment | undefined {
  if (text.length > 50 || !/\d/.test(text)) return undefined;
  const clock = CLOCK.exec(text);
  const rest = clock ? text.slice(0, clock.index) : text;
  // Python writes a long duration as `2 days 01:30:00`.
  const duration = clock && /^(?:(\d+) days?)?$/.exec(rest);
  const date = duration ? undefined : readDate(rest);
  if (!duration && !date) return undefined;
  if (!clock) return { date, seconds: 0, isShort: false };

  const [, first, second, third, fraction = '', half, sign, zoneHours = 0, zoneMinutes = 0] = clock;
  const part = Number(`0${fraction.replace(',', '.')}`);
  // Only seconds have decimals, so 1:30.5 has no hours.
  if (!third && fraction) return { date, seconds: 60 * Number(first) + Number(second) + part, isShort: false };
  const hours = half ? (Number(first) % 12) + (/p/i.test(half) ? 12 : 0) : Number(first);
  const zone = (sign === '-' ? -1 : 1) * (3600 * Number(zoneHours) + 60 * Number(zoneMinutes));
  const seconds =
    DAY * Number(duration?.[1] ?? 0) + 3600 * hours + 60 * Number(second) + Number(third ?? 0) + part - zone;
  return { date, seconds, isShort: !third && !half && !date };
}

/** A log repeats one date for many rows. */
let last: { text: string; date: Moment['date'] } | undefined;

function readDate(text: string): Moment['date'] {
  if (last?.text !== text) last = { text, date: parseDate(text) };
  return last.date;
}

function parseDate(text: string): Moment['date'] {
  const words = text.replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i, '').replace(/[-/., ]+/g, ' ');
  const both = (dmy: number, mdy = dmy): Moment['date'] => (isNaN(dmy) && isNaN(mdy) ? undefined : { dmy, mdy });
  if (/^\d{4}-\d\d$/.test(text)) return both(parseAs('%Y %-m', words));
  const [, separator, year] = /^\d\d?([-/.]) ?\d\d?\1 ?(\d{4}|\d\d)$/.exec(text) ?? [];
  if (year) {
    const ending = year.length === 4 ? '%Y' : '%y';
    const dayFirst = parseAs(`%-d %-m ${ending}`, words);
    // Nobody writes the month first between points.
    return both(dayFirst, separator === '.' ? dayFirst : parseAs(`%-m %-d ${ending}`, words));
  }
  if (/^[\d., ]+$/.test(text) && !/^\d{4}\.\d\d?\.\d\d?$/.test(text)) return undefined;
  const [, ...formats] = SHAPES.find(([shape]) => shape.test(words)) ?? [];
  return both(formats.map((format) => parseAs(format, words)).find(Number.isFinite) ?? NaN);
}

/** The parser takes 31 April for 1 May, so a date counts only if it can be written back. */
function parseAs(format: string, words: string): number {
  const date = utcParse(format)(words);
  const plain = (text: string): string => text.replace(/\b0+/g, '').toLowerCase();
  return date && plain(utcFormat(format)(date)) === plain(words) ? date.getTime() / 1000 : NaN;
}

/** Seconds since 1970 as ISO 8601 has them, with a space for the T and no time at midnight. */
export function writeMoment(seconds: number): string {
  return new Date(Math.round(1000 * seconds))
    .toISOString()
    .replace(/(T00:00:00\.000|\.000)?Z$/, '')
    .replace('T', ' ');
}

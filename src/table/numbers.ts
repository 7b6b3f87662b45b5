// Numbers as people and spreadsheets write them.
import type { Cell } from './types.ts';

export type Mark = '.' | ',';

/** What the text of a number says. */
export interface Reading {
  value: number;
  /** The decimal mark that it proves, if any. */
  mark?: Mark;
  /** Set for the likes of 1,234: `value` takes this mark to group thousands, and is 1000 times too large if not. */
  doubt?: Mark;
  /** The mark that groups its thousands, if it surely has one. */
  grouping?: string;
}

const MISSING = /^(|na|n\/a|n\.a\.|[+-]?nan|null|none|nil|missing|#n\/a|<na>|\\n|[-–—]+|\.|\?)$/i;
const PARTS = /^([+-]?) ?([\d.,' ]+?)(?:[ed]([+-]?\d+))?$/i;
const DOUBTFUL = /^[1-9]\d{0,2}[.,]\d{3}$/;
/** Groups of three, or the Indian two-then-three, with one separator throughout. */
const GROUPED = /^[1-9]\d{0,2}([.,' ])(?:(?:\d{3}\1)*|(?:\d{2}\1)*)\d{3}$/;
const UNIT_AFTER = /^(?<numeral>.*?\d)\s?(?<unit>[%‰°℃\p{Sc}\p{L}](?:[\p{L}/·°²³⁻¹]|\^-?\d){0,11})$/u;
const UNIT_BEFORE = /^(?<unit>\p{Sc})\s?(?<numeral>.+)$/u;
/** No number is this long, and the patterns need not try. */
const LONGEST = 400;

export function isMissing(cell: Cell | undefined): boolean {
  return cell === undefined || (typeof cell === 'string' && MISSING.test(cell));
}

export function isNumeric(cell: Cell | undefined): boolean {
  return typeof cell === 'number' || (cell !== undefined && readNumeral(cell) !== undefined);
}

/** Reads a trimmed cell, or gives nothing if it is no number under either decimal mark. */
export function readNumeral(text: string): Reading | undefined {
  if (text.length > LONGEST) return undefined;
  const plain = text
    .replace(/[−–‒‐‑﹣－]/g, '-')
    .replace(/[\u00a0\u2009\u202f]/g, ' ')
    .replace(/[０-９．，＋]/g, (wide) => wide.normalize('NFKC'))
    .replace(/’/g, "'");
  const parts = PARTS.exec(plain);
  if (!parts) return undefined;
  const [, sign, digits, exponent] = parts as (string | undefined)[] as [string, string, string, string | undefined];
  const valueOf = (whole: string, fraction = ''): number =>
    Number(`${sign}${whole.replace(/\D/g, '')}.${fraction}e${exponent ?? 0}`);
  if (exponent === undefined && DOUBTFUL.test(digits)) return { value: valueOf(digits), doubt: digits.at(-4) as Mark };
  if (/^\d+$/.test(digits)) return { value: valueOf(digits) };

  const last = Math.max(digits.lastIndexOf('.'), digits.lastIndexOf(','));
  const mark = digits[last] as Mark;
  const [whole, fraction] = [digits.slice(0, last), digits.slice(last + 1)];
  const isWhole = /^\d*$/.test(whole) || (GROUPED.test(whole) && !whole.includes(mark));
  if (last >= 0 && isWhole && /^\d*$/.test(fraction) && digits.length > 1)
    return { value: valueOf(whole, fraction), mark, grouping: /\D/.exec(whole)?.[0] };
  if (!GROUPED.test(digits)) return undefined;
  return { value: valueOf(digits), mark: last < 0 ? undefined : mark === '.' ? ',' : '.', grouping: digits.at(-4) };
}

/** The two parts of a cell such as `5 mM`, `12%` or `$3.50`. */
export function splitQuantity(text: string): { numeral: string; unit: string } | undefined {
  if (text.length > LONGEST) return undefined;
  const { numeral, unit } = (UNIT_AFTER.exec(text) ?? UNIT_BEFORE.exec(text))?.groups ?? {};
  return numeral && readNumeral(numeral) ? { numeral, unit: unit.normalize('NFKC') } : undefined;
}

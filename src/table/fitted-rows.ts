// The rows of a fit as CSV, for a spreadsheet.
import { confidenceBand } from '../stats/uncertainty/bands.ts';
import type { Analysis } from './analysis.ts';
import type { FitTable } from './model-table.ts';
import type { Cell } from './types.ts';

const BATCH = 10_000;

/** The rows of each group by its label, or all of them under no label. */
export function rowsOfGroups({ y, groups }: FitTable): Map<string | undefined, number[]> {
  const rows = new Map<string | undefined, number[]>();
  for (let row = 0; row < y.length; row++) {
    const label = groups?.[row];
    if (!rows.get(label)?.push(row)) rows.set(label, [row]);
  }
  return rows;
}

/** One header, and then each row that was fitted, with the curve, the residual and the 95% confidence band. */
export function* fittedRows(analysis: Analysis): Generator<string> {
  const { x, y, sigma, sigmaX, groups, titles } = analysis.table;
  const { fitted, lower, upper } = bandAtRows(analysis);
  const all: [title: string | undefined, cells: ArrayLike<Cell> | undefined][] = [
    [titles.groups, groups],
    ...Object.values(x).map((column, j): [string, Float64Array] => [titles.x[j], column]),
    [titles.y, y],
    ['sigma', sigma],
    ['sigma x', sigmaX],
    ['fitted', fitted],
    ['residual', y.map((value, row) => value - fitted[row])],
    ['lower 95%', lower],
    ['upper 95%', upper],
  ];
  const columns = all.flatMap(([title = '', cells]) => (cells ? [{ title, cells }] : []));
  const header: string[] = [];
  for (let { title } of columns) {
    while (header.includes(title)) title += '_';
    header.push(title);
  }
  yield byteOrderMark([...header, ...new Set(groups)]) + csvLine(header);
  for (let start = 0; start < y.length; start += BATCH) {
    const length = Math.min(BATCH, y.length - start);
    yield Array.from({ length }, (_, k) => csvLine(columns.map(({ cells }) => cells[start + k]))).join('');
  }
}

function bandAtRows({ table, fits }: Analysis): Record<'fitted' | 'lower' | 'upper', Float64Array> {
  const [fitted, lower, upper] = [0, 1, 2].map(() => new Float64Array(table.y.length).fill(NaN));
  const byLabel = new Map(fits.map(({ label, fit }) => [label, fit]));
  for (const [label, rows] of rowsOfGroups(table)) {
    const fit = byLabel.get(label) ?? fits[0].fit;
    if (!Number.isFinite(fit.chiSquare)) continue;
    const at = Object.entries(table.x).map(([name, column]) => [name, rows.map((row) => column[row])] as const);
    const band = confidenceBand(fit, Object.fromEntries(at), { group: fit.groups && label });
    rows.forEach((row, k) => ([fitted[row], lower[row], upper[row]] = [band.fitted[k], band.lower[k], band.upper[k]]));
  }
  return { fitted, lower, upper };
}

/** Without the mark, Excel takes text beyond ASCII for another encoding. */
export function byteOrderMark(texts: readonly string[]): string {
  return texts.some((text) => /\P{ASCII}/u.test(text)) ? '\ufeff' : '';
}

/** A number that is not finite leaves its cell empty. */
export function csvLine(cells: readonly Cell[]): string {
  const written = cells.map((cell) => (typeof cell === 'string' ? asText(cell) : Number.isFinite(cell) ? cell : ''));
  return `${written.join(',')}\n`;
}

/** A spreadsheet would run text that starts like a formula, unless an apostrophe stands before it. */
function asText(text: string): string {
  const safe = /^\s*[=+\-@＝＋－＠]/.test(text) && !/^-\d+(\.\d+)?$/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

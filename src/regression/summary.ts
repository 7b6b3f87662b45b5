import { brief } from '../core/numbers.ts';
import type { LevelOptions } from '../stats/level.ts';
import type { Coefficients } from './inference.ts';

/** What a summary shows beside the coefficients. */
export interface Summary extends LevelOptions {
  title: string;
  /** The name of the test statistic, and its values. */
  statistic: [name: string, values: number[]];
  quality: [label: string, text: string][];
  warnings: string[];
}

/** A model as text: a table of coefficients, the quality of the fit, and warnings. */
export function summarize(
  { names, params, stderr, p, intervals }: Coefficients,
  { title, statistic: [statistic, ratios], level = 0.95, quality, warnings }: Summary,
): string {
  const percent = (share: number): string => `${brief(100 * share, 6)}%`;
  const table = [
    ['', 'estimate', 'stderr', statistic, 'p', percent((1 - level) / 2), percent((1 + level) / 2)],
    ...names.map((name, j) => [
      name,
      brief(params[j], 6),
      brief(stderr[j], 3),
      brief(ratios[j]),
      brief(p[j], 3),
      ...intervals[j].map((end) => brief(end, 5)),
    ]),
  ];
  const widths = table[0].map((_, k) => Math.max(...table.map((cells) => cells[k].length)));
  const align = (cell: string, k: number): string => (k === 0 ? cell.padEnd(widths[k]) : cell.padStart(widths[k]));
  return [
    title,
    table.map((cells) => `  ${cells.map(align).join('  ')}`).join('\n'),
    quality.map(([label, text]) => `  ${label.padEnd(16)}${text}`).join('\n'),
    ...(warnings.length > 0 ? [warnings.map((warning) => `Warning: ${warning}`).join('\n')] : []),
  ].join('\n\n');
}

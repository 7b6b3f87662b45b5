// What `nadir fit` prints.
import { brief } from '../core/numbers.ts';
import { fitReport, measurement } from '../stats/fit-report.ts';
import type { DerivedEstimate } from '../stats/uncertainty/derived.ts';
import type { Analysis } from '../table/analysis.ts';
import type { Suggestions } from '../table/suggestions.ts';
import { aligned, withFlags } from './output.ts';

type Quantities = readonly [name: string, estimate: DerivedEstimate][];

/** The ranking shows this many models, or more if the data cannot tell them apart. */
const SHOWN_MODELS = 6;

/** `command` fits the best of the models that were ranked. */
export function fitAsText(analysis: Analysis, quantities: Quantities, command: string | undefined): string {
  const { table, heading, fits, suggestions } = analysis;
  const { x, y, groups } = table.titles;
  const reports = fits.map(
    ({ label, fit }) => (label === undefined ? '' : `\n${groups}: ${label}\n`) + withFlags(fitReport(fit)),
  );
  const derived = quantities.map(([name, { value, stderr, interval }]) => [
    name,
    `= ${measurement(value, stderr)}`,
    stderr < Infinity ? `(95%: ${interval.map((end) => brief(end, 6)).join(' to ')})` : '(undetermined)',
  ]);
  return [
    suggestions && rankingAsText(suggestions),
    [heading, ...reports].join('\n'),
    derived.length > 0 && `Derived\n${aligned(derived)}`,
    [table.reading, `The data are ${y}${x.length > 0 ? ` against ${x.join(', ')}` : ''}.`].join('\n'),
    table.warnings.map((warning) => `Warning: ${warning}`).join('\n'),
    command && `To fit this model:\n  ${command}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

function rankingAsText({ ranked, rivals, message }: Suggestions): string {
  const rows = ranked
    .slice(0, Math.max(SHOWN_MODELS, rivals.length + 1))
    .map(({ name, model, aicc, delta, weight }) => [
      name,
      String(model.parameters.length),
      aicc.toFixed(1),
      delta.toFixed(1),
      weight.toFixed(2),
    ]);
  return `${aligned([['Model', 'Parameters', 'AICc', 'ΔAICc', 'Weight'], ...rows])}\n\n${message}`;
}

/** The fields of the fit, or of each under `fits`, and those of the table and of any ranking. */
export function fitAsJson(analysis: Analysis, quantities: Quantities, command: string | undefined): string {
  const { table, fits, success, suggestions } = analysis;
  const only = fits[0].label === undefined ? fits[0].fit : undefined;
  const derived = { ...only?.derived, ...Object.fromEntries(quantities) };
  return JSON.stringify({
    ...(only ?? { success, fits: Object.fromEntries(fits.map(({ label, fit }) => [label, fit])) }),
    warnings: [...(only?.warnings ?? []), ...table.warnings],
    derived: Object.keys(derived).length > 0 ? derived : undefined,
    table: { reading: table.reading, notes: table.notes, ...table.titles },
    model: analysis.model.name,
    ranking: suggestions?.ranked.map(({ name, aicc, delta, weight }) => ({ name, aicc, delta, weight })),
    rivals: suggestions?.rivals,
    command,
  });
}

// In the worker: from a table and a model to a picture, a table of parameters, and the files to save.
import { brief, clamp } from '../src/core/numbers.ts';
import { drawAnalysis } from '../src/plot/analysis.ts';
import { confidenceIntervals } from '../src/stats.ts';
import { degreesOfFreedom, nearOne, verdict } from '../src/stats/fit-report.ts';
import type { DerivedEstimate } from '../src/stats/uncertainty/derived.ts';
import { analyse, deriveQuantity, readTask, type Analysis, type TableFit } from '../src/table/analysis.ts';
import { decode, splitLines } from '../src/table/decode.ts';
import { byteOrderMark, csvLine, fittedRows } from '../src/table/fitted-rows.ts';
import { readList } from './fields.ts';
import { locate, readRequest, type FitForm } from './fit-form.ts';
import { MistakeError, mistakeOf } from './mistake.ts';

export interface FitReply {
  svg: string;
  success: boolean;
  verdict: string;
  heading: string;
  /** A name, a value, a standard error and an interval in each row. */
  parameters: string[][];
  quality: [label: string, value: string][];
  notes: string[];
  reading: string;
  columns: string[];
  suggestions?: { message: string; ranked: { name: string; delta: number }[] };
  /** By the names under which they are saved. */
  files: Record<string, Blob>;
}

type Estimate = [name: string, estimate: DerivedEstimate];

const SHOWN_MODELS = 8;
const SHOWN_COLUMNS = 200;

export async function fitTable(form: FitForm): Promise<FitReply> {
  const { settings, width } = form;
  const analysis = await run(form);
  const { table, fits, success, heading, suggestions, request } = analysis;
  const estimates = [...fits.flatMap(({ label, fit }) => estimatesOf(fit, label)), ...derive(analysis, form)];
  const height = Math.max(360, Math.round(0.5 * width));
  const svg = drawAnalysis(analysis, { logX: settings.logX === true, logY: settings.logY === true, width, height });
  const [{ label, fit }] = fits;
  const converged = fits.filter((each) => each.fit.success).length;
  const remarks = fits.flatMap((each) =>
    each.label === undefined
      ? each.fit.warnings
      : [...(each.fit.success ? [] : [each.fit.message]), ...each.fit.warnings].map((text) => `${each.label}: ${text}`),
  );
  if (table.sigma && !request.absoluteSigma)
    remarks.push('Sigma counts as a relative weight: the scatter of the data sets the size of the errors.');
  const csv = (lines: Iterable<string>): Blob => new Blob([...lines], { type: 'text/csv' });
  return {
    ...{ svg, success, heading },
    verdict: label === undefined ? verdict(fit) : `${converged} of ${fits.length} groups converged.`,
    parameters: estimates.map(showEstimate),
    quality:
      label === undefined ? qualityOf(fit) : fits.map((each) => [`R² of ${each.label}`, nearOne(each.fit.rSquared, 4)]),
    notes: [...remarks, ...table.warnings, ...table.notes, ...(suggestions?.notes ?? [])],
    reading: table.reading,
    columns: table.names.filter((name) => name !== '').slice(0, SHOWN_COLUMNS),
    suggestions: suggestions && {
      message: suggestions.message,
      ranked: suggestions.ranked.slice(0, SHOWN_MODELS).map(({ name, delta }) => ({ name, delta })),
    },
    files: {
      'fit.svg': new Blob([svg], { type: 'image/svg+xml' }),
      'fit.csv': csv(fittedRows(analysis)),
      'parameters.csv': csv([
        byteOrderMark(estimates.map(([name]) => name)),
        csvLine(['parameter', 'value', 'standard error', 'lower 95%', 'upper 95%']),
        ...estimates.map(([name, { value, stderr, interval }]) => csvLine([name, value, stderr, ...interval])),
      ]),
    },
  };
}

async function run({ settings, file }: FitForm): Promise<Analysis> {
  try {
    return await analyse(await readTask(chunksOf(file), readRequest(settings)));
  } catch (error) {
    const mistake = locate(error, settings);
    // The box shows only the start of a file that is held, so the line comes with the message.
    if (mistake.line && settings.held) mistake.excerpt = await lineOf(file, mistake.line);
    throw new MistakeError(mistake);
  }
}

function derive(analysis: Analysis, { settings }: FitForm): Estimate[] {
  return readList(String(settings.derive), 'derive').flatMap(({ text, field, span }) => {
    try {
      return deriveQuantity(analysis, text);
    } catch (error) {
      throw new MistakeError({ ...mistakeOf(error, field), span });
    }
  });
}

/** The parameters, and what a named model derives from them. */
function estimatesOf(fit: TableFit, label: string | undefined): Estimate[] {
  const intervals = Number.isFinite(fit.chiSquare) ? confidenceIntervals(fit) : {};
  const parameters = Object.entries(fit.params).map(
    ([name, value]) => [name, { value, stderr: fit.stderr[name] }] as const,
  );
  // The intervals are all the same multiple of their errors.
  const free = parameters.find(([, { stderr }]) => stderr > 0 && stderr < Infinity);
  const reach = free && intervals[free[0]] ? (intervals[free[0]][1] - free[1].value) / free[1].stderr : 0;
  return [...parameters, ...Object.entries(fit.derived ?? {})].map(([name, { value, stderr }]) => [
    label === undefined ? name : `${name}[${label}]`,
    { value, stderr, interval: intervals[name] ?? [value - reach * stderr, value + reach * stderr] },
  ]);
}

function showEstimate([name, { value, stderr, interval }]: Estimate): string[] {
  if (!Number.isFinite(stderr)) return [name, brief(value, 6), 'undetermined', '–'];
  const decade = (number: number): number => Math.floor(Math.log10(Math.abs(number)));
  // Enough digits to reach those of the error.
  const digits = clamp(decade(value) - decade(stderr) + 3 || 3, 3, 12);
  return [name, brief(value, digits), brief(stderr, 3), interval.map((end) => brief(end, digits)).join(' to ')];
}

function qualityOf(fit: TableFit): FitReply['quality'] {
  return [
    ['Rows', `${fit.residuals.length.toLocaleString('en')} (${degreesOfFreedom(fit.dof)})`],
    ['R²', nearOne(fit.rSquared, 4)],
    [fit.deviance === undefined ? 'Reduced χ²' : 'Reduced deviance', brief(fit.reducedChiSquare)],
    ['AIC', fit.aic.toFixed(1)],
  ];
}

async function* chunksOf(blob: Blob): AsyncGenerator<Uint8Array> {
  const size = 2 ** 18;
  for (let at = 0; at < blob.size; at += size) yield new Uint8Array(await blob.slice(at, at + size).arrayBuffer());
}

/** A line of delimited text. The rows of workbooks and JSON are not lines. */
async function lineOf(file: Blob, line: number): Promise<string | undefined> {
  if (/^(PK|\s*[[{])/.test(await file.slice(0, 16).text())) return undefined;
  let passed = 0;
  for await (const lines of splitLines(decode(chunksOf(file)))) {
    if (passed + lines.length >= line) return lines[line - passed - 1].slice(0, 200);
    passed += lines.length;
  }
  return undefined;
}

// In the worker: from a table and a model to a picture and a table of parameters.
import { curveFit, type LossName } from 'nadir';
import { plotFit } from 'nadir/plot';
import { confidenceIntervals } from 'nadir/stats';
import { brief, clamp } from '../src/core/numbers.ts';
import { FormulaError } from '../src/formula/error.ts';
import { listNames } from '../src/formula/text.ts';
import { degreesOfFreedom, nearOne, verdict } from '../src/stats/fit-report.ts';
import { TableError } from '../src/table/error.ts';
import { readModelTable, type ModelTable } from '../src/table/model-table.ts';
import type { TableOptions } from '../src/table/types.ts';
import { MistakeError, mistakeOf, type Mistake } from './mistake.ts';

export interface FitRequest extends TableOptions {
  table: Blob;
  model: string;
  start: string;
  sigma: string | undefined;
  loss: LossName | undefined;
  lossScale: number | undefined;
  logX: boolean;
  logY: boolean;
  width: number;
}

export interface FitReply {
  svg: string;
  success: boolean;
  verdict: string;
  /** A name, a value, a standard error and an interval in each row. */
  parameters: string[][];
  quality: [label: string, value: string][];
  notes: string[];
}

/** The controls that stand for the flags which the table reader's messages name. */
const CONTROLS: Readonly<Record<string, string>> = {
  '--start': 'start value',
  '--decimal': 'Decimal mark',
  '--delimiter': 'Delimiter',
  '--header-line': 'Header line',
  '--sheet': 'Sheet',
};

export async function fitTable(request: FitRequest): Promise<FitReply> {
  const start = readStart(request.start);
  const table = await readTable(request, [...start.keys()]);
  const { loss, lossScale, logX, logY, width } = request;
  const fit = curveFit(table.model, table.x, table.y, {
    start: Object.fromEntries(table.parameters.map((name) => [name, start.get(name) ?? null])),
    sigma: table.sigma,
    loss,
    lossScale: loss && lossScale,
  });
  const intervals = confidenceIntervals(fit);
  return {
    svg: plotFit(fit, { yLabel: table.response, logX, logY, width, height: Math.max(360, Math.round(0.5 * width)) }),
    success: fit.success,
    verdict: verdict(fit),
    parameters: table.parameters.map((name) => {
      const [value, error] = [fit.params[name], fit.stderr[name]];
      if (!Number.isFinite(error)) return [name, brief(value, 6), 'undetermined', '–'];
      // Enough digits to reach those of the error.
      const digits = clamp(decade(value) - decade(error) + 3 || 3, 3, 12);
      const interval = intervals[name].map((end) => brief(end, digits)).join(' to ');
      return [name, brief(value, digits), brief(error, 3), interval];
    }),
    quality: [
      ['Rows', `${table.y.length.toLocaleString('en')} (${degreesOfFreedom(fit.dof)})`],
      ['R²', nearOne(fit.rSquared, 4)],
      ['Reduced χ²', brief(fit.reducedChiSquare)],
      ['AIC', fit.aic.toFixed(1)],
    ],
    notes: [...fit.warnings, ...table.notes].map(withControls),
  };
}

function decade(value: number): number {
  return Math.floor(Math.log10(Math.abs(value)));
}

function readStart(text: string): Map<string, number> {
  const entries = [...text.matchAll(/[^,\s][^,]*/g)].map(({ 0: entry, index }) => {
    const [, name, value] = /^`?(.+?)`?\s*=\s*(\S+)\s*$/.exec(entry) ?? [];
    if (Number.isFinite(Number(value))) return [name, Number(value)] as const;
    const message = 'Write each start as NAME = NUMBER, with commas between them.';
    throw new MistakeError({ field: 'start', message, span: [index, index + entry.length] });
  });
  return new Map(entries);
}

async function readTable(request: FitRequest, declared: string[]): Promise<ModelTable> {
  try {
    return await readModelTable(chunksOf(request.table), request.model, { ...request, declared });
  } catch (error) {
    if (error instanceof TableError) throw new MistakeError(locate(error.message, request));
    const isInSigma = error instanceof FormulaError && error.text === request.sigma;
    throw new MistakeError(mistakeOf(error, isInSigma ? 'sigma' : 'model'));
  }
}

async function* chunksOf(blob: Blob): AsyncGenerator<Uint8Array> {
  const size = 2 ** 18;
  for (let at = 0; at < blob.size; at += size) yield new Uint8Array(await blob.slice(at, at + size).arrayBuffer());
}

/** Puts a complaint of the table reader at the line, or at the name, that it speaks of. */
function locate(complaint: string, request: FitRequest): Mistake {
  const message = withControls(complaint);
  const line = /\bline (\d+)/i.exec(complaint)?.[1];
  if (line) return { field: 'table', message, line: Number(line) };
  if (complaint.includes('is not a parameter')) return { field: 'start', message };
  if (!/\bmodel\b|no column "|is a column/.test(complaint)) return { field: 'table', message };
  for (const field of ['model', 'sigma'] as const) {
    const missing = listNames(request[field] ?? '0').find(({ name }) => complaint.includes(`no column "${name}"`));
    if (missing) return { field, message, span: [missing.position, missing.position + missing.name.length] };
  }
  return { field: 'model', message };
}

function withControls(message: string): string {
  return message.replace(/--[a-z-]+/g, (flag) => CONTROLS[flag] ?? flag);
}

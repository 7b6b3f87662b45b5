// From a file and a request to fits. The command line and the playground share it.
import type { RunOptions } from '../core/options.ts';
import type { State } from '../core/status.ts';
import { suggest } from '../core/suggest.ts';
import type { Formula } from '../formula/formula.ts';
import { curveFit, curveFitEach } from '../least-squares/async.ts';
import type { CurveFitResult, LossName } from '../least-squares/index.ts';
import { namedModel, type NamedModel } from '../models/named-model.ts';
import { derived, type DerivedEstimate } from '../stats/uncertainty/derived.ts';
import { quote, TableError } from './error.ts';
import { readCurveTable, readModelTable, type FitTable, type ModelTableOptions } from './model-table.ts';
import { suggestModels, type Suggestions } from './suggestions.ts';
import type { Bytes } from './types.ts';

export interface FitRequest extends Omit<ModelTableOptions, 'declared'> {
  /** "RESPONSE = MODEL", or the name of a model. With neither, the named models are ranked and the best is fitted. */
  model?: string;
  /** The axes of a named model. */
  x?: string;
  y?: string;
  start: ReadonlyMap<string, number>;
  bounds: ReadonlyMap<string, [low: number | null, high: number | null]>;
  fixed: readonly string[];
  /** With any of these the groups are fitted together, and with none each on its own. */
  shared: readonly string[];
  absoluteSigma?: boolean;
  likelihood?: 'normal' | 'poisson';
  loss?: LossName;
  lossScale?: number | 'auto';
}

export type TableFit = CurveFitResult<Record<string, number>, Record<string, Float64Array>, 'async'>;

/** A table that has been read, and the model to fit, unless that is still to be chosen. */
export interface Task {
  request: FitRequest;
  table: FitTable;
  model?: Formula & { name?: string };
  parameters: readonly string[];
}

export interface Analysis extends Task {
  model: Formula & { name?: string };
  /** The model as a line of text. */
  heading: string;
  /** One fit, or one with a label for each group that was fitted on its own. */
  fits: { label?: string; fit: TableFit }[];
  success: boolean;
  suggestions?: Suggestions;
}

/** How the fits are run and watched. */
export interface Running extends RunOptions<State & { value: number }> {
  method?: never;
  /** Told of each model that is about to be tried. */
  onModel?: (name: string) => void;
}

export async function readTask(bytes: Bytes, request: FitRequest): Promise<Task> {
  const { model: text = '', start, bounds, shared, by } = request;
  // `ec50[A]` is the `ec50` of one group.
  const names = [...start.keys(), ...bounds.keys(), ...shared];
  const declared = by === undefined ? names : names.map((name) => name.replace(/\[.*\]$/, ''));
  let task: Task;
  if (/^[\w\s*+-]*$/.test(text)) {
    const model = text.trim() === '' ? undefined : readName(text);
    const parameters = model?.parameters ?? [];
    const stranger = declared.find((name) => !parameters.includes(name));
    if (stranger !== undefined) {
      const hint = model ? suggest(stranger, parameters) : 'Name a model first.';
      throw new TableError('not-a-parameter', `${quote(stranger)} is not a parameter of the model. ${hint}`, {
        subject: stranger,
      });
    }
    task = { request, table: await readCurveTable(bytes, request, request), model, parameters };
  } else {
    const table = await readModelTable(bytes, text, { ...request, declared });
    task = { request, table, model: table.model, parameters: table.parameters };
  }
  if (request.likelihood === 'poisson') checkCounts(task.table);
  return task;
}

function readName(text: string): NamedModel {
  try {
    return namedModel(text.trim());
  } catch (error) {
    const advice = 'Or write the model as RESPONSE = MODEL, such as "y = a*exp(-b*x)".';
    throw new TableError('bad-model', (error as Error).message, { advice });
  }
}

function checkCounts({ y, response, placeOf }: FitTable): void {
  const row = y.findIndex((count) => count < 0);
  if (row < 0) return;
  const { line, text } = placeOf(row);
  throw new TableError('bad-value', `${text}: ${quote(response)} is ${y[row]}, but a count cannot be negative.`, {
    line,
  });
}

export async function analyse(task: Task, { onModel, ...running }: Running = {}): Promise<Analysis> {
  if (!task.model) {
    const suggestions = await suggestModels(task, running, onModel);
    const { model } = suggestions.best;
    // After an interruption, the best model so far is still fitted to its end.
    const rest = running.signal?.aborted ? { ...running, signal: undefined } : running;
    return { ...(await analyse({ ...task, model, parameters: model.parameters }, rest)), suggestions };
  }
  const { request, table, model, parameters } = task;
  const { start, bounds, fixed, shared, absoluteSigma, likelihood, loss, lossScale } = request;
  const { x, y, sigma, sigmaX, groups, titles } = table;
  const options = {
    ...running,
    start: Object.fromEntries([...parameters.map((name) => [name, null] as const), ...start]),
    bounds: Object.fromEntries(bounds),
    ...{ fixed, sigma, sigmaX, absoluteSigma, likelihood, loss, lossScale },
  };
  let fits: Analysis['fits'];
  if (!groups) fits = [{ fit: (await curveFit(model, x, y, options)) as TableFit }];
  else if (shared.length > 0) fits = [{ fit: await curveFit(model, x, y, { ...options, groups, shared }) }];
  else {
    const byLabel = await curveFitEach(model, x, y, { ...options, groups });
    fits = [...new Set(groups)].map((label) => ({ label, fit: byLabel[label] }));
  }
  const heading = model.name
    ? `${model.name}: ${titles.y} = ${model.text}, where x is ${titles.x[0]}`
    : (request.model ?? '').trim();
  return { ...task, model, heading, fits, success: fits.every(({ fit }) => fit.success) };
}

/** A quantity written as "NAME = EXPRESSION" or as an expression, for each group in which it differs. */
export function deriveQuantity({ fits }: Analysis, text: string): [name: string, estimate: DerivedEstimate][] {
  const [, name = text.trim(), expression = text] = /^\s*([^=<>![]+?)\s*=(?!=)(.*)$/s.exec(text) ?? [];
  return fits.flatMap(({ label, fit }): [string, DerivedEstimate][] => {
    if (label !== undefined) return fit.success ? [[`${name}[${label}]`, derived(fit, expression)]] : [];
    if (!fit.groups) return [[name, derived(fit, expression)]];
    const each = fit.groups.map((group) => derived(fit, expression, { group }));
    const isCommon = each.every(({ value, stderr }) => value === each[0].value && stderr === each[0].stderr);
    return isCommon ? [[name, each[0]]] : fit.groups.map((group, g) => [`${name}[${group}]`, each[g]]);
  });
}

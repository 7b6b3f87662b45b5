// In the worker: from the fields of the form to a request, and from the reader's errors back to the fields.
import { FormulaError } from '../src/formula/error.ts';
import type { FitRequest } from '../src/table/analysis.ts';
import { TableError, type Setting, type TableErrorCode } from '../src/table/error.ts';
import { isNumeric } from '../src/table/numbers.ts';
import type { Settings } from './examples.ts';
import { readList, readNamed, readNumber, readRange } from './fields.ts';
import { MistakeError, mistakeOf, type Mistake } from './mistake.ts';

export interface FitForm {
  settings: Settings;
  file: Blob;
  width: number;
}

/** What the page calls each setting. Its control has the setting's own name. */
const LABELS: Readonly<Record<Setting, string>> = {
  start: 'start value',
  delimiter: 'Delimiter',
  decimal: 'Decimal mark',
  dateOrder: 'Date order',
  headerLine: 'Header line',
  replicates: 'Replicates',
};

/** The fields that hold expressions of columns. */
const EXPRESSIONS = ['by', 'sigma', 'sigmaX', 'x', 'y', 'model'];

/** The fields in which an error of each kind may lie. Every other kind lies in the table. */
const FIELDS: Partial<Record<TableErrorCode, readonly string[]>> = {
  'no-sheet': ['sheet'],
  'no-header-line': ['headerLine'],
  'bad-model': ['model'],
  'no-column': EXPRESSIONS,
  'ambiguous-column': EXPRESSIONS,
  'not-a-parameter': ['start', 'fixed', 'bounds', 'shared'],
  'bad-value': ['sigma', 'sigmaX', 'table'],
};

export function readRequest(settings: Settings): FitRequest {
  const text = (field: string): string => String(settings[field]);
  const given = (field: string): string | undefined => text(field).trim() || undefined;
  const number = (field: string): number | undefined => (given(field) ? readNumber(text(field), { field }) : undefined);
  const deviation = (field: string): string | undefined =>
    isNumeric(given(field)) ? String(number(field)) : given(field);
  const demand = (isMet: boolean, field: string, message: string): void => {
    if (!isMet) throw new MistakeError({ field, message });
  };

  const held = readNamed(text('fixed'), 'fixed', readNumber);
  const start = new Map([...readNamed(text('start'), 'start', readNumber), ...held]);
  const bounds = readNamed(text('bounds'), 'bounds', readRange, 'NAME = LOW:HIGH');
  for (const [name, value] of start) {
    const [low, high] = bounds.get(name) ?? [];
    const isWithin = value >= (low ?? value) && value <= (high ?? value);
    demand(isWithin, held.has(name) ? 'fixed' : 'start', `${name} lies outside its bounds.`);
  }
  const shared = readList(text('shared'), 'shared').map((entry) => entry.text);
  demand(
    shared.length === 0 || given('by') !== undefined,
    'by',
    'Name the column of the groups that share parameters.',
  );
  const headerLine = number('headerLine');
  demand(/^\d+$/.test(String(headerLine ?? 0)), 'headerLine', 'Give the number of a line, or 0 for none.');
  const lossScale = given('lossScale') === 'auto' ? 'auto' : number('lossScale');
  demand(lossScale === 'auto' || (lossScale ?? 1) > 0, 'lossScale', 'Give a positive number, or auto.');
  const areCounts = settings.errors === 'poisson';
  for (const field of areCounts ? ['sigma', 'sigmaX', 'loss'] : [])
    demand(!given(field), field, 'Counts have their own errors, so this does not apply to them.');
  demand(
    settings.errors !== 'absolute' || given('sigma') !== undefined,
    'sigma',
    'Give the sigma to take at face value.',
  );

  return {
    ...{ model: text('model'), x: given('x'), y: given('y'), by: given('by'), start, bounds, shared, headerLine },
    fixed: [...held.keys()],
    sigma: deviation('sigma'),
    sigmaX: deviation('sigmaX'),
    absoluteSigma: settings.errors === 'absolute' || undefined,
    likelihood: areCounts ? 'poisson' : undefined,
    loss: given('loss') as FitRequest['loss'],
    lossScale: given('loss') ? lossScale : undefined,
    delimiter: text('delimiter') || undefined,
    decimal: given('decimal') as FitRequest['decimal'],
    dateOrder: given('dateOrder') as FitRequest['dateOrder'],
    sheet: given('sheet'),
    replicates: given('replicates') ? settings.replicates === 'yes' : undefined,
  };
}

/** Puts an error of the reader in the field, and at the line or the name, that it speaks of. */
export function locate(error: unknown, settings: Settings): Mistake {
  const text = (field: string): string => String(settings[field]);
  if (error instanceof FormulaError) {
    const field = EXPRESSIONS.find((name) => text(name).trim() === error.text.trim()) ?? 'model';
    return mistakeOf(error, field);
  }
  if (!(error instanceof TableError)) return mistakeOf(error, 'model');
  const { code, subject, line, settings: mendedBy } = error;
  const fields = FIELDS[code] ?? ['table'];
  const mistake = { message: error.describe(LABELS), line, mendedBy };
  for (const field of subject === undefined ? [] : fields) {
    const isUnused = (field === 'x' || field === 'y') && text('model').includes('=');
    const at = isUnused ? -1 : indexOfName(text(field), subject ?? '');
    if (at >= 0) return { ...mistake, field, span: [at, at + (subject ?? '').length] };
  }
  return { ...mistake, field: fields[fields.length - 1] };
}

/** Where a name stands in a text as a whole word. */
function indexOfName(text: string, name: string): number {
  const escaped = name.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
  return text.search(new RegExp(`(?<![\\p{L}\\p{N}_])${escaped}(?![\\p{L}\\p{N}_])`, 'u'));
}

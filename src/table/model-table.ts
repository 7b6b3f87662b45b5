// From a table and a model to the arguments of curveFit. The command line and the playground share it.
import { nearest } from '../core/suggest.ts';
import { formula, type Formula } from '../formula/formula.ts';
import { splitRelation } from '../formula/text.ts';
import { chooseAxes } from './axes.ts';
import { quote, TableError } from './error.ts';
import { asExpression, namesIn, namesInAny, unquoted } from './expressions.ts';
import { assignColumns } from './roles.ts';
import { openTable, type Columns, type OpenTable } from './table.ts';
import type { Bytes, Remarks, TableOptions } from './types.ts';

export interface ModelTableOptions extends TableOptions {
  /** Names that the user has said are parameters. */
  declared?: readonly string[];
  /** The standard deviation of the response: a column, a number or an expression of columns. */
  sigma?: string;
  /** Likewise, of the predictor. */
  sigmaX?: string;
  /** The column that names each row's group. */
  by?: string;
  /** Reading waits for a promise that this returns. */
  onProgress?: (rows: number) => unknown;
}

/** The data of a fit. */
export interface FitTable extends Remarks {
  /** The text of the response. */
  response: string;
  /** The text of x, for a named model. */
  predictor?: string;
  /** All the headers. */
  names: readonly string[];
  /** The predictors, by the names that the model gives them. */
  x: Record<string, Float64Array>;
  y: Float64Array;
  sigma: Float64Array | undefined;
  sigmaX: Float64Array | undefined;
  groups: string[] | undefined;
  /** Headers with their units: for each of `x`, for the response, and for the groups. */
  titles: { x: string[]; y: string; groups: string | undefined };
  /** How the table was read, in a sentence. */
  reading: string;
  placeOf: Columns['placeOf'];
}

export interface ModelTable extends FitTable {
  model: Formula;
  parameters: string[];
}

/** Reads the data of the model "RESPONSE = MODEL". Throws a `TableError`, or a `FormulaError` placed in its text. */
export async function readModelTable(bytes: Bytes, text: string, options: ModelTableOptions = {}): Promise<ModelTable> {
  const sides = splitRelation(text);
  if (sides?.relation !== '=')
    throw new TableError('bad-model', 'Write the model as RESPONSE = MODEL, such as "y = a*exp(-b*x)".');
  const { declared = [] } = options;
  const [responseNames, modelNames] = [namesIn(sides.left.text), namesIn(sides.right.text)];
  if (responseNames.length === 0)
    throw new TableError('bad-model', 'The left side of the model must name a column, such as y or log(y).');
  const stranger = declared.find((name) => !modelNames.includes(name) || responseNames.includes(name));
  if (stranger !== undefined) {
    const others = modelNames.filter((name) => name !== stranger);
    const meant = nearest(stranger, others);
    const reason = `${quote(stranger)} is not a parameter of the model.${meant ? ` Did you mean ${quote(meant)}?` : ''}`;
    throw new TableError('not-a-parameter', reason, { subject: stranger });
  }

  const optional = modelNames.filter((name) => !declared.includes(name) && !responseNames.includes(name));
  const table = await openTable(bytes, { required: responseNames, optional }, options);
  const { data, columns, titleOf } = await readRoles(table, sides.left.text, [], modelNames, options);
  const predictors = [...columns].filter(([name]) => modelNames.includes(name));
  for (const name of declared.filter((other) => table.names.includes(other)))
    data.notes.push(`${name} is a parameter here, though the table has a column of that name.`);
  return {
    ...data,
    model: formula(sides.right.text),
    parameters: modelNames.filter((name) => !columns.has(name)),
    x: Object.fromEntries(predictors),
    titles: { ...data.titles, x: predictors.map(([name]) => titleOf(name)) },
  };
}

/** Reads one predictor and a response, each a header or an expression. They default to the first columns of numbers. */
export async function readCurveTable(
  bytes: Bytes,
  given: { x?: string; y?: string },
  options: ModelTableOptions = {},
): Promise<FitTable> {
  const hints = [given.y, given.x].flatMap((text) => (text === undefined ? [] : [text, ...namesInAny(text)]));
  const table = await openTable(bytes, { required: hints, optional: [] }, options);
  const [givenX, givenY] = [given.x, given.y].map((text) => text && asExpression(text, table));
  const others = [givenX, givenY, ...extraRoles(table, options)].flatMap((text) => (text ? namesIn(text) : []));
  const { x, y, notes } = chooseAxes(table, givenX, givenY, others);
  const { data, valuesOf, titleOf } = await readRoles(table, y, [x], [], options);
  return {
    ...data,
    predictor: x,
    x: { x: valuesOf(x) },
    titles: { ...data.titles, x: [titleOf(x)] },
    notes: [...notes, ...data.notes],
  };
}

/** Reads the columns that the response, the `predictors`, the options and perhaps some of `modelNames` name. */
async function readRoles(
  table: OpenTable,
  response: string,
  predictors: readonly string[],
  modelNames: readonly string[],
  options: ModelTableOptions,
) {
  const [sigma, sigmaX, by] = extraRoles(table, options);
  const required = [...new Set([response, ...predictors, sigma ?? '0', sigmaX ?? '0'].flatMap(namesIn))];
  const [label] = by === undefined ? [] : namesIn(by);
  if (by !== undefined && label !== unquoted(by))
    throw new TableError('no-column', `The groups must be a column, and ${quote(by)} is none.`, { subject: by });
  const roles = assignColumns(table, { response: namesIn(response), required, label, modelNames }, options);
  const names = [...roles.columns.keys()];
  const wanted = [...roles.columns.values()].map((indices) => ({ indices }));
  const read = await table.read(
    roles.label === undefined ? wanted : [...wanted, { indices: [roles.label], isLabel: true }],
    options.onProgress,
  );
  const columns = new Map(names.map((name, index) => [name, read.columns[index].values]));
  const titleOf = (text: string): string => read.columns[names.indexOf(unquoted(text))]?.title ?? text;
  const valuesOf = (text: string): Float64Array => evaluate(text, columns, read, Number.isFinite, 'finite');
  const deviations = (text: string | undefined): Float64Array | undefined =>
    text === undefined ? text : evaluate(text, columns, read, (s) => s > 0 && s < Infinity, 'positive, as a sigma');
  const grouping = read.columns.at(names.length);
  const data = {
    response,
    names: table.names,
    y: valuesOf(response),
    sigma: deviations(sigma),
    sigmaX: deviations(sigmaX),
    groups: grouping && Array.from(grouping.values, (index) => grouping.labels?.[index] as string),
    titles: { y: titleOf(response), groups: grouping?.title },
    reading: read.reading,
    placeOf: read.placeOf,
    notes: [...roles.notes, ...read.notes],
    warnings: [...roles.warnings, ...read.warnings],
  };
  return { data, columns, valuesOf, titleOf };
}

function extraRoles(table: OpenTable, { sigma, sigmaX, by }: ModelTableOptions): (string | undefined)[] {
  return [sigma, sigmaX, by].map((text) => text && asExpression(text, table));
}

/** An expression of columns at each row, where each value must pass a test. */
function evaluate(
  text: string,
  columns: ReadonlyMap<string, Float64Array>,
  data: Columns,
  passes: (value: number) => boolean,
  expected: string,
): Float64Array {
  let values = columns.get(unquoted(text));
  if (!values) {
    values = new Float64Array(data.rows);
    formula(text).bindRows({ parameters: [], columns, rows: data.rows }).values(new Float64Array(0), values);
  }
  const row = values.findIndex((value) => !passes(value));
  if (row < 0) return values;
  const { line, text: place } = data.placeOf(row);
  const reason = `${place}: ${quote(text)} is ${values[row]} there, but must be ${expected}.`;
  throw new TableError('bad-value', reason, { line, subject: text });
}

// From a table and the text "RESPONSE = MODEL" to the arguments of curveFit. The command line and the playground share it.
import { nearest } from '../core/suggest.ts';
import { formula, type Formula } from '../formula/formula.ts';
import { listNames, splitRelation } from '../formula/text.ts';
import { listOf, quote, TableError } from './error.ts';
import { matchColumns, resembles } from './names.ts';
import { openTable, type Columns } from './table.ts';
import type { Bytes, TableOptions } from './types.ts';

export interface ModelTableOptions extends TableOptions {
  /** Names that the user has said are parameters. */
  declared?: readonly string[];
  /** The standard deviation of the response: a column, a number or an expression of columns. */
  sigma?: string;
  onProgress?: (rows: number) => void;
}

export interface ModelTable {
  /** The text of the left side. */
  response: string;
  model: Formula;
  parameters: string[];
  /** The columns that the model reads, by the names that it gives them. */
  x: Record<string, Float64Array>;
  y: Float64Array;
  sigma: Float64Array | undefined;
  /** What was skipped or assumed, a sentence each. */
  notes: string[];
}

/** Throws a `TableError`, or a `FormulaError` whose position is in `text`. */
export async function readModelTable(bytes: Bytes, text: string, options: ModelTableOptions = {}): Promise<ModelTable> {
  const sides = splitRelation(text);
  if (sides?.relation !== '=') throw new TableError('Write the model as RESPONSE = MODEL, such as "y = a*exp(-b*x)".');
  const { declared = [] } = options;
  const namesIn = (part: string): string[] => listNames(part).map(({ name }) => name);
  const responseNames = namesIn(sides.left.text);
  const required = [...new Set([...responseNames, ...namesIn(options.sigma ?? '0')])];
  const modelNames = namesIn(sides.right.text);
  if (responseNames.length === 0)
    throw new TableError('The left side of the model must name a column, such as y or log(y).');
  const stranger = declared.find((name) => !modelNames.includes(name) || required.includes(name));
  if (stranger !== undefined) {
    const meant = nearest(
      stranger,
      modelNames.filter((name) => name !== stranger),
    );
    throw new TableError(
      `${quote(stranger)} is not a parameter of the model.${meant ? ` Did you mean ${quote(meant)}?` : ''}`,
    );
  }

  const optional = modelNames.filter((name) => !declared.includes(name) && !required.includes(name));
  const table = await openTable(bytes, { required: responseNames, optional }, options);
  const matches = matchColumns([...required, ...optional], table.names);
  checkNames(required, optional, modelNames, matches, table.names);
  const parameters = modelNames.filter((name) => !matches.has(name));
  if (parameters.length === 0)
    throw new TableError(
      'Every name in the model is a column, so there is nothing to fit. Give each parameter a --start.',
    );

  const data = await table.read([...matches.values()], options.onProgress);
  const columns = new Map([...matches.keys()].map((name, index) => [name, data.columns[index]]));
  const loose = [...matches].filter(([name, index]) => name !== table.names[index]);
  const shadowed = declared.filter((name) => table.names.includes(name));
  return {
    response: sides.left.text,
    model: formula(sides.right.text),
    parameters,
    x: Object.fromEntries([...columns].filter(([name]) => modelNames.includes(name))),
    y: evaluate(sides.left.text, columns, data, Number.isFinite, 'finite'),
    sigma:
      options.sigma === undefined
        ? undefined
        : evaluate(options.sigma, columns, data, (value) => value > 0 && value < Infinity, 'positive, as a sigma'),
    notes: [
      ...loose.map(([name, index]) => `${name} is the column ${quote(table.names[index])}.`),
      ...shadowed.map((name) => `${name} is a parameter here, though the table has a column of that name.`),
      ...data.notes,
    ],
  };
}

/** Refuses a missing column, and a parameter that was more likely meant to be a column. */
function checkNames(
  required: readonly string[],
  undeclared: readonly string[],
  modelNames: readonly string[],
  matches: ReadonlyMap<string, number>,
  headers: readonly string[],
): void {
  const known = `The columns are ${listOf(headers.filter((header) => header !== ''))}`;
  const absent = required.find((name) => !matches.has(name));
  if (absent !== undefined)
    throw new TableError(
      `The table has no column ${quote(absent)}. ${known}; if they should not be, set --header-line.`,
    );

  const used = new Set(matches.values());
  const hasSpare = headers.some((header, index) => header !== '' && !used.has(index));
  const parameters = undeclared.filter((name) => !matches.has(name));
  for (const name of parameters) {
    const meant = headers.find((header, index) => header !== '' && resembles(name, header, used.has(index)));
    if (meant === undefined && !(name === 'x' && hasSpare)) continue;
    const hint = meant === undefined ? `${known}.` : `Did you mean ${quote(meant)}?`;
    throw new TableError(`The table has no column ${quote(name)}. ${hint} If it is a parameter, give it a --start.`);
  }
  if (hasSpare && parameters.length > 1 && !modelNames.some((name) => matches.has(name))) {
    throw new TableError(
      `None of ${listOf(parameters)} is a column. ${known}. If all are parameters, give each a --start.`,
    );
  }
}

/** An expression of columns at each row, where each value must pass a test. */
function evaluate(
  text: string,
  columns: ReadonlyMap<string, Float64Array>,
  data: Columns,
  passes: (value: number) => boolean,
  expected: string,
): Float64Array {
  let values = columns.get(text);
  if (!values) {
    values = new Float64Array(data.rows);
    formula(text).bindRows({ parameters: [], columns, rows: data.rows }).values(new Float64Array(0), values);
  }
  const row = values.findIndex((value) => !passes(value));
  if (row >= 0)
    throw new TableError(`${data.placeOf(row)}: ${quote(text)} is ${values[row]} there, but must be ${expected}.`);
  return values;
}

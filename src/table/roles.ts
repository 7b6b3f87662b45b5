// Decides which of the names that a fit uses are columns, and which columns they are.
import { listOf, quote, TableError } from './error.ts';
import { ambiguousColumn, chanceMatches, matchColumns, positionOf, resembles } from './names.ts';
import { findReplicates } from './replicates.ts';
import type { OpenTable } from './table.ts';
import type { Remarks } from './types.ts';

/** The names that a fit uses. */
export interface Names {
  response: readonly string[];
  /** Names that must be columns of numbers, the response's among them. */
  required: readonly string[];
  /** The name of the column of groups. */
  label: string | undefined;
  /** The names in a formula, which are parameters unless they are columns. */
  modelNames: readonly string[];
}

export interface Assignment extends Remarks {
  /** The column of each name that has one, or several if they are replicates. */
  columns: Map<string, number[]>;
  label: number | undefined;
}

export function assignColumns(
  table: OpenTable,
  { response, required, label, modelNames }: Names,
  { declared = [], replicates }: { declared?: readonly string[]; replicates?: boolean },
): Assignment {
  const headers = table.names;
  const remarks: Remarks = { notes: [], warnings: [] };
  const needed = label === undefined ? required : [...required, label];
  const optional = modelNames.filter((name) => !declared.includes(name) && !required.includes(name));
  const columns = matchColumns([...new Set([...needed, ...optional])], headers);
  for (const name of chanceMatches(optional, columns, headers).filter((other) => other !== label)) {
    const header = quote(headers[columns.get(name)?.[0] ?? 0]);
    remarks.notes.push(`${name} is a parameter. For the column ${header}, write its own letter case.`);
    columns.delete(name);
  }
  // c1 and c2 are common names for parameters, so they are positions only where the response is one too.
  const isByPosition = response.some((name) => !columns.has(name) && positionOf(name, headers) !== undefined);
  for (const name of isByPosition ? [...needed, ...optional] : needed) {
    const position = positionOf(name, headers);
    if (!columns.has(name) && position !== undefined) columns.set(name, [position]);
  }
  checkNames(needed, optional, modelNames, columns, headers);

  for (const [name, found] of columns) {
    const isResponse = response.length === 1 && name === response[0] && !isByPosition;
    const repeats = isResponse ? findReplicates(table, found[0], replicates, remarks) : [found[0]];
    if (!found.every((column) => repeats.includes(column))) throw ambiguousColumn(name, found, headers);
    columns.set(name, repeats);
    if (name !== headers[found[0]]) remarks.notes.push(`${name} is the column ${quote(headers[found[0]])}.`);
  }
  const labelColumn = label === undefined ? undefined : columns.get(label)?.[0];
  if (label !== undefined && !required.includes(label) && !optional.includes(label)) columns.delete(label);
  return { ...remarks, columns, label: labelColumn };
}

/** Refuses a missing column, and a parameter that was more likely meant to be a column. */
function checkNames(
  required: readonly string[],
  undeclared: readonly string[],
  modelNames: readonly string[],
  matches: ReadonlyMap<string, readonly number[]>,
  headers: readonly string[],
): void {
  const known = `The columns are ${listOf(headers.filter((header) => header !== ''))}.`;
  const missing = (name: string, hint: string, advice: string): TableError =>
    new TableError('no-column', `The table has no column ${quote(name)}. ${hint}`, { subject: name, advice });
  const absent = required.find((name) => !matches.has(name));
  if (absent !== undefined) throw missing(absent, known, 'If they should not be, set {headerLine}.');

  const used = new Set([...matches.values()].flat());
  const hasSpare = headers.some((header, index) => header !== '' && !used.has(index));
  const parameters = undeclared.filter((name) => !matches.has(name));
  for (const name of parameters) {
    const meant = headers.find((header, index) => header !== '' && resembles(name, header, used.has(index)));
    if (meant === undefined && !(name === 'x' && hasSpare)) continue;
    const hint = meant === undefined ? known : `Did you mean ${quote(meant)}?`;
    throw missing(name, hint, 'If it is a parameter, give it a {start}.');
  }
  if (hasSpare && parameters.length > 1 && !modelNames.some((name) => matches.has(name))) {
    const advice = 'If all are parameters, give each a {start}.';
    throw new TableError('bad-model', `None of ${listOf(parameters)} is a column. ${known}`, { advice });
  }
  if (modelNames.length > 0 && modelNames.every((name) => matches.has(name))) {
    const advice = 'Give each parameter a {start}.';
    throw new TableError('bad-model', 'Every name in the model is a column, so there is nothing to fit.', { advice });
  }
}

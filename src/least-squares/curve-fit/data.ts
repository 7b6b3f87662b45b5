import type { MatrixLike } from '../../core/point.ts';
import type { Random } from '../../core/random.ts';
import { isList, isRecord, readList, wrongType } from '../../core/replies.ts';
import { allFinite } from '../../linalg/vector.ts';
import { isRowObjects, pick, pickTable, readColumn, readTable, stackTable, type Table } from './table.ts';
import { covarianceWeights, Weights } from './weights.ts';

/** The rows that a fit uses. */
export interface CurveData {
  table: Table;
  y: Float64Array;
  weights: Weights;
  /** How many rows were left out for a missing value. */
  omitted: number;
  /** The standard deviations of each predictor that has any. */
  sigmaX?: (Float64Array | undefined)[];
  /** The labels of the groups, in order of first appearance. */
  labels?: string[];
  /** The names of several outputs, whose rows follow one another. */
  outputs?: string[];
}

interface DataOptions {
  sigma?: unknown;
  sigmaX?: unknown;
  groups?: unknown;
  likelihood?: string;
  nanPolicy?: 'raise' | 'omit';
}

/** Checks the data of a fit. `wanted` names the columns of a record that the model reads. */
export function readData(
  x: unknown,
  response: unknown,
  { sigma, sigmaX: givenX, groups, likelihood, nanPolicy }: DataOptions,
  wanted?: readonly string[],
): CurveData {
  if (isRowObjects(response))
    throw new TypeError('For several outputs, y must be a record of columns, not a list of records.');
  const outputs = isRecord(response) ? Object.keys(response) : undefined;
  if (outputs?.length === 0) throw new RangeError('y must have at least one column.');
  const rows = outputs && readList((response as Record<string, unknown>)[outputs[0]], `y.${outputs[0]}`).length;
  /** Columns of several outputs, one after another. What is given once holds for all. */
  const stack = (given: unknown, what: string): Float64Array => {
    const parts = (outputs as string[]).map((name) => {
      const [part, label] = isRecord(given) ? [given[name] ?? null, `${what}.${name}`] : [given, what];
      const column = readSigma(part, label, rows as number) as Float64Array;
      checkColumn(column, label, nanPolicy === 'omit' ? new Set() : undefined);
      return [...column];
    });
    return Float64Array.from(parts.flat());
  };
  const y = outputs ? stack(response, 'y') : readColumn(response, 'y');
  let table = readTable(x, wanted, rows ?? y.length);
  const labels = groups === undefined ? undefined : readGroups(groups, table);
  if (outputs) {
    if (givenX !== undefined) throw new TypeError('sigmaX needs a model with one output.');
    table = stackTable(table, outputs.length);
    if (sigma !== undefined) sigma = stack(sigma, 'sigma');
  }
  const isMatrix = typeof sigma === 'object' && sigma !== null && (!isList(sigma) || isList(sigma[0]));
  // Counts are weighted as Neyman does, for the ordinary fits that give their likelihood its start.
  const isCounts = likelihood === 'poisson';
  const deviations = isCounts
    ? y.map((count) => Math.sqrt(Math.max(count, 1)))
    : isMatrix
      ? undefined
      : readSigma(sigma, 'sigma', y.length);
  if (isMatrix && givenX !== undefined) throw new TypeError('With sigmaX, sigma must be a number or a column.');
  const sigmaX = givenX === undefined ? undefined : readSigmaX(givenX, table);

  const missing = new Set<number>();
  const omit = nanPolicy === 'omit' ? missing : undefined;
  table.columns.forEach((column, j) => checkColumn(column, table.names[j], omit));
  checkColumn(y, 'y', omit);
  if (deviations) checkColumn(deviations, 'sigma', omit);
  if (table.groups) checkColumn(table.groups, 'groups', omit);
  for (const column of sigmaX ?? []) {
    if (!column) continue;
    checkColumn(column, 'sigmaX', omit);
    refuseNegative(column, 'sigmaX');
  }
  if (isCounts) refuseNegative(y, 'With a Poisson likelihood, y holds counts, so it');
  if (missing.size === y.length) {
    throw new RangeError(
      y.length === 0 ? 'x and y hold no rows.' : 'Every row has a missing value, so there is nothing to fit.',
    );
  }

  const kept = missing.size > 0 ? Uint32Array.from(y.keys()).filter((row) => !missing.has(row)) : undefined;
  const factors = deviations?.map((deviation, row) => {
    if (deviation <= 0 && !missing.has(row))
      throw new RangeError(`sigma must be positive, but is ${deviation} in row ${row}.`);
    return 1 / deviation;
  });
  const all: CurveData = { table, y, weights: new Weights(factors), omitted: 0, sigmaX, labels, outputs };
  const data = kept ? pickRows(all, kept) : all;
  data.omitted = missing.size;
  // A row without its predictors cannot be run. One that only lacks its response is still a step of a simulation.
  if (kept && (labels || !table.columns.every(allFinite))) data.table.source = undefined;
  if (isMatrix) data.weights = covarianceWeights(sigma as MatrixLike, y.length, kept);
  return data;
}

/** The data at some of its rows, which may be taken as those of a single curve. Correlation between rows is dropped. */
export function pickRows(data: CurveData, rows: ArrayLike<number>, asOneCurve = false): CurveData {
  const { table, y, weights, omitted, sigmaX, labels, outputs } = data;
  return {
    table: pickTable(table, rows, asOneCurve),
    y: pick(y, rows),
    weights: new Weights(weights.factors && pick(weights.factors, rows)),
    omitted,
    sigmaX: sigmaX?.map((column) => column && pick(column, rows)),
    labels: asOneCurve ? undefined : labels,
    outputs,
  };
}

function readSigma(sigma: unknown, what: string, rows: number): Float64Array | undefined {
  if (typeof sigma === 'number') return new Float64Array(rows).fill(sigma);
  return sigma === undefined ? undefined : readColumn(sigma, what, rows);
}

function readSigmaX(sigmaX: unknown, { names, rows, form }: Table): CurveData['sigmaX'] {
  if (!isRecord(sigmaX) && names.length === 1) return [readSigma(sigmaX, 'sigmaX', rows)];
  if (!isRecord(sigmaX) || form !== 'record' || Object.keys(sigmaX).some((name) => !names.includes(name)))
    throw new TypeError(
      `sigmaX must be a record of some of the columns of x that the model reads: ${names.join(', ')}.`,
    );
  return names.map((name) => readSigma(sigmaX[name], `sigmaX.${name}`, rows));
}

/** Gives the labels, and notes in the table the group of each row: NaN where its label is missing. */
function readGroups(groups: unknown, table: Table): string[] {
  const indices = new Map<string, number>();
  table.groups = Float64Array.from(readList(groups, 'groups', table.rows), (label, row) => {
    if (label === null || label === undefined || Number.isNaN(label)) return NaN;
    if (typeof label === 'object') throw wrongType(`groups[${row}]`, 'a string or a number', label);
    const key = String(label);
    if (!indices.has(key)) indices.set(key, indices.size);
    return indices.get(key) as number;
  });
  return [...indices.keys()];
}

function refuseNegative(column: Float64Array, what: string): void {
  const row = column.findIndex((value) => value < 0);
  if (row >= 0) throw new RangeError(`${what} cannot be negative, but is ${column[row]} in row ${row}.`);
}

/** `count` of the indices below `rows`: a random one from each of as many equal stretches. */
export function spreadRows(rows: number, count: number, random: Random): number[] {
  const indices: number[] = [];
  for (let i = 0; i < count; i++) indices.push(Math.floor(((i + random.uniform()) * rows) / count));
  return indices;
}

/** Refuses a value that is not finite, or notes its row in `missing` if that is given and the value is NaN. */
function checkColumn(column: Float64Array, name: string, missing: Set<number> | undefined): void {
  for (let row = 0; row < column.length; row++) {
    if (Number.isFinite(column[row])) continue;
    const isMissing = Number.isNaN(column[row]);
    if (isMissing && missing) missing.add(row);
    else {
      const advice = isMissing ? ` Set nanPolicy: 'omit' to leave such rows out.` : '';
      throw new RangeError(`${name} is ${column[row]} in row ${row} (counting from 0).${advice}`);
    }
  }
}

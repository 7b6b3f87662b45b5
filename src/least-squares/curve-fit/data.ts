import type { MatrixLike } from '../../core/point.ts';
import type { Random } from '../../core/random.ts';
import { isList } from '../../core/replies.ts';
import { pick, readColumn, readTable, type Table } from './table.ts';
import { covarianceWeights, Weights } from './weights.ts';

/** The rows that a fit uses. */
export interface CurveData {
  table: Table;
  y: Float64Array;
  weights: Weights;
  /** How many rows were left out for a missing value. */
  omitted: number;
}

/** Checks the data of a fit. `wanted` names the columns of a record that the model reads. */
export function readData(
  x: unknown,
  response: unknown,
  { sigma, nanPolicy }: { sigma?: unknown; nanPolicy?: 'raise' | 'omit' },
  wanted?: readonly string[],
): CurveData {
  const y = readColumn(response, 'y');
  const table = readTable(x, wanted, y.length);
  const isMatrix = typeof sigma === 'object' && sigma !== null && (!isList(sigma) || isList(sigma[0]));
  const deviations =
    typeof sigma === 'number'
      ? new Float64Array(y.length).fill(sigma)
      : sigma === undefined || isMatrix
        ? undefined
        : readColumn(sigma, 'sigma', y.length);

  const missing = new Set<number>();
  const omit = nanPolicy === 'omit' ? missing : undefined;
  table.columns.forEach((column, j) => checkColumn(column, table.names[j], omit));
  checkColumn(y, 'y', omit);
  if (deviations) checkColumn(deviations, 'sigma', omit);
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
  const all: CurveData = { table, y, weights: new Weights(factors), omitted: 0 };
  const data = kept ? pickRows(all, kept) : all;
  data.omitted = missing.size;
  if (isMatrix) data.weights = covarianceWeights(sigma as MatrixLike, y.length, kept);
  return data;
}

/** The data at some of its rows. Correlation between rows is dropped. */
export function pickRows({ table, y, weights, omitted }: CurveData, rows: ArrayLike<number>): CurveData {
  return {
    table: { ...table, columns: table.columns.map((column) => pick(column, rows)), rows: rows.length },
    y: pick(y, rows),
    weights: new Weights(weights.factors && pick(weights.factors, rows)),
    omitted,
  };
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

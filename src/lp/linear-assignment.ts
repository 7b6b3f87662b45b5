import { checkedLater, checkRunOptions, flag, type RunOptions } from '../core/options.ts';
import type { MatrixLike } from '../core/point.ts';
import { isList } from '../core/replies.ts';
import { Run } from '../core/run.ts';
import type { Result, State, Stop } from '../core/status.ts';
import { Matrix } from '../linalg/matrix.ts';
import { endIteration, mayIterate } from './iterations.ts';
import { FREE, Matching, rowsOf, type CostRows } from './matching.ts';
import { readPairs, type Pairs } from './pairs.ts';

/** The options of `linearSumAssignment`. An iteration assigns one more row. */
export interface AssignmentOptions extends Omit<RunOptions<State>, 'maxEvaluations'> {
  /** Finds the greatest sum, not the least. */
  maximize?: boolean;
  /** Pairs that may not be chosen. A cost of Infinity (−Infinity with `maximize`) does the same. */
  forbidden?: Pairs;
}

/** The result of `linearSumAssignment`: row `rows[k]` goes with column `columns[k]`. */
export interface AssignmentResult extends Result {
  /** The rows that have a column, in rising order. After a failure there are fewer than were needed. */
  rows: number[];
  /** Their columns. */
  columns: number[];
  /** The sum of the chosen costs. */
  value: number;
}

/** Costs above this are scaled down, so that the length of a path cannot overflow. */
const HUGE = 2 ** 960;

/**
 * Pairs rows with columns, each at most once, so that the sum of their costs is least. Every row gets a column, or
 * every column a row where there are fewer of those.
 *
 * @example
 * linearSumAssignment([[4, 1, 3], [2, 0, 5], [3, 2, 2]]).columns; // [1, 0, 2]
 */
export function linearSumAssignment(cost: MatrixLike, options: AssignmentOptions = {}): AssignmentResult {
  checkRunOptions(options, 'linearSumAssignment', { maximize: flag, forbidden: checkedLater });
  const run = new Run('shortest-augmenting-path', options, {});
  const { rows, columns, factor, isTall, least } = readCosts(cost, options);

  const matching = new Matching(rows, columns, least);
  const unassigned: number[] = [];
  for (let row = 0; row < rows.length; row++) {
    if (matching.columnOf[row] !== FREE) continue;
    if (!mayIterate(run)) break;
    if (!matching.assign(row)) unassigned.push(row);
    endIteration(run, () => ({}));
  }

  const pairs = Array.from(matching.columnOf, (column, row) => (isTall ? [column, row] : [row, column]))
    .filter((pair) => !pair.includes(FREE))
    .sort(([first], [second]) => first - second);
  return Object.assign(run.summary(run.interruption ?? conclusion(unassigned, pairs.length, isTall)), {
    rows: pairs.map(([row]) => row),
    columns: pairs.map(([, column]) => column),
    value: pairs.reduce((sum, [row, column]) => sum + (isTall ? rows[column][row] : rows[row][column]) / factor, 0),
  });
}

/** The costs to minimize, transposed if there are more rows than columns. `factor` has been applied to them. */
function readCosts(cost: MatrixLike, options: AssignmentOptions) {
  // With many ties, a copy takes longer than the matching.
  if (!options.maximize && options.forbidden === undefined) {
    const rows = cost instanceof Matrix ? rowsOf(cost) : (cost as CostRows);
    const columns = Array.isArray(rows) && isList(rows[0]) ? rows[0].length : 0;
    let least = columns > 0 && columns >= rows.length ? Infinity : NaN;
    for (let i = 0; least > -HUGE && i < rows.length; i++) least = Math.min(least, leastIn(rows[i], columns));
    if (least > -HUGE) return { rows, columns, factor: 1, isTall: false, least };
  }
  const given = Matrix.from(cost, 'cost');
  const factor = prepareCosts(given, options);
  const isTall = given.rows > given.columns;
  const matrix = isTall ? given.transpose() : given;
  return { rows: rowsOf(matrix), columns: matrix.columns, factor, isTall };
}

/** The least cost in a row, or NaN if the row cannot be used as it is. */
function leastIn(row: unknown, columns: number): number {
  if (!isList(row) || row.length !== columns) return NaN;
  let least = Infinity;
  for (let j = 0; j < columns; j++) {
    const cost = row[j];
    if (typeof cost !== 'number' || !(cost < HUGE || cost === Infinity)) return NaN;
    if (cost < least) least = cost;
  }
  return least;
}

/** Turns the matrix into costs to minimize, with Infinity for what is forbidden. Returns the factor applied. */
function prepareCosts(matrix: Matrix, { maximize, forbidden }: AssignmentOptions): number {
  const { rows, columns, data } = matrix;
  let factor = maximize ? -1 : 1;
  const barred = factor * Infinity;
  for (const [row, column] of readPairs(forbidden, rows, columns, 'forbidden')) matrix.set(row, column, barred);
  for (let k = 0; k < data.length; k++) {
    if (Math.abs(data[k]) < HUGE || data[k] === barred) continue;
    if (!Number.isFinite(data[k])) {
      const place = `cost[${Math.floor(k / columns)}][${k % columns}]`;
      throw new RangeError(`${place} is ${data[k]}. A cost must be finite, or ${barred} to forbid the pair.`);
    }
    factor = Math.sign(factor) * 2 ** -64;
  }
  if (factor !== 1) for (let k = 0; k < data.length; k++) data[k] *= factor;
  return factor;
}

function conclusion(unassigned: readonly number[], pairs: number, isTall: boolean): Stop {
  if (unassigned.length === 0) return { status: 'converged', message: 'The assignment is optimal.' };
  const side = isTall ? 'column' : 'row';
  return {
    status: 'infeasible',
    message:
      `The forbidden pairs let only ${pairs} of the ${pairs + unassigned.length} ${side}s be assigned: ` +
      `${side} ${unassigned[0]} is one that is left out. Allow more pairs.`,
  };
}

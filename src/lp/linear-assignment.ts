import { checkedLater, checkRunOptions, flag, type RunOptions } from '../core/options.ts';
import type { MatrixLike } from '../core/point.ts';
import { Run } from '../core/run.ts';
import type { Result, State, Stop } from '../core/status.ts';
import { Matrix } from '../linalg/matrix.ts';
import { endIteration, mayIterate } from './iterations.ts';
import { FREE, Matching } from './matching.ts';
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
  const given = Matrix.from(cost, 'cost');
  const factor = prepareCosts(given, options);
  const isTall = given.rows > given.columns;
  const matrix = isTall ? given.transpose() : given;

  const matching = new Matching(matrix);
  const unassigned: number[] = [];
  for (let row = 0; row < matrix.rows; row++) {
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
    value: pairs.reduce((sum, [row, column]) => sum + given.get(row, column) / factor, 0),
  });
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

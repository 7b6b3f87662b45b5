// Replicates: neighbouring columns that repeat one measurement, under one header as Prism and plate readers save them.
import { quote } from './error.ts';
import { readNumeral } from './numbers.ts';
import type { OpenTable } from './table.ts';
import type { Cell, Remarks } from './types.ts';

/** Replicates differ from one another by less than this fraction of their range. */
const MOST_SCATTER = 1 / 3;

/** The columns that repeat `column`, itself included. Unless the user has `said`, their values must agree with it. */
export function findReplicates(
  table: OpenTable,
  column: number,
  said: boolean | undefined,
  remarks: Remarks,
): number[] {
  const { names } = table;
  const repeats = (other: number): boolean =>
    (names[other] === '' || names[other] === names[column]) && table.kindOf(other) === table.kindOf(column);
  const columns = [column];
  while (names[column] !== '' && repeats(column + columns.length)) columns.push(column + columns.length);
  if (columns.length === 1 || said === false) return [column];

  const which = `Columns ${column + 1} to ${column + columns.length}`;
  if (said ?? columns.slice(1).every((other) => agree(table, column, other))) {
    remarks.notes.push(`${which} are replicates of ${quote(names[column])}: each value makes a row.`);
    return columns;
  }
  remarks.warnings.push(`${which} stand under ${quote(names[column])}, but differ too much to be taken as replicates.`);
  return [column];
}

function agree({ sample }: OpenTable, column: number, other: number): boolean {
  const valueOf = (cell: Cell = ''): number => {
    const { value = NaN, doubt } = typeof cell === 'number' ? { value: cell } : (readNumeral(cell) ?? {});
    return doubt ? value / 1000 : value;
  };
  const values = sample.map(({ cells }) => valueOf(cells[column])).filter(Number.isFinite);
  const gaps = sample
    .map(({ cells }) => Math.abs(valueOf(cells[other]) - valueOf(cells[column])))
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  return gaps[Math.floor(0.75 * gaps.length)] < MOST_SCATTER * (Math.max(...values) - Math.min(...values));
}

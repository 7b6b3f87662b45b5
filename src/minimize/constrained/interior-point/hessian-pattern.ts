// Finds where a Hessian has entries, in far fewer gradients than it has columns. The columns are cut into ever shorter
// runs, and runs that are known to share no row are probed together, so the cost grows with the logarithm of the size.
import { outcomeOf, type Subtask } from '../../../core/protocol.ts';
import { groupColumns } from '../../../derivatives/sparse-pattern.ts';

/** The most gradients that one Hessian may cost. */
export const MOST_GROUPS = 160;
/** A row with more entries than this counts as full. By symmetry, it is then read from its column. */
export const LONGEST_ROW = 64;
const SPLIT = 4;

/** For each row, its columns, or nothing if it is full. */
export type HessianPattern = (readonly number[] | undefined)[];

/** Moves the chosen variables, and gives the rows of the gradient that change; or nothing if it is not finite. */
export type ChangedRows = (columns: readonly number[]) => Subtask<number[] | undefined>;

/** Gives nothing where the Hessian is too dense. */
export function* detectPattern(size: number, changedRows: ChangedRows): Subtask<HessianPattern | undefined> {
  let width = SPLIT ** Math.ceil(Math.log(size) / Math.log(SPLIT) - 1e-9);
  let runsOfRow: (number[] | undefined)[] = Array.from({ length: size }, () => [0]);
  for (; width > 1; width /= SPLIT) {
    const groups = groupRuns(runsOfRow, Math.ceil(size / width));
    if (groups.members.length > MOST_GROUPS) return undefined;
    const found = runsOfRow.map((runs): number[] | undefined => runs && []);
    const partWidth = width / SPLIT;
    for (const [group, members] of groups.members.entries()) {
      for (let part = 0; part < SPLIT; part++) {
        const columns: number[] = [];
        for (const run of members) {
          const first = run * width + part * partWidth;
          for (let j = first; j < Math.min(first + partWidth, size); j++) columns.push(j);
        }
        if (columns.length === 0) continue;
        const task = changedRows(columns);
        const rows = outcomeOf(task, yield task);
        if (!rows) return undefined;
        for (const i of rows) {
          const run = runsOfRow[i]?.find((candidate) => groups.of[candidate] === group);
          if (run !== undefined) found[i]?.push(run * SPLIT + part);
        }
      }
    }
    runsOfRow = found.map((runs) => (runs && runs.length <= LONGEST_ROW ? runs : undefined));
    if (runsOfRow.filter((runs) => !runs).length > MOST_GROUPS) return undefined;
  }
  return runsOfRow;
}

/** Groups the runs of columns so that no two in a group share a row. Runs that are in no row get no group. */
export function groupRuns(
  runsOfRow: HessianPattern,
  runs: number,
): { of: number[]; members: number[][]; rowsOf: number[][] } {
  const rowsOf = Array.from({ length: runs }, (): number[] => []);
  runsOfRow.forEach((list, i) => list?.forEach((run) => rowsOf[run].push(i)));
  const of = groupColumns(rowsOf, runsOfRow.length);
  const members: number[][] = [];
  of.forEach((group, run) => rowsOf[run].length > 0 && (members[group] ??= []).push(run));
  return { of, members, rowsOf };
}

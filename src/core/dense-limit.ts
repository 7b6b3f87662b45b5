/** The most entries that a solver puts in one dense matrix: 2 GiB of numbers. */
const MAX_DENSE_ENTRIES = 2 ** 28;

export const fitsDense = (rows: number, columns: number): boolean => rows * columns <= MAX_DENSE_ENTRIES;

/** Refuses a dense matrix that is too large, before any work is done. `advice` names what scales. */
export function checkDenseSize(rows: number, columns: number, owner: string, advice: string): void {
  if (fitsDense(rows, columns)) return;
  const gibibytes = ((rows * columns * 8) / 2 ** 30).toFixed(1);
  throw new RangeError(`${owner} needs a ${rows} × ${columns} matrix (${gibibytes} GiB; the limit is 2). ${advice}`);
}

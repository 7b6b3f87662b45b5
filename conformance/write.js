import { SCORES, updateRecord } from '../scripts/figures/pages.js';

/** Records each set's rows of [label, nadir, SciPy] and rewrites the manual. Sets that did not run keep their scores. */
export function writeScores(sets) {
  const fresh = sets.map(({ title, rows }) => [title, rows.map((cells) => cells.map((cell) => cell.trim()))]);
  return updateRecord(SCORES, (recorded) => ({ ...recorded, ...Object.fromEntries(fresh) }));
}

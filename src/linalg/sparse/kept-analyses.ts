// The orderings and symbolic analyses of a run of solves. Each follows from its pattern alone, so none is ever stale.
import { analyze, type Analysis } from './analysis.ts';
import type { SparsePattern } from './matrix.ts';

export type KeptAnalyses = (SparsePattern & { analysis: Analysis })[];

/** One solve seldom factors matrices of more patterns than this. */
const MOST_KEPT = 4;

/** Those of the prepared solver that is at work, if one is. */
export const keeping: { analyses?: KeptAnalyses } = {};

/** The same as `analyze`, but for a pattern whose analysis has been kept. */
export function analyzeOnce(
  pattern: SparsePattern,
  mostEntries: number,
  shouldStop?: () => boolean,
): ReturnType<typeof analyze> {
  const { analyses } = keeping;
  const { starts, indices } = pattern;
  const known = analyses?.find((entry) => areSame(entry.starts, starts) && areSame(entry.indices, indices));
  if (known) return known.analysis.nonzeros > mostEntries ? 'too-large' : known.analysis;
  const analysis = analyze(pattern, mostEntries, shouldStop);
  if (!analyses || typeof analysis === 'string') return analysis;
  if (analyses.unshift({ starts: starts.slice(), indices: indices.slice(), analysis }) > MOST_KEPT) analyses.pop();
  return analysis;
}

function areSame(a: Int32Array, b: Int32Array): boolean {
  if (a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}

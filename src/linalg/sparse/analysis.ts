// What follows from the pattern of a symmetric matrix alone: the order of elimination, and where the factor's entries lie.
import { type SparsePattern, startsFor } from './matrix.ts';
import { minimumDegreeOrder } from './ordering.ts';
import { columnCounts, eliminationTree, postorder } from './tree.ts';

/** A wider run of columns is cut, so that nearly all work is in matrix products, and each of those is short. */
export const WIDEST_SUPERNODE = 64;

/** The factor in supernodes: runs of columns that share their rows, each stored densely, column after column. */
export interface Analysis {
  /** The matrix's row that is eliminated at each step. All else is numbered by steps. */
  readonly order: Int32Array;
  /** Supernode s has the columns from `firstColumns[s]` up to `firstColumns[s + 1]`. */
  readonly firstColumns: Int32Array;
  readonly supernodeOf: Int32Array;
  /** Its rows, beginning with its own columns, are in `rows` from `rowStarts[s]`. */
  readonly rowStarts: Int32Array;
  readonly rows: Int32Array;
  /** Its numbers begin at `valueStarts[s]`. */
  readonly valueStarts: Int32Array;
  /** Where each entry of the matrix lies among those numbers, or −1 for one that is not read. */
  readonly places: Int32Array;
  /** The entries of L, with its diagonal. */
  readonly nonzeros: number;
  /** The multiplications of one factorization. */
  readonly work: number;
}

/** Reads the lower triangle, or the upper if there is nothing below the diagonal. */
export function analyze(
  pattern: SparsePattern,
  mostEntries: number,
  shouldStop?: () => boolean,
): Analysis | 'too-large' | 'stopped' {
  const isRead = triangleOf(pattern);
  const graph = graphOf(pattern, isRead);
  if (shouldStop?.()) return 'stopped';
  const rough = minimumDegreeOrder(graph, mostEntries, shouldStop);
  if (typeof rough === 'string') return rough;
  // A postorder of the elimination tree has the same fill, and puts the columns of a supernode side by side.
  const roughParent = eliminationTree(graph, rough, inverse(rough));
  const post = postorder(roughParent);
  const renumbered = inverse(post);
  const parent = post.map((j) => (roughParent[j] < 0 ? -1 : renumbered[roughParent[j]]));
  const order = post.map((j) => rough[j]);
  const stepOf = inverse(order);
  const counts = columnCounts(graph, order, stepOf, parent);
  const nonzeros = counts.reduce((sum, count) => sum + count, 0);
  if (nonzeros > mostEntries) return 'too-large';
  if (shouldStop?.()) return 'stopped';

  const firstColumns = findSupernodes(parent, counts);
  const supernodes = firstColumns.length - 1;
  const supernodeOf = new Int32Array(order.length);
  const [rowStarts, valueStarts] = [new Int32Array(supernodes + 1), new Int32Array(supernodes + 1)];
  for (let s = 0; s < supernodes; s++) {
    const end = firstColumns[s + 1];
    const width = end - firstColumns[s];
    const height = width - 1 + counts[end - 1];
    for (let j = end - width; j < end; j++) supernodeOf[j] = s;
    rowStarts[s + 1] = rowStarts[s] + height;
    valueStarts[s + 1] = valueStarts[s] + width * height;
  }
  const rows = new Int32Array(rowStarts[supernodes]);
  const places = new Int32Array(isRead.length).fill(-1);
  const work = counts.reduce((sum, count) => sum + (count * count) / 2, 0);
  const analysis = { order, firstColumns, supernodeOf, rowStarts, rows, valueStarts, places, nonzeros, work };
  listRows(analysis, graph, stepOf, parent);
  if (shouldStop?.()) return 'stopped';
  placeEntries(analysis, pattern, isRead, stepOf);
  return analysis;
}

function inverse(permutation: Int32Array): Int32Array {
  const result = new Int32Array(permutation.length);
  for (let k = 0; k < result.length; k++) result[permutation[k]] = k;
  return result;
}

function triangleOf({ starts, indices }: SparsePattern): Uint8Array {
  const isRead = new Uint8Array(indices.length);
  let hasLower = false;
  for (let i = 0; i + 1 < starts.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      if (indices[k] <= i) isRead[k] = 1;
      if (indices[k] < i) hasLower = true;
    }
  }
  return hasLower ? isRead : isRead.fill(1);
}

/** Each row's neighbours, once each and without the row itself. */
function graphOf({ starts, indices }: SparsePattern, isRead: Uint8Array): SparsePattern {
  const size = starts.length - 1;
  const [from, to] = [new Int32Array(2 * indices.length), new Int32Array(2 * indices.length)];
  const seenIn = new Int32Array(size).fill(-1);
  let edges = 0;
  for (let i = 0; i < size; i++) {
    seenIn[i] = i;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      if (!isRead[k] || seenIn[indices[k]] === i) continue;
      seenIn[indices[k]] = i;
      from[edges] = to[edges + 1] = i;
      to[edges] = from[edges + 1] = indices[k];
      edges += 2;
    }
  }
  const graph = { starts: startsFor(from.subarray(0, edges), size), indices: new Int32Array(edges) };
  const free = graph.starts.slice();
  for (let k = 0; k < edges; k++) graph.indices[free[from[k]]++] = to[k];
  return graph;
}

/** Joins a column to its parent while few zeros have to be stored for it (Ashcraft and Grimes, 1989). */
function findSupernodes(parent: Int32Array, counts: Int32Array): Int32Array {
  const firsts = [];
  for (let j = 0, width = 0, entries = 0; j < parent.length; j++) {
    width++;
    entries += counts[j];
    const stored = width * (counts[j] + (width - 1) / 2);
    const mayBeZero = width <= 4 ? 0.4 : width <= 16 ? 0.2 : 0.05;
    if (j > 0 && parent[j - 1] === j && width <= WIDEST_SUPERNODE && stored - entries <= mayBeZero * stored) continue;
    firsts.push(j);
    width = 1;
    entries = counts[j];
  }
  firsts.push(parent.length);
  return new Int32Array(firsts);
}

/** Row i of L is the union of the tree's paths from the entries of row i of the matrix up to i. */
function listRows(
  analysis: Analysis,
  { starts, indices }: SparsePattern,
  stepOf: Int32Array,
  parent: Int32Array,
): void {
  const { order, firstColumns, supernodeOf, rows } = analysis;
  const free = analysis.rowStarts.slice();
  const latestRow = new Int32Array(free.length).fill(-1);
  for (let i = 0; i < order.length; i++) {
    rows[free[supernodeOf[i]]++] = latestRow[supernodeOf[i]] = i;
    for (let k = starts[order[i]]; k < starts[order[i] + 1]; k++) {
      if (stepOf[indices[k]] > i) continue;
      for (
        let s = supernodeOf[stepOf[indices[k]]];
        latestRow[s] !== i;
        s = supernodeOf[parent[firstColumns[s + 1] - 1]]
      ) {
        rows[free[s]++] = latestRow[s] = i;
      }
    }
  }
}

function placeEntries(analysis: Analysis, pattern: SparsePattern, isRead: Uint8Array, stepOf: Int32Array): void {
  const { firstColumns, supernodeOf, rowStarts, rows, valueStarts, places } = analysis;
  const { starts, indices } = pattern;
  for (let i = 0; i < stepOf.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      if (!isRead[k]) continue;
      const row = Math.max(stepOf[i], stepOf[indices[k]]);
      const column = Math.min(stepOf[i], stepOf[indices[k]]);
      const s = supernodeOf[column];
      let low = rowStarts[s];
      for (let high = rowStarts[s + 1] - 1; low < high;) {
        const middle = (low + high) >>> 1;
        if (rows[middle] < row) low = middle + 1;
        else high = middle;
      }
      places[k] = valueStarts[s] + (column - firstColumns[s]) * (rowStarts[s + 1] - rowStarts[s]) + low - rowStarts[s];
    }
  }
}

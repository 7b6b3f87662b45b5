// The elimination tree. `order` lists the graph's nodes as they are eliminated, and `stepOf` is its inverse.
import type { SparsePattern } from './matrix.ts';

/** The parent of column j is the row of its first entry below the diagonal of L, or −1 (Liu, 1990). */
export function eliminationTree({ starts, indices }: SparsePattern, order: Int32Array, stepOf: Int32Array): Int32Array {
  const parent = new Int32Array(order.length).fill(-1);
  const ancestor = parent.slice();
  for (let i = 0; i < order.length; i++) {
    for (let k = starts[order[i]]; k < starts[order[i] + 1]; k++) {
      for (let j = stepOf[indices[k]]; j >= 0 && j < i;) {
        const above = ancestor[j];
        ancestor[j] = i;
        if (above < 0) parent[j] = i;
        j = above;
      }
    }
  }
  return parent;
}

/** The nodes, with each subtree in one run that ends at its root. Children keep their order. */
export function postorder(parent: Int32Array): Int32Array {
  const sizes = new Int32Array(parent.length).fill(1);
  for (let j = 0; j < parent.length; j++) if (parent[j] >= 0) sizes[parent[j]] += sizes[j];
  const post = new Int32Array(parent.length);
  // Each node hands out its run from the end: first to itself, then to its children.
  const ends = new Int32Array(parent.length);
  for (let j = parent.length - 1, free = parent.length; j >= 0; j--) {
    const end = parent[j] < 0 ? (free -= sizes[j]) : (ends[parent[j]] -= sizes[j]);
    post[(ends[j] = end + sizes[j] - 1)] = j;
  }
  return post;
}

/**
 * The entries in each column of L, for a tree in postorder, in nearly linear time (Gilbert, Ng and Peyton, 1994).
 * Each row of L is a subtree. It adds 1 at its leaves, and takes 1 where two of their paths meet and above its root;
 * a column's count is then the sum over its own subtree.
 */
export function columnCounts(
  { starts, indices }: SparsePattern,
  order: Int32Array,
  stepOf: Int32Array,
  parent: Int32Array,
): Int32Array {
  const size = order.length;
  const counts = new Int32Array(size);
  const ancestor = counts.map((_, j) => j);
  const latestEntry = new Int32Array(size).fill(-1);
  const enter = (row: number, column: number): void => {
    let meeting = latestEntry[row];
    latestEntry[row] = column;
    counts[column]++;
    if (meeting < 0) return;
    for (; ancestor[meeting] !== meeting; meeting = ancestor[meeting]) ancestor[meeting] = ancestor[ancestor[meeting]];
    counts[meeting]--;
  };
  for (let j = 0; j < size; j++) {
    enter(j, j);
    for (let k = starts[order[j]]; k < starts[order[j] + 1]; k++)
      if (stepOf[indices[k]] > j) enter(stepOf[indices[k]], j);
    if (parent[j] >= 0) counts[(ancestor[j] = parent[j])]--;
  }
  for (let j = 0; j < size; j++) if (parent[j] >= 0) counts[parent[j]] += counts[j];
  return counts;
}

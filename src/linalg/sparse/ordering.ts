// Amestoy, Davis and Duff, "An approximate minimum degree ordering algorithm" (1996). Elimination is followed on the
// quotient graph, whose nodes are variables and elements: an element stands for the clique that a pivot has left.
import type { SparsePattern } from './matrix.ts';

const NONE = -1;
/** How many entries of lists are read between two looks at the clock. */
const WORK_BETWEEN_LOOKS = 200_000;

/**
 * An order of elimination that keeps the factor of a symmetric matrix sparse. `graph` lists each node's neighbours
 * once, without the node itself. Gives up once the factor is known to exceed `mostEntries`, or `shouldStop` says so.
 */
export function minimumDegreeOrder(
  graph: SparsePattern,
  mostEntries = Infinity,
  shouldStop?: () => boolean,
): Int32Array | 'too-large' | 'stopped' {
  const quotient = new QuotientGraph(graph);
  while (quotient.remaining > 0) {
    quotient.eliminateNext();
    if (quotient.leastEntries > mostEntries) return 'too-large';
    if (quotient.work < WORK_BETWEEN_LOOKS) continue;
    if (shouldStop?.()) return 'stopped';
    quotient.work = 0;
  }
  return quotient.order;
}

class QuotientGraph {
  readonly order: Int32Array;
  /** The variables that are still to be ordered, dense ones apart. */
  remaining = 0;
  /** The entries of the factor so far, and those of the latest clique, which are sure to follow. */
  leastEntries = 0;
  work = 0;
  private entries = 0;
  private ordered = 0;
  /** All lists. A variable's holds its elements and then its neighbours; an element's holds its variables. */
  private pool: Int32Array;
  private used: number;
  private readonly start: Int32Array;
  private readonly length: Int32Array;
  private readonly elementCount: Int32Array;
  /** How many variables a supervariable stands for: 0 once it is gone, and negated while it is in the pivot's clique. */
  private readonly weight: Int32Array;
  /** A variable's approximate degree, or an element's size. */
  private readonly degree: Int32Array;
  /** 0 for an absorbed element. Above `stamp`, the excess is the part of an element outside the pivot's clique. */
  private readonly mark: Float64Array;
  private stamp = 2;
  /** Doubly linked lists of the variables of each degree. Within a clique, `next` links those of one hash instead. */
  private readonly head: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private readonly hashHead: Int32Array;
  private leastDegree = 0;
  /** Links the members of each supervariable in a ring. */
  private readonly ring: Int32Array;

  constructor({ starts, indices }: SparsePattern) {
    const size = starts.length - 1;
    const list = (value: number): Int32Array => new Int32Array(size).fill(value);
    this.order = list(0);
    this.pool = new Int32Array(2 * (indices.length + size));
    this.pool.set(indices);
    this.used = indices.length;
    this.start = starts.slice(0, size);
    this.length = this.start.map((start, i) => starts[i + 1] - start);
    this.degree = this.length.slice();
    this.elementCount = list(0);
    this.weight = list(1);
    this.mark = new Float64Array(size).fill(1);
    [this.head, this.next, this.previous, this.hashHead] = [list(NONE), list(NONE), list(NONE), list(NONE)];
    this.ring = list(0).map((_, i) => i);
    // A dense row would be read at nearly every pivot, and belongs at the end in any case.
    const dense = Math.max(16, 10 * Math.sqrt(size));
    for (let i = size - 1, last = size; i >= 0; i--) {
      if (this.length[i] > dense) {
        this.order[--last] = i;
        this.weight[i] = this.length[i] = 0;
      } else {
        this.link(i);
        this.remaining++;
      }
    }
  }

  eliminateNext(): void {
    while (this.head[this.leastDegree] === NONE) this.leastDegree++;
    const pivot = this.head[this.leastDegree];
    const before = this.ordered;
    this.unlink(pivot);
    this.emit(pivot);
    this.formClique(pivot);
    this.measureElements(pivot);
    this.updateLists(pivot);
    this.stamp += this.order.length + 1;
    this.mergeTwins(pivot);
    const size = this.finishClique(pivot);
    const width = this.ordered - before;
    this.entries += width * (size + (width + 1) / 2);
    this.leastEntries = this.entries + (size * (size + 1)) / 2;
  }

  /** Puts a supervariable's members next in the order. */
  private emit(variable: number): void {
    let member = variable;
    do {
      this.order[this.ordered++] = member;
      this.remaining--;
      member = this.ring[member];
    } while (member !== variable);
    this.weight[variable] = 0;
  }

  /** Turns the pivot into an element, whose variables are its neighbours and those of its elements. */
  private formClique(pivot: number): void {
    if (this.used + this.remaining > this.pool.length) this.compact();
    const { pool, start, length, weight, mark } = this;
    const first = this.used;
    const elements = this.elementCount[pivot];
    for (let k = 0; k <= elements; k++) {
      const node = k < elements ? pool[start[pivot] + k] : pivot;
      const end = start[node] + length[node];
      for (let p = start[node] + (node === pivot ? elements : 0); p < end; p++) {
        const i = pool[p];
        if (weight[i] <= 0) continue;
        weight[i] = -weight[i];
        pool[this.used++] = i;
        this.unlink(i);
      }
      if (node !== pivot) mark[node] = length[node] = 0;
    }
    start[pivot] = first;
    length[pivot] = this.used - first;
  }

  /** Algorithm 2 of the paper: finds |Lₑ \ Lₚ| for every element e that meets the clique. */
  private measureElements(pivot: number): void {
    const { pool, start, length, elementCount, weight, degree, mark, stamp } = this;
    for (let p = start[pivot], end = p + length[pivot]; p < end; p++) {
      const i = pool[p];
      for (let q = start[i], last = q + elementCount[i]; q < last; q++) {
        const element = pool[q];
        if (mark[element] >= stamp) mark[element] += weight[i];
        else if (mark[element] !== 0) mark[element] = stamp + degree[element] + weight[i];
      }
      this.work += length[i];
    }
  }

  /** Prunes the list of each variable of the clique, and bounds its degree outside the clique. */
  private updateLists(pivot: number): void {
    const { pool, start, length, elementCount, weight, degree, mark, stamp, hashHead } = this;
    for (let p = start[pivot], end = p + length[pivot]; p < end; p++) {
      const i = pool[p];
      const first = start[i];
      let kept = first;
      let outside = 0;
      let hash = 0;
      let q = first;
      for (const last = first + elementCount[i]; q < last; q++) {
        const element = pool[q];
        if (mark[element] > stamp) {
          outside += mark[element] - stamp;
          hash += pool[kept++] = element;
        } else mark[element] = length[element] = 0;
      }
      const firstNeighbour = kept;
      for (const last = first + length[i]; q < last; q++) {
        if (weight[pool[q]] <= 0) continue;
        outside += weight[pool[q]];
        hash += pool[kept++] = pool[q];
      }
      if (outside === 0) {
        // Mass elimination: a variable with no neighbour outside the clique adds no fill.
        length[i] = 0;
        this.emit(i);
        continue;
      }
      degree[i] = Math.min(degree[i], outside);
      // There is room for the new element, since the pivot or one of its elements has left the list.
      pool[kept] = pool[firstNeighbour];
      pool[firstNeighbour] = pivot;
      elementCount[i] = firstNeighbour - first + 1;
      length[i] = kept - first + 1;
      const bucket = (this.previous[i] = hash % hashHead.length);
      this.next[i] = hashHead[bucket];
      hashHead[bucket] = i;
    }
  }

  /** Joins variables whose lists are the same into supervariables. */
  private mergeTwins(pivot: number): void {
    const { pool, start, length, weight, mark, next, ring, hashHead } = this;
    for (let p = start[pivot], end = p + length[pivot]; p < end; p++) {
      if (weight[pool[p]] >= 0) continue;
      const bucket = this.previous[pool[p]];
      for (let i = hashHead[bucket]; i !== NONE && next[i] !== NONE; i = next[i]) {
        const stamp = this.stamp++;
        for (let q = start[i]; q < start[i] + length[i]; q++) mark[pool[q]] = stamp;
        for (let before = i, j = next[i]; j !== NONE; j = next[j]) {
          let isTwin = length[j] === length[i];
          for (let q = start[j]; isTwin && q < start[j] + length[j]; q++) isTwin = mark[pool[q]] === stamp;
          if (!isTwin) {
            before = j;
            continue;
          }
          weight[i] += weight[j];
          weight[j] = length[j] = 0;
          const after = ring[i];
          ring[i] = ring[j];
          ring[j] = after;
          next[before] = next[j];
        }
      }
      hashHead[bucket] = NONE;
    }
  }

  /** Gives the clique's variables their new degrees (equation 4), and returns how many there are. */
  private finishClique(pivot: number): number {
    const { pool, start, length, weight, degree } = this;
    const first = start[pivot];
    const end = first + length[pivot];
    let size = 0;
    for (let p = first; p < end; p++) size -= weight[pool[p]];
    this.used = first;
    for (let p = first; p < end; p++) {
      const i = pool[p];
      if (weight[i] === 0) continue;
      weight[i] = -weight[i];
      degree[i] = Math.min(degree[i] + size, this.remaining) - weight[i];
      this.link(i);
      pool[this.used++] = i;
    }
    length[pivot] = this.used - first;
    return (degree[pivot] = size);
  }

  private link(i: number): void {
    const { head, next, previous } = this;
    const degree = this.degree[i];
    next[i] = head[degree];
    previous[i] = NONE;
    if (head[degree] !== NONE) previous[head[degree]] = i;
    head[degree] = i;
    if (degree < this.leastDegree) this.leastDegree = degree;
  }

  private unlink(i: number): void {
    const { next, previous } = this;
    if (next[i] !== NONE) previous[next[i]] = previous[i];
    if (previous[i] !== NONE) next[previous[i]] = next[i];
    else this.head[this.degree[i]] = next[i];
  }

  /** Drops the lists that are dead. Those that live never take more room than the matrix did. */
  private compact(): void {
    const { pool, start, length } = this;
    this.pool = new Int32Array(pool.length);
    this.used = 0;
    for (let i = 0; i < start.length; i++) {
      const from = start[i];
      start[i] = this.used;
      for (let k = 0; k < length[i]; k++) this.pool[this.used++] = pool[from + k];
    }
  }
}

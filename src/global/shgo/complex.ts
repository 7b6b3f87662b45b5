import type { Probe } from '../probe.ts';

/** A vertex that is lower than all its neighbours. Its star, the simplices that hold it, encloses a local minimum. */
export interface Minimizer {
  vertex: Probe;
  /** The other vertices of the star, where they are known. */
  neighbours?: Probe[];
}

/** A simplicial complex over the box. Directing its edges downhill is all that shgo needs, so no simplex is stored. */
export interface Complex {
  /** Adds about `count` vertices, and returns them for evaluation. */
  grow(count: number): Probe[];
  /** The minimizer pool among the vertices that `counts` accepts, best first. Of two equal vertices the older is lower. */
  pool(counts: (vertex: Probe) => boolean): Iterable<Minimizer>;
}

/** Groups of free variables whose values can be exchanged. Only points at which each group descends are sampled. */
export type Symmetry = readonly (readonly number[])[];

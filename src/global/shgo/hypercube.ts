// The triangulation of the hypercube and its refinement. It begins as Kuhn's n! simplices around the main diagonal, and
// bisects the longest edges: the diagonals of the cubes, then those of their faces, and last their sides, which leaves
// 2ⁿ cubes for each (Maubach, 1995). Every set of mutual neighbours is a simplex, so the graph holds the whole complex.
import { byRank, Probe } from '../probe.ts';
import type { Search } from '../search.ts';
import type { Complex, Minimizer, Symmetry } from './complex.ts';

/** The first triangulation has 2ⁿ corners, and nearly 3ⁿ edges. */
export const MOST_CUBE_VARIABLES = 12;

interface Vertex {
  /** Its place in the unit cube, which halving keeps exact. */
  shares: Float64Array;
  probe: Probe;
  age: number;
  neighbours: Set<Vertex>;
}

export class Hypercube implements Complex {
  private readonly search: Search;
  private readonly symmetry: Symmetry;
  private readonly vertices: Vertex[] = [];
  /** The edges of the greatest length that are still whole. */
  private longest: [Vertex, Vertex][] = [];

  constructor(search: Search, symmetry: Symmetry) {
    this.search = search;
    this.symmetry = symmetry;
  }

  /** The first call gives at least the corners and the centre. */
  grow(count: number): Probe[] {
    const { vertices } = this;
    const known = vertices.length;
    if (known === 0) this.triangulate();
    do {
      if (this.longest.length === 0) this.longest = this.search.random.shuffle(this.longestEdges());
      this.bisect(...(this.longest.pop() as [Vertex, Vertex]));
    } while (vertices.length < known + count);
    return vertices.slice(known).map(({ probe }) => probe);
  }

  pool(counts: (vertex: Probe) => boolean): Minimizer[] {
    const isMinimizer = ({ probe, age, neighbours }: Vertex): boolean => {
      for (const other of neighbours) if ((byRank(other.probe, probe) || other.age - age) < 0) return false;
      return probe.infeasibility < Infinity && counts(probe);
    };
    return this.vertices
      .filter(isMinimizer)
      .map(({ probe, neighbours }) => ({ vertex: probe, neighbours: Array.from(neighbours, (other) => other.probe) }))
      .sort((a, b) => byRank(a.vertex, b.vertex));
  }

  /** Two corners are neighbours if one is nowhere below the other. A corner's bits say where it is high. */
  private triangulate(): void {
    const { size } = this.search;
    const corners = new Map<number, Vertex>();
    for (let bits = 0; bits < 2 ** size; bits++) {
      const shares = Float64Array.from({ length: size }, (_, i) => (bits >> i) & 1);
      if (this.symmetry.some((group) => group.some((i, k) => k > 0 && shares[i] > shares[group[k - 1]]))) continue;
      const below = [...corners].flatMap(([other, corner]) => ((other & bits) === other ? [corner] : []));
      corners.set(bits, this.add(shares, below));
    }
  }

  private bisect(a: Vertex, b: Vertex): void {
    a.neighbours.delete(b);
    b.neighbours.delete(a);
    const link = [...a.neighbours].filter((other) => b.neighbours.has(other));
    const middle = a.shares.map((share, i) => (share + b.shares[i]) / 2);
    this.add(middle, [a, b, ...link]);
  }

  private add(shares: Float64Array, neighbours: Vertex[]): Vertex {
    const { search, vertices } = this;
    const probe = new Probe(shares.map((share, i) => (share === 1 ? search.upper[i] : search.along(i, share))));
    const vertex = { shares, probe, age: vertices.length, neighbours: new Set(neighbours) };
    for (const other of neighbours) other.neighbours.add(vertex);
    vertices.push(vertex);
    return vertex;
  }

  private longestEdges(): [Vertex, Vertex][] {
    let edges: [Vertex, Vertex][] = [];
    let most = 0;
    for (const a of this.vertices) {
      for (const b of a.neighbours) {
        const length = a.age < b.age ? lengthOf(a.shares, b.shares) : -1;
        if (length > most) [edges, most] = [[], length];
        if (length === most) edges.push([a, b]);
      }
    }
    return edges;
  }
}

/** An edge is the diagonal of a face of some cube. This orders edges by the cube's side, and then by the face's dimension. */
function lengthOf(a: Float64Array, b: Float64Array): number {
  let [side, dimension] = [0, 0];
  for (let i = 0; i < a.length; i++) {
    side = Math.max(side, Math.abs(a[i] - b[i]));
    if (a[i] !== b[i]) dimension++;
  }
  return side * (a.length + dimension);
}

// The Delaunay triangulation of scattered samples. Two samples share an edge when their Voronoi cells touch, which a
// small linear program tells, so the simplices, whose number grows like N^(n/2), are never built. Cells end at the walls
// of the box. That leaves out the slivers along the hull, which would join distant samples and hide minima on a wall.
import { dot } from '../../linalg/vector.ts';
import { minimizerPool } from '../gabriel.ts';
import { byRank, type Probe } from '../probe.ts';
import type { Search } from '../search.ts';
import type { Complex, Minimizer, Symmetry } from './complex.ts';

/** In more variables nearly all samples are neighbours, and the edges of Gabriel's graph, a subset, stand in. */
const MOST_VARIABLES = 8;
const TOLERANCE = 1e-9;
const MOST_PIVOTS = 200;

/** The half-space normal·y ≤ 1, with y measured from a sample. */
type Normal = Float64Array;

export class Delaunay implements Complex {
  private readonly search: Search;
  private readonly draw: (count: number) => Probe[];
  private readonly symmetry: Symmetry;
  private readonly vertices: Probe[];

  constructor(search: Search, draw: (count: number) => Probe[], symmetry: Symmetry) {
    this.search = search;
    this.draw = draw;
    this.symmetry = symmetry;
    this.vertices = search.start ? [search.start] : [];
  }

  grow(count: number): Probe[] {
    const fresh = this.draw(count);
    for (const probe of fresh) {
      for (const group of this.symmetry) {
        const sorted = group.map((i) => probe.x[i]).sort((a, b) => b - a);
        group.forEach((i, k) => (probe.x[i] = sorted[k]));
      }
      this.vertices.push(probe);
    }
    return fresh;
  }

  *pool(counts: (vertex: Probe) => boolean): Generator<Minimizer, void> {
    const { search } = this;
    const ranked = this.vertices.filter(counts).sort(byRank);
    if (search.size > MOST_VARIABLES) {
      for (const vertex of minimizerPool(search, ranked)) yield { vertex };
      return;
    }
    const points = ranked.map(({ x }) => x.map((position, i) => (position - search.lower[i]) / search.width[i]));
    for (let k = 0; k < ranked.length && ranked[k].infeasibility < Infinity; k++) {
      const neighbours = neighboursOf(points, k, k);
      if (neighbours) yield { vertex: ranked[k], neighbours: neighbours.map((other) => ranked[other]) };
    }
  }
}

/**
 * The Delaunay neighbours of a point of the unit cube, or nothing if one of them has an index below `first`. Clarkson's
 * method (1994): each point is tested against the cell of the neighbours found so far, which are few.
 */
export function neighboursOf(points: readonly Float64Array[], index: number, first = 0): number[] | undefined {
  const centre = points[index];
  const neighbours: number[] = [];
  const facets: Normal[] = [];
  const normal = centre.slice();
  for (let k = 0; k < points.length; k++) {
    if (!bisector(centre, points[k], normal)) {
      if (k < first && k !== index) return undefined;
      continue;
    }
    while (!neighbours.includes(k)) {
      const beyond = pointBeyond(centre, facets, normal);
      if (!beyond) break;
      const hit = firstCrossed(points, centre, beyond);
      if (hit < first) return undefined;
      if (neighbours.includes(hit)) break;
      neighbours.push(hit);
      bisector(centre, points[hit], facets[facets.push(centre.slice()) - 1]);
    }
  }
  return neighbours;
}

/** Writes the half-space that is nearer to `centre` than to `other`. Returns false if they are one point. */
function bisector(centre: Float64Array, other: Float64Array, normal: Normal): boolean {
  for (let i = 0; i < centre.length; i++) normal[i] = other[i] - centre[i];
  const square = dot(normal, normal);
  for (let i = 0; i < centre.length; i++) normal[i] *= 2 / square;
  return square > 0;
}

/** The point whose bisector a ray from the centre crosses first, and which so is a neighbour. */
function firstCrossed(points: readonly Float64Array[], centre: Float64Array, ray: Float64Array): number {
  let [first, most] = [0, -Infinity];
  for (let k = 0; k < points.length; k++) {
    let along = 0;
    let square = 0;
    for (let i = 0; i < centre.length; i++) {
      const gap = points[k][i] - centre[i];
      along += gap * ray[i];
      square += gap * gap;
    }
    if (along / square > most) [first, most] = [k, along / square];
  }
  return first;
}

/** A point of the cube that is within all `facets` but not within `goal`, if there is one: the dual simplex method. */
function pointBeyond(centre: Float64Array, facets: readonly Normal[], goal: Normal): Float64Array | undefined {
  const y = centre.map((share, i) => (goal[i] > 0 ? 1 - share : -share));
  // The edges that leave the vertex y. None of them raises goal·y.
  const edges = Array.from(centre, (_, i) => centre.map((__, j) => (i !== j ? 0 : goal[i] > 0 ? -1 : 1)));
  for (let pivots = 0; pivots < MOST_PIVOTS && dot(goal, y) > 1 + TOLERANCE; pivots++) {
    const cut = mostViolated(centre, facets, y);
    if (!cut) return y;
    const rates = edges.map((edge) => dot(cut.normal, edge));
    const costs = edges.map((edge, j) => (rates[j] < -TOLERANCE ? dot(goal, edge) / rates[j] : Infinity));
    const leaving = costs.indexOf(Math.min(...costs));
    const edge = edges[leaving].map((entry) => entry / -rates[leaving]);
    for (let i = 0; i < y.length; i++) {
      y[i] += cut.excess * edge[i];
      for (let j = 0; j < y.length; j++) edges[j][i] += rates[j] * edge[i];
    }
    edges[leaving] = edge;
  }
  return undefined;
}

function mostViolated(centre: Float64Array, facets: readonly Normal[], y: Float64Array) {
  let worst: { normal: Normal; excess: number } | undefined;
  for (const normal of facets) {
    const excess = dot(normal, y) - 1;
    if (excess > (worst?.excess ?? TOLERANCE)) worst = { normal, excess };
  }
  const wall = worst ? -1 : y.findIndex((move, i) => Math.abs(centre[i] + move - 0.5) > 0.5 + TOLERANCE);
  if (wall < 0) return worst;
  const offset = centre[wall] + y[wall] - 0.5;
  return { normal: y.map((_, i) => (i === wall ? Math.sign(offset) : 0)), excess: Math.abs(offset) - 0.5 };
}

// The minimizer pool of a sample: the points that are lower than all their neighbours. Two points are neighbours when
// no third lies in the ball that has them as a diameter. This is Gabriel's graph, a part of the Delaunay triangulation
// that needs no parameter and stays affordable in many variables.
import { byRank, type Probe } from './probe.ts';
import type { Search } from './search.ts';

/** Yields the pool, best first, from `among` the best points. A caller who stops early pays only for what it took. */
export function* minimizerPool(
  { size, lower, width }: Search,
  sample: readonly Probe[],
  among = Infinity,
): Generator<Probe, void> {
  const ranked = sample.toSorted(byRank);
  const count = ranked.length;
  const shares = new Float64Array(count * size);
  ranked.forEach(({ x }, k) => x.forEach((position, i) => (shares[k * size + i] = (position - lower[i]) / width[i])));
  const distances = new Float64Array(count);

  function squaredDistance(a: number, b: number): number {
    let sum = 0;
    for (let i = 0; i < size; i++) sum += (shares[a * size + i] - shares[b * size + i]) ** 2;
    return sum;
  }

  /** By Thales's theorem a point lies in the ball if it sees the two at an obtuse angle. */
  function isBetween(third: number, other: number): boolean {
    const rest = distances[other] - distances[third];
    return rest > 0 && third !== other && distances[third] > 0 && squaredDistance(third, other) < rest;
  }

  function hasBetterNeighbour(vertex: number): boolean {
    for (let k = 0; k < count; k++) distances[k] = squaredDistance(vertex, k);
    // A point that parts the vertex from one other point is likely to part it from many.
    const screens: number[] = [];
    for (let better = 0; better < vertex; better++) {
      if (screens.some((third) => isBetween(third, better))) continue;
      let screen = -1;
      for (let third = 0; third < count; third++) {
        if ((screen < 0 || distances[third] < distances[screen]) && isBetween(third, better)) screen = third;
      }
      if (screen < 0) return true;
      screens.push(screen);
    }
    return false;
  }

  for (let vertex = 0; vertex < Math.min(count, among) && ranked[vertex].infeasibility < Infinity; vertex++) {
    if (!hasBetterNeighbour(vertex)) yield ranked[vertex];
  }
}

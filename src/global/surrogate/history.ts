import { clamp } from '../../core/numbers.ts';
import { Probe } from '../probe.ts';
import type { Search } from '../search.ts';

/** An evaluated point. */
export interface Observation {
  probe: Probe;
  /** Where it lies in the unit cube, which is all that the models know of the box. */
  x: Float64Array;
  /** The constraints' values. */
  rows: Float64Array;
}

/** Points that are nearer than this in the unit cube are one. */
const SAME_POINT = 1e-9;

/** All the evaluations of a search. */
export class History {
  readonly observations: Observation[] = [];
  private readonly search: Search;

  constructor(search: Search) {
    this.search = search;
  }

  /** Records the probes of the last request. */
  add(probes: readonly Probe[]): Observation[] {
    const { search } = this;
    const added = probes.map((probe, k) => ({
      probe,
      x: this.toCube(search.round(probe.x)),
      rows: search.feasibility?.rowsAt(k).slice() ?? new Float64Array(0),
    }));
    this.observations.push(...added);
    return added;
  }

  toCube(position: Float64Array): Float64Array {
    const { lower, width } = this.search;
    return position.map((coordinate, i) => (coordinate - lower[i]) / width[i]);
  }

  probeAt(x: Float64Array): Probe {
    return new Probe(x.map((share, i) => this.search.along(i, clamp(share, 0, 1))));
  }

  /** The point of the cube at which `x` would be evaluated, with its integers rounded. */
  snap(x: Float64Array): Float64Array {
    const { search } = this;
    return search.integers.length > 0 ? this.toCube(search.round(this.probeAt(x).x)) : x;
  }

  /** Whether `x` is neither evaluated nor `pending`. */
  isNew(x: Float64Array, pending: readonly Float64Array[]): boolean {
    const isApart = (other: Float64Array): boolean => squaredDistance(x, other) > SAME_POINT ** 2;
    return pending.every(isApart) && this.observations.every((observation) => isApart(observation.x));
  }

  /** The `count` observations that are nearest to `centre`, with each variable in units of its `lengths`. */
  nearest(centre: Float64Array, count: number, lengths: Float64Array): Observation[] {
    return this.observations
      .map((observation) => ({ observation, distance: squaredDistance(centre, observation.x, lengths) }))
      .sort((a, b) => a.distance - b.distance)
      .slice(0, count)
      .map(({ observation }) => observation);
  }

  /** At most `count` observations that cover the box: `first`, and then each the farthest from those before it. */
  spread(first: Observation, count: number): Observation[] {
    const { observations } = this;
    if (observations.length <= count) return observations;
    const gaps = new Float64Array(observations.length).fill(Infinity);
    const chosen = [first];
    while (chosen.length < count) {
      let farthest = 0;
      observations.forEach(({ x }, k) => {
        gaps[k] = Math.min(gaps[k], squaredDistance(x, chosen[chosen.length - 1].x));
        if (gaps[k] > gaps[farthest]) farthest = k;
      });
      chosen.push(observations[farthest]);
    }
    return chosen;
  }
}

function squaredDistance(a: Float64Array, b: Float64Array, lengths?: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += ((a[i] - b[i]) / (lengths ? lengths[i] : 1)) ** 2;
  return sum;
}

import { byRank, type Probe } from './probe.ts';
import type { Search } from './search.ts';

/** The distinct local minima found so far. */
export class Minima {
  /** Best first. */
  readonly list: Probe[] = [];
  private readonly search: Search;
  private readonly separation: number;

  /** Points within `separation` of each other, as a fraction of the box, are one minimum. */
  constructor(search: Search, separation: number) {
    this.search = search;
    this.separation = separation;
  }

  /** Keeps a copy of a probe, and says whether it is a new minimum. */
  add(probe: Probe): boolean {
    const { list, search, separation } = this;
    if (probe.infeasibility === Infinity) return false;
    const x = search.round(probe.x).slice();
    const twin = list.find((known) => search.distance(known.x, x) <= separation);
    if (!twin) list.push(probe.clone());
    if (!twin || probe.beats(twin)) (twin ?? list[list.length - 1]).assign(probe).x.set(x);
    list.sort(byRank);
    return !twin;
  }
}

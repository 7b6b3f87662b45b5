import { copy } from '../linalg/vector.ts';

/** A point over the free variables, with what is known of it. Until it is evaluated, every other point beats it. */
export class Probe {
  readonly x: Float64Array;
  value = Infinity;
  /** 0 if it is feasible, Infinity if a function is not finite there, and else the sum of its scaled violations. */
  infeasibility = Infinity;

  constructor(x: Float64Array) {
    this.x = x;
  }

  /** Deb's rules: feasible points rank by value and beat all others, which rank by how infeasible they are. */
  beats(other: Probe, slack = 0): boolean {
    const isTied =
      this.infeasibility === other.infeasibility || Math.max(this.infeasibility, other.infeasibility) <= slack;
    if (isTied) return this.value < other.value;
    return this.infeasibility < other.infeasibility;
  }

  assign(other: Probe): this {
    copy(other.x, this.x);
    this.value = other.value;
    this.infeasibility = other.infeasibility;
    return this;
  }

  clone(): Probe {
    return new Probe(new Float64Array(this.x.length)).assign(this);
  }
}

/** Sorts the best first. */
export function byRank(a: Probe, b: Probe, slack = 0): number {
  return a.beats(b, slack) ? -1 : b.beats(a, slack) ? 1 : 0;
}

/** `count` probes at the origin. They share one buffer, which is far cheaper than one each. */
export function makeProbes(count: number, size: number): Probe[] {
  const data = new Float64Array(count * size);
  return Array.from({ length: count }, (_, k) => new Probe(data.subarray(k * size, (k + 1) * size)));
}

/** The first of the best. */
export function bestOf(probes: readonly Probe[], slack = 0): Probe {
  let best = probes[0];
  for (const probe of probes) if (probe.beats(best, slack)) best = probe;
  return best;
}

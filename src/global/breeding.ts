// How differential evolution makes a trial: Storn and Price (1997). Their F is `weight`, and CR is `recombination`.
import type { Random } from '../core/random.ts';
import type { Probe } from './probe.ts';
import type { Search } from './search.ts';

type Mutation = 'best1' | 'best2' | 'rand1' | 'rand2' | 'randtobest1' | 'currenttobest1';

/** The base of a mutant, how many differences are added to it, and a binomial or an exponential crossover. */
export type StrategyName = `${Mutation}${'bin' | 'exp'}`;

/** Where a mutant starts, whether it is drawn towards the best member, and how many differences are added. */
const mutations: Record<Mutation, { base: 'best' | 'random' | 'current'; isDrawn: boolean; differences: number }> = {
  best1: { base: 'best', isDrawn: false, differences: 1 },
  best2: { base: 'best', isDrawn: false, differences: 2 },
  rand1: { base: 'random', isDrawn: false, differences: 1 },
  rand2: { base: 'random', isDrawn: false, differences: 2 },
  randtobest1: { base: 'random', isDrawn: true, differences: 1 },
  currenttobest1: { base: 'current', isDrawn: true, differences: 1 },
};

/** The target and the five others that `rand2` draws. */
export const FEWEST_MEMBERS = 6;

/** The chance of a crossover is a multiple of one in this many. */
const CHANCES = 2 ** 13;

export function strategyNames(): string[] {
  return Object.keys(mutations).flatMap((name) => [`${name}bin`, `${name}exp`]);
}

/** Writes into `trial` the challenger of the member at `target`. */
export type Breed = (members: readonly Probe[], target: number, best: Probe, weight: number, trial: Probe) => void;

export function breeder(search: Search, strategy: StrategyName, recombination: number): Breed {
  const { random, size, lower, upper } = search;
  const { base, isDrawn, differences } = mutations[strategy.slice(0, -3) as Mutation];
  const isBinomial = strategy.endsWith('bin');
  const picks = new Int32Array(2 * differences + (base === 'random' ? 1 : 0));
  const threshold = Math.round(recombination * CHANCES);
  return (members, target, best, weight, { x }) => {
    pickOthers(random, members.length, target, picks);
    const current = members[target].x;
    const origin = base === 'best' ? best.x : base === 'current' ? current : members[picks[2 * differences]].x;
    const plus = members[picks[0]].x;
    const minus = members[picks[1]].x;
    // One variable always comes from the mutant. An exponential crossover takes a run of them from there on.
    let i = random.integer(size);
    let taken = 1;
    let bits = 0;
    for (let k = 0; k < size; k++, i = nextAround(i, size)) {
      let move = plus[i] - minus[i];
      if (differences === 2) move += members[picks[2]].x[i] - members[picks[3]].x[i];
      if (isDrawn) move += best.x[i] - origin[i];
      // Arithmetic makes the choice, since a branch on chance is mispredicted and costs more than all the rest.
      const position = (x[i] = taken * (origin[i] + weight * move) + (1 - taken) * current[i]);
      if (!(position >= lower[i] && position <= upper[i])) x[i] = keepInside(search, i, position);
      if (k === size - 1) break;
      // One random number has bits enough for four choices.
      bits = (k % 4 === 0 ? random.uniform() : bits - (bits | 0)) * CHANCES;
      taken = (((bits | 0) - threshold) >>> 31) & (isBinomial ? 1 : taken);
    }
  };
}

/** (index + 1) mod size, with neither a division nor a branch. */
const nextAround = (index: number, size: number): number => (index + 1) & ((index + 1 - size) >> 31);

/** A position that has left the box is drawn afresh, which keeps the population from piling up on a wall. */
export function keepInside(search: Search, i: number, position: number): number {
  return position >= search.lower[i] && position <= search.upper[i]
    ? position
    : search.along(i, search.random.uniform());
}

/** Fills `picks` with distinct indices, none of them `target`. */
function pickOthers(random: Random, count: number, target: number, picks: Int32Array): void {
  for (let k = 0; k < picks.length;) {
    const pick = random.integer(count);
    let isNew = pick !== target;
    for (let j = 0; j < k; j++) isNew &&= picks[j] !== pick;
    if (isNew) picks[k++] = pick;
  }
}

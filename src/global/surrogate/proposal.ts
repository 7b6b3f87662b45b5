// Maximizes the acquisition function over a region: random candidates, and L-BFGS-B from the best few.
import { clamp } from '../../core/numbers.ts';
import type { Search } from '../search.ts';
import { acquisitionLoss, type Goal } from './acquisition.ts';
import { descend, type Smooth } from './descend.ts';
import type { History } from './history.ts';

/** A box in the unit cube, with the best point in it. */
export interface Region {
  centre: Float64Array;
  bounds: number[][];
}

/** A point of the unit cube, with the negative logarithm of the improvement that is expected there. */
export interface Proposal {
  x: Float64Array;
  loss: number;
}

const CANDIDATES = 300;
/** Each candidate costs the square of the model's points, so beyond this many of them there are half as many. */
const MANY_POINTS = 60;
const DESCENTS = 3;
const DESCENT_EVALUATIONS = 25;

/** The most promising point that is neither evaluated nor `pending`, if one is found. */
export function propose(
  search: Search,
  history: History,
  goals: readonly Goal[],
  region: Region,
  pending: readonly Float64Array[],
): Proposal | undefined {
  const { integers, size } = search;
  const loss: Smooth = (x, gradient) => acquisitionLoss(goals, x, gradient);
  const rate = (x: Float64Array): Proposal => ({ x, loss: loss(x) });
  const byLoss = (a: Proposal, b: Proposal): number => a.loss - b.loss;
  const count = history.observations.length > MANY_POINTS ? CANDIDATES / 2 : CANDIDATES;
  const draw = (isNear: boolean): Proposal[] =>
    Array.from({ length: count / 2 }, () => rate(history.snap(candidate(search, region, isNear)))).sort(byLoss);

  function refine({ x }: Proposal): Proposal {
    const relaxed = history.snap(descend(loss, x, region.bounds, DESCENT_EVALUATIONS));
    if (integers.length === 0 || integers.length === size) return rate(relaxed);
    const held = region.bounds.map((pair, i) => (integers.includes(i) ? [relaxed[i], relaxed[i]] : pair));
    return rate(descend(loss, relaxed, held, DESCENT_EVALUATIONS));
  }

  const [near, far] = [draw(true), draw(false)];
  const refined = [near[0], ...far.slice(0, DESCENTS - 1)].map(refine);
  return [...refined, ...near, ...far].sort(byLoss).find(({ x }) => history.isNew(x, pending));
}

/** A point anywhere in the region, or one near its centre, at a distance of any order of magnitude. */
function candidate({ random, size }: Search, { centre, bounds }: Region, isNear: boolean): Float64Array {
  const reach = 0.3 * 100 ** -random.uniform();
  return centre.map((position, i) => {
    const [low, high] = bounds[i];
    if (isNear) return clamp(position + reach * (high - low) * random.normal(), low, high);
    // In many variables, a point that moves them all is hardly ever good (Regis and Shoemaker, 2013).
    return random.uniform() * size < 10 ? low + (high - low) * random.uniform() : position;
  });
}

// Searches the whole length of each axis in turn. Where variables act nearly alone, this finds in a few hundred calls
// what a search of the box finds in millions.
import { clamp } from '../../core/numbers.ts';
import type { Task } from '../../core/protocol.ts';
import { bestOf, byRank, makeProbes, type Probe } from '../probe.ts';
import type { Search } from '../search.ts';

/** How many dips along an axis are looked into, and how many times the interval around each is halved. */
const DIPS = 3;
const HALVINGS = 5;

/** Moves `current` along each axis to the best point found there, from `count` points on each. */
export function* sweep(search: Search, current: Probe, count: number): Task<void> {
  const { size, random, space, width, coordinates } = search;
  const line = makeProbes(count, size);
  const sides = makeProbes(2 * DIPS, size);
  for (const axis of random.shuffle(Array.from(current.x.keys()))) {
    const isWhole = search.integers.includes(axis) && !coordinates.isLogarithmic(axis);
    const [low, high] = [space.lower[axis], space.upper[axis]].map((end) => coordinates.positionOf(axis, end));
    const points = isWhole ? Math.min(count, width[axis]) : count;
    const offset = random.uniform();
    for (let k = 0; k < points; k++) line[k].assign(current).x[axis] = search.along(axis, (k + offset) / points);
    yield search.evaluate(line, points);

    const isDip = (probe: Probe, k: number): boolean =>
      k < points && (k === 0 || probe.beats(line[k - 1])) && (k === points - 1 || !line[k + 1].beats(probe));
    const dips = line.filter(isDip).sort(byRank).slice(0, DIPS);
    const finest = isWhole ? 0.5 : width[axis] / points / 2 ** (HALVINGS + 0.5);
    for (let gap = width[axis] / points / 2; gap > finest; gap /= 2) {
      for (let k = 0; k < 2 * dips.length; k++) {
        const { x } = sides[k].assign(dips[k >> 1]);
        x[axis] = clamp(x[axis] + (k % 2 ? gap : -gap), low, high);
      }
      yield search.evaluate(sides, 2 * dips.length);
      dips.forEach((dip, k) => dip.assign(bestOf([dip, sides[2 * k], sides[2 * k + 1]])));
    }
    current.assign(bestOf([current, ...dips]));
  }
}

// The steps of the portfolio's basin hopping. The minima found so far show how the landscape is built: their
// differences lead from one basin to another, and those of one funnel surround its bottom.
import { clamp } from '../../core/numbers.ts';
import type { Probe } from '../probe.ts';
import type { Search } from '../search.ts';

/** Moves `x`, a copy of a good minimum, given the minima in order of rank. */
type Leap = (search: Search, minima: readonly Probe[], x: Float64Array) => void;

/** One of the better minima, the best most often. */
function goodMinimum({ random }: Search, minima: readonly Probe[], among: number): Probe {
  return minima[Math.floor(Math.min(among, minima.length) * random.uniform() ** 2)];
}

/** A length from a few thousandths of the box to a third of it, evenly in its logarithm. */
function anyLength({ random }: Search): number {
  return 0.3 * 0.01 ** random.uniform();
}

const shake: Leap = (search, _, x) => {
  const length = anyLength(search);
  x.forEach((position, i) => (x[i] = position + length * search.width[i] * search.random.normal()));
};

/** Moves up to three variables that follow each other, as the coordinates of one body do. */
const shakeFew: Leap = (search, _, x) => {
  const { random, size, width } = search;
  const length = Math.sqrt(anyLength(search) * 0.3);
  const first = random.integer(size);
  for (let k = random.integer(3); k >= 0; k--) {
    const i = (first + k) % size;
    const move = length * width[i] * random.normal();
    const step = search.coordinates.wholeStep(i, x[i]);
    x[i] += step > 0 ? Math.sign(move) * step * Math.ceil(Math.abs(move) / step) : move;
  }
};

const addDifference: Leap = (search, minima, x) => {
  const [plus, minus] = [goodMinimum(search, minima, 30), goodMinimum(search, minima, 30)];
  if (plus === minus) return shake(search, minima, x);
  x.forEach((position, i) => (x[i] = position + plus.x[i] - minus.x[i]));
};

/** A step about as long as the way to a nearby minimum, in any direction. */
const shakeToNeighbour: Leap = (search, minima, x) => {
  const distances = minima.slice(0, 30).map((minimum) => search.distance(minimum.x, x) || Infinity);
  const length = Math.min(0.3, ...distances) * (0.2 + 0.5 * search.random.uniform());
  x.forEach((position, i) => (x[i] = position + length * search.width[i] * search.random.normal()));
};

const average: Leap = (search, minima, x) => {
  const chosen = minima.slice(0, 3 + search.random.integer(20)).filter(() => search.random.uniform() < 0.7);
  if (chosen.length < 2) return shake(search, minima, x);
  x.forEach((_, i) => (x[i] = chosen.reduce((sum, minimum) => sum + minimum.x[i] / chosen.length, 0)));
};

const leaps = [shake, shakeFew, addDifference, shakeToNeighbour, average, addDifference];

/** Writes into `trial` a point to descend from. Successive turns take different kinds of step. */
export function leap(search: Search, minima: readonly Probe[], turn: number, trial: Probe): void {
  const { x } = trial.assign(goodMinimum(search, minima, 4));
  leaps[turn % leaps.length](search, minima, x);
  x.forEach((position, i) => (x[i] = clamp(position, search.lower[i], search.upper[i])));
}

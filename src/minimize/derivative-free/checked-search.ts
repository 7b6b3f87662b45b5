import type { Minimum } from '../../core/minimizer.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import { Dilation, type Subgradient } from '../../parts/r-algorithm.ts';
import { Poll, type Terrain } from './poll.ts';
import type { Site } from './incumbent.ts';
import { isOnTail } from './tail.ts';

/** With subgradients to follow, more variables than this are polled along the axes alone. */
const MOST_CONJUGATED = 30;

const CONVERGED: Stop = { status: 'converged', message: 'No point nearby is lower by more than the tolerance.' };
const WALLED: Stop = {
  status: 'stalled',
  message:
    'The objective jumps or is not finite just beside this point, so it cannot be checked. Give bounds or constraints.',
};
export const ON_TARGET: Stop = { status: 'stopped', message: 'Reached the target value.' };
const UNBOUNDED: Stop = {
  status: 'unbounded',
  message: 'The objective falls without reaching a minimum. Check its sign, or give bounds.',
};

/**
 * Runs `search` from the site's steps until it settles, checks the point that it reached, and starts it again from
 * any better one that the check finds.
 */
export function* checkedSearch(
  site: Site,
  search: (isFirst: boolean) => Subtask,
  subgradient?: Subgradient,
): Task<Minimum> {
  const { x, steps } = site;
  for (let isFirst = true; ; isFirst = false) {
    yield search(isFirst);
    const settled = x.slice();
    const stop = yield* check(site, subgradient);
    // Scales taken from a far start are too coarse here, and so may be those that reach a wall at zero.
    const isCoarse = (stop === CONVERGED || stop === WALLED) && site.lowerFloors(stop === WALLED ? 1e-12 : 1);
    if (stop && !isCoarse) {
      const { status, message } = stop === CONVERGED && (yield* isOnTail(site)) ? UNBOUNDED : stop;
      return { status, message, x, value: site.value };
    }
    yield site.objective.report(x, site.value);
    site.resolution = Math.max(site.resolution / 10, Math.min(site.xtol, site.resolution), 1e-13);
    // The poll's steps have the right proportions, and the length of its move says how far there may be to go.
    const reach = steps.reduce((most, step, j) => Math.max(most, Math.abs((x[j] - settled[j]) / step)), 100);
    for (let j = 0; j < x.length; j++) steps[j] *= Math.min(reach, 1e4);
    yield site.measure(0, Number.MAX_VALUE);
  }
}

/** Polls, and polls again while each gain is far smaller than the last. Returns nothing if the point is no minimum. */
function* check(site: Site, subgradient?: Subgradient): Task<Stop | undefined> {
  const conjugates = !subgradient || site.x.length <= MOST_CONJUGATED;
  let fine = false;
  let lastGain = Infinity;
  while (!site.isFinished()) {
    const terrain = yield* new Poll(site, conjugates).run(fine);
    // The way down from a kink can be a cone too thin for any poll to hit.
    const mayBeKinked = terrain === 'kinked' || !conjugates || (terrain === 'smooth' && isCreeping(site));
    if (mayBeKinked) yield new Dilation(site, { subgradient, quiet: true }).search();
    const gain = site.originValue - site.value;
    // A leap that kept its promise has left an error far smaller than its own length.
    if (gain > site.negligible() && hasMoved(site, (terrain === 'quadratic' ? 10 : 1) * site.xtol)) {
      if (gain > lastGain / 10) return undefined;
      lastGain = gain;
    } else if (terrain === 'pole' || (terrain === 'walled' && site.objective.lastNonFinite === -Infinity)) break;
    else if (terrain === 'walled') return WALLED;
    else if (fine || !wasTooCoarse(site, gain, terrain)) return CONVERGED;
    else fine = true;
  }
  return site.value <= site.target ? ON_TARGET : UNBOUNDED;
}

/** Whether the poll gained something that matters, though not much, by a tiny move: as along a kink that it missed. */
function isCreeping(site: Site): boolean {
  const gain = site.originValue - site.value;
  return gain > site.negligible() && gain < Math.abs(site.value) / 10 && !hasMoved(site, site.xtol);
}

/** Whether the poll moved some variable by more than its tolerance, which shrinks where the poll's step had to. */
function hasMoved(site: Site, xtol: number): boolean {
  const { x, origin } = site;
  return x.some((position, j) => Math.abs(position - origin[j]) > xtol * site.probedScale(j));
}

/**
 * A value that is not falling to zero, yet changes by much of itself within a step, lies in a valley narrower than the
 * steps. One that is far smaller still is zero already, but for rounding.
 */
function wasTooCoarse({ neighbours, value }: Site, gain: number, terrain: Terrain): boolean {
  const size = Math.abs(value);
  const steepest = (terrain === 'kinked' ? 1e3 : 1e7) * size;
  return gain < size / 10 && neighbours.some((next) => next - value > size / 100 && next - value < steepest);
}

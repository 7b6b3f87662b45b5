import type { Minimum } from '../../core/minimizer.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import { Dilation, type Subgradient } from './dilation.ts';
import { Poll } from './poll.ts';
import type { Site } from './site.ts';

/** With subgradients to follow, more variables than this are polled along the axes alone. */
const MOST_CONJUGATED = 30;

const CONVERGED: Stop = { status: 'converged', message: 'No point nearby is lower by more than the tolerance.' };
const WALLED: Stop = {
  status: 'stalled',
  message: 'The objective is not finite just beside this point, so it cannot be checked. Give bounds or constraints.',
};
export const UNBOUNDED: Stop = {
  status: 'unbounded',
  message: 'The objective falls without reaching a minimum. Check its sign, or give bounds.',
};

/**
 * Runs `search` from the site's steps until it settles, checks the point that it reached, and starts it again from
 * any better one that the check finds.
 */
export function* checkedSearch(site: Site, search: () => Subtask, subgradient?: Subgradient): Task<Minimum> {
  const { x, steps } = site;
  for (;;) {
    yield search();
    const settled = x.slice();
    const stop = yield* check(site, subgradient);
    if (stop) return { status: stop.status, message: stop.message, x, value: site.value };
    yield site.objective.report(x, site.value);
    site.resolution = Math.max(site.resolution / 10, Math.min(site.xtol, site.resolution), 1e-13);
    for (let j = 0; j < x.length; j++) steps[j] = Math.max(Math.abs(x[j] - settled[j]), 100 * Math.abs(steps[j]));
    yield site.measure(0, Number.MAX_VALUE);
  }
}

/** Polls, and polls again while each gain is far smaller than the last. Returns nothing if the point is no minimum. */
function* check(site: Site, subgradient?: Subgradient): Task<Stop | undefined> {
  const { x, origin, steps, objective } = site;
  const conjugates = !subgradient || x.length <= MOST_CONJUGATED;
  for (let lastGain = Infinity; !site.hasRunAway();) {
    const terrain = yield* new Poll(site, conjugates).run();
    const tolerances = steps.map((step, j) => Math.min(site.xtol * site.scale(j), (site.xtol / 1e-5) * Math.abs(step)));
    if (terrain === 'kinked' || !conjugates) {
      // The way down from a kink can be a cone too thin for any poll to hit.
      yield new Dilation(site, { subgradient, quiet: true }).search();
    }
    const gain = site.originValue - site.value;
    if (gain <= site.negligible() || x.every((position, j) => Math.abs(position - origin[j]) <= tolerances[j])) {
      if (terrain === 'pole' || (terrain === 'walled' && objective.lastNonFinite === -Infinity)) break;
      return terrain === 'walled' ? WALLED : CONVERGED;
    }
    if (gain > lastGain / 10) return undefined;
    lastGain = gain;
  }
  return UNBOUNDED;
}

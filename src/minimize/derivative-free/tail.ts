import type { Task } from '../../core/protocol.ts';
import type { Site } from './incumbent.ts';

/**
 * Whether the search has run out along a tail, such as that of exp(−x), on which it stopped only because the gains
 * became too small. A level floor, such as that of max(0, 1 − x), is told from a tail by the wall at its edge.
 */
export function* isOnTail(site: Site): Task<boolean> {
  const { objective, x, value } = site;
  const { start, lower, upper } = objective.space;
  const level = value + site.negligible();
  for (let j = 0; j < x.length; j++) {
    const travel = x[j] - start[j];
    if (Math.abs(travel) <= 2 * Math.abs(start[j]) || (travel > 0 ? upper[j] : -lower[j]) < Infinity) continue;
    const at = (share: number): Float64Array => x.with(j, start[j] + share * travel);
    if ((yield objective.value(at(2))) > level) continue;
    const top = yield objective.value(at(0));
    if (!(top > level && top < Infinity)) continue;
    let edge = 1;
    while (edge > 1e-30 && (yield objective.value(at(0.8 * edge))) <= level) edge *= 0.8;
    if ((yield objective.value(at(0.6 * edge))) - value < 1e-4 * (top - value)) return true;
  }
  return false;
}

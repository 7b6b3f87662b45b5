import { clamp } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import { Dilation } from '../../parts/r-algorithm.ts';
import { Site } from '../../minimize/derivative-free/incumbent.ts';
import type { Axis } from './local-model.ts';
import type { Prober } from './prober.ts';

/** Two distances, in steps. From one to the other, even the rise of a fourth root grows by more than `SUDDEN`. */
const NEAR = 0.1;
const FAR = 100;
const SUDDEN = 3;

/**
 * Looks for a way down where the objective has kinks, so that no one gradient tells of it, by Shor's r-algorithm. Its
 * first steps are those of the `axes`.
 */
export function* searchAlongKinks(objective: Objective, prober: Prober, axes: readonly Axis[], xtol: number): Subtask {
  const site = new Site(objective, prober, { xtol });
  // Steps are evened out so that each axis changes the objective alike.
  const changes = axes.map((axis) => clamp(Math.abs(axis.slope) + Math.abs(axis.curvature) || 0, prober.noise, 1e300));
  const typical = Math.exp(changes.reduce((sum, change) => sum + Math.log(change), 0) / axes.length);
  // The steps alone then give each variable its scale.
  site.floors.fill(Infinity);
  axes.forEach(({ variable, step }, i) => (site.steps[variable] = step * Math.min(typical / changes[i], 100)));
  yield new Dilation(site, { quiet: true }).search();
  prober.moveTo(site);
  return 0;
}

/**
 * Tells a kink or a cusp, from which the objective rises the more the further one goes, from a place where it rises
 * all at once: on one side at a jump, and on both at a pole.
 */
export function* classifyKink(prober: Prober, axes: readonly Axis[]): Task<'kink' | 'jump' | 'pole'> {
  const direction = new Float64Array(prober.x.length);
  const least = Math.max(1e6 * prober.noise, ...axes.map((axis) => 1e-3 * Math.abs(axis.change)));
  for (const { variable, step } of axes) {
    direction.fill(0)[variable] = step;
    let suddenSides = 0;
    let isStillRising = true;
    for (const sign of [1, -1]) {
      const near = (yield prober.at(direction, sign * NEAR)) - prober.value;
      if (!(near > least)) continue;
      const far = (yield prober.at(direction, sign * FAR)) - prober.value;
      if (!(far < SUDDEN * near)) continue;
      suddenSides++;
      isStillRising &&= far > 1.001 * near || prober.value < -0.5 * far;
    }
    if (suddenSides > 0) return suddenSides === 2 && isStillRising ? 'pole' : 'jump';
  }
  return 'kink';
}

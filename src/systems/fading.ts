// exp(x) has no root, yet far to the left it is zero to rounding, and then underflows. Such a root lies at infinity.
import type { Task } from '../core/protocol.ts';
import { maxNorm } from '../linalg/vector.ts';
import { cloneIterate, type Iterate, type System } from './system.ts';

/** How many unknowns are looked at: those that have gone farthest. */
const MOST_SUSPECTS = 3;
/** An unknown's effect is faint at this share of what it is at the start: small, but above rounding. */
const FAINT = 1e-6;

/** The unknowns that have moved by more than their first size, farthest first. */
export function travellers(origin: Float64Array, x: Float64Array): number[] {
  const found: number[] = [];
  const reaches: number[] = [];
  for (let j = 0; j < x.length; j++) {
    const reach = Math.abs(x[j] - origin[j]) / (Math.abs(origin[j]) || 1e-100);
    let place = found.length;
    if (!(reach > (place < MOST_SUSPECTS ? 1 : reaches[--place]))) continue;
    for (; place > 0 && reach > reaches[place - 1]; place--) {
      found[place] = found[place - 1];
      reaches[place] = reaches[place - 1];
    }
    found[place] = j;
    reaches[place] = reach;
  }
  return found;
}

/** Whether the residuals are small at `current` only because the effect of unknown `j`, which has none there, has faded. */
export function* fadesAlong(system: System, current: Iterate, j: number): Task<boolean> {
  const { origin, equations } = system;
  const probe = cloneIterate(current);
  const moveTo = (share: number): ReturnType<typeof equations.values> => {
    probe.x[j] = share === 1 ? current.x[j] : origin.x[j] + share * (current.x[j] - origin.x[j]);
    return equations.values(probe.x, probe.values);
  };
  yield moveTo(0);
  const whole = probe.values.map((value, i) => value - current.values[i]);
  const effect = (): number => maxNorm(whole.map((all, i) => (all ? (probe.values[i] - current.values[i]) / all : 0)));
  if (!(effect() > 0)) return false;
  // Just past the place where it is faint, an effect that ends at a hinge is nil, and one that fades is not.
  let [strong, faint] = [1e-300, 1];
  while (faint > 1.001 * strong) {
    const share = Math.sqrt(strong) * Math.sqrt(faint);
    yield moveTo(share);
    if (effect() <= FAINT) faint = share;
    else strong = share;
  }
  yield moveTo(Math.min(1, 1.02 * faint));
  return effect() > 0 && effect() <= FAINT;
}

// exp(x) has no root, yet far to the left it is zero to rounding, and then underflows. Such a root lies at infinity.
import type { Evaluation, Task } from '../../core/protocol.ts';
import { maxNorm } from '../../linalg/vector.ts';
import type { Probes } from './probes.ts';
import { cloneIterate, type Iterate, type System } from './system.ts';

/** How many unknowns are looked at: those that have gone farthest. */
const MOST_SUSPECTS = 3;
/** A point is far away when it is this many times the size of the start. */
const FAR = 1e6;
/** An unknown's effect is faint at this share of what it is at the start: small, but above rounding. */
const FAINT = 1e-6;

/** The unknowns that have moved by more than their first size, farthest first. */
function travellers(origin: Float64Array, x: Float64Array): number[] {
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

/**
 * The unknown that has run away, if the residuals are small at `current` only because its effect has faded, or because
 * a whole equation has while the others hold the unknowns together.
 */
export function* findRunaway(system: System, probes: Probes, current: Iterate): Task<number | undefined> {
  const { x, values } = current;
  const suspects = travellers(system.origin.x, x);
  const isNumb = (i: number): boolean => Math.abs(probes.values[i]) <= 4 * Math.abs(values[i]);
  const isFar = maxNorm(x) > FAR * (maxNorm(system.origin.x) || 1);
  if (isFar && (yield* isLostInRounding(system, x))) return suspects[0];
  let suspect: number | undefined;
  for (const j of suspects) {
    const request = probes.overshoot(x, j);
    if (!request) continue;
    yield request;
    for (let i = 0; i < values.length; i++) if (isNumb(i)) suspect ??= j;
    if (maxNorm(probes.values) <= 4 * maxNorm(values) && (yield* fades(system, current, j, () => true))) return j;
  }
  if (suspect === undefined) return undefined;
  yield probes.overshootAll(x);
  const numb = Array.from(values, (_, i) => isNumb(i) && system.origin.values[i] !== 0).indexOf(true);
  return numb >= 0 && (yield* fades(system, current, 'all', (i) => i === numb)) ? suspect : undefined;
}

/**
 * Far along an asymptote, as of x² − y² = 1 and x = y, rounding hides the gap between the equations. A point twice as
 * far out then solves them just as well, beside what a move off the ray does.
 */
function* isLostInRounding({ equations }: System, x: Float64Array): Task<boolean> {
  const [along, aside] = [0, 1].map(() => new Float64Array(equations.outputs));
  yield equations.values(
    x.map((position) => 2 * position),
    along,
  );
  yield equations.values(
    x.map((position, j) => (2 + 1 / (j + 2)) * position),
    aside,
  );
  return along.every((value, i) => Math.abs(value) <= 1e-12 * Math.abs(aside[i]));
}

/** Whether the watched residuals fade, and do not end at a hinge, as one unknown or all move from the start. */
function* fades(
  { origin, equations }: System,
  current: Iterate,
  moving: number | 'all',
  isWatched: (i: number) => boolean,
): Task<boolean> {
  const probe = cloneIterate(current);
  const moveTo = (share: number): Evaluation => {
    current.x.forEach((position, j) => {
      if (moving !== 'all' && moving !== j) return;
      probe.x[j] = share === 1 ? position : origin.x[j] + share * (position - origin.x[j]);
    });
    return equations.values(probe.x, probe.values);
  };
  yield moveTo(0);
  const whole = probe.values.map((value, i) => (isWatched(i) ? value - current.values[i] : 0));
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

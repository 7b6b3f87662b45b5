// exp(x) has no root, yet far to the left it is zero to rounding, and then underflows. Such a root lies at infinity.
import type { Subtask, Task } from '../core/protocol.ts';
import { maxNorm } from '../linalg/vector.ts';
import { cloneIterate, type Iterate, type System } from './equations.ts';
import { findEdge } from './ray.ts';
import type { Probes } from './residual-probes.ts';
import { FAINT_EFFECT, LEAST_RESIDUAL, MOST_SUSPECTS, RUNAWAY, UNDERFLOW } from './thresholds.ts';

/** The unknowns that have moved by more than their first size, farthest first. */
function travellers(origin: Float64Array, x: Float64Array): number[] {
  const found: number[] = [];
  const reaches: number[] = [];
  for (let j = 0; j < x.length; j++) {
    const reach = Math.abs(x[j] - origin[j]) / (Math.abs(origin[j]) || UNDERFLOW);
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
  const isFar = maxNorm(x) > RUNAWAY * (maxNorm(system.origin.x) || 1);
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
  return along.every((value, i) => Math.abs(value) <= 100 * LEAST_RESIDUAL * Math.abs(aside[i]));
}

/** Whether the watched residuals fade, and do not end at a hinge, as one unknown or all move from the start. */
function* fades(
  { origin, equations }: System,
  current: Iterate,
  moving: number | 'all',
  isWatched: (i: number) => boolean,
): Task<boolean> {
  const probe = cloneIterate(current);
  const moveTo = (share: number): Float64Array => {
    current.x.forEach((position, j) => {
      if (moving === 'all' || moving === j) probe.x[j] = origin.x[j] + share * (position - origin.x[j]);
    });
    return probe.x;
  };
  yield equations.values(moveTo(0), probe.values);
  const whole = probe.values.map((value, i) => (isWatched(i) ? value - current.values[i] : 0));
  const shareOf = (part: (i: number) => number): number => maxNorm(whole.map((all, i) => all && part(i) / all));
  function* effectAt(share: number): Subtask {
    yield equations.values(moveTo(share), probe.values);
    return shareOf((i) => probe.values[i] - current.values[i]);
  }
  const noise = Math.min(LEAST_RESIDUAL + shareOf((i) => current.values[i]), FAINT_EFFECT);
  return whole.some(Boolean) && (yield* findEdge(effectAt, 1, UNDERFLOW, [0], noise)).isAsymptote;
}

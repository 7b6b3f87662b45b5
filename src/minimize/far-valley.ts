import type { Candidate, Minimum } from '../core/minimizer.ts';
import type { Objective } from '../core/objective.ts';
import type { Task } from '../core/protocol.ts';

/** A variable has gone far when it is this many times its first size. */
const FAR = 1e6;

/**
 * Far from the start, a valley with no end is narrower than the probes of any check, so it looks like a minimum. The way
 * from the start leads along it, though: a long stride that way ends lower than a minute step across does.
 */
export function* doubtFarValley(objective: Objective, start: Candidate, minimum: Minimum): Task<Minimum> {
  const { x, value } = minimum;
  const j = x.findIndex((position, i) => Math.abs(position) > FAR * (Math.abs(start.x[i]) || 1));
  if (j < 0) return minimum;
  const along = yield objective.value(x.map((position, i) => position + (position - start.x[i]) / 100));
  const across = yield objective.value(x.with(j, x[j] * (1 + 1e-12)));
  if (!(across - along > 1e-5 * (start.value - value) && across < Infinity)) return minimum;
  return { status: 'stalled', message: 'Ran far along a valley that may have no end. Give bounds.', x, value };
}

// What may follow an accepted step, at one function evaluation each and with no new Jacobian.
import type { Subtask } from '../../core/protocol.ts';
import { addScaled, allFinite, allocate, dot, scale } from '../../linalg/vector.ts';
import type { PausedLoop } from '../judge.ts';
import { SOME_VARIABLES } from '../stationarity.ts';

/** Below this fraction of the cost, an old Jacobian leads to its own stationary point more than to the true one. */
const LEAST_GAIN = 1e-7;
const MOST_HALVINGS = 2;
const MOST_CHORD_STEPS = 30;
/** Once steps gain less than this fraction of the cost, their length may be corrected, to at most this multiple. */
const LINEAR_GAIN = 0.1;
const MOST_STRETCH = 4;

/**
 * What is worth trying after `region.step`, which removed the share `actual` of the cost. Run it from the new point.
 */
export function furtherSteps(loop: PausedLoop, actual: number, jacobianCost: number): Subtask | undefined {
  const { local, step } = loop.region;
  if (loop.rate.isHalving) return leap(loop);
  if (step.length < SOME_VARIABLES) return undefined;
  // The parabola through the cost, its slope and the new cost is least at this multiple of the step.
  const best = 1 / (2 + (2 * actual) / local.slope(step));
  const isLinear = actual < LINEAR_GAIN && actual > 100 * loop.tests.costNoise();
  if (isLinear && best > 0 && Math.abs(best - 1) > 0.1) return stretch(loop, Math.min(best, MOST_STRETCH), 1);
  return jacobianCost < SOME_VARIABLES ? undefined : chordSteps(loop, Math.min(jacobianCost / 3, MOST_CHORD_STEPS));
}

/** At a double root each step covers half of what is left, so the last step once more covers all of it. */
function* leap(loop: PausedLoop): Subtask {
  loop.rate.noteLeap((yield stretch(loop, 2, 1 / 4)) === 1);
  return 0;
}

/** Takes a `multiple` of the last step in its place, if that cuts the norm to under a `share`. Returns 1 if it did. */
function* stretch(loop: PausedLoop, multiple: number, share: number): Subtask {
  const { model, region } = loop;
  const trial = model.space.project(addScaled(region.x, multiple - 1, region.step, allocate(region.x.length)));
  const norm = yield model.measure(trial);
  if (!(norm < share * loop.norm)) return 0;
  loop.moveTo(trial, norm);
  return 1;
}

/**
 * Takes up to `most` steps with the old Jacobian, none longer than `region.step`, which becomes their sum. Broyden's
 * update
 * makes them converge superlinearly, here in the recursive form of Deuflhard, "Newton Methods for Nonlinear Problems".
 */
function* chordSteps(loop: PausedLoop, most: number): Subtask {
  const { model, region, tests } = loop;
  const { x, step, lengths, damped } = region;
  const trial = allocate(x.length);
  const steps = [scaled(step, lengths)];
  while (steps.length <= most && !tests.isRounding(loop.norm)) {
    if (!damped.repeat(trial)) break;
    const next = scaled(trial, lengths);
    const last = steps[steps.length - 1];
    for (let k = 1; k < steps.length; k++) {
      addScaled(next, dot(next, steps[k - 1]) / dot(steps[k - 1], steps[k - 1]), steps[k], next);
    }
    scale(1 / (1 - dot(next, last) / dot(last, last)), next, next);
    scale(Math.min(Math.sqrt(dot(steps[0], steps[0]) / dot(next, next)), 1), next, next);
    if (!allFinite(next)) break;
    let norm = Infinity;
    // A step that overshoots by far is halved; one that fails narrowly shows that the Jacobian is spent.
    for (let halvings = 0; halvings <= MOST_HALVINGS && norm > 1.01 * loop.norm; halvings++) {
      if (halvings > 0) scale(0.5, next, next);
      for (let j = 0; j < x.length; j++) trial[j] = x[j] + next[j] * lengths[j];
      norm = yield model.measure(model.space.project(trial));
    }
    if (!(norm < loop.norm * (1 - tests.costNoise()))) break;
    for (let j = 0; j < x.length; j++) step[j] += trial[j] - x[j];
    const gain = 1 - (norm / loop.norm) ** 2;
    loop.moveTo(trial, norm);
    if (gain <= LEAST_GAIN) break;
    steps.push(next);
  }
  return 0;
}

function scaled(move: Float64Array, lengths: Float64Array): Float64Array {
  const out = allocate(move.length);
  for (let j = 0; j < move.length; j++) out[j] = move[j] && move[j] / lengths[j];
  return out;
}

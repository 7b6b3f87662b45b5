// Where a Jacobian costs many function evaluations, it serves for further steps at one evaluation each. Broyden's
// update makes them converge superlinearly; this is its recursive form (Deuflhard, "Newton Methods for Nonlinear
// Problems", section 2.1.4), which needs only the steps.
import type { Subtask } from '../../core/protocol.ts';
import { addScaled, allFinite, allocate, dot, scale } from '../../linalg/vector.ts';
import type { PausedLoop } from '../judge.ts';

/** Below this share of the cost, an old Jacobian leads to its own stationary point more than to the true one. */
const LEAST_GAIN = 1e-7;
const MOST_HALVINGS = 2;

/** Takes up to `most` steps after `region.step`, none longer than it, for as long as each helps. That becomes their sum. */
export function* chordSteps(loop: PausedLoop, most: number): Subtask {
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

// Where a Jacobian costs many function evaluations, it serves for further steps at one evaluation each. Broyden's
// update makes them converge superlinearly; this is its recursive form (Deuflhard, "Newton Methods for Nonlinear
// Problems", section 2.1.4), which needs only the steps.
import type { Subtask } from '../../core/protocol.ts';
import { addScaled, dot, scale } from '../../linalg/vector.ts';
import type { PausedLoop } from '../judge.ts';

/** Below this share of the cost, an old Jacobian leads to its own stationary point more than to the true one. */
const LEAST_GAIN = 1e-7;

/** Takes up to `most` steps after `region.step`, for as long as each is shorter than that and helps. That becomes their sum. */
export function* chordSteps(loop: PausedLoop, most: number): Subtask {
  const { model, region, tests } = loop;
  const { x, step, lengths, damped } = region;
  const scaled = (move: Float64Array): Float64Array => move.map((entry, j) => entry && entry / lengths[j]);
  const steps = [scaled(step)];
  while (steps.length <= most && !tests.isRounding(loop.norm)) {
    const trial = new Float64Array(x.length);
    if (!damped.repeat(trial)) break;
    const next = scaled(trial);
    const last = steps[steps.length - 1];
    for (let k = 1; k < steps.length; k++) {
      addScaled(next, dot(next, steps[k - 1]) / dot(steps[k - 1], steps[k - 1]), steps[k], next);
    }
    scale(1 / (1 - dot(next, last) / dot(last, last)), next, next);
    if (!(dot(next, next) < dot(steps[0], steps[0]))) break;
    for (let j = 0; j < x.length; j++) trial[j] = x[j] + next[j] * lengths[j];
    const norm = yield model.measure(model.space.project(trial));
    if (!(norm < loop.norm * (1 - tests.costNoise()))) break;
    for (let j = 0; j < x.length; j++) step[j] += trial[j] - x[j];
    const gain = 1 - (norm / loop.norm) ** 2;
    loop.moveTo(trial, norm);
    if (gain <= LEAST_GAIN) break;
    steps.push(next);
  }
  return 0;
}

// Standard errors rest on differences, which noise in a function can swamp: rounding, or an adaptive solver inside it.
import type { Task } from '../core/protocol.ts';
import type { Space } from '../core/space.ts';
import { noiseOf } from './noise.ts';
import { NOISE_SAMPLES } from './thresholds.ts';

/** Spacings relative to each variable. Noise can be smooth on a small scale, so all are tried. */
const SPACINGS = [1e-9, 1e-7, 3e-6, 1e-4, 1e-3, 1e-2];
const MOST_TRIES = 12;

/** The noise in `value` near `x`. It looks no farther than to where the values differ by `range`. */
export function* noiseNear(
  value: (x: Float64Array) => Task<number>,
  { lower, upper }: Space,
  x: Float64Array,
  range: number,
): Task<number> {
  let noise = 0;
  for (const spacing of SPACINGS) {
    const values: number[] = [];
    for (let k = 1; k <= NOISE_SAMPLES; k++) {
      const point = x.map((position, j) => {
        const room = upper[j] - position > position - lower[j] ? upper[j] - position : lower[j] - position;
        const step = spacing * (Math.abs(position) || 1) * (0.5 + (((j + 1) * 0.618) % 0.5));
        return position + k * Math.sign(room) * Math.min(step, Math.abs(room) / NOISE_SAMPLES);
      });
      values.push(yield* value(point));
    }
    if (!(Math.max(...values) - Math.min(...values) <= range)) break;
    noise = Math.max(noise, noiseOf(values) || 0);
  }
  return noise;
}

/** The step, from `step` on, at which a change that grows as its `power` comes within a factor of 2 of `target`. */
export function* stepFor(
  change: (step: number) => Task<number>,
  step: number,
  target: number,
  power: number,
): Task<number> {
  let [short, long] = [0, Infinity];
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const ratio = target / (yield* change(step));
    if (ratio > 0.5 && ratio < 2) return step;
    if (ratio >= 2) short = step;
    else long = step;
    step *= Math.min(ratio ** (1 / power), 10) || 0.1;
    if (!(step > short && step < long)) step = Math.sqrt(short * long);
  }
  return short || step;
}

// Many parameter vectors give one curve at the data: a width that is squared has either sign, a phase repeats, and
// evenly spaced rows cannot tell a frequency from its aliases. These symmetries are found by trial, so any model will do.
import type { Task } from '../../core/protocol.ts';
import type { SquaresPoint } from '../model.ts';
import type { LinearPart } from './linear-part.ts';
import { FREQUENCY_FORMS } from './periodogram.ts';

/** The plainest of the points that fit as `start` does. `steps` are the sampling steps of the predictors. */
export function* plainest(
  part: LinearPart,
  nonlinear: readonly number[],
  steps: readonly number[],
  start: Float64Array,
): Task<Float64Array> {
  let { x, norm } = yield* part.complete(start.slice());
  if (norm === Infinity) return start;
  let phases = yield* findPhases(part, nonlinear, { x, norm });

  for (const step of steps) {
    const rate = (2 * Math.PI) / step;
    for (const j of nonlinear) {
      for (const [factor, power] of FREQUENCY_FORMS) {
        const frequency = Math.abs(x[j] / factor) ** power;
        if (!(frequency > rate / 2)) continue;
        const lowest = factor * Math.abs(frequency - rate * Math.round(frequency / rate)) ** power;
        // An alias has another phase, which a few steps find.
        const folded = yield* part.descend(part.problem.space.project(x.with(j, lowest)), phases.size && 20);
        if (!(folded.norm <= norm * (1 + 1e-6) + part.rounding && Math.abs(folded.x[j] / lowest - 1) < 0.01)) continue;
        ({ x, norm } = folded);
        phases = yield* findPhases(part, nonlinear, folded);
      }
    }
  }

  for (const j of nonlinear) {
    for (const partner of phases.has(j) ? [] : [j, ...phases.keys()]) {
      if (x[j] < 0) x = (yield* part.alike(x.with(j, -x[j]).with(partner, -x[partner]), norm)) ?? x;
    }
  }
  const negatives = (at: Float64Array): number => part.linear.filter((j) => at[j] < 0).length;
  for (const [j, [period, origin]] of phases) {
    const [whole, half] = [x[j], x[j] + period / 2].map((value) =>
      x.with(j, value - period * Math.round((value - origin) / period)),
    );
    const turned = yield* part.alike(half, norm);
    x = turned && negatives(turned) < negatives(x) ? turned : ((yield* part.alike(whole, norm)) ?? x);
  }
  return x;
}

/** The parameters in which the model repeats, each with its period and the value that it should be near. */
function* findPhases(
  part: LinearPart,
  nonlinear: readonly number[],
  { x, norm }: SquaresPoint,
): Task<Map<number, number[]>> {
  const phases = new Map<number, number[]>();
  const place = part.problem.data.table.columns[0]?.[0];
  for (const j of nonlinear) {
    // An angle belongs near zero, and a place on the axis near the data.
    const periods = [2 * Math.PI, 1, 360].map((period) => [period, 0]);
    for (const k of nonlinear) {
      for (const [factor, power] of k === j ? [] : FREQUENCY_FORMS)
        periods.push([2 * Math.PI * Math.abs(x[k] / factor) ** -power, place]);
    }
    for (const [period, origin] of periods) {
      const moved = (turns: number) => part.alike(x.with(j, x[j] + (x[j] > origin ? -turns : turns) * period), norm);
      if (!(yield* moved(1)) || (yield* moved(0.3137))) continue;
      phases.set(j, [period, origin]);
      break;
    }
  }
  return phases;
}

// Many parameter vectors give one curve at the data: a width that is squared has either sign, a phase repeats, and
// evenly spaced rows cannot tell a frequency from its aliases. These symmetries are found by trial, so any model will do.
import type { Task } from '../../core/protocol.ts';
import type { SquaresPoint } from '../model.ts';
import type { LinearPart } from './linear-part.ts';
import { FREQUENCY_FORMS, samplingStep } from './periodogram.ts';

/** The plainest of the points that fit as `point` does. */
export function* plainest(
  part: LinearPart,
  nonlinear: readonly number[],
  point: SquaresPoint,
): Task<Float64Array> {
  const { space, data } = part.problem;
  const [axis = data.y] = data.table.columns;
  let { x, norm } = yield* part.complete(point.x.slice());

  for (const column of data.table.columns) {
    const rate = (2 * Math.PI) / samplingStep(column);
    for (const j of nonlinear) {
      for (const [factor, power] of FREQUENCY_FORMS) {
        const frequency = Math.abs(x[j] / factor) ** power;
        const lowest = factor * Math.abs(frequency - rate * Math.round(frequency / rate)) ** power;
        if (!(frequency > rate / 2)) continue;
        // An alias has another phase, which a few steps find.
        const folded = yield* part.descend(space.project(x.with(j, lowest)), 8);
        if (folded.norm > norm * (1 + 1e-6) + part.rounding || Math.abs(folded.x[j] / lowest - 1) > 0.01) continue;
        ({ x, norm } = folded);
      }
    }
  }

  const shifts = new Map<number, [period: number, origin: number]>();
  for (const j of nonlinear) {
    // An angle is brought near zero, and a place on the axis near the data.
    const periods = [2 * Math.PI, 360, 1].map((period) => [period, 0]);
    for (const k of nonlinear.filter((k) => k !== j)) {
      for (const [factor, power] of FREQUENCY_FORMS)
        periods.push([2 * Math.PI * Math.abs(x[k] / factor) ** -power, axis[0]]);
    }
    for (const [period, origin] of periods) {
      const by = x[j] > origin ? -period : period;
      if (!(yield* part.alike(x.with(j, x[j] + by), norm))) continue;
      if (yield* part.alike(x.with(j, x[j] + 0.3 * by), norm)) continue;
      shifts.set(j, [period, origin]);
      break;
    }
  }

  for (const j of nonlinear.filter((j) => !shifts.has(j))) {
    for (const partner of [j, ...shifts.keys()]) {
      if (x[j] < 0) x = (yield* part.alike(x.with(j, -x[j]).with(partner, -x[partner]), norm)) ?? x;
    }
  }
  const negatives = (at: Float64Array): number => part.linear.filter((j) => at[j] < 0).length;
  for (const [j, [period, origin]] of shifts) {
    const [whole, half] = [x[j], x[j] + period / 2].map((value) =>
      x.with(j, value - period * Math.round((value - origin) / period)),
    );
    const turned = yield* part.alike(half, norm);
    x = turned && negatives(turned) < negatives(x) ? turned : ((yield* part.alike(whole, norm)) ?? x);
  }
  return x;
}

import type { Task } from '../../core/protocol.ts';
import { areEqual } from '../../linalg/vector.ts';
import type { SquaresPoint, SumOfSquares } from '../model.ts';

export const MOST_RESIZED = 2;
/** The sizes that are compared first: the start's, times the whole and half powers of 2 between these. */
const POWERS = { least: -12, most: 6 };
/** A minimum is then located to this fraction of a power. */
const RESOLUTION = 1 / 8;

interface Resized extends SquaresPoint {
  power: number;
}

/**
 * Plateaus and endless valleys lie where exponentials and ratios saturate, so a start from which every method ends
 * there is likely to be of the wrong size. Gives the local minima of the cost along the line from zero through the
 * start that are lower than the start, lowest first.
 */
export function* resizedStarts(model: SumOfSquares, start: SquaresPoint): Task<Float64Array[]> {
  const points: Resized[] = [];
  for (let power = POWERS.least; power <= POWERS.most; power += 1 / 2) points.push(yield* resize(model, start, power));
  const minima = points
    .filter(({ norm }, k) => norm < (points[k - 1]?.norm ?? Infinity) && norm <= (points[k + 1]?.norm ?? Infinity))
    .filter(({ norm }) => norm < start.norm)
    .sort((a, b) => a.norm - b.norm);
  const starts = [];
  for (let lowest of minima.slice(0, MOST_RESIZED)) {
    for (let step = 1 / 4; step >= RESOLUTION; step /= 2) {
      for (const power of [lowest.power - step, lowest.power + step]) {
        const point = yield* resize(model, start, power);
        if (point.norm < lowest.norm) lowest = point;
      }
    }
    starts.push(lowest.x);
  }
  return starts;
}

function* resize(model: SumOfSquares, start: SquaresPoint, power: number): Task<Resized> {
  const x = model.space.project(start.x.map((value) => value * 2 ** power));
  return { x, power, norm: areEqual(x, start.x) ? start.norm : yield model.measure(x) };
}

import type { StartRequest } from '../core/model-traits.ts';
import { Random } from '../core/random.ts';
import { spreadRows } from '../least-squares/curve-fit/data.ts';
import { samplingStep } from '../least-squares/curve-fit/periodogram.ts';
import type { Sample } from './term.ts';

const MOST_ROWS = 1500;

export interface WeightedSample extends Sample {
  weights: Float64Array;
}

/**
 * The rows in order of x. Of a large table, the means of runs of rows, in which a narrow peak still shows; or, for a
 * model that oscillates, one row at random from each run, since even spacing would alias it.
 */
export function takeSample({ x, y, weights, isRobust }: StartRequest, oscillates: boolean): WeightedSample {
  const order = Uint32Array.from(x.keys());
  if (x.some((value, i) => value < x[i - 1])) order.sort((a, b) => x[a] - x[b]);
  const count = Math.min(x.length, MOST_ROWS);
  const chosen = oscillates && count < x.length ? spreadRows(x.length, count, new Random()) : undefined;
  const [xs, ys, factors] = [0, 1, 2].map(() => new Float64Array(count));
  const heaviest = weights?.reduce((most, weight) => Math.max(most, weight)) ?? 1;
  for (let k = 0; k < count; k++) {
    const edge = (run: number): number => Math.floor((run * x.length) / count);
    let total = 0;
    for (const row of chosen ? [order[chosen[k]]] : order.subarray(edge(k), edge(k + 1))) {
      const weight = weights ? (weights[row] / heaviest) ** 2 || Number.MIN_VALUE : 1;
      total += weight;
      xs[k] += (weight / total) * (x[row] - xs[k]);
      ys[k] += (weight / total) * (y[row] - ys[k]);
    }
    factors[k] = Math.sqrt(total);
  }
  if (isRobust) discountSpikes(ys, factors);
  const span = xs[count - 1] - xs[0] || Math.abs(xs[0]) || 1;
  return { x: xs, y: ys, weights: factors, low: xs[0], span, step: samplingStep(chosen ? x : xs) ?? span };
}

/** Hampel's filter: takes the weight from rows that are far from the median of their neighbours. */
function discountSpikes(y: Float64Array, weights: Float64Array): void {
  const median = (values: Float64Array): number => values.toSorted()[values.length >> 1];
  const distances = y.map((value, i) => {
    const from = Math.max(0, Math.min(i - 3, y.length - 7));
    return Math.abs(value - median(y.subarray(from, from + 7))) * weights[i];
  });
  // Where the curve is monotonic most rows are their own median, so the steps between rows set the scale.
  const limit = 5 * median(y.subarray(1).map((value, i) => Math.abs(value - y[i]) * weights[i]));
  distances.forEach((distance, i) => {
    if (limit > 0 && distance > limit) weights[i] *= (limit / distance) ** 2;
  });
}

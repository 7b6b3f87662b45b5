import type { Task } from '../../core/protocol.ts';
import { norm } from '../../linalg/vector.ts';
import { Probes } from '../../verify/residual-probes.ts';
import type { Iterate, System } from './system.ts';

const DIRECTIONS = 4;
const DISTANCE = 1e-4;
/** Equations within this factor of the median keep their own balance, which often makes the Jacobian symmetric. */
const TOLERATED = 1000;

/** Weights that bring equations in odd units into line with the rest, from a few calls. Nothing if none needs one. */
export function* balancingWeights(system: System, { x, values }: Iterate): Task<Float64Array | undefined> {
  const unit = norm(x) / Math.sqrt(x.length) || 1;
  const probes = new Probes(system, new Float64Array(x.length).fill(unit));
  const gains = new Float64Array(values.length);
  for (let direction = 0; direction < DIRECTIONS; direction++) {
    if ((yield probes.measure(x, DISTANCE, direction)) === Infinity) continue;
    values.forEach((value, i) => (gains[i] = Math.max(gains[i], Math.abs(probes.values[i] - value))));
  }
  const median = gains.toSorted()[gains.length >> 1];
  const isOdd = (gain: number): boolean => gain > 0 && (gain > TOLERATED * median || gain < median / TOLERATED);
  return median > 0 && gains.some(isOdd) ? gains.map((gain) => (isOdd(gain) ? median / gain : 1)) : undefined;
}

/** The weighted residuals in a new vector; or the same vector, without weights. */
export function weighted(values: Float64Array, weights: Float64Array | undefined): Float64Array {
  return weights ? values.map((value, i) => weights[i] * value) : values;
}

import { clamp } from '../../core/numbers.ts';
import type { Subtask } from '../../core/protocol.ts';
import type { Axis, LocalModel } from './local-model.ts';
import type { Prober } from './prober.ts';

/** A model fits when it predicts a change to this share of what its axes would add up to. */
const FIT = 0.1;
/** The distances of the test points, in steps. The nearer they are, the more a cone stands out from a parabola. */
const DISTANCES = [-0.05, 0.3];

/** Entry `i` of a fixed vector that no symmetry of a problem is likely to share. Its size is between 0.5 and 1. */
export function irregular(i: number): number {
  const turns = (i + 1) * 0.6180339887498949;
  const share = turns - Math.floor(turns);
  return share < 0.5 ? share - 1 : share;
}

/**
 * By how much a model about the prober's point misses the values at two points that it has not seen; 0 if by too
 * little to matter. The move to the last of them is left in `offset`.
 */
export function* misfitOf(model: LocalModel, prober: Prober, offset: Float64Array): Subtask {
  const { noise, value, x } = prober;
  let worst = 0;
  offset.fill(0);
  // An exact model was fitted to no values, so one is test enough.
  for (let k = model.isExact ? 1 : 0; k < DISTANCES.length && model.axes.length > 0; k++) {
    let expected = 0;
    const move: number[] = [];
    for (let i = 0; i < model.axes.length; i++) {
      const axis = model.axes[i];
      const { variable, step, curvature, slope, obstacle } = axis;
      const signed = distanceOn(axis, DISTANCES[k], noise, model.isFromGradients) * irregular((k + 1) * i + 2 * k);
      const steps = obstacle ? Math.abs(signed) : signed;
      offset[variable] = x[variable] + steps * step - x[variable];
      expected += (Math.abs(curvature) * steps ** 2) / 2 + 1e-3 * Math.abs(slope * steps);
      move.push(offset[variable] / step);
    }
    const misfit = Math.abs((yield prober.at(offset, 1)) - value - model.predict(move));
    if (!(misfit <= FIT * expected + 4 * noise)) worst = Math.max(worst, misfit || Infinity);
  }
  return worst === 0 && model.held.length > 1 ? yield cornerMisfit(model.held, prober, offset) : worst;
}

/** In a corner, a kink may hide a way down between the edges. The slopes along them then fail to add up. */
function* cornerMisfit(held: readonly Axis[], prober: Prober, offset: Float64Array): Subtask {
  let expected = 0;
  offset.fill(0);
  for (const { variable, step, slope } of held) {
    offset[variable] = Math.abs(irregular(variable)) * step;
    expected += Math.abs(irregular(variable)) * slope;
  }
  const shortfall = expected - ((yield prober.at(offset, 1)) - prober.value);
  return shortfall > FIT * expected + 4 * prober.noise ? shortfall : 0;
}

/** A test must reach far enough for values to resolve the curvature, which gradients may have measured in far less. */
function distanceOn({ curvature }: Axis, wanted: number, noise: number, isFromGradients: boolean): number {
  const resolved = Math.sqrt((2e3 * noise) / Math.abs(curvature));
  return Math.sign(wanted) * clamp(resolved, Math.abs(wanted), isFromGradients ? 1e4 : 0.3);
}

/** Estimates the noise from third differences of close values, taken an `offset` aside so as to miss any kink. */
export function* measureNoise(prober: Prober, offset: Float64Array): Subtask {
  const values: number[] = [];
  for (let k = 0; k < 9; k++) values.push(yield prober.at(offset, 1 + k / 300));
  const thirds = values.slice(3).map((value, k) => value - values[k] - 3 * (values[k + 2] - values[k + 1]));
  // A third difference of independent errors has √20 times their deviation, and the noise is four deviations.
  const noise = (4 * Math.hypot(...thirds)) / Math.sqrt(20 * thirds.length);
  return Number.isFinite(noise) ? noise : 0;
}

// The logarithm of the expected improvement (Ament, Daulton, Eriksson, Balandat and Bakshy, 2023), which keeps a slope
// where the improvement itself underflows. Constraints weight it by their chance to hold (Gardner et al., 2014).
import { normcdf } from '../../kernels/special.ts';
import type { GaussianProcess } from './gaussian-process.ts';

/** A modelled quantity that should stay below a `limit`, or above it with `sign` −1. */
export interface Goal {
  process: GaussianProcess;
  limit: number;
  sign: 1 | -1;
  /** Whether it counts by how far the limit is passed, as for the objective, or only that it is. */
  isImprovement: boolean;
}

/** Below this many deviations, asymptotic series take over from the normal distribution function. */
const FAR_TAIL = -25;
const LOG_ROOT_TWO_PI = 0.9189385332046728;

const logDensity = (z: number): number => (-z * z) / 2 - LOG_ROOT_TWO_PI;

/** log Φ(z), and its derivative. */
export function logProbability(z: number): [number, number] {
  if (z < FAR_TAIL) return [logDensity(z) - Math.log(-z) - 1 / (z * z), -z - 1 / z];
  const probability = normcdf(z);
  return [Math.log(probability), Math.exp(logDensity(z)) / probability];
}

/** log(φ(z) + z·Φ(z)), the expected improvement of a standard normal on z, and its derivative. */
export function logImprovement(z: number): [number, number] {
  if (z < FAR_TAIL) return [logDensity(z) - 2 * Math.log(-z) - 3 / (z * z), -z - 2 / z];
  const probability = normcdf(z);
  const improvement = Math.exp(logDensity(z)) + z * probability;
  return [Math.log(improvement), probability / improvement];
}

/** The negative of the acquisition function, which a proposal minimizes. */
export function acquisitionLoss(goals: readonly Goal[], x: Float64Array, gradient?: Float64Array): number {
  let loss = 0;
  gradient?.fill(0);
  for (const { process, limit, sign, isImprovement } of goals) {
    const { mean, deviation, meanGradient, deviationGradient } = process.predict(x, gradient !== undefined);
    const z = (sign * (limit - mean)) / deviation;
    const [value, slope] = isImprovement ? logImprovement(z) : logProbability(z);
    loss -= isImprovement ? value + Math.log(deviation) : value;
    if (!gradient) continue;
    const byDeviation = slope * z - (isImprovement ? 1 : 0);
    for (let i = 0; i < x.length; i++) {
      gradient[i] += (sign * slope * meanGradient[i] + byDeviation * deviationGradient[i]) / deviation;
    }
  }
  return loss;
}

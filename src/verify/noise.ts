// Moré and Wild, "Estimating computational noise" (2011): the high differences of equally spaced values hold only noise.
import type { Subtask } from '../core/protocol.ts';
import type { Sampler } from './sampler.ts';
import { LONGEST_PROBE, NOISE_DEVIATIONS, NOISE_SAMPLES, SLIGHT_GAIN } from './thresholds.ts';

/** The noise in equally spaced values: 0 if they are smooth, and NaN if most repeat, so that the spacing must grow. */
export function noiseOf(values: ArrayLike<number>): number {
  const differences = (of: number[]): number[] => of.slice(1).map((value, k) => value - of[k]);
  const first = differences(Array.from(values));
  if (2 * first.filter(Boolean).length < first.length) return NaN;
  const fourth = differences(differences(differences(first)));
  const isOscillating = fourth.some((value) => value > 0) && fourth.some((value) => value < 0);
  // A kink or a jump among the values spoils up to four differences, and so the mean square, but not the median.
  const median = fourth.map(Math.abs).sort((a, b) => a - b)[3];
  const spread = Math.min(Math.hypot(...fourth) / Math.sqrt(fourth.length), 5 * median);
  // A fourth difference of independent errors has √70 times their standard deviation.
  return isOscillating && spread < Infinity ? (NOISE_DEVIATIONS * spread) / Math.sqrt(70) : 0;
}

/** Measures the noise a step aside, so as to miss a kink at the point. Says whether it is more than was thought. */
export function* measureNoise(sampler: Sampler): Subtask<boolean> {
  const direction = sampler.genericStep();
  const longest = LONGEST_PROBE / sampler.lengthOf(direction, true);
  const values = new Float64Array(NOISE_SAMPLES);
  let noise = NaN;
  for (let spacing = 1 / NOISE_SAMPLES; Number.isNaN(noise) && spacing < longest; spacing *= 10) {
    yield sampler.changes((k) => sampler.pointAt(direction, (NOISE_SAMPLES / 2 + k) * spacing), values);
    noise = noiseOf(values);
  }
  // Far above the point, values round more than they do there.
  if (!(noise > Math.max(sampler.noise, SLIGHT_GAIN * Math.abs(values[0])))) return false;
  sampler.isNoisy = noise > sampler.signal;
  sampler.raiseNoise(noise, true);
  return true;
}

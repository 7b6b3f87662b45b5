import type { Task } from '../core/protocol.ts';
import { rAlgorithm, type Subgradient } from '../parts/r-algorithm.ts';
import type { Finding } from './evidence.ts';
import { isZeroValue, lowestFinding } from './newton-step.ts';
import type { Model } from './quadratic-model.ts';
import { smoothnessAlong, type Smoothness } from './ray.ts';
import { Sampler } from './sampler.ts';
import { DEFAULT_XTOL, FEW_VARIABLES, KINK_RESOLUTION, OUT_OF_RANGE, PROBE, SLIGHT_GAIN } from './thresholds.ts';

/** The way down from a kink can be a cone too thin for any one direction to hit, so Shor's r-algorithm looks for it. */
export function* testNonsmooth(sampler: Sampler, model: Model, subgradient?: Subgradient): Task<Finding> {
  const { x, value, lowest, scales, oracle, xtol } = sampler;
  const diagnose = (): Task<Smoothness> => {
    const around = new Sampler(oracle, lowest, scales);
    around.raiseNoise(sampler.noise, true);
    return smoothnessAlong(around, around.genericStep());
  };
  // With one variable, no descent can hide along a jump.
  const isFault = (smoothness: Smoothness): smoothness is 'jump' | 'pole' | 'boundary' =>
    smoothness !== 'smooth' && smoothness !== 'kink' && (smoothness !== 'jump' || x.length > 1);
  // Creeping along a jump cannot end in a success, and with many variables it takes long.
  const early = x.length > FEW_VARIABLES ? yield* diagnose() : 'kink';
  if (isFault(early)) return { ...lowestFinding(sampler, early), verdict: early };
  const resolution = KINK_RESOLUTION * Math.min(xtol, DEFAULT_XTOL) * (sampler.probe / PROBE);
  yield rAlgorithm(oracle, lowest, model.steps as Float64Array, {
    subgradient,
    resolution: (j) => resolution * scales.size(j, lowest.x[j], sampler.mayBeZero),
    negligible: () => sampler.negligible,
    isFinished: () => scales.growth(lowest.x) > OUT_OF_RANGE,
  });
  // It ends far closer to the minimum than it began, so a slight gain leaves none.
  sampler.tolerance = Math.max(sampler.tolerance, SLIGHT_GAIN * Math.abs(value));
  const finding = { ...lowestFinding(sampler, 'nonsmooth'), model };
  if (finding.verdict !== 'nonsmooth') return finding;
  const smoothness = yield* diagnose();
  if (isFault(smoothness)) finding.verdict = smoothness;
  else if (smoothness === 'smooth') finding.verdict = sampler.isNoisy ? 'noise-limited' : 'first-order';
  finding.isDoubtful = finding.verdict === 'first-order' && !isZeroValue(sampler, model);
  return finding;
}

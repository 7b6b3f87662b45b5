import type { Task } from '../core/protocol.ts';
import type { Subgradient } from '../parts/r-algorithm.ts';
import type { Finding } from './evidence.ts';
import { judgeModel, lowestFinding } from './newton-step.ts';
import { measureNoise } from './noise.ts';
import { testNonsmooth } from './nonsmooth.ts';
import { modelFromValues, refit, type ModelSource } from './quadratic-model.ts';
import { findQuadraticRegion } from './ray.ts';
import type { Sampler } from './sampler.ts';
import { DEFAULT_XTOL, MODEL_ERROR, NEAR_MINIMUM } from './thresholds.ts';

export interface MinimumSettings {
  xtol?: number;
  ftol?: number;
  /** A gain that is negligible whatever the value. */
  absoluteFtol?: number;
  /** The directions that the point is free to move in. By default, the axes. */
  basis?: readonly Float64Array[];
  /** The gradient, if it is exact. */
  gradient?: Float64Array;
  /** Models to try before one from values. */
  sources?: readonly ModelSource[];
  /** Leaves out the model from values, and all that follows it, as too costly. */
  isLarge?: boolean;
  subgradient?: Subgradient;
}

/**
 * Tests whether the sampler's point is a local minimum. Each model is tried until one predicts the function: from
 * derivatives, from values, from values over steps that suit the noise, and over shorter steps. If none does, the
 * function is not smooth there. `earlier` is what the last test of the run found.
 */
export function* testMinimum(sampler: Sampler, settings: MinimumSettings, earlier?: Finding): Task<Finding> {
  const { basis, xtol = DEFAULT_XTOL, ftol = 0, absoluteFtol = 0 } = settings;
  const { x, value, scales } = sampler;
  sampler.xtol = xtol;
  sampler.tolerance = Math.max(ftol * Math.abs(value), absoluteFtol);
  if (earlier?.isNoisy && !sampler.isNoisy) yield measureNoise(sampler);

  // No relative tolerance is met on the way to zero, so variables that seem to be going there are tried there.
  let toZero: Float64Array | undefined;
  for (let j = 0; !basis && j < x.length; j++) {
    if (x[j] !== 0 && scales.isVanishing(j, x[j])) (toZero ??= new Float64Array(x.length))[j] = -x[j];
  }
  const rise = toZero ? yield sampler.change(toZero, 1) : 0;
  if (rise < -sampler.negligible || sampler.isUnbounded)
    return { ...lowestFinding(sampler, 'lower'), isAsPredicted: true };
  sampler.mayBeZero = !(rise > MODEL_ERROR * Math.abs(value) + sampler.signal);

  let finding: Finding | undefined;
  if (!basis && earlier?.isAsPredicted && earlier.step < NEAR_MINIMUM && earlier.model?.shape === 'rises') {
    const model = yield* refit(sampler, earlier.model, settings.gradient);
    if (model && (finding = yield* judgeModel(sampler, model))) return finding;
  }
  for (const source of settings.sources ?? []) {
    const model = yield* source(sampler);
    if (model && (finding = yield* judgeModel(sampler, model))) return finding;
  }
  if (settings.isLarge) return lowestFinding(sampler, 'rough');

  let model = yield* modelFromValues(sampler, basis);
  const isStepped = model.fit === 'stepped';
  if (!isStepped && (finding = yield* judgeModel(sampler, model))) return finding;

  // Whoever gives a basis has measured the noise: along constraints it cannot be told from their corrections.
  const isNoisier = !basis && !sampler.isNoisy && (yield* measureNoise(sampler));
  if (isNoisier) model = yield* modelFromValues(sampler, basis);
  if ((isStepped || isNoisier) && (finding = yield* judgeModel(sampler, model))) return finding;

  const shrinkage = yield findQuadraticRegion(sampler, sampler.genericStep());
  if (shrinkage) {
    sampler.probe *= shrinkage;
    if ((finding = yield* judgeModel(sampler, yield* modelFromValues(sampler, basis)))) return finding;
  }
  // Kinks along constraints are not those of the Lagrangian.
  return basis ? lowestFinding(sampler, 'rough') : yield* testNonsmooth(sampler, model, settings.subgradient);
}

import type { Candidate } from '../core/minimizer.ts';
import type { Subtask, Task } from '../core/protocol.ts';
import { subtract } from '../linalg/vector.ts';
import { rAlgorithm, type Subgradient } from '../parts/r-algorithm.ts';
import type { Finding, Verdict } from './evidence.ts';
import { measureNoise } from './noise.ts';
import { modelFromValues, refit, type Model, type ModelSource } from './quadratic-model.ts';
import { extend, findQuadraticRegion, smoothnessAlong, type Smoothness } from './ray.ts';
import { Sampler } from './sampler.ts';
import {
  DEFAULT_XTOL,
  FEW_VARIABLES,
  GAIN_PER_XTOL,
  HORIZON,
  SHORT_STEP,
  LEAST_REMAINDER,
  LONGEST_LAST_STEP,
  MODEL_ERROR,
  NEAR_MINIMUM,
  PROBE,
  ROUNDING,
  SLIGHT_GAIN,
  VANISHING,
} from './thresholds.ts';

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
  if (earlier?.isNoisy && !sampler.isNoisy) yield measureNoise(sampler);
  const { basis } = settings;
  const { x, value, scales } = sampler;
  sampler.tolerance = Math.max((settings.ftol ?? 0) * Math.abs(value), settings.absoluteFtol ?? 0);
  let finding: Finding | undefined;
  // No relative tolerance is met on the way to zero, so variables that seem to be going there are tried there.
  const toZero = x.map((position, j) => (!basis && scales.isVanishing(j, position) ? -position : 0));
  const rise = toZero.some(Boolean) ? yield sampler.change(toZero, 1) : 0;
  if (rise < -negligibleGain(sampler) || sampler.isUnbounded)
    return { ...conclude(sampler, 'lower', settings), isAsPredicted: true };
  sampler.mayBeZero = !(rise > MODEL_ERROR * Math.abs(value) + sampler.signal);
  if (!basis && earlier?.isAsPredicted && earlier.step < NEAR_MINIMUM && earlier.model?.shape === 'rises') {
    const model = yield* refit(sampler, earlier.model, settings.gradient);
    if (model && (finding = yield* judge(sampler, model, settings))) return finding;
  }
  for (const source of settings.sources ?? []) {
    const model = yield* source(sampler);
    if (model && (finding = yield* judge(sampler, model, settings))) return finding;
  }
  if (settings.isLarge) return conclude(sampler, 'rough', settings);
  let model = yield* modelFromValues(sampler, basis);
  const isStepped = model.fit === 'stepped';
  if (!isStepped && (finding = yield* judge(sampler, model, settings))) return finding;
  const isNoisier = !sampler.isNoisy && (yield* measureNoise(sampler));
  if (isNoisier) model = yield* modelFromValues(sampler, basis);
  if ((isStepped || isNoisier) && (finding = yield* judge(sampler, model, settings))) return finding;
  const shrinkage = yield findQuadraticRegion(sampler, sampler.genericStep());
  if (shrinkage) {
    sampler.probe *= shrinkage;
    if ((finding = yield* judge(sampler, yield* modelFromValues(sampler, basis), settings))) return finding;
  }
  // Kinks along constraints are not those of the Lagrangian.
  if (basis) return conclude(sampler, 'rough', settings);

  return yield* testNonsmooth(sampler, model, settings);
}

/** The way down from a kink can be a cone too thin for any one direction to hit, so Shor's r-algorithm looks for it. */
function* testNonsmooth(sampler: Sampler, model: Model, settings: MinimumSettings): Task<Finding> {
  const { x, value, lowest, scales, oracle } = sampler;
  const { xtol = DEFAULT_XTOL, subgradient } = settings;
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
  if (isFault(early)) return { ...conclude(sampler, early, settings), verdict: early };
  yield rAlgorithm(oracle, lowest, model.steps as Float64Array, {
    subgradient,
    resolution: (j) =>
      Math.min(xtol, DEFAULT_XTOL) *
      SHORT_STEP *
      (sampler.probe / PROBE) *
      scales.size(j, lowest.x[j], sampler.mayBeZero),
    negligible: () => negligibleGain(sampler),
    isFinished: () => scales.growth(lowest.x) > Math.sqrt(HORIZON),
  });
  // It ends far closer to the minimum than it began, so a slight gain leaves none.
  sampler.tolerance = Math.max(sampler.tolerance, SLIGHT_GAIN * Math.abs(value));
  const finding = { ...conclude(sampler, 'nonsmooth', settings), model };
  if (finding.verdict !== 'nonsmooth') return finding;
  const smoothness = yield* diagnose();
  if (isFault(smoothness)) finding.verdict = smoothness;
  else if (smoothness === 'smooth') finding.verdict = sampler.isNoisy ? 'noise-limited' : 'first-order';
  finding.isDoubtful = finding.verdict === 'first-order' && !isZeroValue(sampler, model);
  return finding;
}

/** Tries a model's step. Gives nothing if the model has failed to predict the function. */
function* judge(sampler: Sampler, model: Model, settings: MinimumSettings): Task<Finding | undefined> {
  const { xtol = DEFAULT_XTOL } = settings;
  const { shape, fit } = model;
  const negligible = negligibleGain(sampler);
  let { gain } = model;
  let step = sampler.lengthOf(model.step);
  const isSettled = gain <= negligible || (step <= xtol && shape !== 'descends');
  // So short a step is not worth a value and a gradient.
  const isNeedless =
    step < LEAST_REMAINDER * xtol &&
    (gain <= GAIN_PER_XTOL * xtol * Math.abs(sampler.value) || 2 * gain >= Math.abs(sampler.value)) &&
    model.lines.every((line) => line.image && !line.isOneSided);
  const realized = gain > 0 && !isNeedless && shape !== 'unbounded' ? yield tryStep(sampler, model, isSettled) : 0;
  const error = Math.max(Math.abs(realized - gain) - sampler.noise, 0) / gain;
  if (realized > 0 && error < MODEL_ERROR && step <= LONGEST_LAST_STEP && shape !== 'descends') {
    step *= Math.max(error, LEAST_REMAINDER);
    gain *= Math.max(error, LEAST_REMAINDER) ** 2;
  }
  const found = conclude(sampler, shape === 'unbounded' ? shape : 'rough', settings);
  found.model = model;
  found.isAsPredicted = fit !== 'poor' && error < MODEL_ERROR;
  if (found.verdict === 'unbounded') return found;
  if (shape === 'asymptote' || shape === 'plateau') {
    if (found.verdict !== 'lower' || sampler.scales.growth(sampler.pointAt(model.step, 1)) > Math.sqrt(HORIZON))
      found.verdict = shape;
    return found;
  }
  // A short move that a poor model made may be one of many that creep along a kink.
  if (fit === 'poor') return found.verdict === 'lower' && found.step > 10 * PROBE ? found : undefined;
  // A large variable may matter in its last digits, so the gradient, 2·gain/step, must be small beside the value too.
  const slack = found.verdict === 'lower' ? step / 2 : GAIN_PER_XTOL;
  const isGainSmall =
    isNeedless || gain <= slack * xtol * Math.abs(found.value) || isVanishing(sampler) || isZeroValue(sampler, model);
  const isMet = gain <= negligible || (step <= xtol && shape !== 'descends' && isGainSmall);
  // The step may have shown more than the model knew of.
  const isSurprise = found.gain > 2 * model.gain + negligible;
  // A gain that cannot be had shows that terms cancel, if it is slight, or if the value is all but zero and yet smaller.
  const { value, noise, signal, isNoisy } = sampler;
  const isZero = Math.abs(value) <= gain && isZeroValue(sampler, model);
  const isLost =
    found.gain < model.gain / 10 &&
    (isZero || gain <= Math.max(isNoisy ? 10 * noise : signal, SLIGHT_GAIN * Math.abs(value)));
  if (found.verdict === 'lower' ? isSurprise || !(isMet || isLost) : !(isMet || isLost || gain <= signal)) {
    return found.verdict === 'lower' &&
      (found.step > 10 * PROBE || (shape !== 'descends' && found.gain > model.gain / 10))
      ? found
      : undefined;
  }
  const order = shape === 'rises' ? 'second-order' : shape === 'flat' ? shape : 'first-order';
  found.verdict = sampler.isNoisy ? 'noise-limited' : order;
  found.step = step;
  found.gain = gain;
  if (!isMet) found.noise = gain;
  found.isDoubtful = (!isMet || sampler.probe < PROBE) && !isNoisy && !isZeroValue(sampler, model);
  return found;
}

/** Tries a model's step, and others along it unless it `isLast`. Gives the gain of the step itself. */
function* tryStep(sampler: Sampler, { step, gain }: Model, isLast: boolean): Subtask {
  const { lowest } = sampler;
  const change = yield sampler.change(step, 1);
  // Where values no longer tell points apart, the model is the better judge.
  if (change <= 0 && sampler.value + change <= lowest.value + sampler.noise) {
    lowest.x.set(sampler.pointAt(step, 1));
    lowest.value = sampler.lastValue;
  }
  // Newton's step gains more than predicted where the function is flatter than a parabola.
  if (-change > (1 + MODEL_ERROR) * gain + sampler.noise) yield extend(sampler, step, 1, change);
  for (
    let length = 1 / 4, k = 0;
    !isLast && change > 0 && k < 8 && length * gain > sampler.noise;
    length /= 4 + 2 * ++k
  ) {
    if ((yield sampler.change(step, length)) < 0) break;
  }
  return -change;
}

/** The finding for the lowest point seen: `lower` if it beats the tolerances, and otherwise the given verdict. */
function conclude(sampler: Sampler, verdict: Verdict, settings: MinimumSettings): Finding {
  const { xtol = DEFAULT_XTOL } = settings;
  const { x, value } = sampler.lowest;
  const gain = sampler.value - value;
  const step = gain > 0 ? sampler.lengthOf(subtract(x, sampler.x, new Float64Array(x.length))) : 0;
  const matters = step > xtol || (gain > GAIN_PER_XTOL * xtol * Math.abs(value) && !isVanishing(sampler));
  if (sampler.isUnbounded) verdict = 'unbounded';
  else if (verdict !== 'unbounded' && matters && gain > negligibleGain(sampler)) verdict = 'lower';
  return {
    verdict,
    x,
    value,
    step,
    gain,
    noise: sampler.noise,
    isNoisy: sampler.isNoisy,
    model: undefined,
    isAsPredicted: false,
    isDoubtful: false,
  };
}

/** Whether the value is on its way to zero, and so has no size for a gain to be small beside. */
function isVanishing({ value, lowest }: Candidate & { lowest: Candidate }): boolean {
  return 2 * Math.abs(lowest.value) <= value;
}

/** Whether the value is no more than a move of a small fraction of √ε would cause. */
function isZeroValue({ value, probe }: Sampler, { lines }: Model): boolean {
  return lines.some(
    ({ curvature, growth }) => Math.abs(value) * (growth * probe) ** 2 <= VANISHING * ROUNDING * curvature,
  );
}

function negligibleGain({ tolerance, noise }: Sampler): number {
  return Math.max(tolerance, noise);
}

// Tries the step that a model predicts, and holds what is left against the tolerances.
import type { Subtask, Task } from '../core/protocol.ts';
import { subtract } from '../linalg/vector.ts';
import type { Finding, Verdict } from './evidence.ts';
import type { Model } from './quadratic-model.ts';
import { extend } from './ray.ts';
import type { Sampler } from './sampler.ts';
import {
  FEW_VARIABLES,
  GAIN_PER_XTOL,
  LEAST_REMAINDER,
  LONG_MOVE,
  LONGEST_LAST_STEP,
  MODEL_ERROR,
  OUT_OF_RANGE,
  PROBE,
  SLIGHT_GAIN,
  ZERO_VALUE,
} from './thresholds.ts';

/** The scaled step and the gain that are left after a model's step has been tried. */
interface Remainder {
  step: number;
  gain: number;
  isAsPredicted: boolean;
  /** Set when the step was too short to be worth a value and a gradient. */
  isSkipped: boolean;
}

/** Gives nothing if the model has failed to predict the function. */
export function* judgeModel(sampler: Sampler, model: Model): Task<Finding | undefined> {
  const { shape } = model;
  const left = yield* takeStep(sampler, model);
  const found = lowestFinding(sampler, shape === 'unbounded' ? shape : 'rough');
  const isLower = found.verdict === 'lower';
  found.model = model;
  found.isAsPredicted = left.isAsPredicted && model.fit !== 'poor';
  if (found.verdict === 'unbounded') return found;
  if (shape === 'asymptote' || shape === 'plateau') {
    if (!isLower || sampler.scales.growth(sampler.pointAt(model.step, 1)) > OUT_OF_RANGE) found.verdict = shape;
    return found;
  }
  // A short move that the model did not predict may be one of many that creep along a kink.
  if (model.fit === 'poor') return isLower && found.step > LONG_MOVE ? found : undefined;
  const isMet = meetsTolerances(sampler, model, left, found);
  const isSettled = isMet || isLostInRounding(sampler, model, left, found);
  // The step may have shown more than the model knew of.
  if (isLower && (!isSettled || found.gain > 2 * model.gain + Math.max(sampler.tolerance, sampler.noiseOfSum))) {
    const isPredicted = shape !== 'descends' && found.gain > MODEL_ERROR * model.gain;
    return isPredicted || found.step > LONG_MOVE ? found : undefined;
  }
  if (!isSettled) return undefined;
  const order = shape === 'rises' ? 'second-order' : shape === 'flat' ? shape : 'first-order';
  found.verdict = sampler.isNoisy ? 'noise-limited' : order;
  found.step = left.step;
  found.gain = left.gain;
  if (!isMet) found.noise = left.gain;
  found.isDoubtful = (!isMet || sampler.probe < PROBE) && !sampler.isNoisy && !isZeroValue(sampler, model);
  return found;
}

function* takeStep(sampler: Sampler, model: Model): Task<Remainder> {
  const { xtol, noiseOfSum } = sampler;
  const { gain, shape, lines } = model;
  const step = sampler.lengthOf(model.step);
  const size = Math.abs(sampler.value);
  const isSkipped =
    step < LEAST_REMAINDER * xtol &&
    (gain <= GAIN_PER_XTOL * xtol * size || 2 * gain >= size) &&
    lines.every((line) => line.image && !line.isOneSided);
  const isLast = gain <= sampler.negligible || (step <= xtol && shape !== 'descends');
  const realized = gain > 0 && !isSkipped && shape !== 'unbounded' ? yield searchAlong(sampler, model, isLast) : 0;
  const error = Math.max(Math.abs(realized - gain) - noiseOfSum, 0) / gain;
  const isAsPredicted = error < MODEL_ERROR;
  // An error in the curvature leaves that fraction of the step, and shows as the same error in its gain.
  const isTaken = realized > 0 && isAsPredicted && isShort(sampler, model.step, step) && shape !== 'descends';
  const fraction = isTaken ? Math.max(error, LEAST_REMAINDER) : 1;
  return { step: fraction * step, gain: fraction ** 2 * gain, isAsPredicted, isSkipped };
}

/** Among many variables some are near zero by chance, so there a step is held against their extents. */
function isShort(sampler: Sampler, step: Float64Array, length: number): boolean {
  if (length <= LONGEST_LAST_STEP) return true;
  return step.length >= FEW_VARIABLES && sampler.lengthOf(step, true) <= LONGEST_LAST_STEP;
}

/** Tries a model's step, and others along it unless it `isLast`. Gives the gain of the step itself. */
function* searchAlong(sampler: Sampler, { step, gain }: Model, isLast: boolean): Subtask {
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

function meetsTolerances(
  sampler: Sampler,
  model: Model,
  { step, gain, isSkipped }: Remainder,
  found: Finding,
): boolean {
  const { xtol } = sampler;
  if (gain <= sampler.negligible) return true;
  if (!(step <= xtol) || model.shape === 'descends') return false;
  // A large variable may matter in its last digits, so the gradient, 2·gain/step, must be small beside the value too.
  const allowed = (found.verdict === 'lower' ? step / 2 : GAIN_PER_XTOL) * xtol * Math.abs(found.value);
  return isSkipped || gain <= allowed || isVanishing(sampler) || isZeroValue(sampler, model);
}

/** A gain that cannot be had shows that terms cancel, if it is slight, or if the value is all but zero and yet smaller. */
function isLostInRounding(sampler: Sampler, model: Model, { gain }: Remainder, found: Finding): boolean {
  const { noise, signal, isNoisy } = sampler;
  const size = Math.abs(sampler.value);
  if (found.verdict !== 'lower' && gain <= signal) return true;
  if (!(found.gain < MODEL_ERROR * model.gain) || (found.step > LONG_MOVE && isVanishing(sampler))) return false;
  const slight = Math.max(isNoisy ? noise / MODEL_ERROR : signal, SLIGHT_GAIN * size);
  return gain <= slight || (size <= gain && isZeroValue(sampler, model));
}

/** The finding for the lowest point seen: `lower` if it beats the tolerances, and otherwise the given verdict. */
export function lowestFinding(sampler: Sampler, verdict: Verdict): Finding {
  const { xtol } = sampler;
  const { x, value } = sampler.lowest;
  const gain = sampler.value - value;
  const step = gain > 0 ? sampler.lengthOf(subtract(x, sampler.x, new Float64Array(x.length))) : 0;
  const matters = step > xtol || (gain > GAIN_PER_XTOL * xtol * Math.abs(value) && !isVanishing(sampler));
  if (sampler.isUnbounded) verdict = 'unbounded';
  else if (verdict !== 'unbounded' && matters && gain > sampler.negligible) verdict = 'lower';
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
function isVanishing({ value, lowest }: Sampler): boolean {
  return 2 * Math.abs(lowest.value) <= value;
}

/** Whether the value is zero beside the function's curvature. */
export function isZeroValue({ value, probe }: Sampler, { lines }: Model): boolean {
  return lines.some(({ curvature, growth }) => Math.abs(value) * (growth * probe) ** 2 <= ZERO_VALUE * curvature);
}

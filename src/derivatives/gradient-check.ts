import { brief, EPSILON } from '../core/numbers.ts';
import type { Objective } from '../core/objective.ts';
import type { Task } from '../core/protocol.ts';
import { Random } from '../core/random.ts';
import { addScaled, dot } from '../linalg/vector.ts';
import { Differences, type DifferenceOptions } from './differences.ts';

/**
 * The default for how far a slope may lie from its estimate, relative to the larger, beyond the estimate's own error.
 */
const TOLERANCE = 1e-4;
/** The rounding of a function is taken to be at most this many units in the last place of its value. */
const NOISE = 1000;
/** Truncation is taken to be at most this fraction of the change of slope within one step. */
const TRUNCATION = 1e-2;
const OTHER_STEPS = [1e-3, 1e-12];
const MOST_NAMED = 5;

export interface ComparisonOptions extends Pick<DifferenceOptions, 'differenceStep'> {
  /** How far a derivative may lie from its estimate, relative to the larger. Default 1e-4. */
  tolerance?: number;
}

/** What a comparison with finite differences found. */
export interface Comparison {
  ok: boolean;
  /** One sentence; where the gradient is wrong, it says in what. */
  message: string;
  /** The largest relative disagreement beyond what the differences themselves may be off by. */
  error: number;
}

export interface ComponentComparison extends Comparison {
  /** The free variables whose slopes are wrong, worst first. */
  wrong: number[];
  numeric: Float64Array;
}

export interface SlopeComparison extends Comparison {
  direction: Float64Array;
  supplied: number;
  numeric: number;
}

/** Compares each component of `gradient` at `x` with central differences, in about 2n calls; 6n if one seems wrong. */
export function* compareGradient(
  objective: Objective,
  x: Float64Array,
  value: number,
  gradient: Float64Array,
  { differenceStep, tolerance = TOLERANCE }: ComparisonOptions = {},
): Task<ComponentComparison> {
  const differences = new Differences(objective, { differences: 'central', differenceStep });
  const numeric = new Float64Array(x.length);
  yield differences.estimate(x, Float64Array.of(value), numeric);
  const errors = numeric.map((estimate, j) => {
    const bend = Math.abs(differences.curvature[j] || 0) * differences.scales.step(j, x[j], true);
    return disagreement(gradient[j], estimate, NOISE * differences.error[j] + TRUNCATION * bend);
  });
  // A right slope agrees at some step, whatever the units or the noise; a wrong one at none.
  for (const step of differenceStep ? [] : OTHER_STEPS) {
    if (errors.every((error) => error <= tolerance)) break;
    const other = new Float64Array(x.length);
    const fixed = new Differences(objective, { differences: 'central', differenceStep: step });
    yield fixed.estimate(x, Float64Array.of(value), other);
    other.forEach((estimate, j) => {
      const error = disagreement(gradient[j], estimate, 0);
      const isResolved = estimate !== 0 && Number.isFinite(estimate);
      if (errors[j] > tolerance && isResolved && error <= tolerance) [errors[j], numeric[j]] = [error, estimate];
    });
  }
  const wrong = Array.from(errors.keys()).filter((j) => errors[j] > tolerance);
  wrong.sort((a, b) => errors[b] - errors[a]);
  const faults = wrong
    .slice(0, MOST_NAMED)
    .map(
      (j) =>
        `for ${objective.space.label(j)} it is ${brief(gradient[j], 6)}, but differences give ${brief(numeric[j], 6)}`,
    );
  if (wrong.length > MOST_NAMED) faults.push(`and ${wrong.length - MOST_NAMED} more components disagree`);
  const ok = wrong.length === 0;
  const message = ok
    ? 'The gradient agrees with finite differences.'
    : `The gradient looks wrong: ${faults.join('; ')}.`;
  return { ok, message, error: errors.reduce((a, b) => Math.max(a, b), 0), wrong, numeric };
}

/** Compares the slope along one random direction, in a few calls whatever the number of variables. */
export function* compareSlope(
  objective: Objective,
  x: Float64Array,
  value: number,
  gradient: Float64Array,
  { differenceStep, tolerance = TOLERANCE, seed }: ComparisonOptions & { seed?: number } = {},
): Task<SlopeComparison> {
  const direction = inwardDirection(objective, x, new Random(seed));
  const supplied = dot(gradient, direction);
  const probe = new Float64Array(x.length);
  const samples = new Float64Array(2);
  let numeric = NaN;
  let error = Infinity;
  // A right slope agrees at some step, whatever the units; a wrong one at none.
  for (const step of differenceStep ? [differenceStep] : [1e-5, 1e-8, 1e-11, 1e-14]) {
    yield objective.batch(2, (k) => addScaled(x, (k + 1) * step, direction, probe), samples);
    const [near, far] = [samples[0] - value, samples[1] - value];
    const rounding = (NOISE * EPSILON * Math.abs(value)) / step;
    if (!Number.isFinite(near + far)) continue;
    const estimate = (4 * near - far) / (2 * step);
    const bend = Math.abs(far - 2 * near) / step;
    const hasDrowned = rounding > 1e-2 * Math.max(Math.abs(supplied), Math.abs(estimate));
    if (!Number.isNaN(numeric) && (hasDrowned || disagreement(numeric, estimate, rounding) <= tolerance)) break;
    numeric = estimate;
    error = disagreement(supplied, estimate, rounding + TRUNCATION * bend);
    if (error <= tolerance) break;
  }
  if (Number.isNaN(numeric)) error = disagreement(supplied, numeric, 0);
  const ok = error <= tolerance;
  const message = ok
    ? 'The gradient agrees with finite differences along a random direction.'
    : `The gradient looks wrong: its slope along a random direction is ${brief(supplied, 6)}, but differences give ${brief(numeric, 6)}.`;
  return { ok, message, error, direction, supplied, numeric };
}

/** A random direction in the variables' own sizes, along which half a step stays within bounds. */
function inwardDirection({ space }: Objective, x: Float64Array, random: Random): Float64Array {
  return x.map((position, j) => {
    const size = Math.min(Math.abs(position) || 1, space.upper[j] - space.lower[j]);
    const step = (random.uniform() < 0.5 ? -size : size) * (0.5 + random.uniform() / 2);
    return position + step / 2 > space.upper[j] || position + step / 2 < space.lower[j] ? -step : step;
  });
}

/**
 * The relative gap beyond an allowance. Where no estimate could be had, only a slope that is not finite is at fault.
 */
function disagreement(supplied: number, estimate: number, allowance: number): number {
  if (!Number.isFinite(supplied)) return Infinity;
  const excess = Math.abs(supplied - estimate) - allowance;
  return excess > 0 ? excess / Math.max(Math.abs(supplied), Math.abs(estimate)) : 0;
}

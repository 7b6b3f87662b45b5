// Products with the Hessian from values alone, at one value for each variable. The parabolas along the axes give the
// gradient, a unit for each variable, and steps that stand clear of the noise, which those of a gradient do not.
import type { Subtask, Task } from '../core/protocol.ts';
import type { Derivatives } from './derivative-model.ts';
import { modelFromKrylov } from './krylov-model.ts';
import { fitAxes, isInterior, type Line, type Model } from './quadratic-model.ts';
import type { Sampler } from './sampler.ts';
import { CLEAR_PRODUCT, LEARNING_STEPS, SEVERAL_VARIABLES } from './thresholds.ts';

/** A model by conjugate gradients on such products, if each variable either lies in a parabola or is held by a bound. */
export function* modelFromValueProducts(
  sampler: Sampler,
  precondition: Derivatives['precondition'],
  calls: number,
  isAffordable: boolean,
): Task<Model | undefined> {
  const lines = yield* fitAxes(sampler);
  const isHeld = (line: Line): boolean => line.kind === 'held' && sampler.room(line.direction, -1) === 0;
  // A lengthened step that rises far more on one side may lie on an asymptote, which only a ray can tell.
  const isBowl = (line: Line): boolean =>
    isInterior(line) && (line.growth === 1 || Math.abs(line.slope) < line.curvature / 3);
  if (!lines.every((line) => isBowl(line) || isHeld(line))) return undefined;
  const variables = [...lines.keys()].filter((j) => isInterior(lines[j]));
  if (isAffordable && variables.length < SEVERAL_VARIABLES / 2) return undefined;

  const gradient = Float64Array.from(lines, ({ slope, direction }, j) => slope / direction[j]);
  const weakest = variables.reduce((least, j) => Math.min(least, lines[j].curvature), Infinity);
  const curvature = Math.max(weakest, CLEAR_PRODUCT * sampler.signal);
  const units = variables.map(
    (j) => (Math.abs(lines[j].direction[j]) * Math.sqrt(curvature / lines[j].curvature)) / sampler.probe,
  );
  const changes = new Float64Array(variables.length + 1);
  const multiply = (step: Float64Array, out: Float64Array): Subtask<void> =>
    multiplyByValues(sampler, lines, variables, step, changes, out);
  const gradients = calls / changes.length;
  // Differences blur a method's last updates, so the units precondition better unless it has learnt the whole Hessian.
  const isLearnt = variables.length === lines.length && gradients >= LEARNING_STEPS * lines.length;
  const derivatives = { gradient, multiply, precondition: isLearnt ? precondition : undefined, isByValues: true };
  const coordinates = { variables, units, followers: [] };
  return yield* modelFromKrylov(sampler, derivatives, coordinates, gradients, isAffordable);
}

/** Entry j is [f(x + step + h·eⱼ) − f(x + step) − f(x + h·eⱼ) + f(x)] / h, where h is the step of line j. */
function* multiplyByValues(
  sampler: Sampler,
  lines: readonly Line[],
  variables: readonly number[],
  step: Float64Array,
  changes: Float64Array,
  out: Float64Array,
): Subtask<void> {
  yield sampler.changes((k) => sampler.pointAt(step, 1, lines[variables[k]]?.direction), changes);
  variables.forEach((j, k) => {
    const { slope, curvature, direction } = lines[j];
    out[j] = (changes[k] - changes[variables.length] - (slope + curvature / 2)) / direction[j];
  });
}

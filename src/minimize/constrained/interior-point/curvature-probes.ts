// What the convergence test asks of the curvature where the inertia alone does not settle it.
import type { Subtask, Task } from '../../../core/protocol.ts';
import { addScaled, dot, maxNorm, scale } from '../../../linalg/vector.ts';
import { irregular } from '../../../verify/sampler.ts';
import { KRYLOV_RESIDUAL, MOST_PRODUCTS, PROBE } from '../../../verify/thresholds.ts';
import { Step, type PrimalDual } from './primal-dual.ts';
import type { ScaledProgram } from './scaled-program.ts';

const INVERSE_ITERATIONS = 20;
/** The multiples of Newton's step at which a parabola has long risen again, and at which any dip has ended. */
const BEYOND = 16;
const FAR_BEYOND = 1e4;

/**
 * Looks far along a step whose `gain` is negligible. Newton's steps also shrink towards an inflection, past which the
 * state is then `moved`, and gain ever less along an `asymptote`.
 */
export function* lookBeyond(
  state: PrimalDual,
  program: ScaledProgram,
  newton: Step,
  gain: number,
  negligible: number,
): Task<'moved' | 'asymptote' | undefined> {
  const { point, multipliers } = state;
  const step = new Step(program);
  function* fallAt(length: number): Subtask {
    newton.primal.forEach((move, k) => {
      step.primal[k] = 2 * length * Math.abs(move) < (move < 0 ? point.below[k] : point.above[k]) ? move : 0;
    });
    const trial = state.aim(length, step.primal);
    if (!(yield program.evaluate(trial)) || !program.isFeasible(trial)) return -Infinity;
    const fall = point.value - trial.value;
    // What is gained by using up the constraints' tolerance does not count.
    return Math.min(
      fall,
      multipliers.reduce((sum, y, i) => sum + y * (trial.values[i] - point.values[i]), fall),
    );
  }
  const fall = yield fallAt(BEYOND);
  if (fall > Math.max(negligible, 10 * gain) && (yield program.differentiate(state.trial))) {
    state.accept(BEYOND, step);
    return 'moved';
  }
  return fall > gain + 10 * point.valueNoise() && (yield fallAt(FAR_BEYOND)) > gain ? 'asymptote' : undefined;
}

/**
 * Follows a direction of negative curvature along the constraints, which inverse iteration finds once the system's
 * `shift` is little more than it must be. The reply is 1 if the Lagrangian fell by more than is `negligible`.
 */
export function* leaveSaddle(state: PrimalDual, shift: number, negligible: number): Subtask {
  const { program, point, multipliers } = state;
  while (shift > 1e-30 && state.factorWith(shift / 2)) shift /= 2;
  if (!state.factorWith(shift)) return 0;
  const step = new Step(program);
  const { primal } = step;
  const none = new Float64Array(program.rows);
  for (let j = 0; j < program.size; j++) primal[j] = irregular(j);
  for (let k = 0; k < INVERSE_ITERATIONS; k++) {
    state.solve(primal.slice(), none, step);
    scale(1 / maxNorm(primal), primal, primal);
  }
  const curvature = state.curvatureAlong(primal) - shift * dot(primal, primal);
  step.dual.fill(0);
  const lagrangian = (at = point): number => state.merit(at) - dot(multipliers, state.residuals(at, none));
  const here = lagrangian();
  for (const side of [1, -1]) {
    scale(side * Math.max(1, maxNorm(point.x.subarray(0, program.size))), primal, primal);
    const size = maxNorm(primal);
    for (let length = state.room(primal) / 4; -curvature * (length * size) ** 2 > 8 * negligible; length /= 4) {
      const trial = state.aim(length, primal);
      if (!(yield program.evaluate(trial)) || !(lagrangian(trial) < here + (curvature * (length * size) ** 2) / 4))
        continue;
      if (!(yield program.differentiate(trial))) continue;
      state.accept(length, step);
      return 1;
    }
    scale(1 / size, primal, primal);
  }
  return 0;
}

/**
 * The gain and the step that the true Hessian predicts, where the system holds only a quasi-Newton one: conjugate
 * gradients on differences of the Lagrangian's gradient, with the system as preconditioner. `first` is its own step.
 */
export function* measureDecrement(
  state: PrimalDual,
  program: ScaledProgram,
  first: Step,
  sizes: Float64Array,
): Task<{ gain: number; step: number }> {
  const { point, trial, multipliers } = state;
  const { size, rows } = program;
  const vector = (): Float64Array => new Float64Array(size + rows);
  const lengthOf = (step: Float64Array): number =>
    sizes.reduce((most, unit, j) => Math.max(most, Math.abs(step[j]) / unit), 0);
  const [residual, direction, modelImage, image, total, base] = Array.from({ length: 6 }, vector);
  const none = new Float64Array(rows);
  const solved = new Step(program);
  point.lagrangianGradient(multipliers, base);
  state.hessianTimes(first.primal, residual.subarray(0, size));
  let [gain, product, firstProduct] = [0, 0, 0];
  for (let k = 0; k < MOST_PRODUCTS; k++) {
    state.solve(scale(-1, residual, image), none, solved);
    const next = dot(residual, solved.primal);
    firstProduct ||= next;
    if (!(next > KRYLOV_RESIDUAL ** 2 * firstProduct)) break;
    addScaled(solved.primal, k === 0 ? 0 : next / product, direction, direction);
    addScaled(residual, k === 0 ? 0 : next / product, modelImage, modelImage);
    product = next;
    const length = (program.hasExactSlopes ? PROBE / 10 : 10 * PROBE) / lengthOf(direction);
    addScaled(point.x, length, direction, trial.x);
    if (!(yield program.evaluate(trial)) || !(yield program.differentiate(trial))) break;
    // The system times the direction is known from the recurrence, so only its Hessian is exchanged for the true one.
    const assumed = state.hessianTimes(direction, new Float64Array(size));
    const found = trial.lagrangianGradient(multipliers, new Float64Array(size));
    image.set(modelImage);
    for (let j = 0; j < size; j++) image[j] += (found[j] - base[j]) / length - assumed[j];
    const curvature = dot(direction, image);
    if (!(curvature > 0)) break;
    gain += product ** 2 / curvature / 2;
    addScaled(total, product / curvature, direction, total);
    addScaled(residual, -product / curvature, image, residual);
  }
  return { gain, step: lengthOf(total) };
}

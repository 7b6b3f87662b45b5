import type { Task } from '../../core/protocol.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { addScaled, dot, subtract } from '../../linalg/vector.ts';
import type { FirstOrder } from './multipliers.ts';
import type { Problem } from './problem.ts';

/**
 * Measures the lower triangle of the Lagrangian's Hessian along the tangents, by probes at `distance`. A probe that is
 * not finite is tried on the other side; an entry that cannot be had is 0.
 */
export function measureCurvature(
  problem: Problem,
  conditions: FirstOrder,
  tangents: readonly Float64Array[],
  distance: number,
): Task<Matrix> {
  const measure = problem.hasCheapGradient() && tangents.length > 2 ? fromGradients : fromValues;
  return measure(problem, conditions, tangents, distance);
}

/** With the slope known, each entry takes one value. */
function* fromValues(
  problem: Problem,
  { multipliers, gradient }: FirstOrder,
  tangents: readonly Float64Array[],
  distance: number,
): Task<Matrix> {
  const { current, trial } = problem;
  const hessian = new Matrix(tangents.length, tangents.length);
  const direction = new Float64Array(problem.size);
  for (let k = 0; k < tangents.length; k++) {
    for (let l = k; l >= 0; l--) {
      addScaled(tangents[k], l === k ? 0 : 1, tangents[l], direction);
      for (let side = 1; side >= -1; side -= 2) {
        if (!(yield problem.evaluate(problem.aim(side * distance, direction)))) continue;
        const linear = dot(gradient, subtract(trial.x, current.x, direction));
        const bend = (2 * (trial.lagrangianRise(current, multipliers) - linear)) / distance ** 2;
        hessian.set(k, l, l === k ? bend : (bend - hessian.get(k, k) - hessian.get(l, l)) / 2);
        break;
      }
    }
  }
  return hessian;
}

function* fromGradients(
  problem: Problem,
  { multipliers, gradient }: FirstOrder,
  tangents: readonly Float64Array[],
  distance: number,
): Task<Matrix> {
  const { trial } = problem;
  const hessian = new Matrix(tangents.length, tangents.length);
  const change = new Float64Array(problem.size);
  for (let k = 0; k < tangents.length; k++) {
    for (let side = 1; side >= -1; side -= 2) {
      if (!(yield problem.evaluate(problem.aim(side * distance, tangents[k])))) continue;
      yield problem.differentiate(trial);
      if (!trial.hasFiniteDerivatives()) continue;
      subtract(trial.lagrangianGradient(multipliers, change), gradient, change);
      for (let l = 0; l <= k; l++) hessian.set(k, l, dot(change, tangents[l]) / (side * distance));
      break;
    }
  }
  return hessian;
}

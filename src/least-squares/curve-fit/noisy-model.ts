import type { Task } from '../../core/protocol.ts';
import { allFinite, norm, subtract } from '../../linalg/vector.ts';
import { noiseNear, stepFor } from '../../verify/noise-nearby.ts';
import type { SquaresOutcome } from '../model.ts';
import { open, weightedValues, type CurveProblem } from './problem.ts';

/** Noise below this fraction of the model's values does not harm ordinary differences. */
const HARMLESS = 1e-11;

/**
 * Where a solution had to be judged by values, the model's differences may be noise. If it is noisy, this gives the
 * problem steps that stand clear of that, and says so.
 */
export function* adaptStepsToNoise(problem: CurveProblem, { x, status, evidence }: SquaresOutcome): Task<boolean> {
  const { curve, space, differences, run } = problem;
  const isPlain = evidence?.kind === 'first-order' || evidence?.kind === 'residual' || !run.verifies;
  if (status !== 'converged' || isPlain || curve.jacobianOver || differences.differenceStep) return false;
  run.closing = true;
  const source = weightedValues(problem, false);
  const centre = yield* source.first(x);
  const size = norm(centre);
  function* change(at: Float64Array): Task<Float64Array> {
    const values = yield* source.first(space.project(at));
    return subtract(values, centre, values);
  }
  // The rows' noise adds up as it does in a norm, while irregular signs cancel most of their trend.
  function* sum(at: Float64Array): Task<number> {
    return (yield* change(at)).reduce((total, value, i) => total + ((i * i * 0.618) % 1 < 0.5 ? value : -value), 0);
  }
  const noise = yield* noiseNear(sum, space, x, 0.2 * size);
  if (!(noise > HARMLESS * size)) return false;

  const target = noise * Math.min(Math.max(Math.sqrt(size / noise), 30), 1e4);
  const absoluteStep = x.slice();
  for (let j = 0; j < x.length; j++) {
    function* effect(step: number): Task<number> {
      const [up, down] = [yield* change(x.with(j, x[j] + step)), yield* change(x.with(j, x[j] - step))];
      const isInside = x[j] + step <= space.upper[j] && x[j] - step >= space.lower[j];
      const bend = isInside ? norm(up.map((value, i) => value + down[i])) : 0;
      const slope = norm(subtract(up, down, up));
      // A step over which the model visibly bends is too long, however small its effect.
      return bend > 3 * noise + 0.2 * slope ? Infinity : slope;
    }
    absoluteStep[j] = yield* stepFor(effect, 1e-3 * (Math.abs(x[j]) || 1), target, 1);
  }
  problem.differences = { differences: 'central', absoluteStep: space.pad(absoluteStep, 1) };
  return true;
}

/** An ordinary fit of a function, whose last Jacobian is taken again if the function is noisy. */
export function* allowingForNoise(problem: CurveProblem, solver: Task<SquaresOutcome>): Task<SquaresOutcome> {
  const outcome = yield* solver;
  if (!(yield* adaptStepsToNoise(problem, outcome))) return outcome;
  const triangle = new Float64Array((outcome.x.length + 1) ** 2);
  yield (yield* open(problem, outcome.x)).model.linearize(outcome.x, triangle, true);
  return allFinite(triangle) ? { ...outcome, triangle } : outcome;
}

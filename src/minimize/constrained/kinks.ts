import { EPSILON } from '../../core/numbers.ts';
import type { Task } from '../../core/protocol.ts';
import { Random } from '../../core/random.ts';
import { addScaled, copy, dot, subtract } from '../../linalg/vector.ts';
import { setLimits } from './linearization.ts';
import type { Optimality, Verdict } from './optimality.ts';
import { Iterate, type Problem } from './problem.ts';
import { QuadraticProgram } from '../../parts/qp/quadratic-program.ts';

/** How far from the point gradients are sampled, in the variables' units: well beyond any step of a difference. */
const RADIUS = 1e-4;
/** About the reach of a central difference. */
const STRADDLE = 1e-5;
/** How many longer steps along a direction are tried before the one that stays among the samples. */
const LONGER_TRIES = 5;
/** A direction must descend by at least this share of the steepest sampled slope to count. */
const LEAST_SLOPE = 1e-8;

/** A limit on the direction: lower ≤ normal·direction ≤ upper. */
interface Cut {
  normal: Float64Array;
  lower: number;
  upper: number;
  unit: number;
}

/**
 * The test for a point where the functions are not smooth, after Goldstein: it is stationary if no direction descends
 * for all the gradients close by and respects all the normals close by. Each direction that is left is tried, and if it
 * leads nowhere, the derivatives there join the others.
 */
export function* sampleGradients(problem: Problem, optimality: Optimality): Task<Verdict> {
  const { size, rows, scales, current, trial } = problem;
  // Gradients that are mostly noise point every way, at any point.
  if (problem.noise.length > 0) return 'unproven';
  const { program: cone } = problem;
  setLimits(cone, problem, current.x, current.values);
  optimality.conditions.setCone(cone, RADIUS / 100);
  const [lower, upper] = [cone.lower.slice(), cone.upper.slice()];
  const cuts: Cut[] = [];
  const direction = new Float64Array(size);
  const random = new Random();
  const isEstimated = problem.precision() !== 'exact';
  let steepest = 0;
  let length = 0;

  for (let round = 0, point = current; round < 8 * size + 40; round++, point = trial) {
    if (!isEstimated || (yield* holdsAround(problem, point))) {
      const isFirst = cuts.length === 0;
      cuts.push({ normal: point.gradient.slice(), lower: -Infinity, upper: -1, unit: 1 });
      steepest = Math.max(steepest, steepness(point.gradient, problem));
      for (let i = 0; i < rows; i++) {
        // The normals of a curved equality, taken together, would leave no direction at all.
        if (lower[i] === upper[i] ? !isFirst : lower[i] < 0 && upper[i] > 0) continue;
        const normal = point.jacobian.slice(i * size, (i + 1) * size);
        cuts.push({ normal, lower: lower[i], upper: upper[i], unit: scales.rows[i] / (steepest || 1) });
      }
      const found = shortestDirection(problem, cuts, lower.slice(rows), upper.slice(rows));
      if (!found || scales.length(found) * steepest * LEAST_SLOPE > 1) return round > 0 ? 'optimal' : 'unproven';
      length = RADIUS / scales.length(copy(found, direction));
      if (yield optimality.descend(direction, length * 5 ** LONGER_TRIES, LONGER_TRIES + 1)) return 'moved';
    }
    problem.aim(length, direction);
    // A direction that is left tends to run along the kink, where differences would straddle it.
    if (isEstimated)
      for (let j = 0; j < size; j++) trial.x[j] += RADIUS * scales.variables[j] * (2 * random.uniform() - 1);
    problem.space.project(trial.x);
    if (!(yield problem.evaluate(trial))) break;
    yield problem.differentiate(trial);
    if (!trial.hasFiniteDerivatives()) break;
    // Beyond a jump, the gradient says nothing of this side.
    if (trial.value - current.value > 100 * RADIUS * steepness(trial.gradient, problem) + problem.stake() / 100) break;
  }
  return 'unproven';
}

/** The largest change of a function, by these slopes, over the scale of one variable. */
function steepness(slopes: Float64Array, { scales }: Problem): number {
  return slopes.reduce((most, slope, j) => Math.max(most, Math.abs(slope) * scales.variables[j]), 0);
}

/** Whether the estimated gradient at a point predicts both sides. One from across a kink is the gradient of neither. */
function* holdsAround(problem: Problem, point: Iterate): Task<boolean> {
  const probe = new Iterate(problem.size, problem.rows);
  const step = new Float64Array(problem.size);
  for (const reach of [STRADDLE, -STRADDLE]) {
    problem.space.project(addScaled(point.x, reach, problem.inward(), probe.x));
    if (!(yield problem.evaluate(probe))) continue;
    const error = probe.value - point.value - dot(point.gradient, subtract(probe.x, point.x, step));
    const allowance = STRADDLE * (1e-3 * steepness(point.gradient, problem) + 1e-4 * problem.stake());
    if (Math.abs(error) > allowance + 8 * EPSILON * Math.abs(point.value)) return false;
  }
  return true;
}

function shortestDirection(problem: Problem, cuts: Cut[], lower: number[], upper: number[]): Float64Array | undefined {
  const { size, scales } = problem;
  const program = new QuadraticProgram(size, cuts.length);
  const normals = new Float64Array(cuts.length * size);
  cuts.forEach((cut, i) => {
    normals.set(cut.normal, i * size);
    [program.lower[i], program.upper[i], program.units[i]] = [cut.lower, cut.upper, cut.unit];
    program.allowances[i] = 1e-9 * cut.unit;
  });
  for (let j = 0; j < size; j++) {
    program.lower[cuts.length + j] = lower[j];
    program.upper[cuts.length + j] = upper[j];
  }
  program.accuracy = 1e-10;
  program.setMetric(scales.variables);
  return program.solve(undefined, normals) ? program.solution : undefined;
}

import type { Task } from '../../core/protocol.ts';
import { copy } from '../../linalg/vector.ts';
import { setLimits } from './linearization.ts';
import type { Optimality, Verdict } from './optimality.ts';
import type { Problem } from './problem.ts';
import { QuadraticProgram } from './quadratic-program.ts';

/** How far from the point gradients are sampled, in the variables' units: well beyond any step of a difference. */
const RADIUS = 1e-4;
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
  let steepest = 0;

  for (let round = 0, point = current; round < 4 * size + 20; round++, point = trial) {
    cuts.push({ normal: point.gradient.slice(), lower: -Infinity, upper: -1, unit: 1 });
    for (let j = 0; j < size; j++) steepest = Math.max(steepest, Math.abs(point.gradient[j]) * scales.variables[j]);
    for (let i = 0; i < rows; i++) {
      // The normals of a curved equality, taken together, would leave no direction at all.
      if (lower[i] === upper[i] ? round > 0 : lower[i] < 0 && upper[i] > 0) continue;
      const normal = point.jacobian.slice(i * size, (i + 1) * size);
      cuts.push({ normal, lower: lower[i], upper: upper[i], unit: scales.rows[i] / (steepest || 1) });
    }
    const found = shortestDirection(problem, cuts, lower.slice(rows), upper.slice(rows));
    if (!found || scales.length(found) * steepest * LEAST_SLOPE > 1) return round > 0 ? 'optimal' : 'unproven';
    const length = RADIUS / scales.length(copy(found, direction));
    if (yield optimality.descend(direction, length, 1)) return 'moved';
    if (!(yield problem.evaluate(problem.aim(length, direction)))) break;
    yield problem.differentiate(trial);
    if (!trial.hasFiniteDerivatives()) break;
  }
  return 'unproven';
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

import { EPSILON } from '../../core/numbers.ts';
import type { Candidate, Minimizer, Minimum } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import { checkedLater } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import { factorCholesky } from '../../linalg/cholesky.ts';
import { Matrix, transposeTimes } from '../../linalg/matrix.ts';
import type { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { dot } from '../../linalg/vector.ts';
import { QuadraticProgram } from '../../parts/qp/quadratic-program.ts';
import { negligibleGain } from '../../verify/barrier.ts';
import { stopFor } from '../../verify/evidence.ts';
import { constraintRules, Constraints } from '../constrained/constraints.ts';
import { interiorPointMethod } from '../constrained/interior-point/interior-point.ts';
import type { Options } from '../constrained/interior-point/solve.ts';
import type { Quadratic } from './quadratic.ts';

/** Up to these numbers of variables, and of entries in the rows, dense active-set steps are the faster. */
const MOST_DENSE_VARIABLES = 200;
const MOST_DENSE_ENTRIES = 200_000;

/** Goldfarb and Idnani's method for a small, strictly convex program, and the interior-point method for all others. */
export function quadprogMethod(quadratic: Quadratic): Minimizer<Options> {
  return {
    ...interiorPointMethod,
    name: 'quadprog',
    rules: { ...constraintRules, warmStart: checkedLater },
    solve: (objective, start, options) => solve(quadratic, objective, start, options),
  };
}

function* solve(quadratic: Quadratic, objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const { run, space } = objective;
  if (space.size > 0 && quadratic.size <= MOST_DENSE_VARIABLES) {
    run.method = 'active-set';
    const minimum = yield* byActiveSet(quadratic, objective, start, options);
    if (minimum) return minimum;
  }
  run.method = interiorPointMethod.name;
  return yield* interiorPointMethod.solve(objective, start, options);
}

/** Gives nothing unless it ends at a point that passes the check. A conflict is for the other method to describe. */
function* byActiveSet(
  quadratic: Quadratic,
  objective: Objective,
  start: Candidate,
  options: Options,
): Task<Minimum | undefined> {
  const { run, space } = objective;
  const { size, linear } = quadratic;
  const constraints = new Constraints(run, space, options);
  const values = yield* constraints.first(start.x);
  const rows = constraints.count;
  if (rows * size > MOST_DENSE_ENTRIES) return undefined;
  if (rows > 0) constraints.offer(objective, start.x, start.value, values);
  const program = new QuadraticProgram(size, rows);
  const hessian = quadratic.matrix.toDense();
  if (!program.setHessian(hessian)) return undefined;
  const normals = new Matrix(rows, size);
  for (const { source, offset } of constraints.blocks)
    normals.data.set((source as SparseMatrix).toDense().data, offset * size);
  // A fixed variable is a limit like any other here.
  const whole = space.expand(start.x);
  const [lower, upper] = [
    [...constraints.lower, ...whole],
    [...constraints.upper, ...whole],
  ];
  space.free.forEach((index, j) => ([lower[rows + index], upper[rows + index]] = [space.lower[j], space.upper[j]]));
  for (let i = 0; i < rows + size; i++) {
    program.lower[i] = lower[i];
    program.upper[i] = upper[i];
    if (i < rows) program.units[i] = Math.hypot(...normals.row(i)) || 1;
  }
  if (!program.solve(linear, normals.data)) return undefined;

  const { multipliers } = program;
  const onLimit = (i: number, position: number): number =>
    multipliers[i] > 0 ? lower[i] : multipliers[i] < 0 ? upper[i] : position;
  const x = space.project(space.restrict(program.solution.map((position, j) => onLimit(rows + j, position))));
  const value = yield objective.value(x);
  if (rows > 0) yield constraints.values(x, values);
  const point = space.expand(x);
  const termsOf = (row: Float64Array): number => row.reduce((sum, entry, j) => sum + Math.abs(entry * point[j]), 0);
  let noise = termsOf(linear);
  for (let j = 0; j < size; j++) noise += Math.abs(point[j]) * termsOf(hessian.row(j));
  // By duality, no feasible point is lower by more than the gap plus ½·rᵀQ⁻¹r, for the residual r of the multipliers.
  let gain = 0;
  for (let i = 0; i < rows; i++) {
    const terms = termsOf(normals.row(i));
    constraints.setSize(i, terms);
    noise += Math.abs(multipliers[i]) * terms;
    gain += Math.abs(multipliers[i] * (values[i] - onLimit(i, values[i])));
  }
  const gradient = quadratic.gradient(point);
  const borne = transposeTimes(normals, Float64Array.from(multipliers.slice(0, rows)), new Float64Array(size));
  const residual = gradient.map((slope, j) => slope - borne[j] - multipliers[rows + j]);
  gain += inverseForm(hessian, residual) / 2;
  const level = { value, change: noise, noise: 4 * EPSILON * noise };
  if (!(constraints.isFeasible(values) && gain <= negligibleGain(level, options))) return undefined;

  quadratic.isKnownConvex = true;
  yield objective.report(x, value);
  const minimum: Minimum = { ...stopFor('second-order'), x, value, gradient: space.restrict(gradient) };
  minimum.evidence = { kind: 'second-order', gain, noise: level.noise };
  if (rows === 0) return minimum;
  return { ...minimum, violation: constraints.violation(values), multipliers: multipliers.slice(0, rows) };
}

/** rᵀQ⁻¹r, for a positive definite Q. */
function inverseForm(hessian: Matrix, residual: Float64Array): number {
  const factor = new Matrix(hessian.rows, hessian.rows);
  factorCholesky(hessian, factor);
  const solution = new Float64Array(residual.length);
  residual.forEach(
    (entry, i) => (solution[i] = (entry - dot(solution.subarray(0, i), factor.row(i))) / factor.get(i, i)),
  );
  return dot(solution, solution);
}

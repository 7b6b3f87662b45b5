// From nadir's result to SciPy's, whose fields differ by method.
import type { MatrixLike } from '../../core/point.ts';
import { Jacobian, type JacobianOptions } from '../../derivatives/jacobian.ts';
import { Matrix, transposeTimes } from '../../linalg/matrix.ts';
import { maxNorm, subtract } from '../../linalg/vector.ts';
import type { MinimizeResult as Found, MinimizeState } from '../../minimize/types.ts';
import { readArray, unknownMatrix } from '../arrays.ts';
import { readSides } from '../bounds.ts';
import { rowsAt, type ReadConstraint } from '../constraints.ts';
import { jacobianAt } from '../jacobian-at.ts';
import { commonFields, statusNumber } from '../results.ts';
import { Trail } from './inverse-product.ts';
import { methods } from './methods.ts';
import type { Problem } from './problem.ts';
import type { MinimizeResult, PathFields, TrustConstrFields } from './types.ts';

type Counts = Record<'fun' | 'jacobian' | 'hessian', number>;

/** How many steps a BFGS matrix is rebuilt from. */
const REBUILT_FROM = 50;

/** Gathers, during a run, what SciPy's result holds and nadir's does not. */
export class Witness {
  readonly began = performance.now();
  readonly needsStates: boolean;
  /** The constraints, with their calls counted in `counts`. */
  readonly constraints: ReadConstraint[];
  readonly counts: Counts[] = [];
  readonly iterates: number[][] | undefined;
  readonly trail: Trail | undefined;
  last: MinimizeState<number[]> | undefined = undefined;

  constructor({ name, x0, options, settings, constraints }: Problem, isStoppable: boolean) {
    this.iterates = options.return_all ? [x0.slice()] : undefined;
    this.trail = name === 'l-bfgs-b' ? new Trail((settings.memory as number | undefined) ?? 10) : undefined;
    // A BFGS run that is cut short leaves no matrix, so one is rebuilt from its last steps.
    if (name === 'bfgs' && (isStoppable || settings.maxIterations !== undefined)) this.trail = new Trail(REBUILT_FROM);
    this.needsStates = Boolean(this.iterates ?? this.trail) || ['nelder-mead', 'powell', 'trust-constr'].includes(name);
    this.constraints = name === 'trust-constr' ? constraints.map((each) => this.counted(each)) : constraints;
  }

  see(state: MinimizeState<number[]>): void {
    this.last = state;
    this.iterates?.push(state.x.slice());
    if (state.gradient) this.trail?.add(state.x, state.gradient);
  }

  private counted(constraint: ReadConstraint): ReadConstraint {
    const counts: Counts = { fun: 0, jacobian: 0, hessian: 0 };
    this.counts.push(counts);
    const entries = Object.entries(constraint).map(([name, part]) => {
      if (typeof part !== 'function') return [name, part];
      return [name, (...values: unknown[]) => (counts[name as keyof Counts]++, part(...values))];
    });
    return Object.fromEntries(entries);
  }
}

export function buildResult(
  problem: Problem,
  found: Found<number[]>,
  witness: Witness,
  callLimit = methods[problem.name].callLimit,
): MinimizeResult {
  const { statuses } = methods[problem.name];
  // These come first, since they may add to the counts.
  const fields = methodFields(problem, found, witness);
  const result: MinimizeResult = {
    ...commonFields(found, callLimit),
    status: statusNumber(found, statuses),
    nit: found.iterations,
  };
  // To SciPy, a feasible point that reaches `f_target` is a success.
  const target = (problem.settings.target as number | undefined) ?? -Infinity;
  if (found.status === 'stopped' && found.value <= target && !((found.violation ?? 0) > 1e-8)) {
    Object.assign(result, { success: true, status: 1 });
  }
  if (witness.iterates) result.allvecs = withLast(witness.iterates, found.x);
  return Object.assign(result, fields);
}

/** The check that ends a run may move the point once more. */
function withLast(iterates: number[][], x: number[]): number[][] {
  return iterates.length > 1 ? iterates.with(-1, x.slice()) : iterates;
}

function methodFields(problem: Problem, found: Found<number[]>, witness: Witness): object {
  const { name, settings } = problem;
  const { x, value, violation = 0 } = found;
  const { last, trail } = witness;
  if (name === 'nelder-mead') {
    const vertices = [{ x, value }, ...(last?.simplex?.slice(1) ?? x.map(() => ({ x, value })))];
    return { final_simplex: [vertices.map((vertex) => vertex.x.slice()), vertices.map((vertex) => vertex.value)] };
  }
  if (name === 'powell') return { direc: last?.directions ?? Matrix.identity(x.length).toArray() };
  if (methods[name].order === 0) return { maxcv: violation };

  const jac = found.gradient ?? gradientAt(problem, found, last);
  const sloped = { jac, njev: found.gradientEvaluations };
  if (name === 'bfgs')
    return {
      ...sloped,
      hess_inv: found.inverseHessian ?? trail?.product(x.length).todense() ?? unknownMatrix(x.length),
    };
  if (trail) return { ...sloped, hess_inv: trail.product(x.length) };
  if (name === 'slsqp') return { ...sloped, multipliers: slsqpMultipliers(problem, found) };
  if (methods[name].order === 1) return sloped;
  const curved = { ...sloped, nhev: found.hessianEvaluations };
  if (name === 'trust-constr') return { ...curved, ...trustConstrFields(problem, found, jac, witness) };
  if (name === 'newton-cg' || typeof settings.hessian !== 'function') return curved;
  return { ...curved, nhev: curved.nhev + 1, hess: Matrix.from(settings.hessian(x.slice()) as MatrixLike).toArray() };
}

/** The gradient after a run that was cut short. It is NaN where calls would be needed and a limit forbids them. */
function gradientAt({ f, bounds, settings }: Problem, found: Found<number[]>, last: Witness['last']): number[] {
  const { x } = found;
  if (last?.gradient && last.x.every((entry, i) => entry === x[i])) return last.gradient;
  const supplied = settings.gradient;
  if (!Number.isFinite(found.value) || (!supplied && settings.maxEvaluations !== undefined)) return x.map(() => NaN);
  found.gradientEvaluations++;
  if (typeof f === 'function' && typeof supplied !== 'function') {
    const counted = (point: number[]): number => (found.evaluations++, f(point));
    return jacobianAt(counted, x, (source) => new Jacobian(source, settings), bounds).toArray()[0];
  }
  if (typeof supplied === 'function') return readArray(supplied(x.slice()), 'The gradient');
  found.evaluations++;
  return readArray(
    (f as Extract<typeof f, { valueAndGradient: unknown }>).valueAndGradient(x.slice())[1],
    'The gradient',
  );
}

/** SLSQP lists equalities first, and has a multiplier that is never negative for each finite side of an inequality. */
function slsqpMultipliers({ constraints }: Problem, { x, multipliers }: Found<number[]>): number[] {
  const [equalities, inequalities]: number[][] = [[], []];
  let offset = 0;
  for (const constraint of constraints) {
    const rows = rowsAt(constraint, x).map(() => multipliers?.[offset++] ?? NaN);
    const [lower, upper] = readSides({ lb: constraint.lower, ub: constraint.upper }, rows.length);
    const side = (limits: number[], sign: number): number[] =>
      rows.flatMap((row, i) => (lower[i] < upper[i] && Number.isFinite(limits[i]) ? Math.max(0, sign * row) : []));
    equalities.push(...rows.filter((_, i) => lower[i] === upper[i]));
    inequalities.push(...side(lower, 1), ...side(upper, -1));
  }
  return equalities.concat(inequalities);
}

/** The steps come from a dense factorization, so no conjugate gradients run. Before the first step, the rest is NaN. */
export function pathFields({ iteration, path }: Pick<MinimizeState<number[]>, 'iteration' | 'path'>): PathFields {
  return {
    niter: iteration,
    tr_radius: path?.radius ?? NaN,
    constr_penalty: path?.penalty ?? NaN,
    barrier_parameter: path?.barrier ?? NaN,
    barrier_tolerance: path?.barrierError ?? NaN,
    cg_niter: 0,
    cg_stop_cond: 0,
  };
}

function trustConstrFields(
  { constraints, bounds }: Problem,
  { x, multipliers, violation = 0, iterations, success }: Found<number[]>,
  grad: number[],
  witness: Witness,
): Omit<TrustConstrFields, 'njev' | 'nhev'> {
  const constr = constraints.map((constraint) => rowsAt(constraint, x));
  const jac = constraints.map(({ matrix, fun, jacobian }) =>
    matrix
      ? Matrix.from(matrix as MatrixLike)
      : jacobianAt(fun, x, (source) => new Jacobian(source, { jacobian } as JacobianOptions), bounds),
  );
  let offset = 0;
  const v = constr.map((rows) => rows.map(() => 0 - (multipliers?.[offset++] ?? NaN)));
  const slope = Float64Array.from(grad);
  jac.forEach((rows, k) => {
    const weights = Float64Array.from(v[k], (entry) => -entry);
    subtract(slope, transposeTimes(rows, weights, slope.slice()), slope);
  });
  const counts = [...witness.counts];
  if (bounds) {
    const isHeld = (i: number): boolean => x[i] === bounds[i][slope[i] > 0 ? 0 : 1];
    const held = x.map((_, i) => (!success ? NaN : isHeld(i) ? -slope[i] : 0));
    held.forEach((multiplier, i) => (slope[i] += multiplier));
    constr.push(x.slice());
    jac.push(Matrix.identity(x.length));
    v.push(held);
    counts.push({ fun: 0, jacobian: 0, hessian: 0 });
  }
  const hasBarrier = bounds || constraints.some(({ lower, upper }) => String(lower) !== String(upper));
  return {
    grad,
    lagrangian_grad: Array.from(slope),
    optimality: slope.some(Number.isNaN) ? NaN : maxNorm(slope),
    constr,
    jac: jac.map((rows) => rows.toArray()),
    v,
    constr_violation: violation,
    constr_nfev: counts.map(({ fun }) => fun),
    constr_njev: counts.map(({ jacobian }) => jacobian),
    constr_nhev: counts.map(({ hessian }) => hessian),
    ...pathFields({ iteration: iterations, path: witness.last?.path }),
    method: hasBarrier ? 'tr_interior_point' : 'equality_constrained_sqp',
    execution_time: (performance.now() - witness.began) / 1000,
  };
}

// From nadir's result to SciPy's, whose fields differ by method.
import { Matrix } from '../../linalg/matrix.ts';
import type { MinimizeResult as Found } from '../../minimize/types.ts';
import { unknownMatrix } from '../arrays.ts';
import { readSides } from '../bounds.ts';
import { rowsAt } from '../constraints.ts';
import { toDense } from '../operators.ts';
import { commonFields, headed, statusNumber } from '../results.ts';
import { COBYQA_ALL_FIXED } from './cobyqa.ts';
import { allFixedSentence, sentenceFor } from './messages.ts';
import { methods } from './methods.ts';
import type { Problem } from './problem.ts';
import { trustConstrFields } from './trust-constr.ts';
import type { MinimizeResult } from './types.ts';
import { withoutFixed, type Witness } from './witness.ts';

export function buildResult(
  problem: Problem,
  found: Found<number[]>,
  witness: Witness,
  callLimit = methods[problem.name].callLimit,
): MinimizeResult {
  const { name, bounds, constraints } = problem;
  returnToIterate(problem, found, witness);
  const isAllFixed = ['l-bfgs-b', 'tnc', 'slsqp'].includes(name) && bounds?.every(([low, high]) => low === high);
  // These come first, since they may move the point and add to the counts.
  const fields = methodFields(problem, found, witness);
  const result: MinimizeResult = {
    ...commonFields(found, callLimit),
    status: statusNumber(found, methods[name].statuses),
    nit: found.iterations,
    ...fields,
    nfev: found.evaluations + witness.evaluations + problem.extra.evaluations,
  };
  // To SciPy, a feasible point that reaches `f_target` is a success.
  const target = (problem.settings.target as number | undefined) ?? -Infinity;
  if (
    found.status === 'stopped' &&
    found.value <= target &&
    !((found.violation ?? 0) > Number(problem.settings.ctol ?? 1e-8))
  ) {
    Object.assign(result, { success: true, status: 1 });
  }
  if (name === 'cobyqa' && bounds?.every(([low, high]) => low === high)) result.status = COBYQA_ALL_FIXED;
  if (witness.iterates) result.allvecs = withLast(witness.iterates, found.x);
  result.message = headed(sentenceFor(name, result.status, found.status), found, result.message);
  if (!isAllFixed || found.status === 'not-finite') return result;
  const message = allFixedSentence(found.success, constraints.length > 0 ? (found.violation ?? 0) : undefined);
  return Object.assign(result, { message, nhev: 0 });
}

/** A run that `maxiter` or the callback ends returns its last iterate, and not a difference probe or a trial point. */
function returnToIterate({ name }: Problem, found: Found<number[]>, { last }: Witness): void {
  if (!last || methods[name].order === 0 || (found.status !== 'stopped' && found.status !== 'max-iterations')) return;
  Object.assign(found, { x: last.x.slice(), value: last.value, gradient: last.gradient, violation: last.violation });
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

  const slopes =
    name === 'trust-constr' ? trustConstrFields(problem, found, witness) : { jac: jacOf(problem, found, witness) };
  const njev = found.gradientEvaluations + witness.gradientEvaluations + problem.extra.gradientEvaluations;
  const sloped = { ...slopes, njev };
  if (name === 'bfgs') {
    return {
      ...sloped,
      hess_inv: found.inverseHessian ?? trail?.product(x.length).todense() ?? unknownMatrix(x.length),
    };
  }
  if (trail) return { ...sloped, hess_inv: trail.product(x.length) };
  if (name === 'slsqp') return { ...sloped, multipliers: slsqpMultipliers(problem, found) };
  if (methods[name].order === 1) return sloped;
  const curved = { ...sloped, nhev: problem.extra.isHessianEstimated ? 0 : found.hessianEvaluations };
  if (name === 'trust-constr' || name === 'newton-cg' || typeof settings.hessian !== 'function') return curved;
  return { ...curved, nhev: curved.nhev + 1, hess: toDense(settings.hessian(x.slice()), 'hess', x.length).toArray() };
}

/** The gradient at the answer. It is NaN where evaluations would be needed and a limit forbids them. */
function jacOf(problem: Problem, found: Found<number[]>, witness: Witness): number[] {
  const { name, f, bounds, settings, constraints } = problem;
  const { x, gradient } = found;
  const fixed = bounds?.filter(([low, high]) => low === high).length ?? 0;
  if (!Number.isFinite(found.value) || fixed === x.length) return x.map(() => NaN);
  const isSupplied = Boolean(settings.gradient) || typeof f !== 'function';
  // As in SciPy, fixed variables are left out for TNC, and wherever any function is differenced.
  const showsFixed =
    fixed > 0 && isSupplied && name !== 'tnc' && constraints.every((each) => each.matrix ?? each.jacobian);
  // The check moves the answer of SLSQP off the point where its gradient was taken.
  const isStale = name === 'slsqp' && found.success;
  const { last } = witness;
  const known = gradient ?? (last?.x.every((entry, i) => entry === x[i]) ? last.gradient : undefined);
  const isBarred = !settings.gradient && !found.success && settings.maxEvaluations !== undefined;
  const isSpent = !settings.gradient && found.evaluations === settings.maxEvaluations;
  if (isBarred || isSpent || (known && !isStale && !showsFixed)) return withoutFixed(known ?? x.map(() => NaN), bounds);
  const whole = witness.gradientAt(x);
  return showsFixed ? whole : withoutFixed(whole, bounds);
}

/** SLSQP lists equalities first, and has a multiplier that is never negative for each finite side of an inequality. */
function slsqpMultipliers({ constraints }: Problem, { x, multipliers, success }: Found<number[]>): number[] {
  const [equalities, inequalities]: number[][] = [[], []];
  let offset = 0;
  for (const constraint of constraints) {
    const rows = rowsAt(constraint, x).map(() => multipliers?.[offset++] ?? (success ? 0 : NaN));
    const [lower, upper] = readSides({ lb: constraint.lower, ub: constraint.upper }, rows.length);
    const side = (limits: number[], sign: number): number[] =>
      rows.flatMap((row, i) => (lower[i] < upper[i] && Number.isFinite(limits[i]) ? Math.max(0, sign * row) : []));
    equalities.push(...rows.filter((_, i) => lower[i] === upper[i]));
    inequalities.push(...side(lower, 1), ...side(upper, -1));
  }
  return equalities.concat(inequalities);
}

// What `minimize` runs on many variables when it is given no method.
import type { Candidate, Minimizer, Minimum } from '../core/minimizer.ts';
import type { Objective } from '../core/objective.ts';
import { checkedLater } from '../core/options.ts';
import type { Task } from '../core/protocol.ts';
import type { Limits } from '../core/run.ts';
import { FactorTooLarge } from '../linalg/sparse/ldl.ts';
import { interiorPointMethod } from './constrained/interior-point/interior-point.ts';
import { FEW_VARIABLES, type Options as InteriorOptions } from './constrained/interior-point/solve.ts';
import { givesSparseHessian, hasSparseForm } from './constrained/sparse-input.ts';
import type { AnyMinimizer } from './job.ts';
import { hasGradient, hasLimits, runStage, type Budget } from './stage.ts';

type Options = InteriorOptions & Limits;

/** Beyond this many variables, dense methods for constraints are too slow even to fall back on. */
const MOST_DENSE = 300;
/** Without constraints, up to this many variables are left to methods that hold a dense matrix. */
const MOST_DENSE_FREE = 200;
/** The iterations in which limited-memory steps may finish, before a Hessian is built, or its pattern looked for. */
const HEAD_START = 100;
const LONG_HEAD_START = 600;
/** While steps times variables stay under the first number, there is time for the many steps that a long valley needs. */
const CHEAP_WORK = 1e7;
const STEPS_PER_VARIABLE = 15;

/** The `usual` method for constraints, but `interior-point` where the problem is large. */
export function sizedForConstraints(usual: AnyMinimizer): Minimizer<Options> {
  return extended(usual, (objective, start, options) => {
    const { size } = objective.space;
    // A Hessian from differences of a plain gradient costs more calls than the quasi-Newton steps of `slsqp`.
    const hasHessian = (objective.formula ?? options.hessian ?? objective.bundle.hessian) !== undefined;
    const isLarge = size > MOST_DENSE || (size > FEW_VARIABLES && (hasHessian || hasSparseForm(options)));
    return isLarge
      ? solveConstrained(usual, objective, start, options)
      : usual.solve(objective, start, options as never);
  });
}

/** The `usual` method, and Newton's steps where that is slow on a large problem with a sparse Hessian. */
export function sizedForBounds(usual: AnyMinimizer): Minimizer<Options> {
  return extended(usual, (objective, start, options) => {
    const mayGain = hasGradient(objective, options) || options.hessianSparsity !== undefined;
    if (objective.space.size > MOST_DENSE_FREE && mayGain) return solveBounded(usual, objective, start, options);
    return usual.solve(objective, start, options as never);
  });
}

function extended(usual: AnyMinimizer, solve: Minimizer<Options>['solve']): Minimizer<Options> {
  return { ...usual, rules: { ...usual.rules, hessianSparsity: checkedLater }, solve };
}

function* solveConstrained(
  usual: AnyMinimizer,
  objective: Objective,
  start: Candidate,
  options: Options,
): Task<Minimum> {
  const { size } = objective.space;
  const budget = hasLimits(options) ? {} : interiorPointMethod.limits(size);
  const minimum =
    (yield* unlessTooLarge(runStage(interiorPointMethod, objective, start, options, budget))) ??
    // The Hessian may be what filled the factor. If it was the Jacobian, the refusal stands.
    (yield* runStage(interiorPointMethod, objective, start, { ...options, hessian: 'l-bfgs' }, budget));
  const mayRecover = minimum.status === 'stalled' || minimum.status === 'max-iterations';
  return mayRecover && size <= MOST_DENSE ? yield* runStage(usual, objective, minimum, options, {}) : minimum;
}

function* solveBounded(usual: AnyMinimizer, objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const { formula, bundle, space, best } = objective;
  const hasHessian = (options.hessian ?? bundle.hessian) !== undefined;
  const isKnown = hasHessian || formula !== undefined || options.hessianSparsity !== undefined;
  const first = yield* runStage(usual, objective, start, options, headStart(space.size, isKnown));
  if (first.status !== 'max-iterations' && (first.status !== 'stalled' || first.cause === 'wrong-gradient'))
    return first;
  const later = { ...options, checkDerivatives: false };
  if (!hasHessian || (yield* givesSparseHessian(objective, options, first.x))) {
    const newton = { ...later, warmStart: {}, needsHessian: true };
    const budget = interiorPointMethod.limits(space.size);
    const second = yield* unlessTooLarge(runStage(interiorPointMethod, objective, first, newton, budget));
    if (second?.status === 'converged' || second?.status === 'unbounded') return second;
  }
  return yield* runStage(usual, objective, { x: best.x.slice(), value: best.value }, later, {});
}

/** An iteration may take many steps, so the gradients are counted too. */
function headStart(size: number, isPatternKnown: boolean): Budget {
  if (isPatternKnown) return { maxIterations: HEAD_START, maxGradients: 2 * HEAD_START };
  const steps = Math.max(LONG_HEAD_START, Math.min(STEPS_PER_VARIABLE * size, Math.round(CHEAP_WORK / size)));
  return { maxIterations: steps, maxGradients: steps };
}

function* unlessTooLarge(task: Task<Minimum>): Task<Minimum | undefined> {
  try {
    return yield* task;
  } catch (error) {
    if (error instanceof FactorTooLarge) return undefined;
    throw error;
  }
}

import { checkDenseSize } from '../../../core/dense-limit.ts';
import type { Candidate, Minimizer, Minimum } from '../../../core/minimizer.ts';
import type { Objective, ObjectiveDerivatives } from '../../../core/objective.ts';
import { callable, checkedLater, nonNegative, oneOf, positive, type Tolerances } from '../../../core/options.ts';
import type { Mode, Task } from '../../../core/protocol.ts';
import { hessianRules, type HessianOptions } from '../../../derivatives/hessian.ts';
import { checkSafeguard } from '../../../parts/quasi-newton/hessian-update.ts';
import { Barrier, type BarrierOptions } from './barrier.ts';
import { constraintRules } from '../constraints.ts';
import { interiorPointMethod } from '../interior-point/interior-point.ts';
import { LagrangianHessian } from '../lagrangian-hessian.ts';
import type { AbsoluteTolerances } from '../problem.ts';
import type { SlsqpOptions } from '../sqp/slsqp.ts';
import { solveConstrained, type SolveOptions } from '../solve.ts';
import { hasSparseInput } from '../sparse-input.ts';
import { Sqp } from '../sqp/sqp.ts';
import type { Pause } from '../stepper.ts';
import type { HessianSparsityOptions } from '../types.ts';
import type { UserProblem } from '../user-problem.ts';

/** The options of `trust-constr`, besides those that every minimizer takes. */
export interface TrustConstrOptions<P, M extends Mode = 'sync'>
  extends
    SlsqpOptions<P, M>,
    BarrierOptions,
    HessianSparsityOptions,
    Pick<ObjectiveDerivatives<P, M>, 'hessianProduct'> {
  /** The objective's Hessian, or the update that stands in for every Hessian. By default, exact where there is one. */
  hessian?: ObjectiveDerivatives<P, M>['hessian'] | 'bfgs' | 'sr1';
}

type Options = SolveOptions & HessianOptions & BarrierOptions & AbsoluteTolerances & { keptRows?: readonly number[] };

/** Beyond this many variables, a problem that comes in a sparse form goes to `interior-point`, which keeps it so. */
const MOST_DENSE = 200;
/** How often the central path is taken up again after feasibility had to be restored. */
const MOST_PATHS = 3;
/** From a violation under this fraction of a row's size, active-set steps reach the constraints at once. */
const NEARLY_FEASIBLE = 1e-4;

/**
 * The central path, and then a crossover: a barrier only ever nears the limits that bind, so a few active-set steps
 * with the same Hessian put the point on them.
 */
class InteriorPoint extends Sqp {
  private readonly hessian: LagrangianHessian;
  private readonly barrier: Barrier;
  private pathsLeft = MOST_PATHS;

  constructor(problem: UserProblem, tolerances: Required<Tolerances>, options: Options) {
    super(problem, tolerances);
    const unknowns = problem.size + problem.rows;
    checkDenseSize(unknowns, unknowns, 'trust-constr', 'With many constraints on few variables, use slsqp.');
    this.hessian = new LagrangianHessian(problem, options);
    this.barrier = new Barrier(problem, this.hessian, options);
    problem.absolute = options;
    problem.keptRows = options.keptRows ?? [];
    problem.details = () => ({ path: this.barrier.describe() });
  }

  override *advance(): Task<Pause> {
    if (this.pathsLeft > 0) {
      this.pathsLeft--;
      const pause = yield* this.barrier.follow();
      if (pause === 'diverged' || (pause === 'blocked' && this.problem.relativeViolation() > NEARLY_FEASIBLE))
        return pause;
      this.pathsLeft = 0;
      this.restart();
      this.curvature.adopt(this.hessian.matrix);
    }
    return yield* super.advance();
  }
}

export const trustConstrMethod: Minimizer<Options> = {
  name: 'trust-constr',
  rules: {
    ...hessianRules,
    ...constraintRules,
    hessian: (value, name) => (typeof value === 'string' ? oneOf(['bfgs', 'sr1']) : callable)(value, name),
    hessianSparsity: checkedLater,
    initialRadius: positive,
    initialBarrier: positive,
    barrierTolerance: positive,
    initialPenalty: positive,
    absoluteGtol: nonNegative,
    absoluteXtol: nonNegative,
    keptRows: checkedLater,
    safeguard: checkSafeguard,
  },
  honoursBounds: true,
  honoursConstraints: true,
  limits: (size) => ({ maxIterations: 1000 + 20 * size }),
  solve,
};

function* solve(objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const mayHandOver = objective.space.size > MOST_DENSE && !options.keptRows?.length;
  if (mayHandOver && (yield* hasSparseInput(objective, options, start.x))) {
    objective.run.method = interiorPointMethod.name;
    return yield* interiorPointMethod.solve(objective, start, { ...options, describesPath: true });
  }
  return yield* solveConstrained(
    objective,
    start,
    options,
    (problem, tolerances) => new InteriorPoint(problem, tolerances, options),
  );
}

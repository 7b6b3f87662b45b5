import { Allowance } from '../../core/allowance.ts';
import type { Candidate, Minimizer, Minimum } from '../../core/minimizer.ts';
import { nested } from '../../core/nested.ts';
import type { Objective } from '../../core/objective.ts';
import { outcomeOf, type Task } from '../../core/protocol.ts';
import { Random } from '../../core/random.ts';
import type { Space } from '../../core/space.ts';
import { hessianRules } from '../../derivatives/hessian.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { cobylaMethod } from '../derivative-free/cobyla/cobyla.ts';
import type { Block } from './block.ts';
import { constraintRules, Constraints } from './constraints.ts';
import { interiorPointMethod } from './interior-point/interior-point.ts';
import { slsqpMethod } from './sqp/slsqp.ts';
import type { SolveOptions } from './solve.ts';
import { trustConstrMethod } from './trust-constr/trust-constr.ts';

type Options = SolveOptions & { seed?: number };

/** How many other starts are tried before a problem is called infeasible. */
const OTHER_STARTS = 4;
/** No more starts are tried once the retries have cost this many times the first attempt, without progress. */
const RETRIES = 5;
/** Newton's method needs about as many iterations at any size. */
const INTERIOR_ITERATIONS = 300;
/** The work of `trust-constr` grows with the cube of the rows. */
const MOST_INTERIOR_ROWS = 1000;
/** What a stage that used up its own budget leaves. */
const OUT_OF_STEPS =
  'No method reached a point that passes the test of optimality. Try another initial guess, or rescale.';

/**
 * The default for a constrained problem. `slsqp` is the fastest. Where it fails or is slow, `interior-point` and then
 * `trust-constr` take other paths from the same start; and where derivatives mislead all, `cobyla` goes on without them.
 */
export const constrainedDefault: Minimizer<Options> = {
  name: 'slsqp',
  rules: { ...hessianRules, ...constraintRules },
  honoursBounds: true,
  honoursConstraints: true,
  limits: () => ({}),
  solve: chain,
};

function* chain(objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const { run, space, best } = objective;
  const stage = (
    method: Minimizer<SolveOptions>,
    from: Candidate,
    limits = method.limits(space.size),
  ): Task<Minimum | undefined> => {
    run.method = method.name;
    return nested(run, method.solve(objective, from, options), limits);
  };
  const isFinal = ({ status }: Minimum): boolean => status === 'converged' || status === 'unbounded';

  // A quasi-Newton method that is going to converge takes a few iterations for each variable.
  const opening = stage(slsqpMethod, start, { maxIterations: 100 + space.size });
  let first = outcomeOf(opening, yield opening);
  if (first && (isFinal(first) || space.size === 0)) return first;
  const constraints = new Constraints(run, space, options);
  // The violation of linear constraints is convex, so where it is least locally, no other path can do better.
  if (first?.status === 'infeasible' && constraints.blocks.every(isLinear)) return first;
  const isSpent = new Allowance(run, space.size).limit(RETRIES, () => best.violation);
  const paused = { x: best.x.slice(), value: best.value };
  const interior =
    first?.status === 'not-finite'
      ? first
      : yield* stage(interiorPointMethod, start, { maxIterations: INTERIOR_ITERATIONS });
  if (interior?.status === 'converged') return interior;
  first ??= yield* stage(slsqpMethod, paused);
  if (first && isFinal(first)) return first;
  yield* constraints.first(start.x);
  const skipsInterior = first?.status === 'not-finite' || constraints.count > MOST_INTERIOR_ROWS;
  const second = skipsInterior ? first : yield* stage(trustConstrMethod, start);
  if (second && isFinal(second)) return second;
  if (first?.status === 'infeasible' || second?.status === 'infeasible') {
    // The violation may be least only locally.
    const random = new Random(options.seed);
    for (let attempt = 1; attempt <= OTHER_STARTS && (attempt === 1 || !isSpent()); attempt++) {
      const x = scatter(space, attempt, random);
      const value = yield objective.value(x);
      const found = value < Infinity ? yield* stage(slsqpMethod, { x, value }) : undefined;
      if (found?.status === 'converged') return found;
    }
  }
  // Two methods that have each checked a minimum of the violation were not misled by their derivatives.
  const isConflict = first?.status === 'infeasible' && second?.status === 'infeasible';
  const third =
    isConflict && isSpent() ? undefined : yield* stage(cobylaMethod, { x: best.x.slice(), value: best.value });
  if (third && isFinal(third)) return third;

  const values = new Float64Array(constraints.count);
  yield constraints.values(best.x, values);
  const isFeasible = constraints.isFeasible(values);
  const explanation = [first, second].find((found) => found && (found.status !== 'infeasible' || !isFeasible));
  run.method = explanation === second && second !== first ? trustConstrMethod.name : slsqpMethod.name;
  if (explanation?.status === 'infeasible') return explanation;
  const { status, message } = explanation ?? { status: 'stalled' as const, message: OUT_OF_STEPS };
  return { status, message, x: best.x, value: best.value, violation: best.violation };
}

function isLinear({ source }: Block): boolean {
  return source instanceof SparseMatrix || source.formula?.sparseJacobian().isConstant === true;
}

/** A point within the bounds and within `spread` times the start's own size of it, on either side. */
function scatter({ start, lower, upper }: Space, spread: number, random: Random): Float64Array {
  return start.map((position, j) => {
    const reach = spread * (Math.abs(position) || Math.min(1, upper[j] - lower[j]));
    const low = Math.max(lower[j], position - reach);
    return low + random.uniform() * (Math.min(upper[j], position + reach) - low);
  });
}

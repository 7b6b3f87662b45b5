import type { Candidate, Minimizer, Minimum } from '../../core/minimizer.ts';
import { nested } from '../../core/nested.ts';
import type { Objective } from '../../core/objective.ts';
import type { Task } from '../../core/protocol.ts';
import { hessianRules } from '../../derivatives/hessian.ts';
import { cobylaMethod } from '../direct/cobyla/cobyla.ts';
import { constraintRules, Constraints } from './constraints.ts';
import { slsqpMethod } from './slsqp.ts';
import type { SolveOptions } from './solve.ts';
import { trustConstrMethod } from './trust-constr.ts';

/** What a stage that used up its own budget leaves. */
const OUT_OF_STEPS = 'No method reached a point that passes the test of optimality. Try another start, or rescale.';

/**
 * The default for a constrained problem. `slsqp` is the fastest. Where it fails, `trust-constr` takes another path
 * from the same start; and where derivatives mislead both, `cobyla` goes on from the best point without them.
 */
export const constrainedDefault: Minimizer<SolveOptions> = {
  name: 'slsqp',
  rules: { ...hessianRules, ...constraintRules },
  honoursBounds: true,
  honoursConstraints: true,
  limits: () => ({}),
  solve: chain,
};

function* chain(objective: Objective, start: Candidate, options: SolveOptions): Task<Minimum> {
  const { run, space, best } = objective;
  const stage = (method: Minimizer<SolveOptions>, from: Candidate): Task<Minimum | undefined> => {
    run.method = method.name;
    return nested(run, method.solve(objective, from, options), method.limits(space.size));
  };
  const isFinal = ({ status }: Minimum): boolean => status === 'converged' || status === 'unbounded';

  const first = yield* stage(slsqpMethod, start);
  if (first && (isFinal(first) || space.size === 0)) return first;
  const second = first?.status === 'not-finite' ? first : yield* stage(trustConstrMethod, start);
  if (second && isFinal(second)) return second;
  const third = yield* stage(cobylaMethod, { x: best.x.slice(), value: best.value });
  if (third && isFinal(third)) return third;

  const constraints = new Constraints(run, space, options);
  const isFeasible = constraints.isFeasible(yield* constraints.first(best.x));
  const explanation = [first, second].find((found) => found && (found.status !== 'infeasible' || !isFeasible));
  run.method = explanation === second && second !== first ? trustConstrMethod.name : slsqpMethod.name;
  if (explanation?.status === 'infeasible') return explanation;
  const { status, message } = explanation ?? { status: 'stalled' as const, message: OUT_OF_STEPS };
  return { status, message, x: best.x, value: best.value, violation: best.violation };
}

// Whether users have put their problem in a sparse form.
import type { Objective } from '../../core/objective.ts';
import type { AnyPoint } from '../../core/point.ts';
import { Counts, Evaluation, type Mode, type Task } from '../../core/protocol.ts';
import type { HessianOptions } from '../../derivatives/hessian.ts';
import { isSparse } from '../../linalg/sparse/matrix.ts';
import type { NonlinearConstraint } from './types.ts';

type Options = HessianOptions & { constraints?: unknown; hessianSparsity?: unknown };
/** A constraint that has not been checked yet. */
type Given = (Partial<Omit<NonlinearConstraint<AnyPoint, Mode>, 'matrix'>> & { matrix?: unknown }) | undefined;

function constraintsOf({ constraints }: Options): Given[] {
  return Array.isArray(constraints) ? (constraints as Given[]) : [];
}

/** Whether the options hold a sparse matrix or a pattern. */
export function hasSparseForm(options: Options): boolean {
  if (options.hessianSparsity !== undefined) return true;
  return constraintsOf(options).some((given) => isSparse(given?.matrix) || given?.sparsity !== undefined);
}

/** The same, or whether a Jacobian or the Hessian comes in a sparse form at `x`. */
export function* hasSparseInput(objective: Objective, options: Options, x: Float64Array): Task<boolean> {
  if (hasSparseForm(options)) return true;
  for (const given of constraintsOf(options)) {
    const jacobian = given?.jacobian;
    if (typeof jacobian === 'function' && (yield replyIsSparse(objective, Counts.nothing, jacobian, x))) return true;
  }
  return yield* givesSparseHessian(objective, options, x);
}

export function* givesSparseHessian(objective: Objective, options: Options, x: Float64Array): Task<boolean> {
  const { bundle } = objective;
  const hessian = options.hessian ?? bundle.hessian?.bind(bundle);
  return typeof hessian === 'function' && (yield replyIsSparse(objective, Counts.hessian, hessian, x)) === 1;
}

function replyIsSparse(
  { space, run }: Objective,
  counts: Counts,
  call: (x: AnyPoint) => unknown,
  x: Float64Array,
): Evaluation {
  return new Evaluation(
    counts,
    () => call(space.argument(x, run.overlapping)),
    (reply) => Number(isSparse(reply)),
  );
}

// Knoll and Keyes, "Jacobian-free Newton-Krylov methods" (2004): Newton's equation is solved by an iterative method,
// which needs only products with the Jacobian.
import { clamp } from '../../../core/numbers.ts';
import { checkOptions, count, fraction, oneOf, positive, positiveCount, type Rules } from '../../../core/options.ts';
import { copyNumbers, wrongType } from '../../../core/replies.ts';
import { bicgstabSolver, cgsSolver, tfqmrSolver } from '../../../linalg/iterative/biconjugate.ts';
import { gmresSolver } from '../../../linalg/iterative/gmres.ts';
import type { LinearProblem, LinearSolver, Products } from '../../../linalg/iterative/problem.ts';
import { guardOperator, type LinearOperator } from '../../../linalg/iterative/solve.ts';
import { minresSolver } from '../../../linalg/iterative/symmetric.ts';
import { norm, scale } from '../../../linalg/vector.ts';
import type { ApproximationStart, JacobianApproximation, JacobianModel, Secant } from './approximation.ts';

/** An approximation of the inverse Jacobian that may follow the run. Vectors are over the free variables. */
export interface Preconditioner {
  /** Multiplies by the approximate inverse. */
  apply: LinearOperator;
  /** Called once, with the start and the residuals there. */
  setup?(x: Float64Array, residuals: Float64Array): unknown;
  /** Called after each step, with the new point and the residuals there. */
  update?(x: Float64Array, residuals: Float64Array): unknown;
}

/** The options of Newton-Krylov. */
export interface KrylovOptions {
  /** The linear solver, by name or your own. `minres` needs a symmetric Jacobian. Default `lgmres`. */
  inner?: 'lgmres' | 'gmres' | 'bicgstab' | 'cgs' | 'minres' | 'tfqmr' | LinearSolver;
  /**
   * The most iterations of the linear solver in each step. Default: 20 growing to 80 for `lgmres`, 80 for `gmres`, else
   * 500.
   */
  innerIterations?: number;
  /**
   * A fixed fraction of the residual that the linear solver may leave. By default, Eisenstat and Walker's rule sets it.
   */
  innerTolerance?: number;
  /** How many earlier steps `lgmres` also searches along. Default 10. */
  outerVectors?: number;
  /** An approximate inverse of the Jacobian: a function, an object, or an approximation such as `broyden1()`. */
  preconditioner?: LinearOperator | Preconditioner | JacobianApproximation;
  /** The length of the difference behind each product, as a fraction of the point's size. */
  differenceStep?: number;
}

const GROWTH = 1.3;

export const krylovRules: Rules = {
  inner: (value, name) =>
    typeof value === 'function' || oneOf(['lgmres', 'gmres', 'bicgstab', 'cgs', 'minres', 'tfqmr'])(value, name),
  innerIterations: positiveCount,
  innerTolerance: fraction,
  outerVectors: count,
  preconditioner: (value, name) => {
    const parts = (value ?? {}) as Partial<Preconditioner & JacobianApproximation>;
    if (typeof (parts.apply ?? parts.start) === 'function' && !parts.followsJacobian) return;
    throw wrongType(name, 'a function, an object with apply, or an approximation such as broyden1()', value);
  },
  differenceStep: positive,
};

/**
 * The true Jacobian, known only by its products and inverted by an iterative solver.
 *
 * @example
 * root(f, x0, { method: krylov({ inner: 'gmres', preconditioner: broyden1() }) });
 */
export function krylov(options: KrylovOptions = {}): JacobianApproximation {
  checkOptions(options, 'krylov', krylovRules);
  const { inner = 'lgmres', innerTolerance, outerVectors = 10, differenceStep } = options;
  return {
    name: 'krylov',
    followsJacobian: true,
    differenceStep,
    *start(start) {
      const most = options.innerIterations ?? defaultIterations(inner, start.x.length);
      // LGMRES loses little at the end of a step, so it begins with short ones and lets them grow.
      let allowance = inner === 'lgmres' ? (options.innerIterations ?? 20) : most;
      const solver = typeof inner === 'function' ? inner : namedSolver(inner, most, outerVectors);
      const { precondition, update } = yield* prepare(options.preconditioner, start);
      const target = new Float64Array(start.x.length);
      return {
        *solve(v, out, forcing) {
          const maxIterations = Math.min(most, Math.round(allowance));
          allowance *= GROWTH;
          const size = norm(v);
          scale(1 / size, v, target);
          const estimate = yield* solver({ target, tolerance: innerTolerance ?? forcing, maxIterations, precondition });
          copyNumbers(estimate, "The inner solver's result", out.length, out);
          scale(size, out, out);
        },
        update,
      };
    },
  };
}

/** GMRES keeps a vector for each iteration, so a very large system gets fewer. */
function defaultIterations(inner: KrylovOptions['inner'], size: number): number {
  return inner === 'lgmres' || inner === 'gmres' ? clamp(Math.floor(2 ** 25 / size), 20, 80) : 500;
}

function namedSolver(name: Extract<KrylovOptions['inner'], string>, restart: number, outer: number): LinearSolver {
  if (name === 'lgmres' || name === 'gmres') return gmresSolver(restart, name === 'lgmres' ? outer : 0);
  return { bicgstab: bicgstabSolver, cgs: cgsSolver, minres: minresSolver, tfqmr: tfqmrSolver }[name];
}

/** Brings the forms of a preconditioner to one. */
function* prepare(
  given: KrylovOptions['preconditioner'],
  start: ApproximationStart,
): Products<Pick<LinearProblem, 'precondition'> & Pick<JacobianModel, 'update'>> {
  if (!given) return { update: () => {} };
  if ('start' in given) {
    const made = given.start(start);
    const model = 'solve' in made ? made : yield* made;
    return { precondition: (v, out) => model.solve(v, out, 0), update: (secant) => model.update(secant) };
  }
  const parts: Preconditioner = typeof given === 'function' ? { apply: given } : given;
  parts.setup?.(start.x.slice(), start.residuals.slice());
  return {
    precondition: guardOperator((v) => parts.apply(v), start.x.length, "The preconditioner's result"),
    update: ({ x, residuals }: Secant) => parts.update?.(x.slice(), residuals.slice()),
  };
}

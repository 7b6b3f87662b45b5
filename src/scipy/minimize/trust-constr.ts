// What `trust-constr` adds to its result and to the state that its callback receives.
import { isSparse, SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { maxNorm } from '../../linalg/vector.ts';
import type { MinimizeResult as Found, MinimizeState } from '../../minimize/types.ts';
import { Lagrangian, type Conditions } from './lagrangian.ts';
import type { Problem } from './problem.ts';
import type { PathFields, TrustConstrFields } from './types.ts';
import type { Witness } from './witness.ts';

type Measured = Pick<TrustConstrFields, (typeof MEASURED)[number]>;

const MEASURED = ['grad', 'lagrangian_grad', 'optimality', 'constr', 'jac', 'v'] as const;
const USUAL_GTOL = 1e-8;
const MOST_NEWTON_STEPS = 3;

/** The steps come from a factorization, so no conjugate gradients run. Before the first step, the rest is NaN. */
function pathFields({ iteration, path }: Pick<MinimizeState<number[]>, 'iteration' | 'path'>): PathFields {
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

function tallies({ constraints, bounds }: Problem, witness: Witness) {
  const counts = bounds ? [...witness.counts, { fun: 0, jacobian: 0, hessian: 0 }] : witness.counts;
  const hasBarrier = bounds || constraints.some(({ lower, upper }) => String(lower) !== String(upper));
  return {
    constr_nfev: counts.map(({ fun }) => fun),
    constr_njev: counts.map(({ jacobian }) => jacobian),
    constr_nhev: counts.map(({ hessian }) => hessian),
    method: hasBarrier ? ('tr_interior_point' as const) : ('equality_constrained_sqp' as const),
    execution_time: (performance.now() - witness.began) / 1000,
  };
}

function lagrangianOf({ bounds }: Problem, witness: Witness): Lagrangian {
  return new Lagrangian(witness.constraints, bounds, (x) => witness.gradientAt(x, { differences: 'central' }));
}

function measured({ bounds, options, constraints }: Problem, at: Conditions): Measured {
  const { x, gradient, values, jacobians, multipliers, boundMultipliers, slope } = at;
  let offset = 0;
  const v = values.map((rows) => rows.map(() => multipliers[offset++] + 0));
  const isSparseOutput = options.sparse_jacobian ?? constraints.some(({ matrix }) => isSparse(matrix));
  const indices = Array.from(x.keys());
  const identity = bounds
    ? [
        SparseMatrix.fromCoordinates(
          x.length,
          x.length,
          indices,
          indices,
          x.map(() => 1),
        ),
      ]
    : [];
  return {
    grad: gradient,
    lagrangian_grad: Array.from(slope),
    optimality: maxNorm(slope),
    constr: bounds ? [...values, x.slice()] : values,
    jac: [...jacobians, ...identity].map((rows) => (isSparseOutput ? rows : rows.toDense().toArray())) as number[][][],
    v: bounds ? [...v, gradient.map((entry, j) => (Number.isNaN(entry) ? NaN : boundMultipliers[j]))] : v,
  };
}

function unmeasured({ bounds }: Problem, x: number[]): Measured {
  const unknown = x.map(() => NaN);
  return { grad: unknown, lagrangian_grad: unknown, optimality: NaN, constr: [], jac: [], v: bounds ? [unknown] : [] };
}

/** Adds the fields to a callback's state. Those that take function evaluations are measured when they are first read. */
export function describeState(problem: Problem, witness: Witness, state: MinimizeState<number[]>, into: object): void {
  const plain = { ...pathFields(state), ...tallies(problem, witness) };
  for (const [name, value] of Object.entries(plain)) Object.defineProperty(into, name, { value });
  let fields: Measured | undefined;
  const measure = (): Measured => {
    const lagrangian = lagrangianOf(problem, witness);
    return measured(problem, lagrangian.conditions(lagrangian.linearize(state.x.slice())));
  };
  for (const name of MEASURED) Object.defineProperty(into, name, { get: () => (fields ??= measure())[name] });
}

/** The fields of the result, which may move `found` to where they meet `gtol`. Otherwise a success has status 2. */
export function trustConstrFields(problem: Problem, found: Found<number[]>, witness: Witness): object {
  const path = pathFields({ iteration: found.iterations, path: witness.last?.path });
  const rest = () => ({ ...path, ...tallies(problem, witness), constr_violation: found.violation ?? 0 });
  if (found.status === 'not-finite') return { ...unmeasured(problem, found.x), ...rest() };
  const lagrangian = lagrangianOf(problem, witness);
  const known = found.success ? (found.multipliers ?? []).map((multiplier) => -multiplier) : undefined;
  let at = lagrangian.conditions(lagrangian.linearize(found.x), known);
  const gtol = (problem.options.gtol ?? USUAL_GTOL) as number;
  if (isWorthRefining(problem, found, gtol)) at = refine(problem, lagrangian, at, found, witness, gtol);
  const status = found.success && !(lagrangian.error(at) < gtol) ? { status: 2 } : {};
  return { ...measured(problem, at), ...rest(), ...status };
}

/** Not where a looser `xtol` has ended the run, nor where the gradient means little, nor on a large sparse problem. */
function isWorthRefining({ options }: Problem, { success, evidence, method }: Found<number[]>, gtol: number): boolean {
  const isSmooth = evidence?.kind !== 'nonsmooth' && evidence?.kind !== 'noise-limited';
  return success && isSmooth && method === 'trust-constr' && !((options.xtol as number) > gtol);
}

function refine(
  { x0 }: Problem,
  lagrangian: Lagrangian,
  start: Conditions,
  found: Found<number[]>,
  witness: Witness,
  gtol: number,
): Conditions {
  const sizes = Float64Array.from(found.x, (entry, j) => Math.max(Math.abs(entry), Math.abs(x0[j]) || 1));
  let at = start;
  for (let k = 0; k < MOST_NEWTON_STEPS && lagrangian.error(at) >= gtol; k++) {
    const next = lagrangian.newtonStep(at, sizes);
    if (!next) break;
    const value = witness.valueAt(next.x);
    const rounding = Math.max(found.evidence?.noise ?? 0, 16 * Number.EPSILON * Math.abs(value));
    if (!(value <= found.value + 2 * lagrangian.allowedRise(at, next) + rounding)) break;
    Object.assign(found, { x: next.x, value, violation: maxNorm(lagrangian.excesses(next)) });
    at = next;
  }
  return at;
}

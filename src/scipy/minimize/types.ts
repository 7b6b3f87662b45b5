import type { Symbolic } from '../../core/symbolic.ts';
import type { Numbers } from '../arrays.ts';
import type { BoundPairs } from '../bounds.ts';
import type { Extra, Intermediate, Of, WithArgs } from '../calls.ts';
import type { Constraints, Rows } from '../constraints.ts';
import type { Scheme } from '../derivatives.ts';
import type { Given } from '../keywords.ts';
import type { AnyMatrix } from '../operators.ts';
import type { OptimizeResult } from '../results.ts';
import type { HessianUpdateStrategy } from './hessian-update.ts';
import type { LbfgsInvHessProduct } from './inverse-product.ts';
import type { MethodName, minimizeOptions } from './options.ts';

/** What every method of `minimize` returns. */
export interface MinimizeResult extends OptimizeResult {
  /** SciPy's number for how the run ended, which differs by method. */
  status: number;
  /** Iterations completed. */
  nit: number;
  /** With `return_all`: the initial guess and every iterate. */
  allvecs?: number[][];
}

interface Sloped {
  /** The gradient at `x`. Along a variable that its bounds fix it is NaN, unless every derivative is supplied. */
  jac: number[];
  /** Gradients taken, by differences too. */
  njev: number;
}

interface Curved extends Sloped {
  /** Evaluations of the supplied Hessian or Hessian product. */
  nhev: number;
  /** The supplied Hessian at `x`. */
  hess?: number[][];
}

interface Violated {
  /** The largest violation of a constraint. */
  maxcv: number;
}

/** Where `trust-constr` stands, in its result and in the state that its callback receives. */
export interface PathFields {
  niter: number;
  /** A fraction of the variables' sizes. */
  tr_radius: number;
  constr_penalty: number;
  barrier_parameter: number;
  barrier_tolerance: number;
  /** Always 0, like `cg_stop_cond`. */
  cg_niter: number;
  cg_stop_cond: number;
}

/** What `trust-constr` adds. Its lists have an entry for each constraint, and then one for the bounds. */
export interface TrustConstrFields extends Omit<Curved, 'jac' | 'hess'>, PathFields {
  grad: number[];
  lagrangian_grad: number[];
  /** The largest entry of `lagrangian_grad`. */
  optimality: number;
  constr: number[][];
  /** Under `sparse_jacobian`, or with a sparse `LinearConstraint`, each is a `SparseMatrix` instead. */
  jac: number[][][];
  /** The multipliers: positive at an upper limit, and negative at a lower. */
  v: number[][];
  constr_violation: number;
  constr_nfev: number[];
  constr_njev: number[];
  constr_nhev: number[];
  method: 'tr_interior_point' | 'equality_constrained_sqp';
  /** In seconds. */
  execution_time: number;
}

/** The further fields of each method's result. */
interface MethodFields {
  'nelder-mead': { final_simplex: [points: number[][], values: number[]] };
  powell: { direc: number[][] };
  cg: Sloped;
  bfgs: Sloped & { hess_inv: number[][] };
  'newton-cg': Curved;
  'l-bfgs-b': Sloped & { hess_inv: LbfgsInvHessProduct };
  tnc: Sloped;
  cobyla: Violated;
  cobyqa: Violated;
  slsqp: Sloped & { multipliers: number[] };
  dogleg: Curved;
  'trust-ncg': Curved;
  'trust-krylov': Curved;
  'trust-exact': Curved;
  'trust-constr': TrustConstrFields;
}

/** The method that the name `M` stands for, in any case; for a name that is not known until run time, any. */
type Named<M> = M extends string ? (Lowercase<M> extends MethodName ? Lowercase<M> : MethodName) : never;

/** The method that SciPy picks when none is named, from the keywords that are `Given`. */
type Usual<Given> = 'constraints' extends Given ? 'slsqp' : 'bounds' extends Given ? 'l-bfgs-b' : 'bfgs';

/** The method of a call that names `M`, or `never` for none. */
export type Chosen<M, Given> = [M] extends [never] ? Usual<Given> : Named<M>;

/** The `options` of a method. */
export type OptionsOf<Name extends MethodName> = Name extends unknown ? Given<(typeof minimizeOptions)[Name]> : never;

/** The result of a method. */
export type ResultOf<Name extends MethodName> = MinimizeResult & MethodFields[Name];

/** The keywords of `minimize` that describe the problem, for a point `X`. */
export interface ProblemKeywords<X, A extends Extra> extends WithArgs<A> {
  /** The gradient; `true` if `fun` returns `[value, gradient]`; or a scheme of differences. */
  jac?: Of<X, A, Numbers> | Symbolic | boolean | Scheme | null;
  /** The Hessian, a scheme of differences, or an update. */
  hess?: Of<X, A, Rows | AnyMatrix> | Scheme | HessianUpdateStrategy | null;
  /** The Hessian times `p`. */
  hessp?: ((x: X, p: X, ...args: A) => Numbers) | null;
  /** The default of the method's main tolerances. */
  tol?: number | null;
  /** Sees each iterate. Throw `StopIteration` or return `true` to stop. */
  callback?: ((xk: Intermediate, state: Intermediate<Omit<TrustConstrFields, 'njev' | 'nhev'>>) => unknown) | null;
}

/** The keywords of `minimize`, with any method. */
export interface MinimizeKeywords<X = number[], A extends Extra = unknown[]> extends ProblemKeywords<X, A> {
  method?: string | CustomMethod<unknown> | null;
  bounds?: BoundPairs | null;
  constraints?: Constraints | null;
  options?: OptionsOf<MethodName> | null;
}

/** A method of one's own. It receives the other keywords, and the entries of `options`, in one object. */
export type CustomMethod<R> = (fun: never, x0: number[], keywords: never) => R;

import { callable, choose } from '../core/options.ts';
import type { MatrixLike } from '../core/point.ts';
import { wrongType } from '../core/replies.ts';
import { multiply } from '../linalg/multiply.ts';
import { Matrix } from '../linalg/matrix.ts';
import type { Constraint } from '../minimize/constrained/types.ts';
import { atLeast2d, broadcast, numeric, readArray, type Numbers } from './arrays.ts';
import { Bounds, gatherSides, readSides, slacks, type Side } from './bounds.ts';
import { bind, bindVector } from './calls.ts';
import { checkScheme, schemeSettings, type Scheme } from './derivatives.ts';
import { moot, own, shared, table, translate, type Flag, type Keywords, type Settings } from './keywords.ts';
import type { HessianUpdateStrategy } from './minimize/hessian-update.ts';

/** A matrix, or for a single row just that row. */
export type Rows = MatrixLike | Numbers;

const tables = table(() => {
  const sides = {
    lb: own<Side>('the least values'),
    ub: own<Side>('the greatest values'),
    keep_feasible: own<Flag | readonly Flag[]>('for trust-constr: the inequalities that every iterate satisfies'),
  };
  return {
    linear: sides,
    nonlinear: {
      ...sides,
      jac: own<NonNullable<ConstraintDictionary['jac']> | Scheme>('the Jacobian', checkScheme),
      hess: own<((x: number[], v: number[]) => Rows) | Scheme | HessianUpdateStrategy>('the weighted Hessians'),
      finite_diff_rel_step: shared.relativeStep,
      finite_diff_jac_sparsity: moot<MatrixLike>('the Jacobians of constraints are dense'),
    },
    dictionary: {
      type: own('"eq" for fun(x) = 0, "ineq" for fun(x) ≥ 0'),
      fun: own('the function'),
      jac: own('its Jacobian'),
      args: shared.args,
    },
  };
});

type LinearKeywords = Keywords<typeof tables.linear>;
type NonlinearKeywords = Keywords<typeof tables.nonlinear>;

/**
 * `lb ≤ A·x ≤ ub`. The sides may be given in order or as keywords.
 *
 * @example
 * new LinearConstraint([[1, 2], [2, 1]], [-Infinity, 1], [1, 1]);
 */
export class LinearConstraint {
  A: number[][];
  lb: number[];
  ub: number[];
  keep_feasible: Flag | readonly Flag[];

  constructor(A: Rows, keywords?: LinearKeywords);
  constructor(A: Rows, lb: Side, keywords?: LinearKeywords);
  constructor(A: Rows, lb: Side, ub: Side, keywords?: LinearKeywords);
  constructor(A: Rows, ...values: unknown[]) {
    const given: LinearKeywords = gatherSides(values);
    translate('LinearConstraint', given, tables.linear);
    this.A = Matrix.from(atLeast2d(A), 'A').toArray();
    [this.lb, this.ub] = readSides(given, this.A.length);
    this.keep_feasible = given.keep_feasible ?? false;
  }

  /** How far A·x lies above `lb`, and how far below `ub`. */
  residual(x: ArrayLike<number>): [number[], number[]] {
    return slacks(multiply(this.A, readArray(x, 'x')), this);
  }
}

/**
 * `lb ≤ fun(x) ≤ ub`.
 *
 * @example
 * new NonlinearConstraint(([x, y]) => x * x + y, -Infinity, 1, { jac: ([x]) => [2 * x, 1] });
 */
export class NonlinearConstraint {
  fun: ConstraintDictionary['fun'];
  lb: Side;
  ub: Side;
  jac: NonNullable<NonlinearKeywords['jac']>;
  hess: NonlinearKeywords['hess'];
  keep_feasible: Flag | readonly Flag[];
  finite_diff_rel_step: NonlinearKeywords['finite_diff_rel_step'];

  constructor(fun: NonlinearConstraint['fun'], keywords: NonlinearKeywords);
  constructor(fun: NonlinearConstraint['fun'], lb: Side, ub: Side, keywords?: NonlinearKeywords);
  constructor(fun: NonlinearConstraint['fun'], ...values: unknown[]) {
    const given: NonlinearKeywords = gatherSides(values);
    translate('NonlinearConstraint', given, tables.nonlinear);
    callable(fun, 'fun');
    if (given.lb === undefined || given.ub === undefined) throw new TypeError('NonlinearConstraint needs lb and ub.');
    this.fun = fun;
    this.lb = given.lb;
    this.ub = given.ub;
    this.jac = given.jac ?? '2-point';
    this.hess = given.hess;
    this.keep_feasible = given.keep_feasible ?? false;
    this.finite_diff_rel_step = given.finite_diff_rel_step;
  }
}

/** A constraint as a dictionary. */
export interface ConstraintDictionary {
  /** `eq` asks for fun(x) = 0, and `ineq` for fun(x) ≥ 0. */
  type: 'eq' | 'ineq' | (string & {});
  fun(x: number[], ...args: never[]): Numbers;
  jac?(x: number[], ...args: never[]): Rows;
  /** Further arguments of these two functions. */
  args?: readonly unknown[];
}

type AnyConstraint = ConstraintDictionary | LinearConstraint | NonlinearConstraint | Bounds;

/** One constraint, or a list of them. */
export type Constraints = AnyConstraint | readonly AnyConstraint[];

/** A constraint in nadir's form, with functions that the layer can call too. */
export type ReadConstraint = Constraint<number[]> & {
  fun?: (x: number[]) => number[];
  jacobian?: (x: number[]) => MatrixLike;
  lower: Side;
  upper: Side;
};

function listed(given: unknown): unknown[] {
  return Array.isArray(given) ? given : given === undefined || given === null ? [] : [given];
}

/** The constraints for a method, which may be one that `canKeepFeasible`. */
export function readConstraints(given: unknown, canKeepFeasible = false): ReadConstraint[] {
  const constraints = listed(given).map(readConstraint);
  if (canKeepFeasible || !listed(given).some((each) => keptFlags(each).some(Boolean))) return constraints;
  throw new TypeError('keep_feasible on a constraint is honoured only by minimize with the method "trust-constr".');
}

function keptFlags(constraint: unknown): number[] {
  return [(constraint as Partial<Bounds>).keep_feasible ?? false].flat().map(Number);
}

/** Among the rows of all the constraints, the inequalities with `keep_feasible`. The start must satisfy them. */
export function keptRows(given: unknown, x0: number[]): number[] {
  if (!listed(given).some((each) => keptFlags(each).some(Boolean))) return [];
  const isKept = listed(given).flatMap((each) => {
    const constraint = readConstraint(each);
    const values = rowsAt(constraint, x0);
    const [lower, upper] = readSides({ lb: constraint.lower, ub: constraint.upper }, values.length);
    return broadcast(keptFlags(each), values.length, 'keep_feasible').map((flag, i) => {
      if (!flag || lower[i] === upper[i]) return false;
      if (values[i] >= lower[i] && values[i] <= upper[i]) return true;
      throw new RangeError(
        `x0 violates a constraint with keep_feasible: ${values[i]} is not in [${lower[i]}, ${upper[i]}].`,
      );
    });
  });
  return isKept.flatMap((flag, row) => (flag ? row : []));
}

/** How the constraints ask to be differenced. A run has one scheme and one step for all its functions. */
export function differenceSettings(given: unknown): Settings {
  const nonlinear = listed(given).filter((each) => each instanceof NonlinearConstraint);
  const settings = nonlinear.map(({ jac, finite_diff_rel_step }) => ({
    ...schemeSettings(jac),
    ...translate('NonlinearConstraint', { finite_diff_rel_step }, tables.nonlinear),
  }));
  return Object.assign({}, ...settings);
}

/** The values of a constraint's rows at `x`. */
export function rowsAt({ fun, matrix }: ReadConstraint, x: number[]): number[] {
  return fun ? readArray(fun(x.slice()), 'A constraint') : multiply(matrix as number[][], x);
}

function readConstraint(given: unknown): ReadConstraint {
  if (given instanceof LinearConstraint) return { matrix: given.A, lower: given.lb, upper: given.ub } as ReadConstraint;
  if (given instanceof Bounds) return { fun: (x: number[]) => x, lower: side(given.lb), upper: side(given.ub) };
  if (given instanceof NonlinearConstraint) {
    const { fun, lb, ub, jac, hess } = given;
    return {
      fun: bindVector(fun, [], 'fun'),
      lower: side(lb),
      upper: side(ub),
      jacobian: typeof jac === 'function' ? bind(jac, [], 'jac', atLeast2d) : undefined,
      hessian: typeof hess === 'function' ? (x, v) => atLeast2d(hess(numeric(x), v)) : undefined,
    };
  }
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw wrongType('A constraint', 'a LinearConstraint, a NonlinearConstraint or { type, fun }', given);
  }
  translate('a constraint', given, tables.dictionary);
  const { type, fun, jac, args } = given as ConstraintDictionary;
  return {
    fun: bindVector(fun, args, "A constraint's fun"),
    lower: 0,
    upper: choose({ eq: 0, ineq: Infinity }, type?.toLowerCase?.(), 'constraint type'),
    jacobian: jac ? bind(jac, args, "A constraint's jac", atLeast2d) : undefined,
  };
}

/** A list of one entry serves every row. */
function side(given: Side): Side {
  return typeof given === 'object' && given?.length === 1 ? given[0] : given;
}

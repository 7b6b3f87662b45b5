import { callable, choose } from '../core/options.ts';
import type { MatrixLike, SparseLike } from '../core/point.ts';
import { isList, wrongType } from '../core/replies.ts';
import type { Symbolic } from '../core/symbolic.ts';
import { multiply } from '../linalg/multiply.ts';
import { isSparse, SparseMatrix } from '../linalg/sparse/matrix.ts';
import type { Constraint } from '../minimize/constrained/types.ts';
import { atLeast2d, numeric, ravel, readArray, type Numbers } from './arrays.ts';
import { Bounds, gatherSides, readFlags, readSides, slacks, type Side } from './bounds.ts';
import { bind, bindJacobian, bindVector, isCallable } from './calls.ts';
import { checkScheme, resolveComplexStep, schemeSettings, type Scheme } from './derivatives.ts';
import { checked, warn } from './errors.ts';
import {
  own,
  shared,
  table,
  translate,
  translateOptions,
  type Flag,
  type Keywords,
  type Settings,
} from './keywords.ts';
import type { HessianUpdateStrategy } from './minimize/hessian-update.ts';
import { toDense, type AnyMatrix } from './operators.ts';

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
      hess: own<((x: number[], v: number[]) => Rows | AnyMatrix) | Scheme | HessianUpdateStrategy>(
        'the weighted Hessians',
        (value, name) => typeof value === 'string' && checkScheme(value, name),
      ),
      finite_diff_rel_step: shared.relativeSteps,
      finite_diff_jac_sparsity: own<MatrixLike | SparseLike>(
        "nadir's sparsity, which trust-constr uses beyond 200 variables",
      ),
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
export class LinearConstraint<Given extends Rows | SparseLike = Rows> {
  /** A sparse matrix is kept as it was given. */
  A: Given extends Rows ? number[][] : Given;
  lb: number[];
  ub: number[];
  keep_feasible: Flag | readonly Flag[];

  constructor(A: Given, keywords?: LinearKeywords);
  constructor(A: Given, lb: Side, keywords?: LinearKeywords);
  constructor(A: Given, lb: Side, ub: Side, keywords?: LinearKeywords);
  constructor(A: Given, ...values: unknown[]) {
    const given: LinearKeywords = gatherSides(values);
    translate('LinearConstraint', given, tables.linear);
    const dense = isSparse(A)
      ? undefined
      : checked('`A` must have exactly two dimensions.', () => toDense(atLeast2d(A), 'A'));
    const { rows } = dense ?? SparseMatrix.from(A as SparseLike, 'A');
    this.A = (dense?.toArray() ?? A) as typeof this.A;
    this.keep_feasible = given.keep_feasible ?? false;
    [this.lb, this.ub] = checked(
      '`lb`, `ub`, and `keep_feasible` must be broadcastable to shape `A.shape[0:1]`.',
      () => {
        readFlags(this.keep_feasible, rows);
        return readSides(given, rows);
      },
    );
  }

  /** How far A·x lies above `lb`, and how far below `ub`. */
  residual(x: ArrayLike<number>): [number[], number[]] {
    return slacks(product(this.A, readArray(x, 'x')), this);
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
  finite_diff_jac_sparsity: NonlinearKeywords['finite_diff_jac_sparsity'];

  constructor(fun: NonlinearConstraint['fun'] | Symbolic, keywords: NonlinearKeywords);
  constructor(fun: NonlinearConstraint['fun'] | Symbolic, lb: Side, ub: Side, keywords?: NonlinearKeywords);
  constructor(fun: NonlinearConstraint['fun'] | Symbolic, ...values: unknown[]) {
    const keywords: NonlinearKeywords = gatherSides(values);
    const given = {
      ...keywords,
      jac: resolveComplexStep(fun, keywords.jac, 'jacobian', keywords.finite_diff_rel_step),
    };
    translate('NonlinearConstraint', given, tables.nonlinear);
    if (!isCallable(fun)) callable(fun, 'fun');
    if (given.lb === undefined || given.ub === undefined) throw new TypeError('NonlinearConstraint needs lb and ub.');
    this.fun = typeof fun === 'function' ? fun : bindVector(fun, [], 'fun');
    this.lb = given.lb;
    this.ub = given.ub;
    this.jac = given.jac ?? '2-point';
    this.hess = given.hess;
    this.keep_feasible = given.keep_feasible ?? false;
    this.finite_diff_rel_step = given.finite_diff_rel_step;
    this.finite_diff_jac_sparsity = given.finite_diff_jac_sparsity;
  }
}

/** A constraint as a dictionary. */
export interface ConstraintDictionary {
  /** `eq` asks for fun(x) = 0, and `ineq` for fun(x) ≥ 0. */
  type: 'eq' | 'ineq' | (string & {});
  fun(x: number[], ...args: never[]): Numbers;
  jac?(x: number[], ...args: never[]): Rows | SparseLike;
  /** Further arguments of these two functions. */
  args?: readonly unknown[];
}

type AnyConstraint = ConstraintDictionary | LinearConstraint<Rows | SparseLike> | NonlinearConstraint | Bounds;

/** One constraint, or a list of them. */
export type Constraints = AnyConstraint | readonly AnyConstraint[];

/** A constraint in nadir's form, with functions that the layer can call too. */
export type ReadConstraint = Constraint<number[]> & {
  fun?: (x: number[]) => number[];
  jacobian?: (x: number[]) => MatrixLike;
  lower: Side;
  upper: Side;
};

export function listed(given: unknown): unknown[] {
  return Array.isArray(given) ? given : given === undefined || given === null ? [] : [given];
}

/** The constraints for a method, which may be one that `canKeepFeasible`. */
export function readConstraints(given: unknown, canKeepFeasible = false): ReadConstraint[] {
  const constraints = listed(given).map(readConstraint);
  if (!canKeepFeasible && listed(given).some(isKept)) {
    warn('Constraint option `keep_feasible` is ignored by this method. Only "trust-constr" honours it.');
  }
  return constraints;
}

function isKept(constraint: unknown): boolean {
  const flags = (constraint as Partial<Bounds>).keep_feasible;
  return isList(flags) ? Array.from(flags).some(Boolean) : Boolean(flags);
}

/** Among the rows of all the constraints, the inequalities with `keep_feasible`. The start must satisfy them. */
export function keptRows(given: unknown, x0: number[]): number[] {
  if (!listed(given).some(isKept)) return [];
  const kept = listed(given).flatMap((each, k) => {
    const constraint = readConstraint(each, k);
    const values = rowsAt(constraint, x0);
    const [lower, upper] = readSides({ lb: constraint.lower, ub: constraint.upper }, values.length);
    return readFlags((each as Bounds).keep_feasible, values.length).map((flag, i) => {
      if (!flag || lower[i] === upper[i]) return false;
      if (values[i] >= lower[i] && values[i] <= upper[i]) return true;
      throw new RangeError(
        `\`x0\` is infeasible with respect to some inequality constraint with \`keep_feasible\` set to True: ${values[i]} is not in [${lower[i]}, ${upper[i]}].`,
      );
    });
  });
  return kept.flatMap((flag, row) => (flag ? row : []));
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
  return fun ? readArray(fun(x.slice()), 'A constraint') : product(matrix, x);
}

function product(matrix: unknown, x: number[]): number[] {
  if (!isSparse(matrix)) return multiply(matrix as number[][], x);
  return Array.from(SparseMatrix.from(matrix, 'A', x.length).times(x));
}

/** A constraint's values may come in any shape. */
function bindRows(fun: unknown, args: unknown, name: string): (x: number[]) => number[] {
  return bind(fun, args, name, ravel) as (x: number[]) => number[];
}

function readConstraint(given: unknown, index: number): ReadConstraint {
  if (given instanceof LinearConstraint) return { matrix: given.A, lower: given.lb, upper: given.ub } as ReadConstraint;
  if (given instanceof Bounds) return { fun: (x: number[]) => x, lower: side(given.lb), upper: side(given.ub) };
  if (given instanceof NonlinearConstraint) {
    const { fun, lb, ub, jac, hess, finite_diff_jac_sparsity: pattern } = given;
    return {
      fun: bindRows(fun, [], 'fun'),
      lower: side(lb),
      upper: side(ub),
      jacobian: isCallable(jac) ? bindJacobian(jac, [], 'jac') : undefined,
      sparsity: pattern ? patternRows(pattern) : undefined,
      hessian: typeof hess === 'function' ? (x, v) => atLeast2d(hess(numeric(x), v)) : undefined,
    };
  }
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw wrongType('A constraint', 'a LinearConstraint, a NonlinearConstraint or { type, fun }', given);
  }
  translateOptions('a constraint', given, tables.dictionary);
  const { type, fun, jac, args } = given as ConstraintDictionary;
  if (type === undefined) throw new TypeError(`Constraint ${index} has no type defined. Give "eq" or "ineq".`);
  if (typeof type !== 'string') throw wrongType("Constraint's type", 'a string', type);
  if (fun === undefined) throw new RangeError(`Constraint ${index} has no function defined. Give fun.`);
  return {
    fun: bindRows(fun, args, "A constraint's fun"),
    lower: 0,
    upper: choose({ eq: 0, ineq: Infinity }, type.toLowerCase(), 'constraint type'),
    jacobian: jac ? bindJacobian(jac, args, "A constraint's jac") : undefined,
  };
}

/** For each row, the columns of the entries that are not zero. */
function patternRows(pattern: MatrixLike | SparseLike): number[][] {
  const numbers = Array.isArray(pattern)
    ? pattern.map((row) => Array.from(row as ArrayLike<unknown>, Number))
    : pattern;
  const { rows, starts, indices, values } = SparseMatrix.from(numbers, 'finite_diff_jac_sparsity');
  return Array.from({ length: rows }, (_, i) =>
    Array.from(indices.subarray(starts[i], starts[i + 1])).filter((_, k) => values[starts[i] + k] !== 0),
  );
}

/** A list of one entry serves every row. */
function side(given: Side): Side {
  return typeof given === 'object' && given?.length === 1 ? given[0] : given;
}

// Solvers know a formula only through these interfaces, so that a bundle without `formula` holds no parser.
import type { ModelTraits } from './model-traits.ts';
import { entryNames, type Shape } from './point.ts';

/** What a solver can ask of a formula. */
export interface Symbolic {
  readonly kind: 'formula';
  /** The free names, in order of first appearance. */
  readonly names: readonly string[];
  /** The order in which names bind by position, if one was given. */
  readonly variables: readonly string[] | undefined;
  /** How many expressions it holds: 1 unless it is a family or was made from a list. */
  readonly outputs: number;
  /**
   * One for each text.
   * @internal
   */
  readonly parts: readonly Part[];
  /**
   * The name of its only variable, if that is an array.
   * @internal
   */
  readonly array?: string;
  /**
   * What a named model knows beyond its formula.
   * @internal
   */
  readonly traits?: ModelTraits;
  /**
   * Of a single equation, its left and right sides.
   * @internal
   */
  sides?(): Symbolic[] | undefined;
  /**
   * The constants that it was given.
   * @internal
   */
  constantValues?(): ReadonlyMap<string, unknown>;
  /**
   * A copy that reads these constants in place of its own, and need not be compiled again when their values change.
   * @internal
   */
  following?(constants: ReplaceableConstants): Symbolic;
  /**
   * Compiles it as a function of a vector with these names, in this order.
   * Throws a `RangeError` that names any free name that is not among them. An array `y` is the run of names
   * `y[0]`, `y[1]`, … With `asDifferences`, a comparison stands for its left side minus its right.
   * @internal
   */
  bind(variables: readonly string[], asDifferences?: boolean): BoundFormula;
  /**
   * Compiles it for columns of data. Throws as `bind` does.
   * @internal
   */
  bindRows(binding: RowBinding): RowFormula;
}

/**
 * A number, or a list for a formula to index: an array or a typed array, which may be nested and ragged.
 *
 * @example
 * const neighbours: FormulaConstant = [[1, 2], [0], [0]];
 */
export type FormulaConstant = number | ArrayLike<FormulaConstant>;

/** The constants of a formula, with values that their owner may replace between two solves. */
export interface ReplaceableConstants {
  readonly values: ReadonlyMap<string, unknown>;
  /** The owner raises it at each change, and then calls the `updates` in order. */
  readonly version: number;
  /** The formula adds one for each column that it has computed from the values. */
  readonly updates: (() => void)[];
  /** The formula adds the names that its loops, its conditions or its variables' indices were laid out by. */
  readonly structural: Set<string>;
}

/** One text of a formula. */
export interface Part {
  readonly text: string;
  readonly outputs: number;
  /** Its `=`, or else the comparison that it is, outside all brackets. */
  readonly relation: string | undefined;
  /** Tells the values of a family's loops at one of its outputs: " at i = 3". */
  readonly scope?: { place(output: number): string };
}

/** A formula as a function of a vector. Matrices are row-major. `weights`, one for each output, default to 1. */
export interface BoundFormula {
  /** The first output. */
  value(x: Float64Array): number;
  values(x: Float64Array, out: Float64Array, offset?: number): void;
  /** Writes the gradient of the first output, and returns its value. */
  gradient(x: Float64Array, out: Float64Array): number;
  jacobian(x: Float64Array, out: Float64Array): void;
  /** The Hessian of the weighted sum of the outputs. */
  hessian(x: Float64Array, out: Float64Array, weights?: Float64Array): void;
  hessianProduct(x: Float64Array, direction: Float64Array, out: Float64Array, weights?: Float64Array): void;
  /** Built on the first call, and shared by all later ones. */
  sparseJacobian(): SparseJacobian;
  /** Likewise. Throws a `RangeError` if it has too many entries to hold. */
  sparseHessian(): SparseHessian;
}

/** Compressed rows over all the variables: row i has the columns from `indices[starts[i]]` on, ascending, each once. */
export interface SparsePattern {
  readonly starts: Int32Array;
  readonly indices: Int32Array;
}

/** The Jacobian of a formula: its pattern once, its values at each call. */
export interface SparseJacobian extends SparsePattern {
  /** True if it is the same at every point: the outputs are linear. */
  readonly isConstant: boolean;
  evaluate(x: Float64Array, values: Float64Array): void;
}

/** The Hessian of the weighted sum of a formula's outputs, whole: both triangles. */
export interface SparseHessian extends SparsePattern {
  /** True if it changes only with the weights. */
  readonly isConstant: boolean;
  evaluate(x: Float64Array, weights: Float64Array | undefined, values: Float64Array): void;
}

/** What each free name of a formula means over a table. */
export interface RowBinding {
  /** Names that take one value a pass, and by which derivatives are taken. */
  parameters: readonly string[];
  /** Names that keep one value. */
  constants?: ReadonlyMap<string, number>;
  /** Names that take a value from each row. Columns are read afresh on each pass, and never written. */
  columns: ReadonlyMap<string, Float64Array>;
  rows: number;
}

/** The data that a model is compared with: the residual of row i is weights[i]·(model − response[i]). */
export interface RowTarget {
  response: Float64Array;
  weights?: Float64Array;
  loss?: RowLoss;
}

/** A robust loss, applied to the first `count` residuals of a block. It is nadir's own code, never users'. */
export interface RowLoss {
  /** Their part of the cost. */
  cost(residuals: Float64Array, count: number): number;
  /** Rescales them in place, and writes the factor by which each row of the Jacobian is to be multiplied. */
  reweigh(residuals: Float64Array, factors: Float64Array, count: number): void;
}

/** A formula over the rows of a table, run block by block on the kernels. */
export interface RowFormula {
  /** The model at the first `count` rows (all by default). */
  values(parameters: Float64Array, out: Float64Array, count?: number): void;
  /** The whole Jacobian, one column after another. For small tables: a fit uses `fold`. */
  jacobian(parameters: Float64Array, columns: Float64Array): void;
  /** The sum of squared residuals, or of their losses. */
  cost(parameters: Float64Array, target: RowTarget): number;
  /** Writes the row-major (n + 1) × (n + 1) upper triangle of the QR factorization of [J r], for n parameters. */
  fold(parameters: Float64Array, target: RowTarget, triangle: Float64Array): void;
}

export function isSymbolic(value: unknown): value is Symbolic {
  return (value as Symbolic | undefined)?.kind === 'formula';
}

/** The names by which a formula binds to a point: a record's own, or else the formula's `variables`. */
export function namesFor(source: Symbolic, shape: Shape): readonly string[] {
  if (!shape.names && source.array) return entryNames(source.array, shape.size);
  const names = shape.names ?? source.variables ?? (source.names.length === 1 ? source.names : undefined);
  if (!names) {
    throw new TypeError(
      `To bind the names ${source.names.join(', ')}, give the initial guess as a record, or use formula(text, { variables }).`,
    );
  }
  if (names.length !== shape.size) {
    throw new RangeError(
      `The formula's variables are ${names.join(', ')}, but the initial guess has length ${shape.size}.`,
    );
  }
  return names;
}

/** Compiles a formula that must be a single expression. */
export function bindSingle(source: Symbolic, names: readonly string[]): BoundFormula {
  if (source.outputs !== 1) throw new RangeError(`Expected one formula, but got a list of ${source.outputs}.`);
  return source.bind(names);
}

import { EPSILON } from '../core/numbers.ts';
import { checkOptions, nonNegative } from '../core/options.ts';
import type { MatrixLike } from '../core/point.ts';
import { largeSvd } from './large.ts';
import { Matrix } from './matrix.ts';
import { inFormOf, type Operand, readFiniteMatrix, readSecond, type SameForm } from './operands.ts';
import { product } from './product.ts';
import { QrFactors } from './qr.ts';
import { columnFactors, scaleColumns, scaleRows } from './scaling.ts';
import { risingOrder } from './sorted-vectors.ts';
import { solveUpperTransposed } from './triangular.ts';
import { norm, subtract } from './vector.ts';

/** The option of the functions that decide a rank. */
export interface RankOptions {
  /** Directions this much weaker than the strongest count as zero. Default: max(rows, columns) × 2⁻⁵². */
  tolerance?: number;
}

/** What `lstsq` returns. `X` is the form of the right-hand side. */
export interface LstsqResult<X = number[]> {
  /** The solution; of several, the shortest. */
  x: X;
  /** A·x − b */
  residuals: X;
  /** The number of independent columns. */
  rank: number;
}

/** A shortest solution may lose this factor more to cancellation than the basic one. */
const MOST_CANCELLATION = 1e4;

function readTolerance(options: RankOptions, owner: string, a: Matrix): number {
  checkOptions(options, owner, { tolerance: nonNegative });
  return options.tolerance ?? Math.max(a.rows, a.columns) * EPSILON;
}

/**
 * Minimizes ‖A·x − b‖ for a matrix of any shape and rank. `b` is a vector, or a matrix of several right-hand sides.
 * The columns are scaled before the rank is decided, so their units do not matter.
 *
 * @example
 * lstsq([[1, 0], [1, 1], [1, 2]], [1, 3, 5]).x; // [1, 2]
 */
export function lstsq<B extends Operand>(a: MatrixLike, b: B, options: RankOptions = {}): LstsqResult<SameForm<B>> {
  const matrix = readFiniteMatrix(a, 'a');
  const sides = readSecond(b, matrix.rows, 'rows');
  const tolerance = readTolerance(options, 'lstsq', matrix);
  const scales = columnFactors(matrix);
  const solutions = new Matrix(sides.columns, matrix.columns);
  const qr = new QrFactors(scaleColumns(matrix, scales), true);
  const rank = qr.rank(tolerance);
  const shorten = rank < matrix.columns ? shortener(qr, rank, scales) : undefined;
  const columns = sides.transpose();
  for (let k = 0; k < columns.rows; k++) {
    qr.solve(columns.row(k), solutions.row(k), rank);
    shorten?.(qr.applyQTransposed(columns.row(k)), solutions.row(k));
  }
  const x = scaleRows(solutions.transpose(), scales);
  const residuals = product(matrix, x);
  subtract(residuals.data, sides.data, residuals.data);
  return { x: inFormOf(b, x), residuals: inFormOf(b, residuals), rank };
}

/**
 * Replaces a basic solution, in scaled variables, by the shortest. Where the units of the columns lie so far apart
 * that this would spoil the fit, it takes the shortest in scaled variables.
 */
function shortener(qr: QrFactors, rank: number, scales: Float64Array) {
  const r = qr.r();
  const constraints = new Matrix(rank, r.columns);
  for (let i = 0; i < rank; i++) qr.permutation.forEach((column, j) => constraints.set(i, column, r.get(i, j)));
  const units = scales.map((factor) => 1 / factor);
  const inOwnUnits = shortestSolver(constraints, units);
  let inScaledUnits: typeof inOwnUnits | undefined;
  return (target: Float64Array, solution: Float64Array): void => {
    const limit = MOST_CANCELLATION * norm(solution);
    inOwnUnits(target, solution);
    if (norm(solution) <= limit) return;
    inScaledUnits ??= shortestSolver(constraints, new Float64Array(units.length).fill(1));
    inScaledUnits(target, solution);
  };
}

/** Solves C·y = target, where C has independent rows, for the y with the least ‖y / units‖. */
function shortestSolver(constraints: Matrix, units: Float64Array) {
  // Householder's method is accurate for rows of very different sizes if the largest come first.
  const order = risingOrder(units).reverse();
  const sorted = new Matrix(units.length, constraints.rows);
  order.forEach((j, place) => {
    for (let i = 0; i < constraints.rows; i++) sorted.set(place, i, constraints.get(i, j) * units[j]);
  });
  const qr = new QrFactors(sorted, true);
  const r = qr.r();
  return (target: Float64Array, out: Float64Array): void => {
    const work = new Float64Array(units.length);
    qr.permutation.forEach((row, i) => (work[i] = target[row]));
    qr.applyQ(solveUpperTransposed(r, work, work));
    order.forEach((j, place) => (out[j] = work[place] * units[j]));
  };
}

/**
 * The Moore-Penrose pseudoinverse, from the singular value decomposition.
 *
 * @example
 * pinv([[1, 1], [1, 1]]); // [[0.25, 0.25], [0.25, 0.25]]
 */
export function pinv<A extends MatrixLike>(a: A, options: RankOptions = {}): SameForm<A> {
  const matrix = readFiniteMatrix(a, 'a');
  const tolerance = readTolerance(options, 'pinv', matrix);
  const { u, values, v } = largeSvd(matrix);
  const reciprocals = values.map((value) => (value > tolerance * values[0] ? 1 / value : 0));
  return inFormOf(a, product(scaleColumns(v, reciprocals), u.transpose()));
}

/**
 * The number of singular values above `tolerance` times the largest.
 *
 * @example
 * rank([[1, 2], [2, 4]]); // 1
 */
export function rank(a: MatrixLike, options: RankOptions = {}): number {
  const matrix = readFiniteMatrix(a, 'a');
  const tolerance = readTolerance(options, 'rank', matrix);
  const { values } = largeSvd(matrix, false);
  return values.filter((value) => value > tolerance * values[0]).length;
}

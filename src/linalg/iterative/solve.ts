import { callable, checkedLater, checkOptions, count, nonNegative, positiveCount } from '../../core/options.ts';
import type { Rules } from '../../core/options.ts';
import { serializable, type MatrixLike } from '../../core/point.ts';
import { copyNumbers, readVector } from '../../core/replies.ts';
import { Matrix, times } from '../matrix.ts';
import { addScaled, allFinite, norm, scale, subtract } from '../vector.ts';
import { bicgstabSolver, cgsSolver } from './biconjugate.ts';
import { gmresSolver } from './gmres.ts';
import type { LinearSolver } from './problem.ts';
import { cgSolver, minresSolver } from './symmetric.ts';

/** A matrix known by its products: `(v) => Av`. The argument is a scratch copy, valid during the call. */
export type LinearOperator = (v: Float64Array) => ArrayLike<number>;

/** The options of every iterative linear solver. */
export interface IterativeOptions {
  /** A first guess. Default zero. */
  start?: ArrayLike<number>;
  /** Success is ‖b − A·x‖ ≤ tolerance·‖b‖. Default 1e-10. */
  tolerance?: number;
  /** The most iterations. Default 10 for each unknown, and at least 100. */
  maxIterations?: number;
  /** Multiplies by an approximation of A⁻¹. For `cg` and `minres` it must be symmetric and positive definite. */
  preconditioner?: LinearOperator;
}

/** The options of `gmres`. */
export interface GmresOptions extends IterativeOptions {
  /** Iterations between restarts, each of which keeps one vector. Default 30. */
  restart?: number;
}

/** The options of `lgmres`. */
export interface LgmresOptions extends GmresOptions {
  /** How many earlier corrections are searched along in each cycle. Default 3. */
  outerVectors?: number;
}

/** What an iterative linear solver returns. */
export interface IterativeResult {
  /** The solution, or the nearest to it that was found. */
  x: Float64Array;
  /** True when the residual, computed afresh, is within the tolerance. */
  success: boolean;
  /** ‖b − A·x‖. */
  residualNorm: number;
  /** How many products with A were taken. */
  products: number;
}

type Operand = LinearOperator | MatrixLike;

const rules: Rules = { start: checkedLater, tolerance: nonNegative, maxIterations: count, preconditioner: callable };

/**
 * Solves A·x = b by conjugate gradients, for a symmetric, definite A.
 *
 * @example
 * cg(([u, v]) => [3 * u + v, u + 2 * v], [9, 8]).x; // [2, 3]
 */
export function cg(a: Operand, b: ArrayLike<number>, options: IterativeOptions = {}): IterativeResult {
  checkOptions(options, 'cg', rules);
  return iterate(cgSolver, a, b, options);
}

/**
 * Solves A·x = b by MINRES, for a symmetric A that may be indefinite.
 *
 * @example
 * minres(([u, v]) => [u + 2 * v, 2 * u - v], [8, 1]).x; // [2, 3]
 */
export function minres(a: Operand, b: ArrayLike<number>, options: IterativeOptions = {}): IterativeResult {
  checkOptions(options, 'minres', rules);
  return iterate(minresSolver, a, b, options);
}

/**
 * Solves A·x = b by restarted GMRES, for any square A.
 *
 * @example
 * gmres(([u, v]) => [u + 2 * v, v - u], [8, 1], { restart: 20 }).x; // [2, 3]
 */
export function gmres(a: Operand, b: ArrayLike<number>, options: GmresOptions = {}): IterativeResult {
  checkOptions(options, 'gmres', rules, { restart: positiveCount });
  return iterate(gmresSolver(options.restart ?? 30, 0), a, b, options);
}

/**
 * Solves A·x = b by LGMRES: GMRES that loses less at each restart.
 *
 * @example
 * lgmres(([u, v]) => [u + 2 * v, v - u], [8, 1]).x; // [2, 3]
 */
export function lgmres(a: Operand, b: ArrayLike<number>, options: LgmresOptions = {}): IterativeResult {
  checkOptions(options, 'lgmres', rules, { restart: positiveCount, outerVectors: count });
  return iterate(gmresSolver(options.restart ?? 30, options.outerVectors ?? 3), a, b, options);
}

/**
 * Solves A·x = b by BiCGSTAB, for any square A, in the memory of a few vectors.
 *
 * @example
 * bicgstab(([u, v]) => [u + 2 * v, v - u], [8, 1]).x; // [2, 3]
 */
export function bicgstab(a: Operand, b: ArrayLike<number>, options: IterativeOptions = {}): IterativeResult {
  checkOptions(options, 'bicgstab', rules);
  return iterate(bicgstabSolver, a, b, options);
}

/**
 * Solves A·x = b by conjugate gradients squared, for any square A, in the memory of a few vectors.
 *
 * @example
 * cgs(([u, v]) => [u + 2 * v, v - u], [8, 1]).x; // [2, 3]
 */
export function cgs(a: Operand, b: ArrayLike<number>, options: IterativeOptions = {}): IterativeResult {
  checkOptions(options, 'cgs', rules);
  return iterate(cgsSolver, a, b, options);
}

/** Turns users' operator into one that writes into `out`, and whose argument they cannot spoil. */
export function guardOperator(
  operator: LinearOperator,
  size: number,
  what: string,
): (v: Float64Array, out: Float64Array) => void {
  const scratch = new Float64Array(size);
  return (v, out) => {
    scratch.set(v);
    copyNumbers(operator(scratch), what, size, out);
  };
}

function readOperand(a: Operand, size: number): (v: Float64Array, out: Float64Array) => void {
  if (typeof a === 'function') return guardOperator(a, size, 'The product A·v');
  const matrix = Matrix.from(a, 'A');
  if (matrix.rows !== size || matrix.columns !== size) {
    throw new RangeError(`A must be ${size} × ${size} to match b, but is ${matrix.rows} × ${matrix.columns}.`);
  }
  return (v, out) => times(matrix, v, out);
}

/** Runs a solver on the residual, and again while the true residual lags behind the one that it tracked. */
function iterate(solver: LinearSolver, a: Operand, b: ArrayLike<number>, options: IterativeOptions): IterativeResult {
  const target = readVector(b, 'b');
  if (!allFinite(target)) throw new RangeError('b must hold finite numbers only.');
  const { length } = target;
  const { start, preconditioner, tolerance = 1e-10, maxIterations = Math.max(100, 10 * length) } = options;
  const apply = readOperand(a, length);
  const precondition = preconditioner && guardOperator(preconditioner, length, "The preconditioner's result");
  const product = new Float64Array(length);
  let products = 0;
  const multiply = (v: Float64Array): Float64Array => {
    products++;
    apply(v, product);
    return product;
  };

  const goal = tolerance * norm(target);
  let x = start === undefined ? new Float64Array(length) : readVector(start, 'start', length);
  const residual = start === undefined ? target.slice() : subtract(target, multiply(x), new Float64Array(length));
  let size = norm(residual);
  while (size > goal && products < maxIterations + (start === undefined ? 0 : 1)) {
    // At unit length, no inner product overflows or underflows.
    scale(1 / size, residual, residual);
    const left = Math.max(1, maxIterations - products);
    const task = solver({ target: residual, tolerance: goal / size, maxIterations: left, precondition });
    let step = task.next();
    while (!step.done) step = task.next(multiply(step.value));
    const next = addScaled(x, size, step.value, step.value);
    const nextSize = norm(subtract(target, multiply(next), residual));
    if (!(nextSize < size)) break;
    [x, size] = [next, nextSize];
  }
  return { x: serializable(x), success: size <= goal, residualNorm: size, products };
}

import { type Bounds, readBounds } from '../../core/bounds.ts';
import { solve } from '../../core/drive-sync.ts';
import { brief, clamp } from '../../core/numbers.ts';
import { checkDenseSize } from '../../core/dense-limit.ts';
import { checkedLater, checkRunOptions, nonNegative, oneOf, type Rules, type RunOptions } from '../../core/options.ts';
import {
  type MatrixLike,
  type MatrixOperator,
  serializable,
  Shape,
  type SparseLike,
  toArray,
} from '../../core/point.ts';
import { Report, type Task } from '../../core/protocol.ts';
import { Run } from '../../core/run.ts';
import type { Result, State, Stop } from '../../core/status.ts';
import { type DenseKernels, plainKernels } from '../../kernels/dense-plain.ts';
import { withKernels } from '../../kernels/dense.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { readFiniteMatrix, readFiniteVector } from '../../linalg/operands.ts';
import type { LsmrLimits } from '../../linalg/sparse/lsmr.ts';
import { isSparse, SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { isOperator, readOperator, writeOut, type Operator } from '../../linalg/sparse/operator.ts';
import { allFinite, dot } from '../../linalg/vector.ts';
import type { LeastSquaresSolver } from '../types.ts';
import { ActiveSet, type BoxProblem } from './active-set.ts';
import { Reflective } from './reflective.ts';
import { type Assessment, ScaledProblem } from './scaled-problem.ts';
import { denseSystem, sparseSystem } from './unit-system.ts';

/** What the callback of a linear fit sees. */
export interface LinearLeastSquaresState extends State {
  /** The point so far. */
  x: number[];
  /** Its sum of squares. */
  value: number;
  /** The gradient of that. */
  gradient: number[];
}

/** The options of `nnls`. An iteration frees one variable. */
export interface NnlsOptions extends RunOptions<LinearLeastSquaresState> {
  /** The largest `optimality` that counts as success. The active-set method always runs to rounding. Default: 1e-10. */
  gtol?: number;
}

/** The options of `boundedLinearLeastSquares`. */
export interface BoundedLinearLeastSquaresOptions extends NnlsOptions {
  /** `[low, high]` for each variable, with `null` or ±Infinity for none. */
  bounds?: Bounds<number[]>;
  /**
   * `bvls`, an active-set method, is the default for a dense matrix. `trf`, the trust-region reflective method, takes a
   * few dozen iterations at any size, and is the default for a sparse matrix or an operator.
   */
  method?: 'bvls' | 'trf';
  /** How `trf` solves its linear problems. By default, the form of the matrix and the cost of its factor choose. */
  linearSolver?: LeastSquaresSolver;
}

/** What `nnls` and `boundedLinearLeastSquares` return. */
export interface LinearLeastSquaresResult extends Result {
  /** The solution, or after a failure the best point found. It is within the bounds. */
  x: number[];
  /** The sum of squares of the residuals. */
  value: number;
  /** A·x − b */
  residuals: Float64Array;
  /** The gradient of `value`, 2·Aᵀ·(A·x − b). At a bound it is that bound's multiplier. */
  gradient: number[];
  /** For each variable: −1 on its lower bound, 1 on its upper bound, otherwise 0. */
  active: number[];
  /** The largest slope that no bound blocks, relative to the sizes of b and of the columns' contributions. */
  optimality: number;
}

const rules: Rules = { gtol: nonNegative };
const boundedRules: Rules = {
  bounds: checkedLater,
  method: oneOf(['bvls', 'trf']),
  linearSolver: oneOf(['qr', 'cholesky', 'lsmr']),
};
const DEFAULT_GTOL = 1e-10;
const MOST_REFLECTIVE_ITERATIONS = 300;

/**
 * Minimizes ‖A·x − b‖ over x ≥ 0. The matrix may have any shape and rank.
 *
 * @example
 * nnls([[1, 0], [1, 0], [0, 1]], [2, 1, -1]).x; // [1.5, 0]
 */
export function nnls(a: MatrixLike, b: ArrayLike<number>, options: NnlsOptions = {}): LinearLeastSquaresResult {
  checkRunOptions(options, 'nnls', rules);
  const matrix = readFiniteMatrix(a, 'a');
  return solveByActiveSet('nnls', { a: matrix, ...readBox(matrix, b, 0) }, options);
}

/**
 * Minimizes ‖A·x − b‖ within bounds. The matrix may have any shape and rank, and be dense, sparse or an operator.
 *
 * @example
 * boundedLinearLeastSquares([[1, 0], [1, 1], [1, 2]], [1, 3, 5], { bounds: [null, [0, 1]] }).x; // [2, 1]
 */
export function boundedLinearLeastSquares(
  a: MatrixLike | SparseLike | MatrixOperator,
  b: ArrayLike<number>,
  options: BoundedLinearLeastSquaresOptions = {},
): LinearLeastSquaresResult {
  return solveBounded(a, b, options);
}

/** The same, where LSMR may have stopping rules of its own. */
export function solveBounded(
  a: MatrixLike | SparseLike | MatrixOperator,
  b: ArrayLike<number>,
  options: BoundedLinearLeastSquaresOptions,
  limits?: (optimality: number) => LsmrLimits,
): LinearLeastSquaresResult {
  checkRunOptions(options, 'boundedLinearLeastSquares', rules, boundedRules);
  const { bounds, linearSolver } = options;
  const matrix = readAnyMatrix(a, 'a', Array.isArray(bounds) && bounds.some(Array.isArray) ? bounds.length : undefined);
  const box = readBox(matrix, b, -Infinity);
  if (bounds !== undefined) readBounds(bounds, new Shape(new Float64Array(matrix.columns), 'x'), box.lower, box.upper);
  if ((options.method ?? (matrix instanceof Matrix && !linearSolver ? 'bvls' : 'trf')) === 'bvls') {
    if (linearSolver && linearSolver !== 'qr')
      throw new TypeError(`linearSolver: '${linearSolver}' needs method: 'trf'.`);
    return solveByActiveSet('bvls', { a: writtenOut(matrix), ...box }, options);
  }
  if (linearSolver === 'cholesky' && isOperator(a))
    throw new TypeError("An operator has no entries to factor. Use linearSolver: 'lsmr'.");
  const system =
    linearSolver === 'qr' || (!linearSolver && matrix instanceof Matrix)
      ? denseSystem(writtenOut(matrix))
      : sparseSystem(matrix instanceof Matrix ? SparseMatrix.from(matrix) : matrix, linearSolver);
  return solveByReflection(Object.assign(new Reflective(system, box), { limits }), box, options);
}

/** A checked matrix. A sparse form that does not say how many columns it has may be told. */
export function readAnyMatrix(
  a: MatrixLike | SparseLike | MatrixOperator,
  what: string,
  columns?: number,
): Matrix | Operator {
  if (isOperator(a)) return readOperator(a, what);
  if (!isSparse(a)) return readFiniteMatrix(a, what);
  const matrix = SparseMatrix.from(a, what, columns);
  if (matrix.rows * matrix.columns === 0)
    throw new RangeError(`${what} is empty: it is ${matrix.rows} × ${matrix.columns}.`);
  if (!allFinite(matrix.values)) throw new RangeError(`Every entry of ${what} must be finite.`);
  return matrix;
}

function writtenOut(a: Matrix | Operator): Matrix {
  if (a instanceof Matrix) return a;
  checkDenseSize(a.rows, a.columns, 'Dense QR', 'Leave out method and linearSolver.');
  if (a instanceof SparseMatrix) return a.toDense();
  return readFiniteMatrix(new Matrix(a.rows, a.columns, writeOut(a, new Float64Array(a.rows * a.columns))), 'a');
}

type Box = Omit<BoxProblem, 'a'>;

function readBox({ rows, columns }: Matrix | Operator, b: unknown, low: number): Box {
  return {
    b: readFiniteVector(b, 'b', rows),
    lower: new Float64Array(columns).fill(low),
    upper: new Float64Array(columns).fill(Infinity),
  };
}

function solveByReflection(method: Reflective, box: Box, options: NnlsOptions): LinearLeastSquaresResult {
  const run = new Run('trf', options, { maxIterations: MOST_REFLECTIVE_ITERATIONS });
  const { gtol = DEFAULT_GTOL } = options;
  return solve({
    run,
    solver: reflect(method, gtol),
    finish: (stop) => resultOf(run.summary(stop), method.assess(), box),
  });
}

function* reflect(method: Reflective, gtol: number): Task<Stop> {
  yield* method.run(gtol, new Report(() => stateOf(method.assess())));
  return judge(method.assess(), gtol);
}

function solveByActiveSet(method: string, problem: BoxProblem, options: NnlsOptions): LinearLeastSquaresResult {
  const run = new Run(method, options, { maxIterations: 100 + 30 * problem.a.columns });
  const scaled = new ScaledProblem(problem);
  const point = scaled.lower.map((low, j) => clamp(0, low, scaled.upper[j]));
  const progress = new Report(() => stateOf(scaled.assess(point)));
  const iterate = (kernels: DenseKernels): void => {
    const set = new ActiveSet(kernels, scaled, point);
    for (let variable = set.choose(); variable >= 0; variable = set.choose()) {
      if (run.interruption || run.isCancelled()) return;
      // At the limit, `record` refuses the iteration, so it must not be made.
      if (run.iterations < run.maxIterations) set.release(variable);
      run.record(progress);
    }
    // A stop that was asked for on the last iteration leaves a finished run.
    run.interruption = undefined;
  };
  // A callback may itself use the kernels' memory.
  if (options.callback) iterate(plainKernels);
  else withKernels(scaled.a.rows * (scaled.a.columns + 2), iterate);
  const assessment = scaled.assess(point);
  return resultOf(
    run.summary(run.interruption ?? judge(assessment, options.gtol ?? DEFAULT_GTOL)),
    assessment,
    problem,
  );
}

function stateOf({ x, residuals, gradient }: Assessment): object {
  return { x: toArray(x), value: dot(residuals, residuals), gradient: toArray(gradient) };
}

function resultOf(
  summary: Result,
  { x, residuals, gradient, optimality }: Assessment,
  problem: Box,
): LinearLeastSquaresResult {
  return Object.assign(summary, {
    x: toArray(x),
    value: dot(residuals, residuals),
    residuals: serializable(residuals),
    gradient: toArray(gradient),
    active: toArray(x).map((value, j) => (value === problem.lower[j] ? -1 : value === problem.upper[j] ? 1 : 0)),
    optimality,
  });
}

function judge({ x, residuals, optimality }: Assessment, gtol: number): Stop {
  if (!allFinite(x) || !allFinite(residuals)) {
    return { status: 'not-finite', message: 'The solution is too large for a number. Rescale the matrix or b.' };
  }
  if (optimality <= gtol) return { status: 'converged', message: 'The optimality conditions hold.' };
  return {
    status: 'stalled',
    message: `Rounding prevents further progress, but the optimality is ${brief(optimality)}, above gtol. Raise gtol, or rescale the matrix or b.`,
  };
}

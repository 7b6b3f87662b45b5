import { type Bounds, readBounds } from '../../core/bounds.ts';
import { brief, clamp } from '../../core/numbers.ts';
import { checkedLater, checkRunOptions, nonNegative, type Rules, type RunOptions } from '../../core/options.ts';
import { type MatrixLike, serializable, Shape, toArray } from '../../core/point.ts';
import { Report } from '../../core/protocol.ts';
import { Run } from '../../core/run.ts';
import type { Result, State, Stop } from '../../core/status.ts';
import { type DenseKernels, plainKernels } from '../../kernels/dense-plain.ts';
import { withKernels } from '../../kernels/dense.ts';
import { readFiniteMatrix, readFiniteVector } from '../../linalg/operands.ts';
import { allFinite, dot } from '../../linalg/vector.ts';
import { ActiveSet, type BoxProblem } from './active-set.ts';
import { type Assessment, ScaledProblem } from './scaled-problem.ts';

/** What the callback of a linear fit sees. */
export interface LinearLeastSquaresState extends State {
  /** The point so far. */
  x: number[];
  /** Its sum of squares. */
  value: number;
}

/** The options of `nnls`. An iteration frees one variable. */
export interface NnlsOptions extends RunOptions<LinearLeastSquaresState> {
  /** The largest `optimality` that counts as success. The method itself always runs to rounding. Default: 1e-10. */
  gtol?: number;
}

/** The options of `boundedLinearLeastSquares`. */
export interface BoundedLinearLeastSquaresOptions extends NnlsOptions {
  /** `[low, high]` for each variable, with `null` or ±Infinity for none. */
  bounds?: Bounds<number[]>;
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

/**
 * Minimizes ‖A·x − b‖ over x ≥ 0. The matrix may have any shape and rank.
 *
 * @example
 * nnls([[1, 0], [1, 0], [0, 1]], [2, 1, -1]).x; // [1.5, 0]
 */
export function nnls(a: MatrixLike, b: ArrayLike<number>, options: NnlsOptions = {}): LinearLeastSquaresResult {
  checkRunOptions(options, 'nnls', rules);
  return solveInBox('nnls', readProblem(a, b, 0), options);
}

/**
 * Minimizes ‖A·x − b‖ within bounds. The matrix may have any shape and rank.
 *
 * @example
 * boundedLinearLeastSquares([[1, 0], [1, 1], [1, 2]], [1, 3, 5], { bounds: [null, [0, 1]] }).x; // [2, 1]
 */
export function boundedLinearLeastSquares(
  a: MatrixLike,
  b: ArrayLike<number>,
  options: BoundedLinearLeastSquaresOptions = {},
): LinearLeastSquaresResult {
  checkRunOptions(options, 'boundedLinearLeastSquares', rules, { bounds: checkedLater });
  const problem = readProblem(a, b, -Infinity);
  if (options.bounds !== undefined) {
    readBounds(options.bounds, new Shape(new Float64Array(problem.a.columns), 'x'), problem.lower, problem.upper);
  }
  return solveInBox('bvls', problem, options);
}

function readProblem(a: MatrixLike, b: unknown, low: number): BoxProblem {
  const matrix = readFiniteMatrix(a, 'a');
  return {
    a: matrix,
    b: readFiniteVector(b, 'b', matrix.rows),
    lower: new Float64Array(matrix.columns).fill(low),
    upper: new Float64Array(matrix.columns).fill(Infinity),
  };
}

function solveInBox(method: string, problem: BoxProblem, options: NnlsOptions): LinearLeastSquaresResult {
  const run = new Run(method, options, { maxIterations: 100 + 30 * problem.a.columns });
  const scaled = new ScaledProblem(problem);
  const point = scaled.lower.map((low, j) => clamp(0, low, scaled.upper[j]));
  const progress = new Report(() => {
    const { x, residuals } = scaled.assess(point);
    return { x: toArray(x), value: dot(residuals, residuals) };
  });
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
  const { x, residuals, gradient, optimality } = assessment;
  return Object.assign(run.summary(run.interruption ?? judge(assessment, options.gtol ?? 1e-10)), {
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

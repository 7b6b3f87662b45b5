import { clamp } from '../../core/numbers.ts';
import { nonNegative, oneOf, positive } from '../../core/options.ts';
import { toArray, type MatrixLike } from '../../core/point.ts';
import { isList } from '../../core/replies.ts';
import { readAnyMatrix, solveBounded, type LinearLeastSquaresState } from '../../least-squares/linear/bounded.ts';
import { largeSvd } from '../../linalg/large.ts';
import { lstsq } from '../../linalg/least-squares.ts';
import { Matrix, times, transposeTimes } from '../../linalg/matrix.ts';
import { readFiniteVector } from '../../linalg/operands.ts';
import { Lsmr, type LsmrLimits } from '../../linalg/sparse/lsmr.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import type { Operator } from '../../linalg/sparse/operator.ts';
import { copy, dot, norm, subtract } from '../../linalg/vector.ts';
import { readArray } from '../arrays.ts';
import { Bounds, readBoundSides, type BoundSides } from '../bounds.ts';
import { checked } from '../errors.ts';
import { own, renamed, table, translate, type Keywords } from '../keywords.ts';
import { isOperator, type AnyMatrix } from '../operators.ts';
import { messageOf, type OptimizeResult } from '../results.ts';
import { checkVerbose, positiveLimit } from './keywords.ts';
import { fromLinearOperator, lsmrLimits } from './lsmr.ts';
import { activeMask, figure, optimalityOf, printEnding, ProgressTable } from './progress.ts';

const linearKeywords = table(() => ({
  bounds: own<BoundSides>('the bounds'),
  method: own<'trf' | 'bvls'>('the trust-region reflective method, or the active-set method', oneOf(['trf', 'bvls'])),
  tol: own<number>('above 1e-10, stops early: on the relative change of the cost, or on the optimality', nonNegative),
  lsq_solver: own<'exact' | 'lsmr'>('dense QR, or LSMR; by default, the form of A chooses', oneOf(['exact', 'lsmr'])),
  lsmr_tol: own<number | 'auto'>("LSMR's atol and btol; with auto they follow the optimality", (value, name) => {
    if (value !== 'auto') checked("`lsmr_tol` must be None, 'auto', or positive float.", () => positive(value, name));
  }),
  lsmr_maxiter: own<number>('the most iterations of LSMR in one solve', positiveLimit),
  max_iter: renamed('maxIterations', positiveLimit),
  verbose: own<number>('1 prints how the run ended, and 2 each iteration too', checkVerbose),
}));

type Given = Keywords<typeof linearKeywords>;
type DenseSolution = [x: number[], residuals: number[], rank: number, singularValues: number[]];
type LsmrSolution = [
  x: number[],
  istop: number,
  itn: number,
  normr: number,
  normar: number,
  norma: number,
  conda: number,
  normx: number,
];

/** What `lsq_linear` returns. */
export interface LsqLinearResult<Unbounded = DenseSolution> extends Omit<OptimizeResult<number[], number[]>, 'nfev'> {
  /** Half the sum of squares. */
  cost: number;
  /** The largest entry of its gradient that no bound blocks. With `trf`, each is scaled by the distance to its bound. */
  optimality: number;
  /** For each variable: −1 on its lower bound, 1 on its upper, and otherwise 0. */
  active_mask: number[];
  /** The solution without bounds, as NumPy's `lstsq` or SciPy's `lsmr` gives it. It is computed when first read. */
  readonly unbounded_sol: Unbounded;
  /** Iterations: none if the solution without bounds is within them. */
  nit: number;
  /** 3 if no bound binds, 1 if the optimality ended the run and 2 if the cost did, 0 at `max_iter`, and −1 after a stall. */
  status: number;
}

/** At this tolerance and below, the methods go on to a point that passes nadir's own test. */
const DEFAULT_TOL = 1e-10;

const MESSAGES: Record<number, string> = {
  [-1]: 'The algorithm was not able to make progress on the last iteration.',
  0: 'The maximum number of iterations is exceeded.',
  1: 'The first-order optimality measure is less than `tol`.',
  2: 'The relative change of the cost function is less than `tol`.',
  3: 'The unconstrained solution is optimal.',
};

/**
 * Minimizes ½‖A·x − b‖² within bounds.
 *
 * @example
 * lsq_linear([[1, 0], [1, 1], [1, 2]], [1, 3, 5], { bounds: [0, 1.5] }).x; // [1.5, 1.5]
 */
export function lsq_linear(
  A: MatrixLike,
  b: ArrayLike<number>,
  keywords?: Given & { lsq_solver?: 'exact' | null },
): LsqLinearResult;
/**
 * The same by LSMR, which is the solver for a sparse matrix or a `LinearOperator`.
 *
 * @example
 * lsq_linear({ rows: 2, entries: [[0, 0, 1], [1, 1, 2]] }, [3, -1], { bounds: [0, Infinity] }).x; // [3, 0]
 */
export function lsq_linear(A: AnyMatrix, b: ArrayLike<number>, keywords?: Given): LsqLinearResult<LsmrSolution>;
export function lsq_linear(A: AnyMatrix, b: ArrayLike<number>, keywords: Given = {}): LsqLinearResult<unknown> {
  const settings = translate('lsq_linear', keywords, linearKeywords);
  const given = isOperator(A) ? fromLinearOperator(A, 'A') : A;
  const matrix = readAnyMatrix(given, 'A', widthOf(keywords.bounds));
  const target = checked('Inconsistent shapes between `A` and `b`.', () => readArray(b, 'b', matrix.rows));
  const bounds = readBoundSides(keywords.bounds ?? [null, null], matrix.columns);
  const isReflective = keywords.method !== 'bvls';
  const limitsAt = chooseLsmr(matrix, keywords);
  let unbounded: DenseSolution | LsmrSolution | undefined;
  const solveUnbounded = (): DenseSolution | LsmrSolution => {
    const operator = matrix instanceof Matrix ? SparseMatrix.from(matrix) : matrix;
    return limitsAt ? byLsmr(operator, readFiniteVector(target, 'b'), limitsAt(0)) : byQr(matrix as Matrix, target);
  };

  const watcher = new Watcher(keywords, (x, gradient) => optimalityOf(gradient, x, bounds, isReflective) / 2);
  const shortest = matrix instanceof Matrix && !limitsAt ? lstsq(matrix, target).x : undefined;
  let ending: { x: number[]; nit: number; status: number; detail?: string };
  if (shortest?.every((value, j) => value >= bounds[j][0] && value <= bounds[j][1])) {
    ending = { x: shortest, nit: 0, status: 3 };
  } else {
    const run = (method: 'trf' | 'bvls') =>
      solveBounded(
        matrix instanceof Matrix || matrix instanceof SparseMatrix ? matrix : given,
        target,
        {
          ...settings,
          bounds,
          method,
          callback: watcher.callback,
          linearSolver: limitsAt && matrix instanceof Matrix ? 'lsmr' : undefined,
        },
        (keywords.lsmr_tol ?? keywords.lsmr_maxiter) ? limitsAt : undefined,
      );
    let found = run(keywords.method ?? 'trf');
    // A degenerate problem can slow an interior method to a crawl, where an active set is exact.
    if (!found.success && !watcher.status && shortest && !keywords.method && !keywords.max_iter) found = run('bvls');
    const failure = found.status === 'max-iterations' ? 0 : -1;
    const status = found.success
      ? found.active.some(Boolean) || found.iterations > 0
        ? 1
        : 3
      : (watcher.status ?? failure);
    ending = { x: found.x, nit: found.iterations, status, detail: messageOf(found, 'max_iter', 'max_iter') };
  }

  const { x, nit, status, detail } = ending;
  const { fun, gradient } = measure(matrix, Float64Array.from(x), Float64Array.from(target));
  const result = {
    x,
    fun: toArray(fun),
    cost: dot(fun, fun) / 2,
    optimality: optimalityOf(gradient, x, bounds, isReflective),
    active_mask: activeMask(x, bounds, watcher.status && isReflective ? (keywords.tol as number) : 0),
    get unbounded_sol() {
      return (unbounded ??= solveUnbounded());
    },
    nit,
    status,
    message: status > 0 ? MESSAGES[status] : `${MESSAGES[status]} ${detail}`,
    success: status > 0,
  };
  if (keywords.verbose && nit > 0) {
    const origin = Float64Array.from(bounds, ([low, high]) => clamp(0, low, high));
    printEnding(
      result,
      `Number of iterations ${nit}`,
      norm(measure(matrix, origin, Float64Array.from(target)).fun) ** 2 / 2,
    );
  } else if (keywords.verbose) {
    console.log(
      `${result.message}\nFinal cost ${figure(result.cost, 4)}, first-order optimality ${figure(result.optimality)}`,
    );
  }
  return result;
}

/** Prints the iterations, and applies a loose `tol`. */
class Watcher {
  readonly callback: ((state: LinearLeastSquaresState) => boolean) | undefined;
  status: 1 | 2 | undefined = undefined;

  constructor({ tol, verbose }: Given, optimalityAt: (x: number[], gradient: number[]) => number) {
    const limit = tol && tol > DEFAULT_TOL ? tol : 0;
    const progress = verbose === 2 ? new ProgressTable('Iteration') : undefined;
    let last = Infinity;
    const watch = ({ iteration, x, value, gradient }: LinearLeastSquaresState): boolean => {
      const optimality = optimalityAt(x, gradient);
      progress?.add([iteration], x, value / 2, optimality);
      this.status = optimality < limit ? 1 : Math.abs(last - value) < limit * value ? 2 : undefined;
      last = value;
      return this.status !== undefined;
    };
    this.callback = limit || verbose ? watch : undefined;
  }
}

/** The number of variables, where a side of the bounds shows it. */
function widthOf(bounds: Given['bounds']): number | undefined {
  const sides = bounds instanceof Bounds ? [bounds.lb, bounds.ub] : isList(bounds) ? Array.from(bounds) : [];
  return sides.filter(isList).find((side) => side.length > 1)?.length;
}

/** LSMR's stopping rules at an iterate of some optimality, if LSMR is the solver. */
function chooseLsmr(matrix: Matrix | Operator, keywords: Given): ((optimality: number) => LsmrLimits) | undefined {
  const { method, lsq_solver, lsmr_tol, lsmr_maxiter: maxiter } = keywords;
  const isDense = matrix instanceof Matrix;
  if (method === 'bvls' && lsq_solver === 'lsmr')
    throw new RangeError("method='bvls' can't be used with lsq_solver='lsmr'.");
  if (!isDense && (method === 'bvls' || lsq_solver === 'exact')) {
    const choice = method === 'bvls' ? "method='bvls'" : "lsq_solver='exact'";
    throw new RangeError(`${choice} can't be used when \`A\` is sparse or LinearOperator. Leave it out.`);
  }
  if (isDense && lsq_solver !== 'lsmr') return undefined;
  const usual = (keywords.tol ?? DEFAULT_TOL) / 100;
  return (optimality) => {
    const atol = lsmr_tol === 'auto' ? Math.min(optimality / 100, optimality ** 1.5) || usual : (lsmr_tol ?? usual);
    return lsmrLimits({ atol, btol: atol, maxiter }, Math.min(matrix.rows, matrix.columns));
  };
}

function measure(a: Matrix | Operator, x: Float64Array, b: Float64Array) {
  const [fun, gradient] = [new Float64Array(a.rows), new Float64Array(a.columns)];
  subtract(a instanceof Matrix ? times(a, x, fun) : a.times(x, fun), b, fun);
  return { fun, gradient: a instanceof Matrix ? transposeTimes(a, fun, gradient) : a.transposeTimes(fun, gradient) };
}

function byQr(matrix: Matrix, target: number[]): DenseSolution {
  const { x, residuals, rank } = lstsq(matrix, target);
  const isOverdetermined = rank === matrix.columns && matrix.rows > rank;
  const squares = residuals.reduce((sum, residual) => sum + residual * residual, 0);
  return [x, isOverdetermined ? [squares] : [], rank, toArray(largeSvd(matrix.clone(), false).values)];
}

function byLsmr(a: Operator, b: Float64Array, limits: LsmrLimits): LsmrSolution {
  const x = new Float64Array(a.columns);
  const settings = {
    damping: x.slice(),
    precondition: copy,
    tolerance: 0,
    noise: 0,
    maxIterations: limits.maxIterations,
    limits,
  };
  const { stop, iterations, gradientNorm, matrixNorm, condition } = new Lsmr(a.rows, a.columns).solve(
    a,
    b,
    x,
    settings,
  );
  const istop = iterations && { residual: 1, gradient: 2, condition: 3, iterations: 7 }[stop];
  return [toArray(x), istop, iterations, norm(measure(a, x, b).fun), gradientNorm, matrixNorm, condition, norm(x)];
}

// The run behind `least_squares`, and behind `curve_fit` with its keywords.
import { solve } from '../../core/drive-sync.ts';
import { EPSILON } from '../../core/numbers.ts';
import { toArray } from '../../core/point.ts';
import { isList } from '../../core/replies.ts';
import { leastSquaresJob, type ModelMaker } from '../../least-squares/least-squares.ts';
import { influences, readLoss, type Loss } from '../../least-squares/loss.ts';
import { chooseMethod } from '../../least-squares/methods/default.ts';
import type { AnySquaresModel } from '../../least-squares/model.ts';
import { costNorm } from '../../least-squares/residual-model.ts';
import type { LeastSquaresResult as Found, LeastSquaresState } from '../../least-squares/types.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import type { Operator } from '../../linalg/sparse/operator.ts';
import { atLeast1d, readArray } from '../arrays.ts';
import { asksToStop, bind, intermediate, type Intermediate } from '../calls.ts';
import type { Given, Settings } from '../keywords.ts';
import type { LinearOperator } from '../operators.ts';
import { headed, messageOf, type OptimizeResult } from '../results.ts';
import { mapBatches, throughMap } from '../workers.ts';
import { Jacobians } from './jacobians.ts';
import { checkTolerances, placeSettings, type fitKeywords } from './keywords.ts';
import { activeMask, optimalityOf, printEnding, ProgressTable } from './progress.ts';
import { Tally } from './tally.ts';

/** What `least_squares` returns. */
export interface LeastSquaresResult<Jacobian = number[][]> extends OptimizeResult<number[], number[]> {
  /** Half the sum of squares, or of losses. */
  cost: number;
  /** The Jacobian at `x`, with its rows weighted by √(ρ′ + 2ρ″f²). It has the form that `jac` or `jac_sparsity` gave. */
  jac: Jacobian;
  /** The gradient of `cost`. */
  grad: number[];
  /** The largest entry of `grad` that no bound blocks. With `trf`, each is scaled by the distance to its bound. */
  optimality: number;
  /** For each variable: −1 on its lower bound, 1 on its upper, and otherwise 0. */
  active_mask: number[];
  /** Jacobians formed. With `lm` and finite differences it is `null`, as in SciPy. */
  njev: number;
  /** On success 1, 2 or 3 for `gtol`, `ftol` or `xtol`, and 4 for the last two. 0 at `max_nfev`, −2 from the callback, and −1 after a stall. */
  status: number;
}

/** Sees each iterate, whose `fun` holds the residuals. */
export type SquaresCallback = (
  xk: number[] & Omit<Intermediate, 'fun' | keyof number[]> & { fun: number[]; cost: number },
) => unknown;

type Keywords = Given<typeof fitKeywords.squares>;

/** SciPy's default for each of the three tolerances. */
const USUAL_TOLERANCE = 1e-8;

const MESSAGES: Record<number, string> = {
  [-2]: 'Stopped because `callback` function raised `StopIteration` or returned `True`',
  0: 'The maximum number of function evaluations is exceeded.',
  1: '`gtol` termination condition is satisfied.',
  2: '`ftol` termination condition is satisfied.',
  3: '`xtol` termination condition is satisfied.',
  4: 'Both `ftol` and `xtol` termination conditions are satisfied.',
};

/** `translated` are the settings that the keywords stand for. */
export function solveSquares(
  fun: unknown,
  start: number[],
  args: unknown[],
  keywords: Keywords,
  translated: Settings,
): LeastSquaresResult<unknown> {
  const { callback, verbose, method, max_nfev } = keywords;
  checkTolerances(keywords);
  const settings = { ...translated, ...placeSettings(start, keywords) };
  const bounds = settings.bounds as number[][] | undefined;
  const f = throughMap(bind(fun, args, 'fun', readResiduals), keywords.workers);
  const loss = readLoss(settings);
  // Only MINPACK's gtol is a cosine, as nadir's is.
  const gtol = method === 'lm' ? undefined : (settings.gtol as number | undefined);
  if (gtol !== undefined) settings.gtol = undefined;
  const measure = (gradient: ArrayLike<number>, x: ArrayLike<number>): number =>
    optimalityOf(gradient, x, bounds, method !== 'dogbox');
  const table = verbose === 2 ? new ProgressTable('Iteration', 'Total nfev') : undefined;
  const tally = new Tally({ maxCalls: max_nfev ?? Infinity, gtol, loss, optimalityOf: measure, table });
  const jacobians = new Jacobians(keywords, args, settings, start.length, tally);

  let model: AnySquaresModel | undefined;
  let firstCost = NaN;
  const makeModel: ModelMaker = function* (source, values) {
    firstCost = costNorm(values, loss) ** 2 / 2;
    return (model = yield* jacobians.model(source, values, loss));
  };
  const falls = new FallTest(keywords.ftol ?? 0);
  const watch = (state: LeastSquaresState<number[]>): boolean => {
    const fields = callback && {
      cost: state.value / 2,
      nfev: tally.nfev,
      fun: toArray(model?.residuals as Float64Array),
    };
    return (fields && asksToStop(callback, intermediate(state, fields))) === true || falls.passes(state.value);
  };
  const job = leastSquaresJob<number[]>(
    chooseMethod(method ?? undefined),
    f,
    start,
    { ...settings, signal: tally as never, callback: watch, maxIterations: max_nfev ?? undefined },
    makeModel,
  );
  mapBatches(job.run, f);
  const found = solve(job);
  if (!model) throw new RangeError(`Residuals are not finite in the initial point. ${found.message}`);

  const { x, residuals } = found;
  const jacobian = jacobians.at(f, x);
  const grad = toArray(jacobian.transposeTimes(influences(residuals, loss), new Float64Array(x.length)));
  const optimality = measure(grad, x);
  let status = found.success ? testThatHolds(found, optimality, keywords) : found.status === 'stopped' ? -2 : -1;
  if (tally.isLevel) status = 1;
  else if (falls.hasPassed) status = 2;
  else if (!found.success && (tally.aborted || found.status === 'max-iterations')) status = 0;
  const result = {
    x,
    cost: found.value / 2,
    fun: toArray(residuals),
    jac: weighted(jacobian, residuals, loss, jacobians.form === 'sparse'),
    grad,
    optimality,
    active_mask: activeMask(x, bounds),
    nfev: tally.nfev,
    njev: (method === 'lm' && !jacobians.supplied ? null : tally.njev) as number,
    status,
    message: status === 0 ? MESSAGES[0] : headed(MESSAGES[status], found, messageOf(found)),
    success: status > 0,
  };
  if (verbose) printEnding(result, `Function evaluations ${result.nfev}`, firstCost);
  return result;
}

function readResiduals(reply: unknown): unknown {
  if (isList(reply) && isList(reply[0])) throw new RangeError('`fun` must return at most 1-d array_like.');
  return atLeast1d(reply);
}

/**
 * SciPy's test of the fall of the cost, for an `ftol` that is looser than its default. A fall may be small only because
 * the trust region still is, so the test asks for two in a row, of which the second is no larger.
 */
class FallTest {
  hasPassed = false;
  private readonly ftol: number;
  private cost = Infinity;
  private fall = Infinity;

  constructor(ftol: number) {
    this.ftol = ftol > USUAL_TOLERANCE ? ftol : 0;
  }

  passes(cost: number): boolean {
    const fall = this.cost - cost;
    this.hasPassed = fall > 0 && fall <= this.fall && this.fall < this.ftol * cost;
    [this.cost, this.fall] = [cost, fall];
    return this.hasPassed;
  }
}

/** The status of a success: the first of SciPy's tests that is on and that the evidence bears out, or else that is on. */
function testThatHolds({ evidence, value }: Found<number[]>, optimality: number, keywords: Keywords): number {
  const [gtol, ftol, xtol] = [keywords.gtol, keywords.ftol, keywords.xtol].map((given) =>
    given === undefined ? USUAL_TOLERANCE : given !== null && given >= EPSILON ? given : NaN,
  );
  const { gain = value, step = 0 } = evidence ?? {};
  if (optimality < gtol) return 1;
  if (gain <= ftol * value) return step <= xtol ? 4 : 2;
  if (step <= xtol) return 3;
  return keywords.method === 'lm' && keywords.gtol ? 1 : ftol > 0 ? 2 : xtol > 0 ? 3 : 1;
}

/** The Jacobian with rows that make JᵀJ the Gauss-Newton Hessian of the cost (Triggs and others, 1999). */
function weighted(jacobian: Operator, residuals: Float64Array, loss: Loss | undefined, staysSparse: boolean) {
  const factors = residuals.map((residual) => Math.sqrt(Math.max(loss?.curvatureAt(residual) ?? 1, EPSILON)));
  const { rows, columns } = jacobian;
  if (jacobian instanceof SparseMatrix) {
    const { starts, values } = jacobian;
    for (let i = 0; i < rows; i++) for (let k = starts[i]; k < starts[i + 1]; k++) values[k] *= factors[i];
    return staysSparse ? jacobian : jacobian.toDense().toArray();
  }
  const read = (v: unknown, length: number): Float64Array => Float64Array.from(readArray(v, 'The vector', length));
  const weigh = (u: Float64Array): Float64Array => u.map((entry, i) => entry * factors[i]);
  return {
    shape: [rows, columns],
    matvec: (v) => toArray(weigh(jacobian.times(read(v, columns), new Float64Array(rows)))),
    rmatvec: (u) => toArray(jacobian.transposeTimes(weigh(read(u, rows)), new Float64Array(columns))),
  } satisfies LinearOperator;
}

import { solve } from '../../core/drive-sync.ts';
import { oneOf } from '../../core/options.ts';
import { toArray, type MatrixLike, type SparseLike } from '../../core/point.ts';
import { leastSquaresJob, type ModelMaker } from '../../least-squares/least-squares.ts';
import { readLoss, type Loss } from '../../least-squares/loss.ts';
import { chooseMethod } from '../../least-squares/methods/default.ts';
import type { LeastSquaresResult as Found, LeastSquaresState } from '../../least-squares/types.ts';
import { isSparse, type SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { readArray, type Argument, type Numbers } from '../arrays.ts';
import { asksToStop, bindJacobian, bindVector, intermediate, readArgs, throughMap } from '../calls.ts';
import type { Extra, Intermediate, Of, WithArgs } from '../calls.ts';
import type { Rows } from '../constraints.ts';
import type { Scheme } from '../derivatives.ts';
import { own, shared, table, translate, type Keywords } from '../keywords.ts';
import { messageOf, type OptimizeResult } from '../results.ts';
import { Jacobians } from './jacobians.ts';
import { fitKeywords, placeSettings } from './keywords.ts';
import { influences, optimalityOf, Tally } from './tally.ts';

const squaresKeywords = table(() => ({
  ...fitKeywords.squares,
  jac_sparsity: own<MatrixLike | SparseLike>(
    'where the Jacobian is not zero, so that one call can difference many variables',
  ),
  tr_solver: own<'exact' | 'lsmr'>(
    'dense QR, or LSMR preconditioned by a sparse factorization; by default, size and structure choose',
    oneOf(['exact', 'lsmr']),
  ),
  args: shared.args,
  kwargs: own<object>('one more argument of the functions, after args'),
  callback: shared.callback,
}));

/** What `least_squares` returns. */
export interface LeastSquaresResult<Jacobian = number[][]> extends OptimizeResult<number[], number[]> {
  /** Half the sum of squares, or of losses. */
  cost: number;
  /** The Jacobian at `x`, with its rows weighted by the loss. It is sparse if `jac` or `jac_sparsity` gave a sparse matrix. */
  jac: Jacobian;
  /** The gradient of `cost`. */
  grad: number[];
  /** The largest entry of `grad` that no bound blocks. */
  optimality: number;
  /** For each variable: −1 on its lower bound, 1 on its upper, and otherwise 0. */
  active_mask: number[];
  /** Jacobians formed. */
  njev: number;
  /** 1 or 2 on success, 0 at `max_nfev`, −2 from the callback, and −1 after a stall. */
  status: number;
}

interface Functions<X, A extends Extra, Jacobian = Rows> extends WithArgs<A> {
  /** The Jacobian, or a scheme of differences. */
  jac?: Of<Argument<X>, A, Jacobian> | Scheme | null;
  /** Sees each iterate. Throw `StopIteration` or return `true` to stop. */
  callback?: ((xk: Intermediate<{ cost: number }>) => unknown) | null;
}

/** A method that nears a bound from inside is on it when it is this close, relative to the bound. */
const ON_BOUND = 1e-8;

/**
 * Minimizes half a sum of squares, or of robust losses, within bounds.
 *
 * @example
 * least_squares(([x, y]) => [10 * (y - x * x), 1 - x], [2, 2], { bounds: [[-Infinity, 1.5], Infinity] }).x;
 */
export function least_squares<X extends Numbers, A extends Extra = []>(
  fun: Of<Argument<X>, A, Numbers>,
  x0: X,
  keywords?: Keywords<typeof squaresKeywords, Functions<X, A> & { jac_sparsity?: MatrixLike | null }>,
): LeastSquaresResult;
/**
 * The same with a sparse Jacobian or a sparse pattern. The result's `jac` is then sparse too.
 *
 * @example
 * const jac_sparsity = { rows: 2, entries: [[0, 0, 1], [1, 1, 1]] };
 * least_squares(([x, y]) => [x * x - 4, y - 1], [1, 0], { jac_sparsity }).jac.values; // [4, 1]
 */
export function least_squares<X extends Numbers, A extends Extra = []>(
  fun: Of<Argument<X>, A, Numbers>,
  x0: X,
  keywords: Keywords<typeof squaresKeywords, Functions<X, A, SparseLike>>,
): LeastSquaresResult<SparseMatrix>;
export function least_squares<X extends Numbers, A extends Extra = []>(
  fun: Of<Argument<X>, A, Numbers>,
  x0: X,
  keywords: Keywords<typeof squaresKeywords, Functions<X, A, Rows | SparseLike>> = {},
): LeastSquaresResult<number[][] | SparseMatrix> {
  const start = readArray(x0, 'x0');
  const settings = { ...translate('least_squares', keywords, squaresKeywords), ...placeSettings(start, keywords) };
  const { jac, kwargs, callback, verbose, method, max_nfev } = keywords;
  const args = [...readArgs(keywords.args), ...(kwargs ? [kwargs] : [])];
  let staysSparse = typeof jac !== 'function' && isSparse(keywords.jac_sparsity);
  if (typeof jac === 'function') {
    const jacobian = bindJacobian(jac, args, 'jac');
    settings.jacobian = (x: number[]): unknown => {
      const reply = jacobian(x);
      staysSparse = isSparse(reply);
      return reply;
    };
  }
  const f = throughMap(bindVector(fun, args, 'fun'), keywords.workers);
  const loss = readLoss(settings);
  // Only MINPACK's gtol is a cosine, as nadir's is.
  const gtol = method === 'lm' ? undefined : (settings.gtol as number | undefined);
  if (gtol !== undefined) settings.gtol = undefined;
  const tally = new Tally({ maxCalls: max_nfev ?? Infinity, gtol, loss });
  const watch = (state: LeastSquaresState<number[]>): boolean => {
    if (verbose === 2) console.log(`${state.iteration}: ${tally.nfev} calls, cost ${state.value / 2}`);
    return asksToStop(callback, intermediate(state, { cost: state.value / 2, nfev: tally.nfev }));
  };
  Object.assign(settings, {
    signal: tally,
    callback: callback || verbose ? watch : undefined,
    maxIterations: max_nfev ?? undefined,
  });

  const jacobians = new Jacobians(keywords, settings, start.length, tally);
  const makeModel: ModelMaker = (...parts) => jacobians.model(...parts);
  const found = solve(leastSquaresJob<number[]>(chooseMethod(method ?? undefined), f, start, settings, makeModel));
  if (found.status === 'not-finite' && found.evaluations === 1) throw new RangeError(found.message);
  const bounds = settings.bounds as number[][] | undefined;
  const { jac: last, ...rest } = slopes(found, jacobians.at(f, found.x), loss, bounds);
  const result = { ...ending(found, tally), jac: staysSparse ? last : last.toDense().toArray(), ...rest };
  if (verbose)
    console.log(`${result.message}\n${result.nfev} calls, cost ${result.cost}, optimality ${result.optimality}`);
  return result;
}

function ending(found: Found<number[]>, { isLevel, aborted, nfev, njev }: Tally) {
  const fields = { x: found.x, cost: found.value / 2, fun: toArray(found.residuals), nfev, njev };
  if (isLevel) return { ...fields, success: true, status: 1, message: 'The gradient is within gtol.' };
  if (found.success) return { ...fields, success: true, status: 2, message: found.message };
  if (aborted || found.status === 'max-iterations') {
    const message = 'Reached the limit of evaluations. Raise max_nfev, or start again from this point.';
    return { ...fields, success: false, status: 0, message };
  }
  return { ...fields, success: false, status: found.status === 'stopped' ? -2 : -1, message: messageOf(found) };
}

function slopes(
  { x, residuals }: Found<number[]>,
  jacobian: SparseMatrix,
  loss: Loss | undefined,
  bounds?: number[][],
) {
  const isOn = (j: number, bound = Infinity): number =>
    +(Number.isFinite(bound) && Math.abs(x[j] - bound) <= ON_BOUND * Math.max(1, Math.abs(bound)));
  const active_mask = x.map((_, j) => isOn(j, bounds?.[j][1]) - isOn(j, bounds?.[j][0]));
  const grad = toArray(jacobian.transposeTimes(influences(residuals, loss)));
  const factors = residuals.map(() => 1);
  loss?.reweigh(residuals.slice(), factors, residuals.length);
  const { starts, values } = jacobian;
  for (let i = 0; i < factors.length; i++) for (let k = starts[i]; k < starts[i + 1]; k++) values[k] *= factors[i];
  return { jac: jacobian, grad, optimality: optimalityOf(grad, (j) => active_mask[j]), active_mask };
}

import { solve } from '../../core/drive-sync.ts';
import { toArray, type MatrixLike } from '../../core/point.ts';
import type { VectorFunction } from '../../core/vector-function.ts';
import { Jacobian, type ColumnSource } from '../../derivatives/jacobian.ts';
import { SparseColumns } from '../../derivatives/sparse-columns.ts';
import { leastSquaresJob } from '../../least-squares/least-squares.ts';
import { readLoss, type Loss } from '../../least-squares/loss.ts';
import { chooseMethod } from '../../least-squares/methods/default.ts';
import type { LeastSquaresResult as Found, LeastSquaresState } from '../../least-squares/types.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { scale } from '../../linalg/vector.ts';
import { readArray, type Argument, type Numbers } from '../arrays.ts';
import { asksToStop, bindJacobian, bindVector, intermediate, readArgs, throughMap } from '../calls.ts';
import type { Extra, Intermediate, Of, WithArgs } from '../calls.ts';
import type { Rows } from '../constraints.ts';
import type { Scheme } from '../derivatives.ts';
import { jacobianAt } from '../jacobian-at.ts';
import { own, shared, table, translate, type Keywords, type Settings } from '../keywords.ts';
import { messageOf, type OptimizeResult } from '../results.ts';
import { fitKeywords, placeSettings } from './keywords.ts';
import { gradientOf, optimalityOf, Tally } from './tally.ts';

const squaresKeywords = table(() => ({
  ...fitKeywords.squares,
  jac_sparsity: own<MatrixLike>('where the Jacobian is not zero, so that one call can difference many variables'),
  args: shared.args,
  kwargs: own<object>('one more argument of the functions, after args'),
  callback: shared.callback,
}));

/** What `least_squares` returns. */
export interface LeastSquaresResult extends OptimizeResult<number[], number[]> {
  /** Half the sum of squares, or of losses. */
  cost: number;
  /** The Jacobian at `x`, with its rows weighted by the loss. */
  jac: number[][];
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

interface Functions<X, A extends Extra> extends WithArgs<A> {
  /** The Jacobian, or a scheme of differences. */
  jac?: Of<Argument<X>, A, Rows> | Scheme | null;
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
  keywords: Keywords<typeof squaresKeywords, Functions<X, A>> = {},
): LeastSquaresResult {
  const start = readArray(x0, 'x0');
  const settings = { ...translate('least_squares', keywords, squaresKeywords), ...placeSettings(start, keywords) };
  const { jac, kwargs, callback, verbose, method, max_nfev } = keywords;
  const args = [...readArgs(keywords.args), ...(kwargs ? [kwargs] : [])];
  if (typeof jac === 'function') settings.jacobian = bindJacobian(jac, args, 'jac');
  const f = throughMap(bindVector(fun, args, 'fun'), keywords.workers);
  const makeJacobian = jacobianMaker(settings, keywords.jac_sparsity, method === 'lm');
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

  const watched = (source: VectorFunction): ColumnSource => tally.watch(source, makeJacobian(source));
  const found = solve(leastSquaresJob<number[]>(chooseMethod(method ?? undefined), f, start, settings, watched));
  if (found.status === 'not-finite' && found.evaluations === 1) throw new RangeError(found.message);
  const bounds = settings.bounds as number[][] | undefined;
  const result = {
    ...ending(found, tally),
    ...slopes(found, jacobianAt(f, found.x, makeJacobian, bounds), loss, bounds),
  };
  if (verbose)
    console.log(`${result.message}\n${result.nfev} calls, cost ${result.cost}, optimality ${result.optimality}`);
  return result;
}

function jacobianMaker(settings: Settings, sparsity: MatrixLike | null | undefined, isMinpack: boolean) {
  const mask = sparsity && !settings.jacobian ? Matrix.from(sparsity, 'jac_sparsity').transpose() : undefined;
  return (source: VectorFunction): ColumnSource => {
    const { outputs, space } = source;
    if (isMinpack && outputs < space.size) throw new RangeError('The method "lm" needs more residuals. Use "trf".');
    if (!mask) return new Jacobian(source, settings);
    if (mask.columns !== outputs || mask.rows !== space.shape.size) {
      throw new RangeError(`jac_sparsity must be ${outputs} × ${space.shape.size}.`);
    }
    const pattern = space.free.map((j) => toArray(mask.row(j)).flatMap((entry, i) => (entry ? i : [])));
    return new SparseColumns(source, pattern, settings);
  };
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

function slopes({ x, residuals }: Found<number[]>, jacobian: Matrix, loss: Loss | undefined, bounds?: number[][]) {
  const isOn = (j: number, bound = Infinity): number =>
    +(Number.isFinite(bound) && Math.abs(x[j] - bound) <= ON_BOUND * Math.max(1, Math.abs(bound)));
  const active_mask = x.map((_, j) => isOn(j, bounds?.[j][1]) - isOn(j, bounds?.[j][0]));
  const grad = toArray(gradientOf(jacobian.transpose(), residuals, loss));
  const factors = residuals.map(() => 1);
  loss?.reweigh(residuals.slice(), factors, residuals.length);
  factors.forEach((factor, i) => scale(factor, jacobian.row(i), jacobian.row(i)));
  return { jac: jacobian.toArray(), grad, optimality: optimalityOf(grad, (j) => active_mask[j]), active_mask };
}

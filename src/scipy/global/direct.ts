import { callable, fraction, nonNegative } from '../../core/options.ts';
import { readNumber } from '../../core/replies.ts';
import { directMethod } from '../../global/direct.ts';
import type { GlobalState } from '../../global/types.ts';
import { item, type Numbers } from '../arrays.ts';
import { readPairs, type BoundPairs } from '../bounds.ts';
import { asksToStop, bind, type Extra, type Of, type WithArgs } from '../calls.ts';
import { own, renamed, renamedFlag, shared, table, translate, type Keywords } from '../keywords.ts';
import { statusNumber } from '../results.ts';
import { globalFields, search, targetNear, type GlobalResult } from './search.ts';

const directKeywords = table(() => ({
  args: shared.args,
  eps: renamed('epsilon', nonNegative),
  maxfun: shared.maxfev,
  maxiter: shared.maxiter,
  locally_biased: renamedFlag('locallyBiased'),
  f_min: own<number>('the least value, if it is known', readNumber),
  f_min_rtol: own<number>('how near to f_min is near enough', fraction),
  vol_tol: renamed('volumeTolerance', fraction),
  len_tol: renamed('xtol', fraction),
  callback: own<(xk: number[]) => unknown>('sees the best point after each iteration', callable),
}));

/**
 * Searches a box for the global minimum by dividing rectangles. `status` is 1 at `maxfun`, 2 at `maxiter`, and on
 * success 3, 4 or 5 for `f_min`, `vol_tol` or `len_tol`.
 *
 * @example
 * direct(rosen, [[-2, 2], [-2, 2]], { len_tol: 1e-3 }).x; // about [1, 1]
 */
export function direct<A extends Extra = []>(
  func: Of<number[], A, Numbers>,
  bounds: BoundPairs,
  keywords: Keywords<typeof directKeywords, WithArgs<A>> = {},
): GlobalResult & { status: number } {
  const settings = translate('direct', keywords, directKeywords);
  const box = readPairs(bounds);
  const target = targetNear(keywords.f_min, keywords.f_min_rtol);
  const found = search(directMethod, bind(func, keywords.args, 'func', item), box, {
    maxEvaluations: 1000 * box.length,
    maxIterations: 1000,
    volumeTolerance: 1e-16,
    ...settings,
    target,
    patience: Infinity,
    polish: false,
    callback: ({ x }: GlobalState<number[]>) => asksToStop(keywords.callback, x),
  });
  const numbers = { converged: successNumber(found, target), 'max-evaluations': 1, 'max-iterations': 2, stalled: -5 };
  return { ...globalFields(found), status: statusNumber(found, numbers) };
}

function successNumber({ value, cause }: ReturnType<typeof search>, target = -Infinity): number {
  return value <= target ? 3 : cause === 'volume' ? 4 : 5;
}

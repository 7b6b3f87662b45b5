import { callable, count, finite, positive } from '../../core/options.ts';
import type { GlobalState } from '../../global/types.ts';
import { objectiveValue, type Numbers } from '../arrays.ts';
import { readPairs, type BoundPairs } from '../bounds.ts';
import { asksToStop, bind, type Extra, type Of, type WithArgs } from '../calls.ts';
import { own, ownFlag, renamed, shared, table, translate, type Keywords } from '../keywords.ts';
import { readLocalInBox } from './local.ts';
import { globalFields, globalKeywords, search, type GlobalResult } from './search.ts';

const annealingKeywords = table(() => ({
  ...globalKeywords,
  args: shared.args,
  maxiter: renamed('coolingSteps', count),
  initial_temp: renamed('initialTemperature', positive),
  restart_temp_ratio: renamed('restartTemperatureRatio', positive),
  visit: renamed('visit', finite),
  accept: renamed('accept', finite),
  maxfun: shared.maxfev,
  no_local_search: ownFlag('leaves out the local searches'),
  callback: own<(x: number[], f: number, context: number) => unknown>('sees each new best point', callable),
  x0: renamed<ArrayLike<number>>('start'),
}));

/** What `dual_annealing` returns. `status` is 0 on success, and otherwise 1. */
export interface AnnealingResult extends Omit<GlobalResult, 'message'> {
  message: string[];
  status: number;
  njev: number;
  nhev: number;
}

/**
 * Searches a box for the global minimum by generalized simulated annealing, with local searches.
 *
 * @example
 * dual_annealing(rosen, [[-2, 2], [-2, 2]], { rng: 1 }).x; // [1, 1]
 */
export function dual_annealing<A extends Extra = []>(
  func: Of<number[], A, Numbers>,
  bounds: BoundPairs,
  keywords: Keywords<typeof annealingKeywords, WithArgs<A>> = {},
): AnnealingResult {
  const settings = translate('dual_annealing', keywords, annealingKeywords);
  const { args, callback, minimizer_kwargs: kwargs } = keywords;
  const box = readPairs(bounds);
  const local = kwargs ? readLocalInBox(func, box, { args, ...kwargs }) : undefined;
  if (local?.settings.constraints)
    throw new TypeError('dual_annealing cannot honour constraints. Use differential_evolution, shgo or basinhopping.');
  Object.assign(settings, local?.settings, keywords.no_local_search ? { polish: false } : {});
  let lowest = Infinity;
  const watch = ({ x, value }: GlobalState<number[]>): boolean =>
    value < lowest && asksToStop(callback, x, (lowest = value), 0);
  const f = local?.problem.f ?? bind(func, args, 'func', objectiveValue);
  const found = search('dual-annealing', f, box, { ...settings, callback: callback ? watch : undefined });
  if (found.status === 'not-finite') throw new RangeError(found.message);
  const fields = globalFields(found);
  const counts = { njev: found.gradientEvaluations, nhev: found.hessianEvaluations };
  return { ...fields, message: [fields.message], status: found.success ? 0 : 1, ...counts };
}

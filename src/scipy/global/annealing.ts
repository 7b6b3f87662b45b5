import { Cursor } from '../../core/cursor.ts';
import { callable, finite, numberThat, positive } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import { annealingMethod } from '../../global/annealing.ts';
import type { GlobalMethod } from '../../global/job.ts';
import type { Search } from '../../global/search.ts';
import { objectiveValue, type Numbers } from '../arrays.ts';
import { readPairs, type BoundPairs } from '../bounds.ts';
import { asksToStop, bind, type Extra, type Of, type WithArgs } from '../calls.ts';
import { keyword, own, ownFlag, renamed, renamedLimit, shared, table, type Keywords } from '../keywords.ts';
import { readLocalInBox } from './local.ts';
import { globalFields, globalKeywords, search, translateSeeded, type GlobalResult } from './search.ts';

const annealingKeywords = table(() => ({
  ...globalKeywords,
  args: shared.args,
  maxiter: renamedLimit('coolingSteps', 1),
  initial_temp: renamed('initialTemperature', positive),
  restart_temp_ratio: renamed(
    'restartTemperatureRatio',
    numberThat((ratio) => ratio > 0 && ratio < 1, 'in the range (0, 1)'),
  ),
  visit: keyword<number>("nadir's visit", (visit, name) => {
    numberThat((q) => q > 1 && q <= 3, 'in the range (1, 3]')(visit, name);
    // At 3 the distribution is only a limit.
    return { visit: Math.min(visit, 3 - 1e-9) };
  }),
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
  const settings = translateSeeded('dual_annealing', keywords, annealingKeywords);
  const { args, callback, minimizer_kwargs: kwargs } = keywords;
  const box = readPairs(bounds);
  const local = kwargs ? readLocalInBox(func, box, { ...kwargs, args }) : undefined;
  if (local?.settings.constraints)
    throw new TypeError('dual_annealing cannot honour constraints. Use differential_evolution, shgo or basinhopping.');
  Object.assign(settings, local?.settings, keywords.no_local_search ? { polish: false } : {});
  const f = local?.problem.f ?? bind(func, args, 'func', objectiveValue);
  const found = search(callback ? showingRecords(callback) : annealingMethod, f, box, {
    coolingSteps: 1000,
    ...settings,
  });
  if (found.status === 'not-finite') throw new RangeError(found.message);
  const fields = globalFields(found);
  const counts = { njev: found.gradientEvaluations, nhev: found.hessianEvaluations };
  return { ...fields, message: [fields.message], status: found.success ? 0 : 1, ...counts };
}

function showingRecords(callback: unknown): GlobalMethod {
  return {
    ...annealingMethod,
    solve: (state, local, options) => showRecords(state, annealingMethod.solve(state, local, options), callback),
  };
}

/**
 * Shows each new best point, with SciPy's context: 0 for a jump, 1 for a local search from the best point, and 2 for one
 * from wherever the walk stood.
 */
function* showRecords(state: Search, annealing: Task<Stop>, callback: unknown): Task<Stop> {
  const cursor = new Cursor(annealing);
  let [lowest, isJump, isFromBest, reply] = [Infinity, true, false, 0];
  for (;;) {
    const request = cursor.next(reply);
    if (state.best.value < lowest) {
      const { x, value } = state.publish(state.best);
      const context = isJump ? 0 : isFromBest || !request ? 1 : 2;
      if (asksToStop(callback, x, value, context)) return { status: 'stopped', message: 'Stopped by the callback.' };
      [lowest, isFromBest] = [value, true];
    }
    if (!request) return cursor.outcome as Stop;
    if (request.kind === 'report') isFromBest = false;
    isJump = state.isOwn(request);
    reply = yield request;
  }
}

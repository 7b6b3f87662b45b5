// What the global methods share.
import type { Stop } from '../../core/status.ts';
import { globalJob } from '../../global/methods.ts';
import type { GlobalResult as Found } from '../../global/types.ts';
import { own, shared, table, type Settings } from '../keywords.ts';
import type { MinimizeKeywords } from '../minimize/types.ts';
import { commonFields, solveCounting, type OptimizeResult } from '../results.ts';

/** What every global method returns. Success says that the search settled, and proves no more. */
export interface GlobalResult extends OptimizeResult {
  /** Iterations completed. */
  nit: number;
}

/** The keywords of `minimize` for the local searches. The types of its `args` are not known. */
export type MinimizerKwargs = Omit<MinimizeKeywords<number[], never[]>, 'args'> & { args?: unknown };

export const globalKeywords = table(() => ({
  minimizer_kwargs: own<MinimizerKwargs>('the keywords of minimize for the local searches'),
  callback: shared.callback,
  rng: shared.seed,
  seed: shared.seed,
}));

/** The result, with the word for why the search stopped, if it has one. */
export function search(
  method: string,
  f: unknown,
  bounds: unknown,
  settings: Settings,
): Found<number[]> & Pick<Stop, 'cause'> {
  const job = globalJob<number[]>(f, bounds, { ...settings, method });
  return solveCounting({ ...job, finish: (stop, outcome) => ({ ...job.finish(stop, outcome), cause: stop.cause }) });
}

export function globalFields(found: Found<number[]>, callLimit = 'maxfun'): GlobalResult {
  return { ...commonFields(found, callLimit), nit: found.iterations };
}

/** The value that is within a relative `tolerance` of a known `minimum`, or an absolute one where that is 0. */
export function targetNear(minimum?: number | null, tolerance?: number | null): number | undefined {
  if (typeof minimum !== 'number' || !Number.isFinite(minimum)) return undefined;
  return minimum + (tolerance ?? 1e-4) * (Math.abs(minimum) || 1);
}

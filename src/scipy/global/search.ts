// What the global methods share.
import type { Stop } from '../../core/status.ts';
import { boxJob, type GlobalMethod } from '../../global/job.ts';
import type { GlobalResult as Found } from '../../global/types.ts';
import { own, shared, table, translate, type Settings, type Table } from '../keywords.ts';
import type { MinimizeKeywords } from '../minimize/types.ts';
import type { Problem } from '../minimize/problem.ts';
import { commonFields, solveCounting, type OptimizeResult } from '../results.ts';
import { mapBatches } from '../workers.ts';

/** What every global method returns. Success says that the search met its stopping criterion, and proves no more. */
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

/** `translate` for a method that takes a seed under two names. */
export function translateSeeded(owner: string, given: { rng?: unknown; seed?: unknown }, keywords: Table): Settings {
  const settings = translate(owner, given, keywords);
  if (typeof given.rng !== 'number' || typeof given.seed !== 'number') return settings;
  throw new TypeError(`${owner} got multiple values for argument now known as rng. Specify one of rng or seed.`);
}

/** The result, with the word for why the search stopped, if it has one. */
export function search(
  method: GlobalMethod,
  f: Problem['f'],
  bounds: unknown,
  settings: Settings,
): Found<number[]> & Pick<Stop, 'cause'> {
  const job = boxJob<number[]>(method, f, bounds, settings);
  mapBatches(job.run, typeof f === 'function' ? f : f.valueAndGradient);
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

// What the global methods share.
import { solve } from '../../core/drive-sync.ts';
import { globalJob } from '../../global/methods.ts';
import type { GlobalResult as Found } from '../../global/types.ts';
import { warn } from '../errors.ts';
import { own, shared, table, type Settings } from '../keywords.ts';
import { readProblem, type Problem } from '../minimize/problem.ts';
import type { MinimizeKeywords } from '../minimize/types.ts';
import { commonFields, type OptimizeResult } from '../results.ts';

/** What every global method returns. Success says that the search settled, and proves no more. */
export interface GlobalResult extends OptimizeResult {
  /** Iterations completed. */
  nit: number;
}

/** The keywords of `minimize` for the local searches. The types of its `args` are not known. */
export type MinimizerKwargs = Omit<MinimizeKeywords<number[], never[]>, 'args' | 'callback'> & { args?: unknown };

export const globalKeywords = /* @__PURE__ */ table(() => ({
  minimizer_kwargs: own<MinimizerKwargs>('the keywords of minimize for the local searches'),
  callback: shared.callback,
  rng: shared.seed,
  seed: shared.seed,
}));

export function search(method: string, f: unknown, bounds: unknown, settings: Settings): Found<number[]> {
  return solve(globalJob<number[]>(f, bounds, { ...settings, method }));
}

export function globalFields(found: Found<number[]>, callLimit = 'maxfun'): GlobalResult {
  return { ...commonFields(found, callLimit), nit: found.iterations };
}

/** Reads `minimizer_kwargs`, and gives the problem with the settings of a global search that stand for it. */
export function readLocal(func: unknown, x0: unknown, kwargs: object): { problem: Problem; settings: Settings } {
  const given: MinimizeKeywords = kwargs;
  if (typeof given.method === 'function' || given.callback) {
    throw new TypeError("minimizer_kwargs takes one of SciPy's methods, by name, and no callback of its own.");
  }
  const problem = readProblem(func, x0, given);
  if (problem.options.disp) warn('The local searches print nothing. Use the disp or callback of the global search.');
  const { gradient, ctol, ...polish } = problem.settings;
  return {
    problem,
    settings: { polish, ...(problem.constraints.length > 0 && { constraints: problem.constraints, ctol }), gradient },
  };
}

/** The same inside a box, which the local searches share. */
export function readLocalInBox(func: unknown, box: number[][], kwargs: object): ReturnType<typeof readLocal> {
  const local = readLocal(
    func,
    box.map(([low]) => low),
    { bounds: box, ...kwargs },
  );
  if (local.problem.bounds && String(local.problem.bounds) !== String(box)) {
    warn('The local searches keep to the bounds of the global search, and not to those of minimizer_kwargs.');
  }
  return local;
}

/** The value that is within a relative `tolerance` of a known `minimum`, or an absolute one where that is 0. */
export function targetNear(minimum?: number | null, tolerance?: number | null): number | undefined {
  if (typeof minimum !== 'number' || !Number.isFinite(minimum)) return undefined;
  return minimum + (tolerance ?? 1e-4) * (Math.abs(minimum) || 1);
}

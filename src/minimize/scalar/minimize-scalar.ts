import {
  checkedLater,
  checkRunOptions,
  choose,
  flag,
  nonNegative,
  type Rules,
  type RunOptions,
} from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import { Run, type Job } from '../../core/run.ts';
import type { Stop } from '../../core/status.ts';
import { BrentSearch } from '../../parts/interval/brent-search.ts';
import { GoldenSection } from '../../parts/interval/golden-section.ts';
import { Curve, scalarJob, type ScalarResult, type ScalarState } from '../../parts/interval/curve.ts';
import { ParabolicSearch } from './parabolic.ts';
import { BracketSearch } from './search-bracket.ts';
import { placeRules, readSetting, type MinimumPlace, type Setting } from './setting.ts';
import { settle, type MinimumTolerances } from './shrink.ts';

/** The options of `brent`, `golden` and `parabolic`. */
export interface ScalarMinimizerOptions extends MinimumPlace, MinimumTolerances, RunOptions<ScalarState> {}

/** The options of `minimizeScalar`. */
export interface MinimizeScalarOptions extends ScalarMinimizerOptions {
  /** The default is `'bounded'` when both bounds are finite, and else `'brent'`. */
  method?: 'brent' | 'golden' | 'bounded' | 'parabolic';
}

export const toleranceRules: Rules = { xtol: nonNegative, rtol: nonNegative, verify: flag };

/** Ranks values so that the best point is the lowest finite one. */
export const finiteHeight = (value: number): number => (Number.isFinite(value) ? value : Infinity);

/** Checks the input of a minimizer. `Search` shrinks the interval once there is one. */
export function minimumJob(
  name: string,
  Search: typeof GoldenSection,
  f: unknown,
  options: ScalarMinimizerOptions,
  more: Rules = {},
): Job<ScalarResult> {
  checkRunOptions(options, name, placeRules, toleranceRules, more);
  const setting = readSetting(options);
  if (name === 'bounded' && !isBoxed(options))
    throw new RangeError('The method bounded needs two finite bounds. For others, use brent.');
  const curve = new Curve(f, setting.points[0], finiteHeight);
  return scalarJob(new Run(name, options, { maxIterations: 5000 }), curve, descend(curve, Search, setting, options));
}

export function minimizeScalarJob(f: unknown, options: MinimizeScalarOptions): Job<ScalarResult> {
  const methods = { brent: BrentSearch, golden: GoldenSection, bounded: BrentSearch, parabolic: ParabolicSearch };
  const name = options?.method ?? (isBoxed(options) ? 'bounded' : 'brent');
  return minimumJob(name, choose(methods, name, 'method'), f, options, { method: checkedLater });
}

function isBoxed(options: MinimumPlace | undefined): boolean {
  return Number.isFinite(options?.bounds?.[0]) && Number.isFinite(options?.bounds?.[1]);
}

function* descend(
  curve: Curve,
  Search: typeof GoldenSection,
  setting: Setting,
  tolerances: MinimumTolerances,
): Task<Stop> {
  for (let isFirst = true; ; isFirst = false) {
    const found = yield* new BracketSearch(curve, setting).solve();
    const stop = 'status' in found ? found : yield* settle(curve, Search, found, setting, tolerances);
    if (!isFirst) return stop;
    const { interval, pit } = curve;
    if (stop.status === 'converged' && interval && curve.value < interval.value) {
      // The check has looked past a spike that passed for a wall, and found a lower point.
      setting = { ...setting, points: [interval.x, curve.x], values: [] };
    } else {
      // One −Infinity may be a mishap of the function. It shows that there is no minimum only if it comes again.
      if (stop.status !== 'unbounded' || Number.isNaN(pit) || (yield curve.at(pit)) === -Infinity) return stop;
    }
    curve.interval = undefined;
  }
}

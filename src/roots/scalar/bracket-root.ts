import { solve } from '../../core/drive-sync.ts';
import { checkRunOptions, numberThat, type RunOptions } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import { Run } from '../../core/run.ts';
import type { Stop } from '../../core/status.ts';
import {
  Curve,
  scalarJob,
  type ScalarFunction,
  type ScalarResult,
  type ScalarState,
} from '../../parts/interval/curve.ts';
import { originRules, readOrigin, type Origin, type OriginOptions } from './origin.ts';
import { FIRST_REACH, OutwardSearch } from './outward.ts';

/** The options of `bracketRoot`. */
export interface BracketRootOptions extends OriginOptions, RunOptions<ScalarState> {
  /** The factor by which the distance from the start grows at each step. Default 2. */
  growth?: number;
}

const growth = numberThat((value) => value > 1 && value < Infinity, 'more than 1, and finite');

/**
 * Searches outwards from `x0` for a `bracket`: an interval across which `f` changes sign, or at one end of which it
 * is 0. Only a root finder can tell whether that is a root or a pole.
 * @example
 * bracketRoot((x) => x ** 3 - 1000, 1).bracket; // [9, 17]
 */
export function bracketRoot(f: ScalarFunction, x0: number, options: BracketRootOptions = {}): ScalarResult {
  checkRunOptions(options, 'bracketRoot', originRules, { growth });
  const origin = readOrigin(x0, options, FIRST_REACH);
  const curve = new Curve(f, origin.x0, Math.abs);
  return solve(scalarJob(new Run('bracket-root', options, {}), curve, findBracket(curve, origin, options)));
}

function* findBracket(curve: Curve, origin: Origin, options: BracketRootOptions): Task<Stop> {
  const start = { x: origin.x0, value: yield curve.at(origin.x0) };
  if (Number.isNaN(start.value)) return { status: 'not-finite', message: `f(${start.x}) = NaN. Try another x0.` };
  const search = new OutwardSearch(curve, origin, start.value, options.growth);
  const change = start.value === 0 ? [start, start] : yield* search.next();
  if (!change) return search.failure();
  const [a, b] = change;
  const best = Math.abs(a.value) < Math.abs(b.value) ? a : b;
  curve.interval = { ...best, low: Math.min(a.x, b.x), high: Math.max(a.x, b.x) };
  return { status: 'converged', message: 'Found a bracket.' };
}

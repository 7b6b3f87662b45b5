import { solve } from '../../core/drive-sync.ts';
import { checkRunOptions, type RunOptions } from '../../core/options.ts';
import { Run } from '../../core/run.ts';
import type { Result, Stop } from '../../core/status.ts';
import type { Task } from '../../core/protocol.ts';
import { BrentSearch } from '../../parts/interval/brent-search.ts';
import { GoldenSection } from '../../parts/interval/golden-section.ts';
import { Curve, type ScalarFunction, type ScalarResult, type ScalarState } from '../../parts/interval/curve.ts';
import { finiteHeight, minimumJob, toleranceRules, type ScalarMinimizerOptions } from './minimize-scalar.ts';
import { ParabolicSearch } from './parabolic.ts';
import { BracketSearch } from './search-bracket.ts';
import { placeRules, readSetting, type MinimumPlace } from './setting.ts';

/**
 * Finds a local minimum by Brent's method: parabolic steps, with golden sections where those do not gain.
 * @example
 * brent((r) => 2 * Math.PI * r * r + 2 / r, { bracket: [0.1, 4] }).x; // 0.541926…
 */
export function brent(f: ScalarFunction, options: ScalarMinimizerOptions = {}): ScalarResult {
  return solve(minimumJob('brent', BrentSearch, f, options));
}

/**
 * Finds a local minimum by golden sections, which only compare values and so need no smoothness.
 * @example
 * golden((x) => Math.abs(x - 2), { bracket: [0, 5] }).x; // 2
 */
export function golden(f: ScalarFunction, options: ScalarMinimizerOptions = {}): ScalarResult {
  return solve(minimumJob('golden', GoldenSection, f, options));
}

/**
 * Finds a local minimum by successive parabolas through the bracket's three points, safeguarded by golden sections.
 * @example
 * parabolic(Math.cos, { bracket: [2, 3, 4] }).x; // 3.141592…
 */
export function parabolic(f: ScalarFunction, options: ScalarMinimizerOptions = {}): ScalarResult {
  return solve(minimumJob('parabolic', ParabolicSearch, f, options));
}

/**
 * Finds a local minimum from `low` to `high` by Brent's method. A minimum at an end is returned exactly.
 * @example
 * bounded((x) => (x - 1) ** 2, 3, 4).x; // 3
 */
export function bounded(
  f: ScalarFunction,
  low: number,
  high: number,
  options: Omit<ScalarMinimizerOptions, 'bounds'> = {},
): ScalarResult {
  checkRunOptions(options, 'bounded', { ...placeRules, ...toleranceRules, bounds: refuse('bounds') });
  return solve(minimumJob('bounded', BrentSearch, f, { ...options, bounds: [low, high] }));
}

/** The options of `bracketMinimum`. */
export interface BracketMinimumOptions extends Omit<MinimumPlace, 'bracket'>, RunOptions<ScalarState> {}

/** What `bracketMinimum` returns. */
export interface BracketMinimumResult extends Result {
  /** The lowest point found. */
  x: number;
  /** The function's value at `x`. */
  value: number;
  /** On success, three points in ascending order with `x` in the middle. `x` is also an end if it lies on a bound. */
  bracket?: [number, number, number];
  /** The values at those points, with Infinity for NaN. */
  bracketValues?: [number, number, number];
}

/**
 * Finds three points of which the middle one is lowest, looking first between `a` and `b` and then downhill.
 * @example
 * const f = (x: number) => (x - 10) ** 2;
 * const { bracket, bracketValues } = bracketMinimum(f, 0, 1);
 * brent(f, { bracket, bracketValues }).x; // 10
 */
export function bracketMinimum(
  f: ScalarFunction,
  a = 0,
  b = 1,
  options: BracketMinimumOptions = {},
): BracketMinimumResult {
  checkRunOptions(options, 'bracketMinimum', { ...placeRules, bracket: refuse('bracket') });
  const setting = readSetting({ ...options, bracket: [a, b] });
  const curve = new Curve(f, a, finiteHeight);
  const run = new Run('bracket-minimum', options, { maxIterations: 1000 });
  function* solver(): Task<Stop & Partial<Omit<BracketMinimumResult, 'evidence'>>> {
    const found = yield* new BracketSearch(curve, setting).solve();
    if ('status' in found)
      return found.status === 'converged' ? { status: 'no-bracket', message: found.message } : found;
    const { low, lowValue, x, value, high, highValue } = found;
    const message = 'Found a bracket.';
    return {
      status: 'converged',
      message,
      x,
      value,
      bracket: [low, x, high],
      bracketValues: [lowValue, value, highValue],
    };
  }
  return solve({
    run,
    solver: solver(),
    finish: (stop, outcome) => Object.assign(curve.describe(run.summary(stop)), outcome),
  });
}

/** The check for an option that a function takes as its arguments instead. */
function refuse(name: string): () => never {
  return () => {
    throw new TypeError(`Give ${name} as the two arguments after f, not as an option.`);
  };
}

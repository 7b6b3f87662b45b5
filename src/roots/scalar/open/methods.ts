import { solve } from '../../../core/drive-sync.ts';
import { checkRunOptions, type Rules } from '../../../core/options.ts';
import type { Mode } from '../../../core/protocol.ts';
import { Run, type Job } from '../../../core/run.ts';
import {
  Curve,
  scalarJob,
  type ScalarDerivatives,
  type ScalarFunction,
  type ScalarResult,
} from '../../../parts/interval/curve.ts';
import { rootRules, type RootFinderOptions } from '../bracketing/enclose.ts';
import { originRules, readOrigin, type OriginOptions } from '../origin.ts';
import { derivativeRules, readDerivatives } from './derivatives.ts';
import { OpenSearch } from './iterate.ts';
import { halleyMethod, newtonMethod, secantMethod, type OpenMethod } from './step-rules.ts';

/** The options of `secant`. */
export interface SecantOptions extends RootFinderOptions, OriginOptions {}

/** The options of `newton` and `halley`. */
export interface NewtonRootOptions<M extends Mode = 'sync'> extends Omit<SecantOptions, 'x1'>, ScalarDerivatives<M> {}

/** The secant's first step, as a fraction of the start. */
const FIRST_STEP = 1e-4;

/** Checks the input of an open method. */
export function openJob(
  method: OpenMethod,
  f: unknown,
  x0: unknown,
  options: NewtonRootOptions<Mode>,
  more: Rules = {},
): Job<ScalarResult> {
  const own = method.order === 0 ? originRules : { bounds: originRules.bounds, ...derivativeRules };
  checkRunOptions(options, method.name, rootRules, own, more);
  const origin = readOrigin(x0, options, FIRST_STEP);
  const curve = new Curve(f, origin.x0, Math.abs);
  const search = new OpenSearch(curve, method, readDerivatives(method, f, options), origin, options);
  return scalarJob(new Run(method.name, options, { maxIterations: 500 }), curve, search.solve());
}

/**
 * Finds a root from `x0` by Newton's method, with a `derivative` or a formula. Once `f` has changed sign, the steps
 * stay within that bracket.
 * @example
 * newton((x) => x * x - 2, 1, { derivative: (x) => 2 * x }).x; // 1.41421356…
 */
export function newton(f: ScalarFunction, x0: number, options: NewtonRootOptions = {}): ScalarResult {
  return solve(openJob(newtonMethod, f, x0, options));
}

/**
 * Finds a root from `x0` by the secant method, which needs no derivative.
 * @example
 * secant((x) => x * x - 2, 1).x; // 1.41421356…
 */
export function secant(f: ScalarFunction, x0: number, options: SecantOptions = {}): ScalarResult {
  return solve(openJob(secantMethod, f, x0, options));
}

/**
 * Finds a root from `x0` by Halley's method, with a `derivative` and a `secondDerivative`, or a formula.
 * @example
 * halley(formula('x^3 - 2'), 1).x; // 1.25992104…
 */
export function halley(f: ScalarFunction, x0: number, options: NewtonRootOptions = {}): ScalarResult {
  return solve(openJob(halleyMethod, f, x0, options));
}

// Roots of one variable. A pole or a jump, which SciPy reports as a root, is a failure here.
import { EPSILON } from '../../core/numbers.ts';
import { nonNegative, numberThat, positive, positiveCount } from '../../core/options.ts';
import * as nadir from '../../roots/scalar/index.ts';
import { item, type Numbers } from '../arrays.ts';
import { bindScalar, type Extra, type Of, type WithArgs } from '../calls.ts';
import { RuntimeError, warn } from '../errors.ts';
import { own, ownFlag, renamed, shared, table, translate } from '../keywords.ts';
import type { Flag, Keywords, Settings, When } from '../keywords.ts';
import { messageOf } from '../results.ts';

export const scalarRootKeywords = table(() => {
  const { args, maxiter, full_output } = shared;
  const disp = ownFlag('throws after a failure, which is the default');
  const xtol = renamed('xtol', positive);
  const rtolFrom = (least: number) =>
    renamed(
      'rtol',
      numberThat((share) => share >= least, `at least ${least}`),
    );
  const between = { args, xtol, rtol: rtolFrom(4 * EPSILON), maxiter, full_output, disp };
  const k = renamed('interpolations', positiveCount);
  const open = {
    args,
    fprime: own('the derivative'),
    fprime2: own('the second derivative'),
    x1: own<number>('a second start, for the secant method'),
    rtol: renamed('rtol', nonNegative),
    maxiter: renamed('maxIterations', positiveCount),
  };
  return {
    between,
    toms748: { ...between, rtol: rtolFrom(EPSILON), k },
    newton: { ...open, tol: xtol, full_output, disp },
    options: { xtol, rtol: open.rtol, maxiter, k },
    door: {
      ...open,
      xtol,
      method: own<string>('the method'),
      bracket: own<ArrayLike<number>>('two points where f has opposite signs'),
      x0: own<number>('the start'),
      options: own<{ xtol?: number; rtol?: number; maxiter?: number; k?: number }>("the method's own options"),
    },
  };
});

/** How a search for a root of one variable went. */
export class RootResults {
  root: number;
  iterations: number;
  function_calls: number;
  converged: boolean;
  /** `converged`, `convergence error` at the limit of iterations, or else a sentence that gives the cause. */
  flag: string;
  method: string;

  /** `flag` may be SciPy's number for it. */
  constructor(root: number, iterations: number, function_calls: number, flag: string | number, method: string) {
    this.root = root;
    this.iterations = iterations;
    this.function_calls = function_calls;
    this.flag = ['converged', 'sign error', 'convergence error', 'value error'][-flag] ?? String(flag);
    this.converged = this.flag === 'converged';
    this.method = method;
  }
}

export type Scalar<A extends Extra> = Of<number, A, Numbers>;
type Between = (f: (x: number) => number, a: number, b: number, options: Settings) => nadir.ScalarResult;
export type Found<F> = When<F, [root: number, r: RootResults], number>;

/** The shape of `brentq` and its like. */
type BracketingFunction<T = typeof scalarRootKeywords.between> = <A extends Extra = [], F extends Flag = false>(
  f: Scalar<A>,
  a: number,
  b: number,
  keywords?: Keywords<T, WithArgs<A> & { full_output?: F }>,
) => Found<F>;

export const BETWEEN_DEFAULTS = { xtol: 2e-12, maxIterations: 100 };

export function describe(found: nadir.ScalarResult): RootResults {
  const flag = found.success ? 0 : found.status === 'max-iterations' ? -2 : found.message;
  const calls = found.evaluations + found.gradientEvaluations + found.hessianEvaluations;
  return new RootResults(found.x, found.iterations, calls, flag, found.method);
}

export function deliver(found: nadir.ScalarResult, { full_output, disp }: Settings): unknown {
  if (!found.success && (disp ?? true)) {
    throw new RuntimeError(`Failed to converge after ${found.iterations} iterations. ${messageOf(found)}`);
  }
  if (!found.success && !full_output) warn(messageOf(found));
  return full_output ? [found.x, describe(found)] : found.x;
}

function bracketing<T>(name: string, method: Between): BracketingFunction<T> {
  return (f, a, b, keywords = {} as never) => {
    const given = keywords as Settings;
    const settings = translate(name, given, scalarRootKeywords[name === 'toms748' ? name : 'between']);
    if (name === 'toms748' && item(a) >= item(b))
      throw new RangeError(`a must be below b, but they are ${a} and ${b}.`);
    const found = method(bindScalar(f, given.args, 'f'), item(a), item(b), { ...BETWEEN_DEFAULTS, ...settings });
    checkSigns(found);
    if (found.status === 'not-finite') throw new RangeError(found.message);
    return deliver(found, given) as never;
  };
}

export function checkSigns({ status, message }: nadir.ScalarResult): void {
  if (status === 'no-bracket') throw new RangeError(`f(a) and f(b) must have different signs: ${message}`);
}

/**
 * Finds a root between `a` and `b` by bisection.
 *
 * @example
 * bisect((x) => x * x - 1, 0, 3); // 1
 */
export const bisect: BracketingFunction = bracketing('bisect', nadir.bisect);

/**
 * Finds a root between `a` and `b` by Ridders' method.
 *
 * @example
 * ridder((x) => x * x - 1, 0, 3); // 1
 */
export const ridder: BracketingFunction = bracketing('ridder', nadir.ridder);

/**
 * Finds a root between `a` and `b` by Brent's method, with inverse quadratic interpolation.
 *
 * @example
 * brentq((x, c) => x * x - c, 0, 3, { args: [4] }); // 2
 */
export const brentq: BracketingFunction = bracketing('brentq', nadir.brentq);

/**
 * Finds a root between `a` and `b` by Brent's method, with hyperbolic interpolation.
 *
 * @example
 * const [x0, info] = brenth((x) => x * x - 1, 0, 2, { full_output: true });
 */
export const brenth: BracketingFunction = bracketing('brenth', nadir.brenth);

/**
 * Finds a root between `a` and `b` by the method of Alefeld, Potra and Shi.
 *
 * @example
 * toms748((x) => x ** 3 - 1, 0, 3, { k: 2 }); // 1
 */
export const toms748: BracketingFunction<typeof scalarRootKeywords.toms748> = bracketing('toms748', nadir.toms748);

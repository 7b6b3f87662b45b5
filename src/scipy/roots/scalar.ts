// Roots of one variable. A pole or a jump, which SciPy reports as a root, is a failure here.
import { EPSILON } from '../../core/numbers.ts';
import { nonNegative, numberThat, positive, positiveCount, type Check } from '../../core/options.ts';
import { readNumber } from '../../core/replies.ts';
import * as nadir from '../../roots/scalar/index.ts';
import { item, type Numbers } from '../arrays.ts';
import { bindScalar, type Extra, type Of, type WithArgs } from '../calls.ts';
import { checked, RuntimeError, warn } from '../errors.ts';
import { own, ownFlag, renamed, renamedLimit, shared, table, translate } from '../keywords.ts';
import type { Flag, Keywords, Settings, When } from '../keywords.ts';
import { messageOf } from '../results.ts';

export const scalarRootKeywords = table(() => {
  const { args, maxiter, full_output } = shared;
  const disp = ownFlag('throws after a failure, which is the default');
  const tooSmall =
    (check: Check): Check =>
    (value, name) => (readNumber(value, name), checked(`${name} too small.`, () => check(value, name)));
  const xtol = renamed('xtol', tooSmall(positive));
  const rtolFrom = (least: number) =>
    renamed('rtol', tooSmall(numberThat((share) => share >= least, `at least ${least}`)));
  const someIterations = renamedLimit('maxIterations', 1);
  const between = { args, xtol, rtol: rtolFrom(4 * EPSILON), maxiter, full_output, disp };
  const k = renamed('interpolations', tooSmall(positiveCount));
  const open = {
    args,
    fprime: own('the derivative'),
    fprime2: own('the second derivative'),
    x1: own<number>('a second start, for the secant method'),
    rtol: renamed('rtol', nonNegative),
    maxiter: someIterations,
  };
  return {
    between,
    toms748: { ...between, rtol: rtolFrom(EPSILON), k, maxiter: someIterations },
    newton: { ...open, tol: xtol, full_output, disp },
    options: { xtol, rtol: open.rtol, maxiter, k },
    door: {
      ...open,
      xtol,
      method: own<string>('the method'),
      bracket: own<ArrayLike<number>>('two points where f has opposite signs'),
      x0: own<number>('the initial guess'),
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

/** Runs a bracketing method. To nadir an iteration is one new point, and to SciPy a whole round of the method. */
export function searchBetween(name: string, settings: Settings, search: (options: Settings) => nadir.ScalarResult) {
  const { maxIterations = 100, interpolations = 1 } = settings as Record<string, number | undefined>;
  const points = name === 'toms748' ? interpolations + 2 : name === 'ridder' ? 2 : 1;
  const found = search({ xtol: 2e-12, ...settings, maxIterations: points * maxIterations });
  if (found.status === 'no-bracket') throw new RangeError(`f(a) and f(b) must have different signs: ${found.message}`);
  found.iterations = Math.ceil(found.iterations / points);
  if (found.status === 'max-iterations') found.message = 'Raise maxiter, or start again from this point.';
  if (found.status === 'not-finite')
    found.message = `The function value is NaN; solver cannot continue. ${found.message}`;
  return found;
}

/** A search, with the calls of users' code if the run's counts are not those, and whether a zero derivative ended it. */
export type Search = nadir.ScalarResult & { calls?: number; isLevel?: boolean };

export function describe(found: Search): RootResults {
  const flag = found.success ? 0 : found.status === 'max-iterations' || found.isLevel ? -2 : found.message;
  const { calls = found.evaluations } = found;
  return new RootResults(found.x, found.iterations, calls, flag, found.method);
}

export function deliver(found: Search, { full_output, disp }: Settings): unknown {
  const { success, isLevel, iterations, x } = found;
  const cause = isLevel ? 'Derivative was zero. ' : '';
  if (!success && (disp ?? true)) {
    throw new RuntimeError(
      `${cause}Failed to converge after ${iterations} iterations, value is ${x}. ${messageOf(found)}`,
    );
  }
  if (isLevel || (!success && !full_output)) warn(cause + messageOf(found), 'RuntimeWarning');
  return full_output ? [x, describe(found)] : x;
}

function bracketing<T>(name: string, method: Between): BracketingFunction<T> {
  return (f, a, b, keywords = {} as never) => {
    const given = keywords as Settings;
    const settings = translate(name, given, scalarRootKeywords[name === 'toms748' ? name : 'between']);
    if (name === 'toms748' && item(a) >= item(b)) throw new RangeError(`a and b are not an interval [${a}, ${b}].`);
    const found = searchBetween(name, settings, (options) =>
      method(bindScalar(f, given.args, 'f'), item(a), item(b), options),
    );
    if (found.status === 'not-finite') throw new RangeError(found.message);
    return deliver(found, given) as never;
  };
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

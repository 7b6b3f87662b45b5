import { callable, choose } from '../../core/options.ts';
import { isList } from '../../core/replies.ts';
import * as nadir from '../../roots/scalar/index.ts';
import { broadcast, item, ravel, readArray, reshape, type Numbers } from '../arrays.ts';
import { bindScalar, readArgs, type Extra, type WithArgs } from '../calls.ts';
import { RuntimeError, warn } from '../errors.ts';
import { translate, type Flag, type Keywords, type Settings, type When } from '../keywords.ts';
import { messageOf } from '../results.ts';
import { BETWEEN_DEFAULTS, checkSigns, deliver, describe, scalarRootKeywords } from './scalar.ts';
import type { Found, RootResults, Scalar } from './scalar.ts';

const OPEN_DEFAULTS = { xtol: 1.48e-8, maxIterations: 50 };

function searchFrom(method: string, f: unknown, x0: unknown, given: Settings, settings: Settings): nadir.ScalarResult {
  const { args, fprime, fprime2, x1 } = given;
  const options: Settings = { ...OPEN_DEFAULTS, ...settings, method, x0: item(x0) };
  if (method === 'secant') options.x1 = item(x1 ?? undefined);
  else options.derivative = bindScalar(fprime, args, 'fprime');
  if (method === 'halley') options.secondDerivative = bindScalar(fprime2, args, 'fprime2');
  return nadir.rootScalar(bindScalar(f, args, 'f'), options as nadir.RootScalarOptions);
}

interface Derivatives<A extends Extra, Also = never> extends WithArgs<A> {
  /** The derivative. */
  fprime?: Scalar<A> | Also | null;
  /** The second derivative. */
  fprime2?: Scalar<A> | Also | null;
}

/**
 * Finds a root from `x0`: by the secant method, by Newton's given `fprime`, or by Halley's given `fprime2` too. For an
 * array of starts it solves for each in turn, and an entry of `args` that is as long is taken entry by entry.
 *
 * @example
 * newton((x) => x ** 3 - 1, 1.5, { fprime: (x) => 3 * x * x }); // 1
 */
export function newton<A extends Extra = [], F extends Flag = false>(
  func: Scalar<A>,
  x0: number,
  keywords?: Keywords<typeof scalarRootKeywords.newton, Derivatives<A> & { full_output?: F }>,
): Found<F>;
export function newton<F extends Flag = false>(
  func: Scalar<number[]>,
  x0: ArrayLike<number>,
  keywords?: Keywords<
    typeof scalarRootKeywords.newton,
    Omit<Derivatives<number[]>, 'args'> & { args?: readonly Numbers[]; x1?: Numbers; full_output?: F }
  >,
): When<F, [root: number[], converged: boolean[], zero_der: boolean[]], number[]>;
export function newton(func: unknown, x0: unknown, keywords: object = {}): unknown {
  const given = keywords as Settings;
  const settings = translate('newton', given, scalarRootKeywords.newton);
  const method = !given.fprime ? 'secant' : given.fprime2 ? 'halley' : 'newton';
  warnOfUnused(method, given);
  if (!isList(x0)) return deliver(searchFrom(method, func, x0, given, settings), given);

  const starts = readArray(ravel(x0), 'x0');
  const seconds = given.x1 === undefined || given.x1 === null ? [] : broadcast(ravel(given.x1), starts.length, 'x1');
  const extra = readArgs(given.args);
  const columns = extra.map((arg) =>
    isList(arg) && arg.length === x0.length ? ((isList(x0[0]) ? ravel(arg) : arg) as ArrayLike<unknown>) : undefined,
  );
  const argsAt = (i: number): unknown[] => extra.map((arg, k) => columns[k]?.[i] ?? arg);
  const runs = starts.map((x, i) =>
    searchFrom(method, func, x, { ...given, args: argsAt(i), x1: seconds[i] }, settings),
  );
  const failures = runs.filter(({ success }) => !success);
  if (failures.length > 0) {
    const message = `${failures.length} of ${runs.length} starts failed to converge. ${messageOf(failures[0])}`;
    if (failures.length === runs.length && (given.disp ?? true)) throw new RuntimeError(message);
    warn(message);
  }
  const roots = reshape(
    runs.map(({ x }) => x),
    x0,
  );
  if (!given.full_output) return roots;
  const isLevel = ({ success, x }: nadir.ScalarResult, i: number): boolean =>
    !success && method !== 'secant' && bindScalar(given.fprime, argsAt(i), 'fprime')(x) === 0;
  return [roots, runs.map(({ success }) => success), runs.map(isLevel)];
}

/**
 * Finds a root within a `bracket` or from `x0`, by the method that the keywords allow.
 *
 * @example
 * root_scalar((x) => x ** 3 - 1, { bracket: [0, 3], method: 'brentq' }).root; // 1
 */
export function root_scalar<A extends Extra = []>(
  f: Scalar<A>,
  keywords: Keywords<typeof scalarRootKeywords.door, Derivatives<A, boolean>>,
): RootResults {
  const settings = translate('root_scalar', keywords, scalarRootKeywords.door);
  Object.assign(settings, translate('the options of root_scalar', keywords.options ?? {}, scalarRootKeywords.options));
  const given = separate(f, keywords as Settings);
  const method = keywords.method?.toLowerCase() ?? usualMethod(given);
  const needs = choose(NEEDS, method, 'method');
  const missing = needs.find((name) => (given[name] ?? false) === false);
  if (missing) throw new RangeError(`The method ${method} needs ${missing}.`);
  warnOfUnused(method, keywords as Settings);
  if (needs[0] === 'x0') {
    // With no derivative, SciPy's Newton method takes differences, which the secant method does in half the calls.
    const used = given.fprime ? method : 'secant';
    return describe(searchFrom(used, given.f, given.x0, given, settings));
  }
  const options = { ...BETWEEN_DEFAULTS, ...settings, method, bracket: readArray(given.bracket, 'bracket', 2) };
  const found = nadir.rootScalar(bindScalar(given.f, given.args, 'f'), options as nadir.RootScalarOptions);
  checkSigns(found);
  return describe(found);
}

/** The keywords that each method of `root_scalar` needs. */
export const NEEDS: Record<string, string[]> = {
  bisect: ['bracket'],
  brentq: ['bracket'],
  brenth: ['bracket'],
  ridder: ['bracket'],
  toms748: ['bracket'],
  secant: ['x0'],
  newton: ['x0'],
  halley: ['x0', 'fprime', 'fprime2'],
};

function warnOfUnused(method: string, given: Settings): void {
  const used = [...NEEDS[method], { secant: 'x1', newton: 'fprime' }[method]];
  const isUnused = (name: string): boolean => !used.includes(name) && typeof (given[name] ?? false) !== 'boolean';
  const unused = ['bracket', 'x0', 'x1', 'fprime', 'fprime2'].filter(isUnused);
  if (unused.length > 0) warn(`The method ${method} does not use ${unused.join(' or ')}.`);
}

function usualMethod({ bracket, x0, fprime, fprime2 }: Settings): string {
  if (bracket) return 'brentq';
  if (x0 === undefined || x0 === null) throw new RangeError('root_scalar needs a bracket or x0.');
  return !fprime ? 'secant' : fprime2 ? 'halley' : 'newton';
}

/** Where `fprime` or `fprime2` is `true`, `f` returns the derivatives after its value. This gives each a function. */
function separate(f: unknown, given: Settings): Settings {
  if (given.fprime !== true && given.fprime2 !== true) return { ...given, f };
  callable(f, 'f');
  let last = { x: NaN, values: [NaN] };
  const part =
    (order: number) =>
    (x: number, ...args: unknown[]) => {
      if (x !== last.x) last = { x, values: readArray((f as Scalar<unknown[]>)(x, ...args), 'The reply of f') };
      return last.values[order];
    };
  return { ...given, f: part(0), fprime: part(1), fprime2: given.fprime2 === true ? part(2) : given.fprime2 };
}

import { SQRT_EPSILON } from '../../core/numbers.ts';
import { callable, choose } from '../../core/options.ts';
import { isList } from '../../core/replies.ts';
import * as nadir from '../../roots/scalar/index.ts';
import { broadcast, item, ravel, readArray, reshape, type Numbers } from '../arrays.ts';
import { bindScalar, readArgs, type Extra, type WithArgs } from '../calls.ts';
import { checked, RuntimeError, warn } from '../errors.ts';
import { translate, type Flag, type Keywords, type Settings, type When } from '../keywords.ts';
import { messageOf } from '../results.ts';
import { deliver, describe, scalarRootKeywords, searchBetween } from './scalar.ts';
import type { Found, RootResults, Scalar, Search } from './scalar.ts';

const OPEN_DEFAULTS = { xtol: 1.48e-8, maxIterations: 50 };

function searchFrom(method: string, f: unknown, x0: unknown, given: Settings, settings: Settings): Search {
  const { args, fprime, fprime2, x1 } = given;
  const options: Settings = { ...OPEN_DEFAULTS, ...settings, method, x0: item(x0) };
  let calls = 0;
  const last = { x: NaN, value: NaN, level: NaN };
  const counted = (g: unknown, name: string): ((x: number) => number) => {
    const call = bindScalar(g, args, name);
    return (x) => (calls++, call(x));
  };
  const value = counted(f, 'f');
  if (method === 'secant') {
    options.x1 = item(x1 ?? undefined);
    if (options.x1 === options.x0) throw new RangeError(`x1 and x0 must be different, but both are ${options.x0}.`);
  } else {
    const slope = fprime ? counted(fprime, 'fprime') : (x: number) => forwardSlope(value, x, last);
    options.derivative = (x: number): number => {
      const reply = slope(x);
      last.level = reply === 0 ? x : NaN;
      return reply;
    };
  }
  if (method === 'halley') options.secondDerivative = counted(fprime2, 'fprime2');
  const remembered = (x: number): number => Object.assign(last, { x, value: value(x) }).value;
  const found = nadir.rootScalar(remembered, options as nadir.RootScalarOptions);
  const isLevel = found.status === 'stalled' && !Number.isNaN(last.level);
  return { ...found, calls, isLevel, x: isLevel ? last.level : found.x };
}

/** A forward difference, which spares an evaluation if the `last` one was at `x`. */
function forwardSlope(f: (x: number) => number, x: number, last: { x: number; value: number }): number {
  const ahead = x + SQRT_EPSILON * (x < 0 ? Math.min(x, -1) : Math.max(x, 1));
  return (f(ahead) - (last.x === x ? last.value : f(x))) / (ahead - x);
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
  if (given.fprime2 && !given.fprime) warn('fprime2 has no effect without fprime.');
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
  const report = (count: number, all: string, some: string): string => (count === runs.length ? all : some);
  const levels = runs.filter(({ isLevel }) => isLevel).length;
  const failures = runs.filter(({ success, isLevel }) => !success && !isLevel);
  if (levels > 0) warn(`${report(levels, 'all', 'some')} derivatives were zero.`, 'RuntimeWarning');
  else if (failures.length > 0) {
    const { maxIterations } = { ...OPEN_DEFAULTS, ...settings };
    const message = `${report(failures.length, 'all', 'some')} failed to converge after ${maxIterations} iterations. ${messageOf(failures[0])}`;
    if (failures.length === runs.length && (given.disp ?? true)) throw new RuntimeError(message);
    warn(message, 'RuntimeWarning');
  }
  const roots = reshape(
    runs.map(({ x }) => x),
    x0,
  );
  if (!given.full_output) return roots;
  return [roots, runs.map(({ success }) => success), runs.map(({ isLevel }) => isLevel)];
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
  const tally = { calls: 0 };
  const given = separate(f, keywords as Settings, tally);
  const method = keywords.method?.toLowerCase() ?? usualMethod(given);
  const needs = checked(`Unknown solver ${keywords.method}.`, () => choose(NEEDS, method, 'method'));
  const missing = needs.find((name) => (given[name] ?? false) === false);
  if (missing === 'bracket') throw new RangeError(`Bracket needed for ${method}.`);
  if (missing)
    throw new RangeError(`${missing} must ${missing === 'x0' ? 'not be None' : 'be specified'} for ${method}.`);
  const search = (options: Settings): nadir.ScalarResult => {
    const bracket = readArray(given.bracket, 'bracket', 2);
    return nadir.rootScalar(bindScalar(given.f, given.args, 'f'), {
      ...options,
      method,
      bracket,
    } as nadir.RootScalarOptions);
  };
  const found: Search =
    needs[0] === 'x0'
      ? searchFrom(method, given.f, given.x0, given, settings)
      : searchBetween(method, settings, search);
  if (found.isLevel) warn(`Derivative was zero. ${messageOf(found)}`, 'RuntimeWarning');
  return describe(given.f === f ? found : { ...found, calls: tally.calls });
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

function usualMethod({ bracket, x0, x1, fprime, fprime2 }: Settings): string {
  if (bracket) return 'brentq';
  if (x0 === undefined || x0 === null) {
    throw new RangeError(
      'Unable to select a solver as neither bracket nor starting point provided. Give bracket or x0.',
    );
  }
  if (fprime) return fprime2 ? 'halley' : 'newton';
  return x1 === undefined || x1 === null ? 'newton' : 'secant';
}

/** Where `fprime` or `fprime2` is `true`, `f` returns the derivatives after its value. This gives each a function. */
function separate(f: unknown, given: Settings, tally: { calls: number }): Settings {
  if (given.fprime !== true && given.fprime2 !== true) return { ...given, f };
  callable(f, 'f');
  let last = { x: NaN, values: [NaN] };
  const part =
    (order: number) =>
    (x: number, ...args: unknown[]) => {
      tally.calls += Number(x !== last.x);
      if (x !== last.x) last = { x, values: readArray((f as Scalar<unknown[]>)(x, ...args), 'The reply of f') };
      return last.values[order];
    };
  const { fprime2 } = given;
  const second = typeof fprime2 === 'function' && ((...values: unknown[]) => (tally.calls++, fprime2(...values)));
  return { ...given, f: part(0), fprime: part(1), fprime2: fprime2 === true ? part(2) : second };
}

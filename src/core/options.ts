import { readFinite, readNumber, show, wrongType } from './replies.ts';
import { suggest } from './suggest.ts';

/** The options that every solver takes. `S` is the state that its callback sees. */
export interface RunOptions<S> {
  /** The most iterations to run. Giving this or `maxEvaluations` replaces the method's default for both. */
  maxIterations?: number;
  /** The most function evaluations, those for finite differences included. */
  maxEvaluations?: number;
  /** No call starts later than this many milliseconds after the run began. */
  maxTimeMs?: number;
  /** Ends the run as `stopped`, with the best point so far. */
  signal?: AbortSignal;
  /** Seeds whatever is random in the run. The default is a fixed seed, so every run repeats. */
  seed?: number;
  /** Called after each iteration. Return `true` to stop. */
  callback?: (state: S) => unknown;
}

/** Tolerances have one spelling everywhere. Each solver says what they measure. */
export interface Tolerances {
  /** Tolerance on the point. */
  xtol?: number;
  /** Tolerance on the function's value. */
  ftol?: number;
  /** Tolerance on the gradient. */
  gtol?: number;
}

/** The option of every local solver that turns its check of success off. */
export interface VerifyOptions {
  /** With `false`, the method runs to its own classical stopping test, and its evidence is `unverified`. */
  verify?: boolean;
}

/** Throws when an option's value is wrong. */
export type Check = (value: unknown, name: string) => unknown;

/** The known options, each with its check. */
export type Rules = Readonly<Record<string, Check>>;

/** A check for a number that must pass a test. */
export function numberThat(test: (value: number) => boolean, expected: string): Check {
  return (value, name) => {
    if (!test(readNumber(value, name))) throw new RangeError(`${name} must be ${expected}, but is ${show(value)}.`);
  };
}

/** A check for one of a few words. */
export function oneOf(words: readonly string[]): Check {
  return (value, name) => {
    if (typeof value !== 'string') throw wrongType(name, 'a string', value);
    if (!words.includes(value)) throw new RangeError(`Unknown ${name} "${value}". ${suggest(value, words)}`);
  };
}

/** For an option that is checked where it is read, such as one in the shape of the initial guess. */
export const checkedLater: Check = () => undefined;
export const finite: Check = readFinite;
export const nonNegative = numberThat((value) => value >= 0, 'zero or more');
export const positive = numberThat((value) => value > 0 && value < Infinity, 'positive and finite');
export const fraction = numberThat((value) => value >= 0 && value <= 1, 'between 0 and 1');
export const count = numberThat((value) => value >= 0 && Math.floor(value) === value, 'a whole number, zero or more');
export const positiveCount = numberThat(
  (value) => value >= 1 && Math.floor(value) === value,
  'a whole number, 1 or more',
);
export const flag: Check = (value, name) => {
  if (typeof value !== 'boolean') throw wrongType(name, 'true or false', value);
};
export const callable: Check = (value, name) => {
  if (typeof value !== 'function') throw wrongType(name, 'a function', value);
};

export const runRules: Rules = {
  maxIterations: count,
  maxEvaluations: positiveCount,
  maxTimeMs: nonNegative,
  signal: (value, name) => {
    if (typeof (value as AbortSignal | null)?.aborted !== 'boolean') throw wrongType(name, 'an AbortSignal', value);
  },
  seed: finite,
  callback: callable,
};

export const toleranceRules: Rules = { xtol: nonNegative, ftol: nonNegative, gtol: nonNegative };
export const verifyRules: Rules = { verify: flag };

/** Checks each option against the first set of rules that knows it. An option set to `undefined` is not given. */
export function checkOptions(options: unknown, owner: string, ...ruleSets: Rules[]): void {
  checkAgainst(ruleSets, options, owner);
}

function checkAgainst(ruleSets: readonly Rules[], options: unknown, owner: string): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw wrongType(`The options of ${owner}`, 'an object', options);
  }
  for (const name in options) {
    const value = (options as Record<string, unknown>)[name];
    if (value === undefined) continue;
    const rules = ruleSets.find((set) => Object.hasOwn(set, name));
    if (!rules) {
      const known = [...new Set(ruleSets.flatMap((set) => Object.keys(set)))];
      const advice = name === 'concurrency' ? 'It belongs to "nadir/async".' : suggest(name, known);
      throw new TypeError(`Unknown option "${name}" for ${owner}. ${advice}`);
    }
    rules[name](value, name);
  }
}

/** Checks a solver's options: its own, and those of `RunOptions`. */
export function checkRunOptions(options: unknown, owner: string, ...ruleSets: Rules[]): void {
  ruleSets.push(runRules);
  checkAgainst(ruleSets, options, owner);
}

/** Looks a method, a loss or the like up by name. */
export function choose<Choice>(table: Readonly<Record<string, Choice>>, key: unknown, name: string): Choice {
  if (typeof key !== 'string' || !Object.hasOwn(table, key)) oneOf(Object.keys(table))(key, name);
  return table[key as string];
}

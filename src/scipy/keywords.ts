// A table of keywords is the one source of a function's types, its checks, its translation and `show_options`.
import { choose, nonNegative, numberThat, positive, type Check } from '../core/options.ts';
import { isRecord, wrongType } from '../core/replies.ts';
import { suggest } from '../core/suggest.ts';
import { readArray, type Numbers } from './arrays.ts';
import { warn } from './errors.ts';
import type { MapLike } from './workers.ts';

/** Python's truth values, as SciPy's users write them. */
export type Flag = boolean | number;

/** `Yes` if the flag `F` is set, and otherwise `No`. */
export type When<F, Yes, No> = F extends false | 0 | null | undefined ? No : Yes;

/** Options in nadir's spelling. The solver that receives them checks them. */
export type Settings = Record<string, unknown>;

/** One of SciPy's keywords, which takes values of type `T`. */
export interface Keyword<T> {
  /** What becomes of it, as `show_options` says. */
  readonly meaning: string;
  /** Checks a value, and gives the settings that stand for it. */
  readonly translate: (value: T, name: string) => Settings | undefined;
}

export type Table = Readonly<Record<string, Keyword<never>>>;

/** The keywords of a table, as callers give them. `null` is Python's `None`, and means "not given". */
export type Given<T> = { -readonly [Name in keyof T]?: T[Name] extends Keyword<infer Value> ? Value | null : never };

/** Builds a table in one call, which can be marked as pure, so that a bundle holds only the tables that it uses. */
export function table<T extends Readonly<Record<string, Table | Keyword<never>>>>(build: () => T): T {
  return build();
}

/** Checks keywords against a table, and gives the settings that they stand for. */
export function translate(owner: string, given: unknown, keywords: Table): Settings {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw wrongType(`The keywords of ${owner}`, 'one last object, such as { args: [2, 3] }', given);
  }
  const settings: Settings = {};
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(keywords, name)) {
      throw new TypeError(`Unknown keyword "${name}" for ${owner}. ${suggest(name, Object.keys(keywords))}`);
    }
    if (value !== null && value !== undefined) Object.assign(settings, keywords[name].translate(value as never, name));
  }
  return settings;
}

/** The same for the dictionary `options`, whose unknown entries SciPy only warns of. */
export function translateOptions(owner: string, given: unknown, keywords: Table): Settings {
  const options = given ?? {};
  if (!isRecord(options)) throw wrongType(`The options of ${owner}`, 'an object', given);
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  const unknown = entries.map(([name]) => name).filter((name) => !Object.hasOwn(keywords, name));
  if (unknown.length > 0) {
    const advice = suggest(unknown[0], Object.keys(keywords));
    warn(`Unknown solver options: ${unknown.join(', ')}. They have no effect on ${owner}. ${advice}`);
  }
  return translate(owner, Object.fromEntries(entries.filter(([name]) => !unknown.includes(name))), keywords);
}

/** A keyword with a translation of its own. */
export function keyword<T>(meaning: string, translate: Keyword<T>['translate']): Keyword<T> {
  return { meaning, translate };
}

/** A keyword that is one of nadir's options under another name. */
export function renamed<T = number>(option: string, check?: Check): Keyword<NoInfer<T>> {
  return keyword(`nadir's ${option}`, (value, name) => {
    check?.(value, name);
    return { [option]: value };
  });
}

/** The same for a limit on a count. SciPy goes on while the count is below it, so a fraction is rounded up. */
export function renamedLimit(option: string, least = 0): Keyword<number> {
  const check = numberThat((limit) => limit >= 0 && Math.ceil(limit) >= least, `${least} or more`);
  return keyword(`nadir's ${option}`, (value, name) => (check(value, name), { [option]: Math.ceil(value) }));
}

/** The same for a truth value. */
export function renamedFlag(option: string): Keyword<Flag> {
  return keyword(`nadir's ${option}`, (value, name) => {
    checkFlag(value, name);
    return { [option]: Boolean(value) };
  });
}

/** The same for a choice of words, each with nadir's word. */
export function renamedWord<Word extends string>(option: string, words: Record<Word, string>): Keyword<Word> {
  return keyword(`nadir's ${option}`, (value, name) => ({ [option]: choose(words, value, name) }));
}

/** The same for a number of which `unset` asks for the default. */
export function renamedUnless(unset: number, option: string, check: Check): Keyword<number> {
  const { meaning, translate } = renamed(option, check);
  return keyword(`${meaning}; ${unset} is the default`, (value, name) =>
    value === unset ? undefined : translate(value, name),
  );
}

/** A keyword that the function reads itself. */
export function own<T>(meaning: string, check?: Check): Keyword<NoInfer<T>> {
  return keyword(meaning, (value, name) => void check?.(value, name));
}

/** The same for a truth value. */
export function ownFlag(meaning: string): Keyword<Flag> {
  return own(meaning, checkFlag);
}

/** A keyword that cannot be honoured. */
export function refused(advice: string): Keyword<never> {
  return keyword(`refused: ${advice}`, (_, name) => {
    throw new TypeError(`${name} cannot be honoured: ${advice}.`);
  });
}

/** A keyword that tunes how SciPy gets to an answer which nadir reaches another way. All but `usual` values warn. */
export function moot<T = number>(reason: string, ...usual: NoInfer<T>[]): Keyword<NoInfer<T>> {
  return keyword(`no effect, and warns: ${reason}`, (value, name) => {
    const isEmpty = typeof value === 'object' && Object.keys(value as object).length === 0;
    if (!isEmpty && !usual.includes(value)) warn(`${name} has no effect: ${reason}. Leave it out.`);
    return undefined;
  });
}

function checkFlag(value: unknown, name: string): void {
  if (typeof value !== 'boolean' && typeof value !== 'number') throw wrongType(name, 'true or false', value);
}

/** Keywords that many functions share. */
export const shared = table(() => {
  const seed = renamed('seed', (value, name) => {
    if (!Number.isFinite(value)) throw wrongType(name, 'a number, to seed the generator with', value);
  });
  return {
    args: own<unknown>('further arguments of the functions'),
    callback: own<unknown>('called after each iteration', (value, name) => {
      if (typeof value !== 'function') throw wrongType(name, 'a function', value);
    }),
    disp: ownFlag('prints how the run ended'),
    full_output: ownFlag('returns more than the answer'),
    maxiter: renamedLimit('maxIterations'),
    maxfev: renamedLimit('maxEvaluations', 1),
    xtol: renamed('xtol', nonNegative),
    ftol: renamed('ftol', nonNegative),
    gtol: renamed('gtol', nonNegative),
    relativeStep: keyword<Numbers>("nadir's differenceStep", (value, name) => {
      const steps = readArray(value, name);
      if (steps.every((step) => step === steps[0])) return (positive(steps[0], name), { differenceStep: steps[0] });
      throw new TypeError(`${name} cannot differ by variable. Give one number, or leave it out for steps that adapt.`);
    }),
    relativeSteps: keyword<Numbers>("nadir's differenceStep, or one for each variable", (value, name) => {
      const steps = readArray(value, name);
      for (const step of steps) positive(step, name);
      return { differenceStep: steps.every((step) => step === steps[0]) ? steps[0] : steps };
    }),
    seed,
    workers: own<number | MapLike>('a function like map, through which calls go; a number warns', (value, name) => {
      if (value === 1 || typeof value === 'function') return;
      numberThat((count) => count === -1 || (Number.isInteger(count) && count > 0), '-1, a count or a map')(
        value,
        name,
      );
      warn(
        `${name}: the calls are made one at a time, since a closure cannot move to another thread. For threads, use "nadir/async" with workerPool from "nadir/node".`,
      );
    }),
  };
});

/** The keywords `T`, with some of them typed more closely by `Closer`. */
export type Keywords<T, Closer = unknown> = Omit<Given<T>, keyof Closer> & Closer;

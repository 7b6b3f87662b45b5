// What the `fmin` functions share: each is `minimize` with one method, other names, and a tuple for a result.
import type { Extra, Intermediate, WithArgs } from '../calls.ts';
import { keyword, translate, type Flag, type Keyword, type Settings, type Table, type When } from '../keywords.ts';
import { runMinimize } from './minimize.ts';
import type { MethodName } from './options.ts';
import type { MinimizeKeywords, ResultOf } from './types.ts';

/** The keywords that every `fmin` function has. */
export interface LegacyKeywords<A extends Extra> extends WithArgs<A> {
  /** Sees each iterate. */
  callback?: ((xk: Intermediate) => unknown) | null;
}

/** The keywords that choose what is returned. */
export interface Returning<F extends Flag, R extends Flag> {
  /** Returns a tuple that starts with the answer. */
  full_output?: F;
  /** Also returns the initial guess and every iterate, last. */
  retall?: R;
}

/** The answer alone, or with the tuple `Rest` under `full_output`, and with the iterates under `retall`. */
export type Returned<F, R, Rest extends unknown[]> = When<
  F,
  When<R, [xopt: number[], ...Rest, allvecs: number[][]], [xopt: number[], ...Rest]>,
  When<R, [xopt: number[], allvecs: number[][]], number[]>
>;

/** A keyword that is the entry `option` of a method's `options`. */
export function passed<T extends Table, Name extends keyof T & string>(options: T, option: Name): T[Name] {
  return keyword(options[option].meaning, (value) => ({ [option]: value })) as Keyword<never> as T[Name];
}

/** Checks the keywords of `owner`, and returns the function that runs its method. */
export function prepare<Name extends MethodName>(owner: string, method: Name, given: object, keywords: Table) {
  const options = translate(owner, given, keywords);
  const { args, callback } = given as MinimizeKeywords;
  return (f: unknown, x0: unknown, problem: Settings = {}, defaults: Settings = {}): ResultOf<Name> => {
    const all = { args, callback, method, ...problem, options: { ...defaults, ...options } };
    return runMinimize(f, x0, all as MinimizeKeywords, 'maxfun') as ResultOf<Name>;
  };
}

export function returned<F extends Flag, R extends Flag, Rest extends unknown[]>(
  { full_output, retall }: Returning<F, R>,
  { x, allvecs }: { x: number[]; allvecs?: number[][] },
  rest: Rest,
): Returned<F, R, Rest> {
  const tuple = [x, ...(full_output ? rest : []), ...(retall ? [allvecs] : [])];
  return (tuple.length > 1 ? tuple : x) as Returned<F, R, Rest>;
}

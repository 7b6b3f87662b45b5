// Users' functions and callbacks, as nadir's solvers call them.
import { callable } from '../core/options.ts';
import type { MatrixLike } from '../core/point.ts';
import { isList } from '../core/replies.ts';
import { isSymbolic } from '../core/symbolic.ts';
import type { Formula } from '../formula/formula.ts';
import { atLeast1d, atLeast2d, item, numeric, ravel, reshape, transposed, withHidden } from './arrays.ts';
import { StopIteration } from './errors.ts';

export { throughMap, type MapLike } from './workers.ts';

/** The types of `args`. The empty tuple makes TypeScript infer a tuple. */
export type Extra = unknown[] | [];

/** The keyword `args`, which follows the point in every call. */
export interface WithArgs<A extends Extra> {
  /** Further arguments of the functions. A lone number will do, where the function's parameter has a type. */
  args?: readonly [...A] | (A extends [infer Only extends number] ? Only : never) | null;
}

/** A function of the point `X` and of `args`. */
export type Of<X, A extends Extra, Reply> = (x: X, ...args: A) => Reply;

/** What a callback receives: the point, which also has the fields of SciPy's `intermediate_result`. */
export type Intermediate<More = unknown> = number[] & { x: number[]; fun: number; nit: number; nfev: number } & More;

type Loose = (...values: unknown[]) => unknown;

/** `args` as a list: as in SciPy, anything else is the one argument. */
export function readArgs(args: unknown): unknown[] {
  return Array.isArray(args) ? args : args === undefined || args === null ? [] : [args];
}

export function isCallable(f: unknown): boolean {
  return typeof f === 'function' || isSymbolic(f);
}

/** A function, or a formula as the function that gives its value. */
function readFunction(f: unknown, args: unknown, name: string): Loose {
  if (!isSymbolic(f)) return (callable(f, name), f as Loose);
  if (readArgs(args).length > 0) throw new TypeError('A formula takes no args. Give it constants instead.');
  return (x) => (f as Formula).value(atLeast1d(x) as number[]);
}

/** A function of one number, with its `args`. */
export function bindScalar(f: unknown, args: unknown, name: string): (x: number) => number {
  const [call, extra] = [readFunction(f, args, name), readArgs(args)];
  return (x) => item(call(x, ...extra));
}

/** A function of a point, with its `args`. `read` brings its reply to the form that solvers expect. */
export function bind<Reply>(
  f: unknown,
  args: unknown,
  name: string,
  read: (reply: unknown) => Reply,
): (x: number[]) => Reply {
  const [call, extra] = [readFunction(f, args, name), readArgs(args)];
  return (x) => read(call(numeric(x), ...extra));
}

/** A function from a point to a vector, with its `args`. */
export function bindVector(f: unknown, args: unknown, name: string): (x: number[]) => number[] {
  return bind(f, args, name, atLeast1d) as (x: number[]) => number[];
}

/** Splits a function that returns `[value, derivative]` in two, which share a call at the same point. */
export function splitPair(f: (x: number[], ...args: unknown[]) => unknown): [typeof f, typeof f] {
  let last: { x: number[]; pair: unknown[] } | undefined;
  const call = (x: number[], args: unknown[]): unknown[] => {
    const kept = Array.from(x);
    const pair = f(x, ...args);
    if (!Array.isArray(pair) || pair.length !== 2) {
      throw new TypeError('With jac: true, the function must return [value, derivative].');
    }
    last = { x: kept, pair };
    return pair;
  };
  return [
    (x, ...args) => call(x, args)[0],
    (x, ...args) => (last?.x.every((entry, i) => entry === x[i]) ? last.pair : call(x, args))[1],
  ];
}

/** Calls a callback, and says whether it asked to stop: by returning `true`, or by throwing `StopIteration`. */
export function asksToStop(callback: unknown, ...values: unknown[]): boolean {
  try {
    return (callback as Loose | null | undefined)?.(...values) === true;
  } catch (error) {
    if (error === StopIteration || error instanceof StopIteration) return true;
    throw error;
  }
}

/** SciPy tells the two forms of a callback apart by its parameter's name. Here one value serves both. */
export function intermediate<More extends object>(
  state: { x: number[]; value: number; iteration: number; evaluations: number },
  more?: More,
): Intermediate<More> {
  const fields = { x: state.x, fun: state.value, nit: state.iteration, nfev: state.evaluations, ...more };
  return withHidden(numeric(state.x.slice()), fields) as Intermediate<More>;
}

/** A function of a point in the shape of `template`, as a function from one flat vector to another. */
export function bindShaped(f: unknown, args: unknown, name: string, template: unknown): (x: number[]) => number[] {
  const [call, extra] = [readFunction(f, args, name), readArgs(args)];
  return (x) => {
    const point: unknown = reshape(x, template);
    return ravel(call(Array.isArray(point) && x.length === 1 ? numeric(point) : point, ...extra)) as number[];
  };
}

/** A Jacobian, with its `args`. `byColumns` says that it comes with a row for each variable. */
export function bindJacobian(
  f: unknown,
  args: unknown,
  name: string,
  byColumns?: unknown,
): (x: number[]) => MatrixLike {
  const call = bind(f, args, name, (reply) => reply);
  return (x) => {
    const reply = call(x);
    // With one variable, a flat list is its column.
    const isColumn = x.length === 1 && isList(reply) && typeof reply[0] === 'number';
    return byColumns || isColumn ? transposed(reply, name) : atLeast2d(reply);
  };
}

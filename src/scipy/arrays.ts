// NumPy treats a number and an array of one number alike, and broadcasts the one over many. These do the same.
import { toArray, type MatrixLike } from '../core/point.ts';
import { isList, readNumber, readVector } from '../core/replies.ts';
import type { Matrix } from '../linalg/matrix.ts';
import { isOperator, toDense } from './operators.ts';

/** A number, or a list of numbers. */
export type Numbers = number | ArrayLike<number>;

/** A number, or arrays of numbers to any depth. */
export type Nested = number | ArrayLike<Nested>;

/** Plain arrays in the shape of `X`. */
export type Shaped<X> = X extends number ? number : X extends ArrayLike<infer Entry> ? Shaped<Entry>[] : never;

/** What a function receives for the start `X`. After a lone number, that is an array which also acts as its entry. */
export type Argument<X> = X extends number ? number & number[] : number[];

/** A number as an array of one. Anything else is left for the solver to check. */
export function atLeast1d(value: unknown): unknown {
  return typeof value === 'number' ? [value] : value;
}

/** A number or a vector as a matrix of one row. An operator is written out, and a sparse matrix is left as it is. */
export function atLeast2d(value: unknown): MatrixLike {
  if (isOperator(value)) return toDense(value, 'A LinearOperator');
  const list = atLeast1d(value);
  return (isList(list) && typeof list[0] === 'number' ? [list] : list) as MatrixLike;
}

/** The number in an array of one. Anything else is left for the solver to check. */
export function item(value: unknown): number {
  return (isList(value) && value.length === 1 ? item(value[0]) : value) as number;
}

/** The value of an objective. As in SciPy, several values are a wrong value, and not a wrong type. */
export function objectiveValue(reply: unknown): number {
  if (typeof reply === 'number' || !isList(reply) || reply.length === 1) return item(reply);
  throw new RangeError(
    `The objective must return one number, but returns ${reply.length}. For residuals, use least_squares.`,
  );
}

/** A matrix of one row or one column as a vector. Anything else is left for the solver to check. */
export function squeeze(value: unknown): unknown {
  if (!Array.isArray(value)) return value;
  return value.length === 1 && isList(value[0]) ? value[0] : value.map(item);
}

/** A checked copy of a number or a list, as an array. */
export function readArray(value: unknown, what: string, length?: number): number[] {
  return toArray(readVector(atLeast1d(value), what, length));
}

/** One number for each of `length` places, from one for all or from a list. `open` stands in for `null`. */
export function broadcast(value: unknown, length: number, what: string, open?: number): number[] {
  const list = isList(value) ? value : [value];
  if (list.length !== 1 && list.length !== length) {
    throw new RangeError(`${what} must have 1 or ${length} entries, but has ${list.length}.`);
  }
  return Array.from({ length }, (_, i) => readNumber(list[list.length === 1 ? 0 : i] ?? open, what));
}

/** The entries of nested arrays in one list, row after row. */
export function ravel(value: unknown): unknown {
  if (!isList(value) || !isList(value[0])) return atLeast1d(value);
  const entries: unknown[] = [];
  const visit = (part: unknown): void => {
    if (!isList(part)) entries.push(part);
    else for (let i = 0; i < part.length; i++) visit(part[i]);
  };
  visit(value);
  return entries;
}

/** The inverse of `ravel`: the entries of `flat` in the shape of `template`. */
export function reshape<X>(flat: ArrayLike<number>, template: X): Shaped<X> {
  let next = 0;
  const fill = (part: unknown): unknown => (isList(part) ? Array.from(part, fill) : flat[next++]);
  return fill(template) as Shaped<X>;
}

/** Gives an array further fields, which neither comparisons nor JSON see. */
export function withHidden<Fields extends object>(array: number[], fields: Fields): number[] & Fields {
  for (const [name, value] of Object.entries(fields)) Object.defineProperty(array, name, { value, configurable: true });
  return array as number[] & Fields;
}

const AS_NUMBER = {
  configurable: true,
  value(this: number[]): number {
    return this[0];
  },
};

/** Makes an array of one number act as that number, where `x + 1` would otherwise join two strings. */
export function numeric(x: number[]): number[] {
  return x.length === 1 ? Object.defineProperty(x, 'valueOf', AS_NUMBER) : x;
}

export function transposed(matrix: unknown, what: string): Matrix {
  return toDense(atLeast2d(matrix), what).transpose();
}

/** `size` rows, each of `size` times NaN: what stands for a matrix that a failed run never formed. */
export function unknownMatrix(size: number): number[][] {
  return Array.from({ length: size }, () => new Array<number>(size).fill(NaN));
}

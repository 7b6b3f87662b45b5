// Tells a model's parameters from its data.
import { isList, isPromise, isRecord, wrongType } from '../../core/replies.ts';
import { suggest } from '../../core/suggest.ts';
import type { Symbolic } from '../../core/symbolic.ts';
import { isRowObjects } from './table.ts';

/** More parameters than this, read from a stand-in, mean that the function reads them all in a loop. */
const MOST_DISCOVERED = 64;

/** The names of a formula, split by their role. */
export interface Roles {
  /** In the order of the start. */
  parameters: readonly string[];
  /** The columns of a record that it reads, or the one name that stands for a lone column. */
  data: readonly string[];
}

export function assignRoles(model: Symbolic, x: unknown, start: unknown): Roles {
  if (model.outputs !== 1) throw new RangeError(`curveFit takes one formula, but got a list of ${model.outputs}.`);
  if (isList(x) && isList(x[0]))
    throw new TypeError('A formula takes several predictors as a record of named columns.');
  const record = isRowObjects(x) ? x[0] : x;
  const columns = isList(record) || typeof record !== 'object' || record === null ? undefined : Object.keys(record);
  // A named model calls its predictor x, whatever the column is called.
  if (model.traits && columns) {
    if (columns.length !== 1 && !columns.includes('x'))
      throw new RangeError(`A named model takes one predictor, but x has the columns ${columns.join(', ')}.`);
    return { ...assignRoles(model, [], start), data: columns.length === 1 ? columns : ['x'] };
  }
  const parameters = parameterNames(model, columns, start);
  const data = model.names.filter((name) => !parameters.includes(name));
  if (columns) {
    const unknown = data.find((name) => !columns.includes(name));
    if (unknown !== undefined) {
      const advice = suggest(unknown, [...parameters, ...columns]);
      throw new RangeError(
        `The formula's name "${unknown}" is neither a parameter in start nor a column of x. ${advice}`,
      );
    }
  } else if (data.length > 1) {
    throw new RangeError(
      `The names ${data.join(', ')} are not parameters, but x is one column. Add the parameters among them to start, or pass a record of columns.`,
    );
  }
  const unused = parameters.find((name) => !model.names.includes(name));
  if (unused !== undefined)
    throw new RangeError(`The formula has no parameter "${unused}". ${suggest(unused, model.names)}`);
  return { parameters, data };
}

function parameterNames(model: Symbolic, columns: readonly string[] | undefined, start: unknown): readonly string[] {
  if (isRecord(start)) return Object.keys(start);
  const isParameter = (name: string): boolean => !(columns ?? ['x']).includes(name);
  if (isList(start)) {
    if (!model.variables) {
      throw new TypeError('To fit a formula, give start as a record of names, or use formula(text, { variables }).');
    }
    const names = model.variables.length === start.length ? model.variables : model.variables.filter(isParameter);
    if (names.length === start.length) return names;
    throw new RangeError(
      `The formula's variables are ${model.variables.join(', ')}, but start has length ${start.length}.`,
    );
  }
  if (start !== undefined) throw wrongType('start', 'an array, a record of named numbers or a Float64Array', start);
  const names = (model.variables ?? model.names).filter(isParameter);
  if (!columns && names.length === model.names.length && !model.names.includes('x')) {
    throw new RangeError(
      `Without an initial guess, nothing says which of ${names.join(', ')} is the data. Name it x, or pass a record of columns.`,
    );
  }
  if (names.length === 0) throw new RangeError('The formula has no parameters to fit.');
  return names;
}

/** An empty start for a model function, from the parameters that it reads in one call with a stand-in. */
export function discoverStart(
  model: (x: unknown, params: unknown) => unknown,
  x: unknown,
): null[] | Record<string, null> {
  const names = new Set<string>();
  let count = 0;
  const standIn = new Proxy([], {
    get(_, key) {
      if (key === Symbol.iterator) {
        return function* () {
          for (let index = 1; index <= MOST_DISCOVERED; index++) {
            count = Math.max(count, index);
            yield 1;
          }
        };
      }
      if (typeof key === 'symbol') throw needsStart();
      if (/^\d+$/.test(key)) count = Math.max(count, Number(key) + 1);
      else names.add(key);
      return 1;
    },
  });
  let reply: unknown;
  try {
    reply = model(x, standIn);
  } catch (error) {
    // A name such as `shift` is a parameter like any other, unless the model has called it as an array's method.
    throw error instanceof TypeError && [...names].some((name) => name in Array.prototype) ? needsStart() : error;
  }
  // Whatever made this call fail will fail the fit's own first call, where it can be reported.
  if (isPromise(reply)) reply.then(undefined, () => undefined);
  if (names.size > 0 && count === 0) return Object.fromEntries([...names].map((name) => [name, null]));
  if (names.size > 0 || count === 0 || count >= MOST_DISCOVERED) throw needsStart();
  return new Array<null>(count).fill(null);
}

/** A start with 1 in place of each `null`, and the positions of those. */
export function fillStart(start: unknown): { filled: unknown; unknown: number[] } {
  const unknown: number[] = [];
  if (typeof start !== 'object' || start === null || ArrayBuffer.isView(start)) return { filled: start, unknown };
  let index = 0;
  for (const value of Array.isArray(start) ? (start as unknown[]) : Object.values(start)) {
    if (value === null) unknown.push(index);
    index += isList(value) ? value.length : 1;
  }
  if (unknown.length === 0) return { filled: start, unknown };
  const entries = Object.entries(start).map(([name, value]): [string, unknown] => [name, value === null ? 1 : value]);
  return { filled: Array.isArray(start) ? entries.map(([, value]) => value) : Object.fromEntries(entries), unknown };
}

function needsStart(): TypeError {
  return new TypeError(
    'curveFit cannot tell what parameters the model takes. Give start, with null for each one to search for.',
  );
}

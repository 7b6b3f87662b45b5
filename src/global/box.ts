// Reads the arguments that say where a global search goes.
import { isOneBound, readBounds } from '../core/bounds.ts';
import type { Check } from '../core/options.ts';
import { Shape } from '../core/point.ts';
import { isList, isPromise, readFinite, wrongType } from '../core/replies.ts';
import { Space } from '../core/space.ts';

/** The variables of a global search. */
export interface Domain {
  space: Space;
  /** The positions, among the free variables, of those that take whole values. */
  integers: number[];
  /** The same for those that are searched on a logarithmic scale. */
  logarithmic: number[];
  /** Whether users gave `space.start`. */
  hasStart: boolean;
}

interface DomainOptions {
  start?: unknown;
  fixed?: unknown;
  integer?: unknown;
  logScale?: unknown;
}

/** The domain that `bounds` span. With `mayBeOpen` and a start, they need not be finite. */
export function readBox(bounds: unknown, options: DomainOptions, mayBeOpen: boolean): Domain {
  const shape = shapeOf(bounds, options.start);
  const hasStart = options.start !== undefined;
  const [lower, upper] = [-Infinity, Infinity].map((end) => new Float64Array(shape.size).fill(end));
  readBounds(bounds, shape, lower, upper);
  const pairs = Array.from(lower, (low, i): [number, number] => [low, upper[i]]);
  const open = pairs.findIndex(([low, high]) => high - low === Infinity);
  if (open >= 0 && !(mayBeOpen && hasStart)) {
    throw new RangeError(
      `${shape.label(open, 'bounds')} is [${pairs[open].join(', ')}], but a global search needs a finite box. Only basinhopping, given an initial guess, does without.`,
    );
  }
  if (options.fixed !== undefined && !hasStart) {
    throw new TypeError('fixed keeps variables at their values in start: give start, or bounds with low === high.');
  }

  const start = Float64Array.from(pairs, ([low, high]) => low / 2 + high / 2);
  if (hasStart) shape.read(options.start, 'start', start);
  start.forEach((position, i) => readFinite(position, shape.label(i, 'start')));
  const integers = readVariables(options.integer ?? [], shape, 'integer');
  for (const i of integers) {
    pairs[i] = wholeRange(pairs[i], shape.label(i, 'bounds'));
    start[i] = Math.round(start[i]);
  }
  const logarithmic = readVariables(options.logScale ?? [], shape, 'logScale');
  const signed = logarithmic.find((i) => !(pairs[i][0] > 0));
  if (signed !== undefined) {
    throw new RangeError(
      `logScale needs positive bounds, but ${shape.label(signed, 'bounds')} is [${lower[signed]}, ${upper[signed]}].`,
    );
  }
  const space = new Space(shape.make(start), { bounds: pairs, fixed: options.fixed }, 'start');
  const amongFree = (list: number[]) => space.free.flatMap((index, i) => (list.includes(index) ? [i] : []));
  return { space, integers: amongFree(integers), logarithmic: amongFree(logarithmic), hasStart };
}

/** Reads an option of the type `PerVariable` over all variables, with nothing for those that it leaves out. */
export function readPerVariable(given: unknown, shape: Shape, name: string, check: Check): (number | undefined)[] {
  const entries = new Array<number | undefined>(shape.size).fill(undefined);
  const set = (index: number, entry: unknown, label: string): void => {
    if (entry === undefined || entry === null) return;
    check(entry, label);
    entries[index] = entry as number;
  };
  if (isList(given)) {
    if (given.length !== shape.size) {
      throw new RangeError(
        `${name} must have an entry for each of the ${shape.size} variables, but has ${given.length}.`,
      );
    }
    entries.forEach((_, i) => set(i, given[i], shape.label(i, name)));
  } else if (shape.names && typeof given === 'object' && given !== null) {
    for (const [key, entry] of Object.entries(given)) {
      for (const index of shape.indicesOf(key, name)) set(index, entry, `${name}.${key}`);
    }
  } else entries.forEach((_, i) => set(i, given, name));
  return entries;
}

/** The bounds show the shape, but for the length of an array with one `[low, high]`, which only a start can. */
function shapeOf(bounds: unknown, start: unknown): Shape {
  if (isOneBound(bounds)) {
    if (start !== undefined) return new Shape(start, 'start');
    throw new TypeError('bounds[0] must be a pair [low, high]. For one pair to bound all variables, give start too.');
  }
  if (Array.isArray(bounds)) return new Shape(new Array<number>(bounds.length).fill(0), 'bounds');
  if (typeof bounds !== 'object' || bounds === null || isList(bounds) || isPromise(bounds)) {
    throw wrongType('bounds', 'an array or a record of [low, high] pairs', bounds);
  }
  const entries = Object.entries(bounds).map(([name, bound]: [string, unknown]) => {
    const sides = Array.isArray(bound) ? (bound as unknown[]) : [];
    const list = [...sides, (start as Record<string, unknown> | undefined)?.[name]].find(isList);
    return [name, list ? new Array<number>(list.length).fill(0) : 0];
  });
  return new Shape(Object.fromEntries(entries), 'bounds');
}

/** The positions, among all variables, of those that a list of names or indices holds. */
export function readVariables(keys: unknown, shape: Shape, name: string): number[] {
  if (!isList(keys)) throw wrongType(name, 'an array of names or indices', keys);
  return Array.from(keys).flatMap((key) => shape.indicesOf(key, name));
}

function wholeRange([low, high]: [number, number], label: string): [number, number] {
  if (Math.ceil(low) > high) throw new RangeError(`${label} is [${low}, ${high}], which holds no whole number.`);
  return [Math.ceil(low) + 0, Math.floor(high)];
}

// Several curves in one fit. Each has a copy of the model's parameters, named as in `ec50[label]`, but for the shared.
import { Shape } from '../../core/point.ts';
import { isList, readList, wrongType } from '../../core/replies.ts';
import type { Space } from '../../core/space.ts';
import { suggest } from '../../core/suggest.ts';
import type { Curve } from './curve.ts';
import { eventually, type Passes } from './eventually.ts';
import { fillStart } from './parameters.ts';
import { pickTable, rowsByGroup, type Table } from './table.ts';

export interface Grouping {
  labels: readonly string[];
  /** One curve, and the shape of its parameters. */
  curve: Curve;
  shape: Shape;
  isShared: readonly boolean[];
  /** For each group, where its parameters are among those of the whole fit. */
  places: readonly number[][];
}

/** The options that name parameters. */
export interface Naming {
  start?: unknown;
  bounds?: unknown;
  fixed?: unknown;
  scale?: unknown;
  shared?: unknown;
}

export const isOfOneGroup = (key: unknown): boolean => typeof key === 'string' && key.endsWith(']');

/** The options without their entries for single groups, so that they describe one curve. */
export function forOneCurve<Options extends Naming>(options: Options): Options {
  const start = entriesOf(options.start, false);
  const { fixed } = options;
  return {
    ...options,
    start: start && Object.keys(start).length === 0 ? undefined : (start ?? options.start),
    bounds: entriesOf(options.bounds, false) ?? options.bounds,
    fixed: Array.isArray(fixed) ? fixed.filter((key) => !isOfOneGroup(key)) : fixed,
  };
}

function entriesOf(record: unknown, ofOneGroup: boolean): Record<string, unknown> | undefined {
  if (typeof record !== 'object' || !record || isList(record)) return undefined;
  return Object.fromEntries(Object.entries(record).filter(([key]) => isOfOneGroup(key) === ofOneGroup));
}

/** Spreads the options `common` to all groups over the parameters of the whole fit, and adds those `given` for one. */
export function spreadOptions(labels: readonly string[], shape: Shape, common: Naming, given: Naming) {
  if (shape.arrays) throw new TypeError('With groups, start must be a list or a record of numbers, without arrays.');
  const { shared = [], bounds, fixed = [] } = common;
  if (!isList(shared)) throw wrongType('shared', 'an array of names or indices', shared);
  const sharing = Array.from(shared, (key) => shape.indexOf(key, 'shared'));
  const places = labels.map((): number[] => []);
  const names: string[] = [];
  const sources: number[] = [];
  const isShared = Array.from(shape.start, (_, k) => {
    const name = shape.names?.[k] ?? `p${k}`;
    const isOne = sharing.includes(k);
    labels.forEach((label, g) => {
      if (g === 0 || !isOne) sources[names.push(isOne ? name : `${name}[${label}]`) - 1] = k;
      places[g].push(names.length - 1);
    });
    return isOne;
  });
  if (isList(bounds)) readList(bounds, 'bounds', shape.size);
  else for (const name of Object.keys(bounds ?? {})) shape.indexOf(name, 'bounds');
  const spread = (option: unknown): Record<string, unknown> =>
    Object.fromEntries(
      names.map((name, index) => {
        const key = isList(option) ? sources[index] : (shape.names?.[sources[index]] ?? '');
        return [name, (option as Record<string, unknown> | undefined)?.[key]];
      }),
    );
  const withOwn = (what: 'start' | 'bounds'): Record<string, unknown> => {
    const all = spread(common[what]);
    for (const [name, value] of Object.entries(entriesOf(given[what], true) ?? {})) {
      if (!(name in all))
        throw new RangeError(`${what} names "${name}", which is no parameter. ${suggest(name, names)}`);
      all[name] = value;
    }
    return all;
  };
  const held = Array.from(fixed as unknown[], (key) => shape.indexOf(key, 'fixed'));
  const options = {
    start: withOwn('start'),
    bounds: Object.values(withOwn('bounds')),
    fixed: [
      ...names.filter((_, index) => held.includes(sources[index])),
      ...Array.from((given.fixed ?? []) as string[]).filter(isOfOneGroup),
    ],
    scale: common.scale === 'jacobian' ? common.scale : common.scale && spread(common.scale),
  };
  return { options, shape, isShared, places };
}

/** Refuses a group that has fewer rows than free parameters of its own. */
export function checkGroupSizes({ labels, places, isShared }: Grouping, space: Space, table: Table): void {
  const free = new Set(space.free);
  const groups = rowsByGroup(table);
  labels.forEach((label, g) => {
    const own = places[g].filter((place, k) => !isShared[k] && free.has(place)).length;
    const rows = groups[g]?.length ?? 0;
    if (rows < (own || 1)) {
      throw new RangeError(
        `Group "${label}" has too few rows: ${rows} for ${own} parameters of its own. Share or fix some, or leave the group out.`,
      );
    }
  });
}

/** The shape of one curve's parameters. */
export function shapeOf(start: unknown): Shape {
  return new Shape(fillStart(start).filled, 'start');
}

/** All the curves as one, over tables that name each row's group. */
export function groupedCurve({ curve, places }: Grouping): Curve {
  type Pass = (parameters: Float64Array, out: Float64Array) => Float64Array | Promise<Float64Array>;
  const join = (passOver: (table: Table) => Pass, isJacobian: boolean) => (table: Table) => {
    const parts = rowsByGroup(table).flatMap((rows, g) => ({ rows, g, pass: passOver(pickTable(table, rows, true)) }));
    function* run(all: Float64Array, given?: Float64Array): Passes<Float64Array> {
      const out = new Float64Array(table.rows * (isJacobian ? all.length : 1));
      for (const { rows, g, pass } of parts) {
        const own = Float64Array.from(places[g], (place) => all[place]);
        const values = yield pass(own, new Float64Array(rows.length));
        (isJacobian ? places[g] : [0]).forEach((place, k) =>
          rows.forEach((row, i) => (out[place * table.rows + row] = values[k * rows.length + i])),
        );
      }
      given?.set(out);
      return out;
    }
    return (all: Float64Array, out?: Float64Array) => {
      const values = eventually(run(all.slice(), out));
      return values instanceof Promise ? values : (out ?? values);
    };
  };
  const jacobianOver = curve.jacobianOver?.bind(curve);
  return { over: join(curve.over, false), jacobianOver: jacobianOver && join(jacobianOver, true) };
}

import { brief } from '../core/numbers.ts';
import { checkedLater, flag, positive, positiveCount } from '../core/options.ts';
import { serializable, type AnyPoint } from '../core/point.ts';
import type { Mode, Task } from '../core/protocol.ts';
import type { Stop } from '../core/status.ts';
import { constraintRules } from '../minimize/constrained/constraints.ts';
import type { ConstraintOptions } from '../minimize/constrained/types.ts';
import { readPerVariable } from './box.ts';
import { settled, type GlobalMethod } from './job.ts';
import type { LocalSearch } from './local.ts';
import { makeProbes } from './probe.ts';
import type { Search } from './search.ts';
import type { IntegerOptions, PerVariable } from './types.ts';

/** The options of the method `brute`. */
export interface BruteOptions<P, M extends Mode = 'sync'> extends ConstraintOptions<P, M>, IntegerOptions<P> {
  /** How many positions a variable takes, both bounds among them. Default 20. */
  points?: PerVariable<P>;
  /** The distance between its positions instead, from the lower bound up to the upper. */
  step?: PerVariable<P>;
  /** Returns every value as `grid`. Default false, and the search then runs in constant memory. */
  keepGrid?: boolean;
}

interface Axis {
  count: number;
  at(index: number): number;
}

const MOST_POINTS = 1e10;
const MOST_KEPT = 1e8;
/** The points of one batch, which is one iteration. */
const BATCH = 1024;

export const bruteMethod: GlobalMethod<BruteOptions<AnyPoint>> = {
  name: 'brute',
  rules: (() => ({
    ...constraintRules,
    integer: checkedLater,
    points: checkedLater,
    step: checkedLater,
    keepGrid: flag,
  }))(),
  solve(search, local, options) {
    const axes = readAxes(search, options);
    const total = axes.reduce((product, { count }) => product * count, 1);
    const limit = options.keepGrid ? MOST_KEPT : MOST_POINTS;
    if (total > limit) {
      throw new RangeError(
        `The grid has ${axes.map(({ count }) => count).join(' × ')} = ${brief(total)} points, and the limit is ${brief(limit)}${options.keepGrid ? ' with keepGrid' : ''}. Use fewer points, or minimizeGlobal with no method.`,
      );
    }
    const values = options.keepGrid ? serializable(new Float64Array(total).fill(NaN)) : undefined;
    const positions = ({ count, at }: Axis): number[] => Array.from({ length: count }, (_, index) => at(index));
    if (values) {
      search.addToResult(() => {
        // With every variable fixed, the one point is evaluated without a scan.
        if (search.size === 0 && search.best.value < Infinity) values[0] = search.shown(search.best.value);
        return { grid: { axes: axes.map(positions), values } };
      });
    }
    const free = search.space.free.map((index) => axes[index]);
    return scan(search, local, free, total, values);
  },
};

function* scan(search: Search, local: LocalSearch, axes: Axis[], total: number, values?: Float64Array): Task<Stop> {
  const probes = makeProbes(Math.min(BATCH, total), search.size);
  const indices = axes.map(() => 0);
  for (let done = 0; done < total; done += BATCH) {
    const count = Math.min(BATCH, total - done);
    for (let k = 0; k < count; k++) {
      for (let i = 0; i < axes.length; i++) probes[k].x[i] = axes[i].at(indices[i]);
      search.coordinates.toPosition(probes[k].x);
      for (let i = axes.length - 1; i >= 0 && ++indices[i] === axes[i].count; i--) indices[i] = 0;
    }
    yield search.evaluate(probes, count);
    if (values)
      for (let k = 0; k < count; k++) if (probes[k].value < Infinity) values[done + k] = search.shown(probes[k].value);
    yield search.report();
  }
  yield* local.polish();
  return settled(`all ${total} points of the grid were tried`);
}

/** An axis for every variable, fixed or not. */
function readAxes({ space, integers, coordinates }: Search, options: BruteOptions<AnyPoint>): Axis[] {
  const { shape } = space;
  const counts = readPerVariable(options.points, shape, 'points', positiveCount);
  const steps = readPerVariable(options.step, shape, 'step', positive);
  const [lower, upper] = [space.expand(space.lower).slice(), space.expand(space.upper).slice()];
  return steps.map((step, i) => {
    const [low, high, count = 20] = [lower[i], upper[i], counts[i]];
    if (step !== undefined && counts[i] !== undefined) {
      throw new TypeError(`${shape.label(i)} has both points and a step. Give one of them, and null for the other.`);
    }
    const free = space.free.indexOf(i);
    const [isWhole, isLogarithmic] = [integers.includes(free), coordinates.isLogarithmic(free)];
    if (step !== undefined && isLogarithmic) {
      throw new TypeError(`${shape.label(i)} has both logScale and a step. Give it points instead.`);
    }
    if (step !== undefined && isWhole && !Number.isInteger(step)) {
      throw new RangeError(`${shape.label(i)} is an integer, so its step must be a whole number, but is ${step}.`);
    }
    if (step !== undefined) {
      // The margin keeps an upper bound that the steps reach but for rounding.
      const last = Math.floor(((high - low) / step) * (1 + 1e-12));
      return { count: last + 1, at: (index) => Math.min(low + index * step, high) };
    }
    if (isWhole && count > high - low) return { count: high - low + 1, at: (index) => low + index };
    const axis = low === high ? { count: 1, at: () => low } : evenAxis(low, high, count, isLogarithmic);
    if (!isWhole) return axis;
    const values = [...new Set(Array.from({ length: count }, (_, index) => Math.round(axis.at(index))))];
    return { count: values.length, at: (index) => values[index] };
  });
}

function evenAxis(low: number, high: number, count: number, isLogarithmic: boolean): Axis {
  const between = (part: number, whole: number): number =>
    isLogarithmic ? low * (high / low) ** (part / whole) : low + (part * (high - low)) / whole;
  if (count === 1) return { count, at: () => between(1, 2) };
  return { count, at: (index) => (index === count - 1 ? high : between(index, count - 1)) };
}

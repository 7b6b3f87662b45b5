import { brief } from '../../core/numbers.ts';
import { positiveCount } from '../../core/options.ts';
import { isList, readNumber, wrongType } from '../../core/replies.ts';
import { item, readArray, reshape, type Numbers } from '../arrays.ts';
import { bind, readArgs, type Extra, type MapLike, type Of, type WithArgs } from '../calls.ts';
import { RuntimeError } from '../errors.ts';
import { own, shared, table, translate, type Flag, type Keywords, type When } from '../keywords.ts';
import { fmin_slsqp, fmin_tnc } from '../minimize/fmin-constrained.ts';
import { fmin, fmin_bfgs, fmin_cg, fmin_powell } from '../minimize/fmin.ts';
import { minimize } from '../minimize/minimize.ts';

type Finish = (func: never, x0: never, keywords: never) => unknown;

const bruteKeywords = table(() => ({
  args: shared.args,
  Ns: own<number>('the points of a range that has no step', positiveCount),
  full_output: shared.full_output,
  finish: own<Finish>('the function that refines the best point: by default fmin, and null for none'),
  disp: shared.disp,
  workers: shared.workers,
}));

const MOST_VARIABLES = 40;
const MOST_POINTS = 1e10;
const MOST_KEPT = 1e8;
/** The points that `workers` receives at once. */
const BATCH = 4096;

/** Numbers in arrays that are nested as deep as there are variables. */
type Grid = number[] | Grid[];

/**
 * Tries every point of a grid, and refines the best. A range is `[low, high]`, or `[start, stop, step]` for Python's
 * `slice`, which leaves `stop` out.
 *
 * @example
 * const [x, value, grid, values] = brute(rosen, [[-2, 2, 0.25], [-2, 2, 0.25]], { full_output: true, finish: null });
 */
export function brute<const R extends readonly ArrayLike<number>[], A extends Extra = [], F extends Flag = false>(
  func: Of<R extends readonly [unknown] ? number & number[] : number[], A, Numbers>,
  ranges: R,
  keywords: Keywords<typeof bruteKeywords, WithArgs<A> & { full_output?: F }> = {},
): When<F, [x0: number[], fval: number, grid: Grid, Jout: Grid], number[]> {
  translate('brute', keywords, bruteKeywords);
  if (!isList(ranges) || ranges.length === 0)
    throw wrongType('ranges', 'an array with a range for each variable', ranges);
  if (ranges.length > MOST_VARIABLES) {
    throw new RangeError(`Brute Force not possible with more than ${MOST_VARIABLES} variables.`);
  }
  const axes = Array.from(ranges, (range, i) => readRange(range, `ranges[${i}]`, keywords.Ns ?? 20));
  const f = bind(func, keywords.args, 'func', item);
  const { finish = fmin, full_output: isFull, workers } = keywords;
  const { values, ...best } = scan(f, axes, workers, Boolean(isFull));
  const { x, fun } = finish ? refine(finish, func, best.x, keywords) : { x: item(best.x), fun: best.fun };
  return (isFull ? [x, fun ?? f((x as number[]).slice()), ...mesh(axes, values)] : x) as never;
}

/** The positions along one axis, as NumPy's `mgrid` has them. */
function readRange(range: unknown, what: string, points: number): number[] {
  const [start, stop, step, extra] = readArray(range, what);
  if (stop === undefined || extra !== undefined) throw wrongType(what, '[low, high] or [start, stop, step]', range);
  const count = step === undefined ? points : Math.ceil((stop - start) / step);
  if (!(Number.isFinite(stop - start) && count > 0 && count <= MOST_KEPT)) {
    throw new RangeError(`${what} must lead from start to stop in at most ${MOST_KEPT} finite steps.`);
  }
  const spacing = step ?? (stop - start) / Math.max(count - 1, 1);
  const isLast = (index: number): boolean => step === undefined && index > 0 && index === count - 1;
  return Array.from({ length: count }, (_, index) => (isLast(index) ? stop : start + index * spacing));
}

/** Finds the first lowest point, with the last variable running fastest. Unlike nadir's, these axes may descend. */
function scan(f: (x: number[]) => number, axes: number[][], workers: unknown, keeps: boolean) {
  const total = axes.reduce((product, axis) => product * axis.length, 1);
  const limit = keeps ? MOST_KEPT : MOST_POINTS;
  if (total > limit) throw new RangeError(`The grid has ${brief(total)} points, and the limit is ${brief(limit)}.`);
  const pointAt = (index: number): number[] => {
    const x = new Array<number>(axes.length);
    for (let i = axes.length - 1, rest = index; i >= 0; rest = Math.floor(rest / axes[i--].length)) {
      x[i] = axes[i][rest % axes[i].length];
    }
    return x;
  };
  const values: number[] = [];
  let [lowest, fun] = [0, NaN];
  for (let done = 0; done < total; done += BATCH) {
    const points: number[][] = [];
    for (let k = done; k < Math.min(done + BATCH, total); k++) points.push(pointAt(k));
    const replies = typeof workers === 'function' ? Array.from((workers as MapLike)(f, points)) : points.map(f);
    if (replies.length !== points.length) throw new RangeError('workers must return one value for each point.');
    replies.forEach((reply, k) => {
      const value = readNumber(reply, "The objective's value");
      if (value < fun || (Number.isNaN(fun) && !Number.isNaN(value))) [lowest, fun] = [done + k, value];
      if (keeps) values.push(value);
    });
  }
  if (Number.isNaN(fun)) throw new RuntimeError('The objective is NaN at every point of the grid.');
  return { x: pointAt(lowest), fun, values };
}

/** Runs `finish`, which returns a point, a tuple that begins with the point and its value, or a result. */
function refine(finish: Finish, func: unknown, x0: number[], { args, disp }: { args?: unknown; disp?: unknown }) {
  const printsByDefault = [fmin, fmin_powell, fmin_cg, fmin_bfgs, fmin_slsqp, fmin_tnc].some((its) => its === finish);
  const printing = finish === minimize ? { options: { disp: true } } : { disp: Boolean(disp) };
  const keywords = { args: readArgs(args), ...((printsByDefault || Boolean(disp)) && printing) };
  const reply = finish(func as never, x0 as never, keywords as never);
  const { x, fun } = (reply ?? {}) as { x?: unknown; fun?: unknown };
  const [point, value] = isList(reply) ? (isList(reply[0]) ? Array.from(reply) : [reply]) : [x ?? reply, fun];
  // The tuple of fmin_tnc has a count in the value's place.
  const hasValue = typeof value === 'number' && finish !== fmin_tnc;
  return { x: readArray(point, 'The point from finish', x0.length), fun: hasValue ? value : undefined };
}

/** Each variable's position at every point, and the values, as NumPy's `mgrid` lays them out. */
function mesh(axes: number[][], values: number[]): [Grid, Grid] {
  const spread = (variable: number, depth = 0, position = NaN): unknown =>
    depth === axes.length
      ? position
      : axes[depth].map((here) => spread(variable, depth + 1, depth === variable ? here : position));
  const positions = axes.map((_, variable) => spread(variable) as Grid);
  return [axes.length === 1 ? positions[0] : positions, reshape(values, positions[0] as number[])];
}
